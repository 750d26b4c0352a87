//! The lesser stream formats. Niceline and the output of `hfst-lookup` are read by respelling them as the CG stream.

use std::fmt::Write;

/// The weight of a reading is kept within this much of 0, the range of CG-3's numeric tags.
const MOST_WEIGHT: f64 = (1_u64 << 48) as f64;

/// Splits a line of Niceline into its form and its readings.
pub(crate) fn niceline(line: &str) -> Option<(&str, &str)> {
    line.split_once('\t').filter(|(form, readings)| !form.is_empty() && readings.starts_with(['[', '"']))
}

/// Appends the CG lines for `form<TAB>[lemma] tags<TAB>"lemma" tags`.
pub(crate) fn respell_niceline(line: &str, out: &mut String) {
    let Some((form, readings)) = niceline(line) else { return out.push_str(line) };
    out.extend(["\"<", form, ">\"\n"]);
    for reading in readings.trim_ascii_end().split('\t') {
        let bracketed = reading.strip_prefix('[').and_then(|rest| rest.split_once("] ").or(rest.rsplit_once(']')));
        match bracketed {
            Some((lemma, tags)) => out.extend(["\t\"", lemma, "\" ", tags, "\n"]),
            None => out.extend(["\t", reading, "\n"]),
        }
    }
}

/// Appends the CG lines for `form<TAB>lemma+Tag#lemma+Tag<TAB>weight`. `open` is the form of the line before, whose
/// cohort goes on until a blank line.
pub(crate) fn respell_lookup(line: &str, open: &mut String, out: &mut String) {
    let mut fields = line.trim_ascii_end().split('\t');
    let (Some(form), Some(analysis)) = (fields.next().filter(|form| !form.is_empty()), fields.next()) else {
        open.clear();
        return out.push_str(if line.trim_ascii().is_empty() { "" } else { line });
    };
    if open != form {
        form.clone_into(open);
        out.extend(["\"<", form, ">\"\n"]);
    }
    let weight = fields.next().and_then(|weight| weight.parse::<f64>().ok());
    // A lemma may start with a plus.
    let first_end = analysis.char_indices().skip(1).find(|letter| letter.1 == '+').map_or(analysis.len(), |at| at.0);
    let mut parts = vec![format!("\"{}\"", &analysis[..first_end])];
    for field in analysis[first_end..].split('+') {
        let (tag, lemma) = field.split_once('#').unwrap_or((field, ""));
        parts.last_mut().into_iter().for_each(|part| part.extend([" ", tag]));
        parts.extend((!lemma.is_empty()).then(|| format!("\"{lemma}\"")));
    }
    for (depth, part) in parts.iter().rev().enumerate() {
        out.extend(std::iter::repeat_n("\t", depth + 1).chain([part.as_str()]));
        if let Some(weight) = weight {
            let _ = write!(out, " <W:{:.6}>", weight.clamp(-MOST_WEIGHT, MOST_WEIGHT - 1.0));
        }
        out.push('\n');
    }
}
