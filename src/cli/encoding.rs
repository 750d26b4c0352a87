//! The `--encoding` option, for every command that reads text.

use clap::Args;

use crate::Encoding;

#[derive(Args, Clone, Copy, Default)]
pub(super) struct EncodingOption {
    /// The legacy code page of standard input and of any file that is not UTF-8, such as windows-1252
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}
