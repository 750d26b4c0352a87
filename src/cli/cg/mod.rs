//! `votetag cg`.

use clap::Subcommand;

use crate::Result;

#[derive(Subcommand)]
pub(super) enum Command {}

pub(super) fn run(command: Command) -> Result<()> {
    match command {}
}
