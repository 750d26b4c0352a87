//! The `--encoding` option, for every command that reads text.

use clap::Args;

use crate::Encoding;

#[derive(Args, Clone, Copy, Default)]
pub(super) struct EncodingOption {
    /// The input's legacy code page, such as windows-1252; UTF-8 and UTF-16 are detected
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}
