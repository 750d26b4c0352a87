//! `votetag cg`.

mod compile;
mod conv;
mod export;
mod flags;
mod from_fsa;
mod learn;
mod links;
mod lint;
mod mwesplit;
mod proc;
mod run;
mod streams;
mod tune;

use clap::Subcommand;

use crate::Result;
pub(super) use links::run_by_name;

#[derive(Subcommand)]
pub(super) enum Command {
    Run(Box<run::Run>),
    Proc(proc::Proc),
    Compile(compile::Compile),
    Conv(conv::Conv),
    Mwesplit(mwesplit::Mwesplit),
    Links(links::Links),
    Lint(lint::Lint),
    Learn(learn::Learn),
    Tune(tune::Tune),
    Export(export::Export),
    FromFsa(from_fsa::FromFsa),
}

pub(super) fn run(command: Command) -> Result<()> {
    match command {
        Command::Run(command) => command.run(),
        Command::Proc(command) => command.run(),
        Command::Compile(command) => command.run(),
        Command::Conv(command) => command.run(),
        Command::Mwesplit(command) => command.run(),
        Command::Links(command) => command.run(),
        Command::Lint(command) => command.run(),
        Command::Learn(command) => command.run(),
        Command::Tune(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::FromFsa(command) => command.run(),
    }
}
