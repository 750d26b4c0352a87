//! The command line, one file per subcommand. It is not part of the library's interface.

mod cg;
mod encoding;
mod manual;
mod reading;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Result;

/// Tag text by voting constraints, and run Constraint Grammars.
#[derive(Parser)]
#[command(name = "votetag", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run, compile, check and learn Constraint Grammars
    #[command(subcommand)]
    Cg(cg::Command),
    /// Print a completion script for a shell
    Completions(manual::CompletionsArgs),
    /// Print the manual page
    Man(manual::ManArgs),
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Cg(command) => cg::run(command),
        Command::Completions(args) => manual::completions(args, Cli::command()),
        Command::Man(args) => manual::man(args, Cli::command()),
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.io_kind() == Some(ErrorKind::BrokenPipe) => ExitCode::SUCCESS,
        Err(error) => {
            // Nothing more can be said if standard error is closed too.
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}
