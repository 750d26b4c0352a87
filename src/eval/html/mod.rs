//! The report as one self-contained page. The data goes in as JSON, and the page's script draws it.

mod votes;

use serde_json::{Value, json};

pub(crate) use votes::VoteTable;

use super::report::{Case, Report, RuleRecord, place};
use super::trial::{Token, Trial};
use crate::text::alignment::{Place, line_of};

/// The most classes that a level may have to be the one shown under every word.
const MOST_CONTEXT_CLASSES: usize = 80;

fn data(report: &Report, trial: &Trial, votes: &VoteTable) -> Value {
    let levels = trial.labels.levels();
    let flags = |flag: fn(&Token) -> bool| {
        String::from_iter(trial.tokens.iter().map(|token| if flag(token) { '1' } else { '0' }))
    };
    let tokens = |cases: &[Case]| Value::from_iter(cases.iter().map(|case| case.token));
    let rule = |record: &RuleRecord| {
        json!({
            "kind": record.kind, "place": place(&record.file, record.line), "text": record.rule,
            "vote": record.vote,
            "catches": Value::from_iter(record.mends.iter().filter(|case| case.overrules == Some(true)).map(|case| case.token)),
            "mends": tokens(&record.mends), "breaks": tokens(&record.breaks),
        })
    };
    let note = format!("Votes are kept for tokens that some system gets wrong, up to {} of them.", votes::MOST_TOKENS);
    let mut data = json!({
        "report": Report { rules: Vec::new(), ..report.clone() },
        "levels": Value::from_iter(levels.iter().map(|level| {
            json!({"name": level.name, "classes": Value::from_iter(level.classes.names()), "classOf": level.class_of})
        })),
        "briefLevel": levels.iter().position(|level| level.name == "all tags").unwrap_or(0),
        "contextLevel": levels.iter().position(|level| level.classes.len() <= MOST_CONTEXT_CLASSES).unwrap_or(levels.len() - 1),
        "forms": Value::from_iter(trial.gold.iter().flat_map(|it| (0..it.cohorts.len()).map(|cohort| it.form(cohort)))),
        "starts": Value::from_iter(trial.sentences().map(|sentence| sentence.start).chain([trial.tokens.len()])),
        "lines": Value::from_iter((0..trial.gold.len()).map(|sentence| line_of(trial.gold, Place { sentence, cohort: 0 }))),
        "gold": Vec::from_iter(trial.tokens.iter().map(|token| &token.right)),
        "outputs": Vec::from_iter(trial.outputs.iter().map(|output| &output.readings)),
        "known": flags(|token| token.is_known),
        "offered": flags(|token| token.is_offered),
        "punctuation": flags(|token| token.is_punctuation),
        "rules": Value::from_iter(report.rules.iter().map(rule)),
        "votesNote": note,
    });
    if let (Some(data), Value::Object(votes)) = (data.as_object_mut(), json!(votes)) {
        data.extend(votes);
    }
    data
}

pub(super) fn page(report: &Report, trial: &Trial, votes: &VoteTable) -> String {
    // No `<` is left, so no text can end the script element or open a comment in it.
    let data = data(report, trial, votes).to_string().replace('<', "\\u003c");
    let page = include_str!("page.html")
        .replace("/*STYLE*/", include_str!("page.css"))
        .replace("/*SCRIPT*/", include_str!("page.js"));
    page.replacen("/*DATA*/", &data, 1)
}
