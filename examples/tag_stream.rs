//! Tags standard input in any format, and writes CoNLL-U with each tag's margin.
//!
//!     echo 'They will book the book.' | cargo run --example tag_stream [MODEL]

use std::io::{stdin, stdout};

use votetag::{Format, Loader, ReadOptions, WriteOptions};

fn main() -> votetag::Result<()> {
    let loader = match std::env::args_os().nth(1) {
        Some(model) => Loader::new().model(model),
        None => Loader::new(),
    };
    let tagger = loader.load()?.with_margins(true);
    tagger.tag_reader(stdin(), &ReadOptions::default(), stdout(), &WriteOptions::default().format(Format::Conllu))
}
