//! Warns of a rule file that a model has twice, since each of its votes then counts double.

use crate::Error;
use crate::voting::rule::RuleFile;

/// A warning for each of `files` that has the text of one before it. `earlier` are the names and texts of the files
/// before them all.
pub(super) fn warnings<'a>(mut earlier: Vec<(&'a str, &'a [u8])>, files: &'a [RuleFile]) -> Vec<Error> {
    let mut warnings = Vec::new();
    for RuleFile { name, text } in files {
        if let Some((first, _)) = earlier.iter().find(|(_, other)| *other == text.as_bytes())
            && text.lines().any(|line| line.contains('(') && !line.trim_start().starts_with('#'))
        {
            let cause = format!("these rules are given twice, here and as {first}, so their votes count double");
            warnings.push(Error::new(cause).in_file(name));
        }
        earlier.push((name, text.as_bytes()));
    }
    warnings
}
