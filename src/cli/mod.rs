//! The command line, one file per subcommand. It is not part of the library's interface.

mod cg;
mod compile;
mod encoding;
mod eval;
mod events;
mod explain;
mod findings;
mod gold;
mod lint;
mod manual;
mod messages;
mod output;
mod reading;
mod suggest;
mod tag;
mod tagging;
mod train;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Result;
use messages::{note, unheeded};

/// Tag text by voting constraints, and run Constraint Grammars.
#[derive(Parser)]
#[command(name = "votetag", version)]
#[command(after_help = "Examples:
  echo 'They will book the book.' | votetag tag
  votetag train train.conllu -o my-model
  votetag eval dev.conllu -m my-model --html report.html

`votetag help COMMAND` describes each command.")]
struct Cli {
    /// Answer at each NUL; this is always done, and the flag is taken because `apertium -z` puts it here
    #[arg(short = 'z')]
    null_flush: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Tag(tag::Tag),
    Train(train::Train),
    Compile(compile::Compile),
    Explain(explain::Explain),
    Eval(eval::Eval),
    Lint(lint::Lint),
    Suggest(suggest::Suggest),
    /// Run, compile, check and learn Constraint Grammars
    #[command(subcommand)]
    #[command(after_help = "Examples:
  votetag cg run -g grammar.cg3 < analysed.cg
  lt-proc -w spa.automorf.bin | votetag cg proc -w grammar.cg3")]
    Cg(cg::Command),
    /// Print a completion script for a shell
    Completions(manual::CompletionsArgs),
    /// Print the manual page
    Man(manual::ManArgs),
}

fn run(Cli { null_flush, command }: Cli) -> Result<()> {
    let reads_streams = matches!(command, Command::Tag(_) | Command::Explain(_) | Command::Cg(_));
    unheeded("-z", null_flush && !reads_streams, "on a command that answers no stream");
    match command {
        Command::Tag(command) => command.run(null_flush),
        Command::Train(command) => command.run(),
        Command::Compile(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Eval(command) => command.run(),
        Command::Lint(command) => command.run(),
        Command::Suggest(command) => command.run(),
        Command::Cg(command) => cg::run(command),
        Command::Completions(args) => manual::completions(args, Cli::command()),
        Command::Man(args) => manual::man(args, Cli::command()),
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    match cg::run_by_name().unwrap_or_else(|| run(Cli::parse())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.io_kind() == Some(ErrorKind::BrokenPipe) => ExitCode::SUCCESS,
        Err(error) => {
            note(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
