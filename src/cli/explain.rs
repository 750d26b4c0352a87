//! `votetag explain`.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::styling::{AnsiColor, Style};

use super::messages::unheeded;
use super::tagging::TaggingOptions;
use crate::Result;
use crate::storage::outputs::reserve_stdout;
use crate::voting::explain::{ExplainedReading, ExplainedToken, Explanation, Rival, RuleVote};

/// How many votes are listed for a token before the rest are summed.
const LISTED_VOTES: usize = 4;

/// Show why each token got its tag
#[derive(Args)]
#[command(after_help = "Examples:
  echo 'They will book the book.' | votetag explain
  echo 'They will book the book.' | votetag explain --dot | dot -Tsvg > lattice.svg
  votetag explain -m my-model --json corpus.conllu")]
pub(super) struct Explain {
    /// The file to explain [default: standard input]
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    tagging: TaggingOptions,
    /// Print a JSON record for each sentence
    #[arg(long)]
    json: bool,
    /// Draw each sentence's voted lattice for Graphviz
    #[arg(long, conflicts_with = "json")]
    dot: bool,
    /// List every vote of every reading, not only the strongest that tell the winner from its rival
    #[arg(long)]
    all: bool,
}

impl Explain {
    pub fn run(self) -> Result<()> {
        reserve_stdout();
        self.tagging.warn_of_ties("on an explanation; --all shows every reading, and how far behind it is");
        unheeded("--all", self.all && (self.json || self.dot), "with --json or --dot, which show every reading");
        let tagger = self.tagging.tagger()?;
        let coloured = io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        tagger.explain_files(&self.files, &self.tagging.read_options(), io::stdout(), |explanation, out| {
            if self.json {
                serde_json::to_writer(&mut *out, explanation)?;
                writeln!(out)
            } else if self.dot {
                explanation.write_dot(out)
            } else {
                print(explanation, self.all, coloured, out)
            }
        })
    }
}

