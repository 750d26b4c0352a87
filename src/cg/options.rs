//! How a grammar is run. The names are `vislcg3`'s flags, which a grammar can also give itself with CMDARGS.

use std::ops::RangeInclusive;
use std::str::FromStr;

use clap::{Args, Command, FromArgMatches};

use super::grammar::RuleFlags;
use crate::{Error, Result};

/// Numbers and ranges, as in `1,4-6,3`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Ranges(pub Vec<RangeInclusive<u32>>);

impl FromStr for Ranges {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let range = |item: &str| {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
        };
        let mut ranges: Vec<_> = text.split(',').map(range).collect::<Option<_>>().ok_or("expected 3 or 1,4-6")?;
        // A lone number means all up to it.
        if let ([only], false) = (&mut ranges[..], text.contains('-')) {
            *only = 1..=*only.end();
        }
        Ok(Self(ranges))
    }
}

macro_rules! options {
    ($($(#[$attribute:meta])* $name:ident: $type:ident $(<$inner:ty>)?,)*) => {
        #[derive(Debug, Clone, Default, Args)]
        #[command(about = None, long_about = None)]
        pub(crate) struct Options {
            $($(#[$attribute])* pub $name: $type $(<$inner>)?,)*
        }

        impl Options {
            /// These options, and those of `weaker` where these say nothing.
            fn or(self, weaker: Self) -> Self {
                fn either<T: Default + PartialEq>(strong: T, weak: T) -> T {
                    if strong == T::default() { weak } else { strong }
                }
                Self { $($name: either(self.$name, weaker.$name),)* }
            }
        }
    };
}

options! {
    /// Run the first N sections, or those listed, as in 1,4-6
    #[arg(short, long, value_name = "N")]
    sections: Option<Ranges>,
    /// Run only the rules with these numbers, as in 10-50,70
    #[arg(long, value_name = "NUMBERS")]
    rules: Option<Ranges>,
    /// Run only the rules with this name or number
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    /// Run only the rules whose names match
    #[arg(long, value_name = "REGEX")]
    nrules: Option<String>,
    /// Leave out the rules whose names match
    #[arg(long, value_name = "REGEX")]
    nrules_v: Option<String>,
    /// Leave out MAP, ADD and REPLACE
    #[arg(long)]
    no_mappings: bool,
    /// Leave out SUBSTITUTE and APPEND
    #[arg(long)]
    no_corrections: bool,
    /// Leave out BEFORE-SECTIONS
    #[arg(long)]
    no_before_sections: bool,
    /// Leave out the numbered sections
    #[arg(long)]
    no_sections: bool,
    /// Leave out AFTER-SECTIONS
    #[arg(long)]
    no_after_sections: bool,
    /// Run each section once
    #[arg(long)]
    single_run: bool,
    /// Run each section at most N times
    #[arg(long, value_name = "N")]
    max_runs: Option<usize>,
    /// Let REMOVE take a cohort's last reading
    #[arg(short = 'u', long = "unsafe")]
    is_unsafe: bool,
    /// Read NOT as NEGATE, as CG-2 and vislcg did
    #[arg(short = '2', long)]
    vislcg_compat: bool,
    /// Readings with the same tags in another order are different
    #[arg(long)]
    ordered: bool,
    /// The first character of mapping tags [default: the grammar's, or @]
    #[arg(short, long, value_name = "CHARACTER")]
    prefix: Option<char>,
    /// Rules do not touch cohorts that came with no readings
    #[arg(long)]
    no_magic_readings: bool,
    /// No test scans past the rule's target
    #[arg(short = 'o', long)]
    no_pass_origin: bool,
    /// Every scan goes on into the neighbouring windows
    #[arg(long)]
    always_span: bool,
    /// How many windows on each side tests can see [default: 2]
    #[arg(long, value_name = "N")]
    num_windows: Option<u16>,
    /// SOFT-DELIMITERS end a window of N cohorts [default: 300]
    #[arg(long, value_name = "N")]
    soft_limit: Option<usize>,
    /// A window of N cohorts is cut [default: 500]
    #[arg(long, value_name = "N")]
    hard_limit: Option<usize>,
    /// A line of text that matches ends the window
    #[arg(short = 'T', long, value_name = "REGEX", num_args = 0..=1, default_missing_value = "/(^|\\n)</s/r")]
    text_delimit: Option<String>,
    /// End windows where the input's node numbers fall, or rise by more than N, and not at DELIMITERS
    #[arg(short = 'D', long, value_name = "N", num_args = 0..=1, default_missing_value = "10")]
    dep_delimit: Option<u32>,
    /// Dependencies may form loops
    #[arg(long)]
    dep_allow_loops: bool,
    /// Dependencies may not cross
    #[arg(long)]
    dep_no_crossing: bool,
    /// Number nodes through the whole stream
    #[arg(long)]
    dep_absolute: bool,
    /// Read lines that start with `;` as removed readings, not as text
    #[arg(long)]
    deleted: bool,
    /// Show removed readings, and the rules that touched each reading
    #[arg(short, long)]
    trace: bool,
    /// Trace, and leave out the line of a rule that has a name
    #[arg(long)]
    trace_name_only: bool,
    /// Trace, and leave out removed readings
    #[arg(long)]
    trace_no_removed: bool,
    /// Trace, and mark each pass over an enclosure
    #[arg(long)]
    trace_encl: bool,
    /// Print a reading for each mapping tag
    #[arg(long)]
    split_mappings: bool,
    /// Print a repeated tag once
    #[arg(long)]
    unique_tags: bool,
    /// Print dependencies as #1→2
    #[arg(long)]
    unicode_tags: bool,
    /// Print every cohort's ID
    #[arg(long)]
    print_ids: bool,
    /// Print dependencies even if there are none
    #[arg(long)]
    print_dep: bool,
    /// Print the tag <<<
    #[arg(short = 'e', long)]
    show_end_tags: bool,
    /// Stop with an error when rules have changed one cohort N times [default: 2000]
    #[arg(long, value_name = "N")]
    max_changes: Option<u32>,
    /// Stop with an error when rules have added N cohorts to one window [default: 2000]
    #[arg(long, value_name = "N")]
    max_growth: Option<usize>,
    // Runs the plain evaluator alone, which is the reference for the indexes and the sieve.
    #[arg(long, hide = true)]
    plain: bool,
}

impl Options {
    /// Reads flags as they stand on a command line.
    pub fn parse(words: &[impl AsRef<str>]) -> Result<Self> {
        if words.is_empty() {
            return Ok(Self::default());
        }
        let command = Self::augment_args(Command::new("CMDARGS").no_binary_name(true).args_override_self(true));
        let parsed = command.try_get_matches_from(words.iter().map(AsRef::as_ref));
        parsed.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|error| {
            let message = error.to_string();
            Error::new(format!("CMDARGS: {}", message.lines().next().unwrap_or_default().trim_start_matches("error: ")))
        })
    }

    /// Joins these options with a grammar's CMDARGS and CMDARGS-OVERRIDE.
    pub(super) fn among(self, defaults: &[String], overrides: &[String]) -> Result<Self> {
        let mut options = Self::parse(overrides)?.or(self).or(Self::parse(defaults)?);
        options.trace |= options.trace_name_only || options.trace_no_removed || options.trace_encl;
        Ok(options)
    }

    /// Whether a rule with these flags may remove a cohort's last reading.
    pub(super) fn is_unsafe_for(&self, flags: RuleFlags) -> bool {
        flags.intersects(RuleFlags::UNSAFE | RuleFlags::UNMAPLAST)
            || (self.is_unsafe && !flags.contains(RuleFlags::SAFE))
    }

    pub(super) fn window_reach(&self) -> usize {
        self.num_windows.unwrap_or(2).into()
    }

    pub(super) fn window_limits(&self) -> (usize, usize) {
        (self.soft_limit.unwrap_or(300), self.hard_limit.unwrap_or(500))
    }

    pub(super) fn change_limit(&self) -> u32 {
        self.max_changes.unwrap_or(2000)
    }

    pub(super) fn growth_limit(&self) -> usize {
        self.max_growth.unwrap_or(2000)
    }
}
