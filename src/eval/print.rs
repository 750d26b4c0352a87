//! A report as tables for the terminal, and as CSV.

use std::io::{self, Write};

use super::report::{Case, ColumnScore, Report, Retrieval, RuleKind, RuleRecord, Score, SystemScores, place};

/// The most labels whose runs are listed one by one.
const MOST_RUN_LABELS: usize = 12;
/// How many CG rules are listed, and how many characters of each.
const MOST_GRAMMAR_RULES: usize = 10;
const RULE_WIDTH: usize = 60;

impl Report {
    /// Writes the tables that `votetag eval` prints, with up to `examples` mended and as many broken tokens for
    /// each written rule.
    pub fn write_tables(&self, examples: usize, mut out: impl Write) -> io::Result<()> {
        write_tables(self, examples, &mut out)
    }

    /// Writes a row for each system, level and set of tokens.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        write_csv(self, &mut out)
    }
}

fn figure(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.2}"))
}

fn retrieval(Retrieval { precision, recall, f }: Retrieval) -> [String; 3] {
    [precision, recall, f].map(figure)
}

fn grouped(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

/// Keeps a user's text from moving the terminal's cursor.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The first `names` columns are set left, and the figures right.
fn table(
    out: &mut dyn Write,
    title: &str,
    names: usize,
    header: &[&str],
    mut rows: Vec<Vec<String>>,
) -> io::Result<()> {
    rows.insert(0, header.iter().map(|&name| name.to_owned()).collect());
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths = Vec::from_iter((0..header.len()).filter_map(width));
    writeln!(out, "\n{title}")?;
    for row in &rows {
        let cells = row.iter().zip(&widths).enumerate();
        let padded = cells
            .map(|(at, (cell, &width))| if at < names { format!("{cell:width$}") } else { format!("{cell:>width$}") });
        writeln!(out, "{}", printable(Vec::from_iter(padded).join("  ").trim_end()))?;
    }
    Ok(())
}

fn leaves_ambiguity(report: &Report) -> bool {
    report.systems.iter().any(|system| system.overall.readings_per_token > 1.0)
}

fn main_table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut header = vec!["system", "accuracy", "95% interval", "known", "unknown", "ambiguous", "offered"];
    header.extend(["precision", "recall", "F", "readings"].iter().filter(|_| leaves_ambiguity(report)));
    header.extend(["p vs best", "tokens/s"]);
    let subsets =
        |system: &SystemScores| [&system.known, &system.unknown, &system.ambiguous, &system.offered].map(Score::clone);
    let row = |system: &SystemScores| {
        let Score { accuracy, interval: [low, high], readings_per_token, .. } = system.overall;
        let mut row = vec![system.name.clone(), figure(accuracy), format!("{low:.2}-{high:.2}")];
        row.extend(subsets(system).map(|subset| figure(subset.accuracy)));
        if leaves_ambiguity(report) {
            row.extend(retrieval(system.overall.retrieval));
            row.push(format!("{readings_per_token:.3}"));
        }
        row.push(match report.p_against_best(system) {
            Some(p) if p < 0.001 => "<0.001".to_owned(),
            Some(p) => format!("{p:.3}"),
            None => "best".to_owned(),
        });
        row.push(system.tokens_per_second.map_or("-".to_owned(), |speed| grouped(speed as usize)));
        row
    };
    let mut counts = vec!["(tokens)".to_owned(), grouped(report.tokens), String::new()];
    counts.extend(report.systems.first().into_iter().flat_map(subsets).map(|subset| grouped(subset.tokens)));
    table(out, "Accuracy, in percent", 1, &header, report.systems.iter().map(row).chain([counts]).collect())?;
    let note = |mode| writeln!(out, "All use the votes that were trained for {mode}; --folds trains each its own.");
    report.trained_for.map_or(Ok(()), note)
}

