//! How a grammar is run. The names are `vislcg3`'s flags, which a grammar can also give itself with CMDARGS.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::flags::{self, Flag, Setting, flag};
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

/// Declares each option once: its help, its field and its flag.
macro_rules! options {
    ($(#[doc = $help:literal] $name:ident: $type:ty = $flag:expr,)*) => {
        /// How a grammar is run: all that `votetag cg run` and `vislcg3` take as flags.
        ///
        /// ```
        /// use votetag::{Format, Grammar, GrammarOptions};
        ///
        /// let options = GrammarOptions::parse(&["--sections", "1"])?.trace(true);
        /// let grammar = Grammar::parse_with("SECTION\nREMOVE (v) ;\nSECTION\nREMOVE (n) ;", options)?;
        /// let traced = grammar.apply("^a/a<n>/a<v>/a<adj>$", Format::Apertium)?;
        /// assert_eq!(traced, "^a/a<n>/a<adj>/¬a<v><REMOVE:2>$");
        /// # Ok::<(), votetag::Error>(())
        /// ```
        #[derive(Debug, Clone, Default)]
        pub struct Options {
            $(#[doc = $help] pub(crate) $name: $type,)*
        }

        impl Options {
            pub(crate) const FLAGS: &[Flag<Self>] = &[$(Flag {
                name: $flag,
                help: $help,
                set: |options, value| Setting::of(value).map(|value| options.$name = value),
            },)*];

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
    sections: Option<Ranges> = flag("sections").short('s').takes("N"),
    /// Run only the rules up to line N of the source, or on the lines listed, as in 10-50,70
    rules: Option<Ranges> = flag("rules").takes("N"),
    /// Run only the rules with this name, or on this line
    rule: Option<String> = flag("rule").takes("NAME"),
    /// Run only the rules whose names match
    nrules: Option<String> = flag("nrules").takes("REGEX"),
    /// Leave out the rules whose names match
    nrules_v: Option<String> = flag("nrules-v").takes("REGEX"),
    /// Leave out MAP, ADD and REPLACE
    no_mappings: bool = flag("no-mappings"),
    /// Leave out SUBSTITUTE and APPEND
    no_corrections: bool = flag("no-corrections"),
    /// Leave out BEFORE-SECTIONS
    no_before_sections: bool = flag("no-before-sections"),
    /// Leave out the numbered sections
    no_sections: bool = flag("no-sections"),
    /// Leave out AFTER-SECTIONS
    no_after_sections: bool = flag("no-after-sections"),
    /// Run each section once
    single_run: bool = flag("single-run"),
    /// Run each section at most N times
    max_runs: Option<usize> = flag("max-runs").takes("N"),
    /// Let REMOVE take a cohort's last reading
    is_unsafe: bool = flag("unsafe").short('u'),
    /// Read NOT as NEGATE, as CG-2 and vislcg did
    vislcg_compat: bool = flag("vislcg-compat").short('2'),
    /// Readings with the same tags in another order are different
    ordered: bool = flag("ordered"),
    /// The first character of mapping tags [default: the grammar's, or @]
    prefix: Option<char> = flag("prefix").short('p').takes("CHARACTER"),
    /// Rules do not touch cohorts that came with no readings
    no_magic_readings: bool = flag("no-magic-readings"),
    /// No test scans past the rule's target
    no_pass_origin: bool = flag("no-pass-origin").short('o'),
    /// Every scan goes on into the neighbouring windows
    always_span: bool = flag("always-span"),
    /// How many windows on each side tests can see [default: 2]
    num_windows: Option<u16> = flag("num-windows").takes("N"),
    /// SOFT-DELIMITERS end a window of N cohorts [default: 300]
    soft_limit: Option<usize> = flag("soft-limit").takes("N"),
    /// A window of N cohorts is cut [default: 500]
    hard_limit: Option<usize> = flag("hard-limit").takes("N"),
    /// A line of text that matches ends the window
    text_delimit: Option<String> = flag("text-delimit").short('T').takes("REGEX").or("/(^|\\n)</s/r"),
    /// End windows where the input's node numbers fall, or rise by more than N, and not at DELIMITERS
    dep_delimit: Option<u32> = flag("dep-delimit").short('D').takes("N").or("10"),
    /// Dependencies may form loops
    dep_allow_loops: bool = flag("dep-allow-loops"),
    /// Dependencies may not cross
    dep_no_crossing: bool = flag("dep-no-crossing"),
    /// Number nodes through the whole stream
    dep_absolute: bool = flag("dep-absolute"),
    /// Read lines that start with `;` as removed readings, not as text
    deleted: bool = flag("deleted"),
    /// Show removed readings, and the rules that touched each reading
    trace: bool = flag("trace").short('t'),
    /// Trace, and leave out the line of a rule that has a name
    trace_name_only: bool = flag("trace-name-only"),
    /// Trace, and leave out removed readings
    trace_no_removed: bool = flag("trace-no-removed"),
    /// Trace, and mark each pass over an enclosure
    trace_encl: bool = flag("trace-encl"),
    /// Print a reading for each mapping tag
    split_mappings: bool = flag("split-mappings"),
    /// Print a repeated tag once
    unique_tags: bool = flag("unique-tags"),
    /// Print dependencies as #1→2
    unicode_tags: bool = flag("unicode-tags"),
    /// Print every cohort's ID
    print_ids: bool = flag("print-ids"),
    /// Print dependencies even if there are none
    print_dep: bool = flag("print-dep"),
    /// Print the tag <<<
    show_end_tags: bool = flag("show-end-tags").short('e'),
    /// Stop with an error when rules have changed one cohort N times [default: 2000]
    max_changes: Option<u32> = flag("max-changes").takes("N"),
    /// Stop with an error when rules have added N cohorts to one window [default: 2000]
    max_growth: Option<usize> = flag("max-growth").takes("N"),
    /// Run the plain evaluator alone, which is the reference for the indexes and the sieve
    plain: bool = flag("plain").hidden(),
}

impl Options {
    /// Reads flags as they stand on a command line. `votetag cg run --help` lists them.
    pub fn parse(words: &[impl AsRef<str>]) -> Result<Self> {
        flags::parse(Self::FLAGS, words).map_err(Error::usage)
    }

    /// Whether the output shows removed readings, and the rules that touched each reading.
    pub fn trace(self, trace: bool) -> Self {
        Self { trace, ..self }
    }

    /// Runs only the first `count` sections.
    pub fn sections(self, count: u32) -> Self {
        Self { sections: Some(Ranges(vec![1..=count])), ..self }
    }

    /// Joins these options with a grammar's CMDARGS and CMDARGS-OVERRIDE.
    pub(super) fn among(self, defaults: &[String], overrides: &[String]) -> Result<Self> {
        let own = |words| flags::parse(Self::FLAGS, words).map_err(|cause| Error::new(format!("CMDARGS: {cause}")));
        let mut options = own(overrides)?.or(self).or(own(defaults)?);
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

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Options> {
        Options::parse(&Vec::from_iter(line.split(' ')))
    }

    #[test]
    fn a_flag_has_all_its_usual_spellings() {
        for line in ["-t -s 2", "-ts2", "-ts=2", "--trace --sections=2", "--sections 9 -t --sections 2"] {
            let options = parse(line).unwrap();
            assert_eq!((options.trace, options.sections), (true, Some(Ranges(vec![1..=2]))), "{line}");
        }
        assert_eq!(parse("-D -t").unwrap().dep_delimit, Some(10));
        assert_eq!(parse("-D 3").unwrap().dep_delimit, Some(3));
    }

    #[test]
    fn a_faulty_flag_is_named() {
        for line in ["--no-such", "--trace=1", "--sections", "--max-runs=many", "-Q", "word"] {
            assert!(parse(line).unwrap_err().message().contains(line.split('=').next().unwrap()), "{line}");
        }
    }
}