/// How words, winners and sources are set off.
#[derive(Clone, Copy)]
struct Styles {
    strong: Style,
    winner: Style,
    faint: Style,
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn print(explanation: &Explanation, all: bool, coloured: bool, out: &mut Vec<u8>) -> io::Result<()> {
    let styles = [Style::new().bold(), AnsiColor::Green.on_default().bold(), Style::new().dimmed()];
    let [strong, winner, faint] = styles.map(|style| if coloured { style } else { Style::new() });
    let styles = Styles { strong, winner, faint };
    let words = 1..explanation.tokens.len() - 1;
    let tagged = explanation.tokens[words.clone()].iter().map(|it| format!("{}/{}", it.form, it.readings[0].reading));
    writeln!(out, "{strong}{}{strong:#}\nscore {}", one_line(&Vec::from_iter(tagged).join(" ")), explanation.score)?;
    if all {
        explanation.tokens.iter().try_for_each(|token| print_every_vote(token, styles, out))?;
    } else {
        writeln!(out)?;
        words.into_iter().try_for_each(|token| print_reasons(explanation, token, styles, out))?;
    }
    writeln!(out)?;
    explanation.analyses.iter().try_for_each(|analyses| print(analyses, all, coloured, out))
}

fn print_lemma(token: &ExplainedToken, styles: Styles, out: &mut Vec<u8>) -> io::Result<()> {
    let Some(lemma) = &token.lemma else { return Ok(()) };
    writeln!(out, "  lemma {}{}", one_line(&lemma.lemma), if lemma.is_listed { ", as listed" } else { "" })?;
    lemma.votes.iter().try_for_each(|vote| writeln!(out, "  {:+7}  {}", vote.vote, cited(vote, styles)))
}

fn cited(vote: &RuleVote, Styles { faint, .. }: Styles) -> String {
    format!("{}  {faint}{}:{}{faint:#}", one_line(&vote.rule), one_line(&vote.file), vote.line)
}

/// The strongest votes against a rival, and the sum of the rest. Each file's strongest is among them, so that a user's
/// own rule or grammar is not lost among the trained rules.
fn reasons(rival: &Rival, styles: Styles) -> Vec<(i64, String)> {
    let mut votes = Vec::from_iter(rival.votes.iter().map(|vote| (vote.vote, Some(vote))));
    votes.extend((rival.lexical != 0).then_some((rival.lexical, None)));
    votes.sort_by_key(|(vote, _)| -vote.abs());
    // A sum of one vote would take a line too, and say less.
    let listed = if votes.len() == LISTED_VOTES + 1 { votes.len() } else { LISTED_VOTES };
    let (mut reasons, mut files, mut weaker) = (Vec::new(), HashSet::new(), Vec::new());
    for (rank, (vote, rule)) in votes.into_iter().enumerate() {
        if rule.is_some_and(|rule| files.insert(&rule.file)) || rank < listed {
            reasons.push((vote, rule.map_or("lexical votes".to_owned(), |rule| cited(rule, styles))));
        } else {
            weaker.push(vote);
        }
    }
    let plural = if weaker.len() == 1 { "" } else { "s" };
    reasons.extend((!weaker.is_empty()).then(|| (weaker.iter().sum(), format!("{} other vote{plural}", weaker.len()))));
    reasons
}

/// A token's winner and rival, and the votes that part them, which add up to its margin.
fn print_reasons(explanation: &Explanation, at: usize, styles: Styles, out: &mut Vec<u8>) -> io::Result<()> {
    let (token, Styles { strong, winner, .. }) = (&explanation.tokens[at], styles);
    let [form, chosen] = [&token.form, &token.readings[0].reading].map(|text| one_line(text));
    write!(out, "{strong}{form}{strong:#}  {winner}{chosen}{winner:#}")?;
    if let (Some(rival), Some(margin)) = (&token.rival, token.margin) {
        let others = rival.changes.iter().filter(|change| change.token != at).map(|change| {
            let other = &explanation.tokens[change.token];
            format!(" {}/{}", other.form, other.readings[change.reading].reading)
        });
        let others = Some(String::from_iter(others)).filter(|others| !others.is_empty());
        let others = others.map_or(String::new(), |others| format!(" with{others}"));
        writeln!(out, ", {margin} ahead of {}", one_line(&format!("{}{others}", token.readings[1].reading)))?;

        reasons(rival, styles).iter().try_for_each(|(vote, cause)| writeln!(out, "  {vote:+7}  {cause}"))?;
    } else {
        writeln!(out, ", no rival")?;
    }
    for removed in token.readings.iter().filter(|reading| reading.behind.is_none()) {
        let rule = removed.votes.first().map(|vote| cited(vote, styles)).unwrap_or_default();
        writeln!(out, "  removed  {} by {rule}", one_line(&removed.reading))?;
    }
    print_lemma(token, styles, out)
}

fn print_every_vote(token: &ExplainedToken, styles: Styles, out: &mut Vec<u8>) -> io::Result<()> {
    let Styles { strong, winner, .. } = styles;
    let margin = token.margin.map_or("no rival".to_owned(), |margin| format!("margin {margin}"));
    writeln!(out, "\n{strong}{}{strong:#}  {margin}", one_line(&token.form))?;
    for (rank, ExplainedReading { reading, behind, lexical, votes, total, .. }) in token.readings.iter().enumerate() {
        let reading = one_line(reading);
        match (rank, behind) {
            (0, _) => writeln!(out, "  {winner}* {reading}{winner:#}  {total:+}")?,
            (_, Some(behind)) => writeln!(out, "    {reading}  {total:+}, on a path {behind} behind")?,
            (_, None) => writeln!(out, "    {reading}  removed")?,
        }
        writeln!(out, "    {lexical:+7}  lexical vote")?;
        votes.iter().try_for_each(|vote| writeln!(out, "    {:+7}  {}", vote.vote, cited(vote, styles)))?;
    }
    print_lemma(token, styles, out)
}