fn column_table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let is_raw = report.systems.is_empty();
    let row = |score: &ColumnScore| {
        let [precision, recall, f] = retrieval(score.retrieval);
        let figures = if is_raw { vec![precision, recall, f] } else { vec![f] };
        [score.system.clone(), score.column.to_owned()].into_iter().chain(figures).collect()
    };
    let rows = Vec::from_iter(report.columns.iter().map(row));
    match (rows.is_empty(), is_raw) {
        (true, _) => Ok(()),
        (false, true) => {
            table(out, "From raw text, in percent", 2, &["system", "measure", "precision", "recall", "F"], rows)
        }
        (false, false) => table(out, "By column", 2, &["system", "column", "accuracy"], rows),
    }
}

fn level_table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut header = vec!["level", "system", "all tokens", "no punctuation"];
    header.extend(["precision", "recall", "F", "readings"].iter().filter(|_| leaves_ambiguity(report)));
    let mut rows = Vec::new();
    for at in (0..report.systems.first().map_or(0, |system| system.levels.len())).step_by(2) {
        for (number, system) in report.systems.iter().enumerate() {
            let (all, words) = (&system.levels[at], &system.levels[at + 1].score);
            let level = if number == 0 { all.level } else { "" };
            let mut row =
                vec![level.to_owned(), system.name.clone(), figure(all.score.accuracy), figure(words.accuracy)];
            row.extend(retrieval(words.retrieval));
            row.push(format!("{:.3}", words.readings_per_token));
            rows.push(row);
        }
    }
    let note = if leaves_ambiguity(report) { " (the last five columns are without punctuation)" } else { "" };
    table(out, &format!("By level of detail{note}"), 2, &header, rows)
}

fn run_table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Vec::new();
    for system in &report.systems {
        for (at, runs) in system.runs.iter().take(1 + MOST_RUN_LABELS).enumerate() {
            let mut row =
                vec![if at == 0 { &system.name } else { "" }.to_owned(), runs.label.clone().unwrap_or("(all)".into())];
            row.extend([runs.gold, runs.found, runs.right].map(grouped));
            row.extend(retrieval(runs.retrieval));
            rows.push(row);
        }
    }
    let header = ["system", "label", "in gold", "found", "right", "precision", "recall", "F"];
    if rows.is_empty() { Ok(()) } else { table(out, "Runs of one label", 2, &header, rows) }
}

fn fold_table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let count = report.systems.first().map_or(0, |system| system.folds.len());
    let header = Vec::from_iter(["fold"].into_iter().chain(report.systems.iter().map(|system| system.name.as_str())));
    let row = |fold: usize| {
        [(fold + 1).to_string()]
            .into_iter()
            .chain(report.systems.iter().map(|system| figure(system.folds[fold])))
            .collect()
    };
    if count == 0 { Ok(()) } else { table(out, "Accuracy by fold", 1, &header, (0..count).map(row).collect()) }
}

/// The rules of the grammar that are most often wrong.
fn grammar_table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut rules = Vec::from_iter(report.rules.iter().filter(|it| it.kind == RuleKind::Cg && !it.breaks.is_empty()));
    rules.sort_by_key(|record| std::cmp::Reverse(record.breaks.len()));
    let row = |record: &&RuleRecord| {
        let cut = record.rule.char_indices().nth(RULE_WIDTH);
        let text = cut.map_or(record.rule.clone(), |(end, _)| format!("{}...", &record.rule[..end]));
        let catches = record.mends.iter().filter(|case| case.overrules == Some(true)).count();
        let counts = [record.mends.len(), record.breaks.len(), catches].map(grouped);
        [place(&record.file, record.line), text].into_iter().chain(counts).collect()
    };
    let rows = Vec::from_iter(rules.iter().take(MOST_GRAMMAR_RULES).map(row));
    let title = format!("CG rules that remove a right reading ({} of {}, worst first)", rows.len(), rules.len());
    if rows.is_empty() { Ok(()) } else { table(out, &title, 2, &["place", "rule", "right", "wrong", "catches"], rows) }
}

