//! `votetag cg`.

mod compile;
mod proc;
mod run;

use clap::Subcommand;

use crate::Result;

#[derive(Subcommand)]
pub(super) enum Command {
    Run(Box<run::Run>),
    Proc(proc::Proc),
    Compile(compile::Compile),
}

pub(super) fn run(command: Command) -> Result<()> {
    match command {
        Command::Run(command) => command.run(),
        Command::Proc(command) => command.run(),
        Command::Compile(command) => command.run(),
    }
}
