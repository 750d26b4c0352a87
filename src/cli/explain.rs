//! `votetag explain`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::styling::{AnsiColor, Style};

use super::tagging::TaggingOptions;
use crate::Result;
use crate::voting::voter::{ExplainedReading, Explanation};

/// Show every vote behind each choice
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
    /// List the votes of every reading, not only of the winner and its nearest rival
    #[arg(long)]
    all: bool,
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let tagger = self.tagging.tagger()?;
        let coloured = io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        tagger.explain_files(&self.files, &self.tagging.reading.options(), io::stdout(), |explanation, out| {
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

fn print(explanation: &Explanation, all: bool, coloured: bool, out: &mut Vec<u8>) -> io::Result<()> {
    let styles = [Style::new().bold(), AnsiColor::Green.on_default().bold(), Style::new().dimmed()];
    let [strong, winner, faint] = styles.map(|style| if coloured { style } else { Style::new() });
    let one_line = |text: &str| text.replace(char::is_control, " ");
    let words = &explanation.tokens[1..explanation.tokens.len() - 1];
    let tagged: Vec<_> = words.iter().map(|token| format!("{}/{}", token.form, token.readings[0].reading)).collect();
    writeln!(out, "{strong}{}{strong:#}\nscore {}", one_line(&tagged.join(" ")), explanation.score)?;
    for token in &explanation.tokens {
        let margin = token.margin.map_or("no rival".to_owned(), |margin| format!("margin {margin}"));
        writeln!(out, "\n{strong}{}{strong:#}  {margin}", one_line(&token.form))?;
        for (rank, ExplainedReading { reading, behind, lexical, votes, total, .. }) in token.readings.iter().enumerate()
        {
            let reading = one_line(reading);
            match (rank, behind) {
                (0, _) => writeln!(out, "  {winner}* {reading}{winner:#}  {total:+}")?,
                (_, Some(behind)) => writeln!(out, "    {reading}  {total:+}, on a path {behind} behind")?,
                (_, None) => writeln!(out, "    {reading}  removed")?,
            }
            if all || rank < 2 || behind.is_none() {
                writeln!(out, "    {lexical:+7}  lexical vote")?;
                for vote in votes {
                    let (rule, file) = (one_line(&vote.rule), one_line(&vote.file));
                    writeln!(out, "    {:+7}  {rule}  {faint}{file}:{}{faint:#}", vote.vote, vote.line)?;
                }
            }
        }
    }
    writeln!(out)
}
