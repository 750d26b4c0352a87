//! Shows the engine's table of flags to clap, for parsing, help and completions.

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::GrammarOptions;
use crate::cg::flags::{Flag, Name};

pub(super) struct GrammarFlags(pub GrammarOptions);

fn argument(flag: &'static Flag<GrammarOptions>) -> Arg {
    let Name { long, short, value, implied, is_hidden } = flag.name;
    let argument = Arg::new(long).long(long).short(short).help(flag.help.trim_start()).hide(is_hidden);
    let Some(value) = value else { return argument.action(ArgAction::SetTrue) };
    let checked = |value: &str| (flag.set)(&mut GrammarOptions::default(), value).map(|()| value.to_owned());
    let argument = argument.value_name(value).value_parser(checked);
    match implied {
        Some(implied) => argument.num_args(0..=1).default_missing_value(implied),
        None => argument,
    }
}

impl Args for GrammarFlags {
    fn augment_args(command: Command) -> Command {
        command.args(GrammarOptions::FLAGS.iter().map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for GrammarFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(GrammarOptions::default());
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for Flag { name, set, .. } in GrammarOptions::FLAGS {
            let value = match name.value {
                Some(_) => matches.get_one::<String>(name.long).map(String::as_str),
                None => matches.get_flag(name.long).then_some(""),
            };
            if let Some(value) = value {
                set(&mut self.0, value).map_err(|cause| clap::Error::raw(ErrorKind::InvalidValue, cause))?;
            }
        }
        Ok(())
    }
}
