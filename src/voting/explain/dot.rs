//! Draws a voted lattice for Graphviz.

use std::io::{self, Write};

use super::explanation::Explanation;

impl Explanation {
    /// Nodes are the gaps between tokens. Each arc is a reading with its votes on the best path through
    /// it, and the best path of all is bold.
    pub(crate) fn write_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "digraph lattice {{\n  rankdir=LR;\n  label=\"score {}\";\n  node [shape=circle];", self.score)?;
        for (from, token) in self.tokens.iter().enumerate() {
            for (rank, reading) in token.readings.iter().enumerate() {
                let label = format!("{}/{} {:+}", token.form, reading.reading, reading.total);
                let label = label
                    .replace('\\', "\\\\")
                    .replace('"', "\\\"")
                    .replace('&', "&amp;")
                    .replace(char::is_control, " ");
                let style = if rank == 0 { "penwidth=3" } else { "color=gray50, fontcolor=gray30" };
                writeln!(out, "  {from} -> {} [label=\"{label}\", {style}];", from + 1)?;
            }
        }
        writeln!(out, "}}")
    }
}