fn rule_record(record: &RuleRecord, examples: usize, out: &mut dyn Write) -> io::Result<()> {
    let (mends, breaks) = (record.mends.len(), record.breaks.len());
    writeln!(out, "\n{}", printable(&format!("{}:{}: {}", record.file, record.line, record.rule)))?;
    writeln!(out, "  mends {mends}, breaks {breaks}, net {:+}", mends as i64 - breaks as i64)?;
    for (sign, cases) in [('+', &record.mends), ('-', &record.breaks)] {
        for Case { line, sentence, before, after, .. } in cases.iter().take(examples) {
            writeln!(out, "{}", printable(&format!("  {sign} line {line}, {before} -> {after}: {sentence}")))?;
        }
        if cases.len() > examples && examples > 0 {
            writeln!(out, "  {sign} and {} more", cases.len() - examples)?;
        }
    }
    Ok(())
}

fn write_tables(report: &Report, examples: usize, out: &mut dyn Write) -> io::Result<()> {
    let (tokens, sentences) = (grouped(report.tokens), grouped(report.sentences));
    let plural = if report.sentences == 1 { "" } else { "s" };
    writeln!(out, "{}: {tokens} tokens in {sentences} sentence{plural}", report.gold)?;
    if report.systems.is_empty() {
        return column_table(report, out);
    }
    for table in [main_table, column_table, level_table, run_table, fold_table, grammar_table] {
        table(report, out)?;
    }
    let mut written = report.rules.iter().filter(|record| record.kind == RuleKind::Votes);
    written.try_for_each(|record| rule_record(record, examples, out))
}

/// Quotes text that starts like a formula, which a spreadsheet would run.
fn inert(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() }
}

fn write_csv(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    let header =
        "system,level,over,count,accuracy,low,high,precision,recall,f,readings_per_token,p_vs_best,tokens_per_second";
    csv.write_record(header.split(','))?;
    let mut row = |system: &str, level: &str, over: &str, count: usize, figures: [Option<f64>; 9]| {
        let names = [inert(system), level.to_owned(), over.to_owned(), count.to_string()];
        let rounded =
            |value: f64| if value < 0.01 && value > 0.0 { format!("{value:.3e}") } else { format!("{value:.4}") };
        csv.write_record(names.into_iter().chain(figures.map(|value| value.map(rounded).unwrap_or_default())))
    };
    for system in &report.systems {
        let whole = system.levels[0].level;
        let subsets = [
            ("known", &system.known),
            ("unknown", &system.unknown),
            ("ambiguous", &system.ambiguous),
            ("offered", &system.offered),
        ];
        let levels =
            system.levels.iter().map(|at| (at.level, if at.punctuation { "all" } else { "no punctuation" }, &at.score));
        for (at, (level, over, score)) in levels.chain(subsets.map(|(over, score)| (whole, over, score))).enumerate() {
            let [p, speed] =
                [report.p_against_best(system), system.tokens_per_second].map(|value| value.filter(|_| at == 0));
            let [low, high, readings] = [score.interval[0], score.interval[1], score.readings_per_token]
                .map(|value| score.accuracy.and(Some(value)));
            let Retrieval { precision, recall, f } = score.retrieval;
            row(
                &system.name,
                level,
                over,
                score.tokens,
                [score.accuracy, low, high, precision, recall, f, readings, p, speed],
            )?;
        }
        for runs in &system.runs {
            let over = runs.label.as_ref().map_or("runs".to_owned(), |label| format!("runs of {label}"));
            let Retrieval { precision, recall, f } = runs.retrieval;
            row(&system.name, whole, &over, runs.gold, [None, None, None, precision, recall, f, None, None, None])?;
        }
    }
    for ColumnScore { system, column, gold, retrieval: Retrieval { precision, recall, f }, .. } in &report.columns {
        row(system, column, "all", *gold, [None, None, None, *precision, *recall, *f, None, None, None])?;
    }
    out.write_all(&csv.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
