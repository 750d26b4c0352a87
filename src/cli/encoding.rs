//! The `--encoding` option, for every command that reads text.

use clap::Args;

use crate::workbench::Workbench;
use crate::{Encoding, Loader, ReadOptions};

#[derive(Args, Clone, Copy, Default)]
pub(super) struct EncodingOption {
    /// The legacy code page of standard input and of any file that is not UTF-8, such as windows-1252
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}

impl EncodingOption {
    /// A workbench that reads files in this encoding.
    pub fn workbench(self) -> Workbench {
        Workbench::new().reading(self.encoding.into_iter().fold(ReadOptions::default(), ReadOptions::encoding))
    }

    /// A loader that reads files in this encoding.
    pub fn loader(self) -> Loader {
        self.encoding.into_iter().fold(Loader::new(), Loader::encoding)
    }
}
