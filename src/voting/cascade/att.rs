//! Writes the cascade in AT&T format.

use std::io::{self, Write};

use super::counter::Counter;
use super::tables::Cascade;
use crate::voting::rule::VotedTokens;

impl Cascade {
    /// Writes one transducer for each stage that has a table, then one for each counted rule, with `--`
    /// between them. Weights are negated votes, so that the best path is the lightest.
    pub fn write_att(&self, out: &mut dyn Write) -> io::Result<()> {
        let labels = self.labels.iter().map(|label| String::from_utf8_lossy(label));
        let labels: Vec<_> = labels.map(|label| label.replace(' ', "@_SPACE_@").replace('\t', "@_TAB_@")).collect();
        let mut separator = "";
        for stage in self.stages.iter().filter(|stage| stage.classes > 0) {
            write!(out, "{}", std::mem::replace(&mut separator, "--\n"))?;
            for (state, arcs) in stage.arcs.chunks(stage.classes).enumerate() {
                for (label, &class) in labels.iter().zip(stage.class_of.iter()) {
                    let arc = arcs[class as usize];
                    writeln!(out, "{state}\t{}\t{label}\t{label}\t{}", arc.next.0, -i64::from(arc.vote))?;
                }
                writeln!(out, "{state}\t0")?;
            }
        }
        for counter in &self.counters {
            write!(out, "{}", std::mem::replace(&mut separator, "--\n"))?;
            self.write_spans(counter, &labels, out)?;
        }
        Ok(())
    }

    /// A machine that accepts one matching span, with that span's votes. State `n + 1` has just read element `n`.
    fn write_spans(&self, counter: &Counter, labels: &[String], out: &mut dyn Write) -> io::Result<()> {
        let per_token = if matches!(counter.voted, VotedTokens::AllBut(_)) { i64::from(counter.vote) } else { 0 };
        for state in 0..=counter.elements.len() {
            let places = match state.checked_sub(1) {
                Some(read) => counter.advance(1 << read, &[counter.elements[read].0]),
                None => counter.start(),
            };
            for (at, (predicate, _)) in counter.elements.iter().enumerate().filter(|(at, _)| places >> at & 1 == 1) {
                for (label, _) in
                    labels.iter().zip(self.symbols.iter()).filter(|(_, passed)| passed.contains(predicate))
                {
                    writeln!(out, "{state}\t{}\t{label}\t{label}\t{}", at + 1, -per_token)?;
                }
            }
            if state > 0 && places & counter.matched() != 0 {
                writeln!(out, "{state}\t{}", -counter.vote_for(1, 0))?;
            }
        }
        Ok(())
    }
}
