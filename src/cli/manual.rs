//! `votetag completions` and `votetag man`: the command line's description, for shells and for `man`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::storage::write_file;
use crate::{Error, Result};

#[derive(Args)]
#[command(after_help = "Examples:
  votetag completions bash > ~/.local/share/bash-completion/completions/votetag
  votetag completions fish > ~/.config/fish/completions/votetag.fish")]
pub(super) struct CompletionsArgs {
    shell: Shell,
}

#[derive(Args)]
#[command(after_help = "Examples:
  votetag man | man -l -
  votetag man -o ~/.local/share/man/man1")]
pub(super) struct ManArgs {
    /// Write a page for each command into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(super) fn completions(args: CompletionsArgs, mut command: Command) -> Result<()> {
    // The generator panics if it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "votetag", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub(super) fn man(args: ManArgs, command: Command) -> Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let Some(folder) = args.output else { return Ok(Man::new(command).render(&mut io::stdout())?) };
    std::fs::create_dir_all(&folder).map_err(|error| Error::io(&folder, error))?;
    write_pages(&command, &folder)
}

fn write_pages(command: &Command, folder: &Path) -> Result<()> {
    let page = Man::new(command.clone());
    write_file(&folder.join(page.get_filename()), |out| Ok(page.render(out)?))?;
    command.get_subcommands().try_for_each(|command| write_pages(command, folder))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::Cli;

    fn check_examples(command: &Command, name: &str) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let calls = Vec::from_iter(help.split(['\n', '|']).map(str::trim).filter(|call| call.starts_with("votetag ")));
        assert!(calls.iter().any(|call| call.starts_with(name)), "the help of `{name}` has no example");
        for call in calls {
            let quoted_or_split =
                |(at, part)| if at % 2 == 1 { vec![part] } else { str::split_whitespace(part).collect() };
            let words = call.split('\'').enumerate().flat_map(quoted_or_split);
            let parsed = Cli::command().try_get_matches_from(words.take_while(|word| !["<", ">", "#"].contains(word)));
            parsed.unwrap_or_else(|error| panic!("{call}: {error}"));
        }
        command.get_subcommands().for_each(|inner| check_examples(inner, &format!("{name} {}", inner.get_name())));
    }

    #[test]
    fn every_command_has_examples_in_its_help_and_they_parse() {
        check_examples(&Cli::command(), "votetag");
    }
}
