//! The parser: files, declarations and section headings. Sets, tests and rules have files of their own.

mod contexts;
mod cursor;
mod rules;
mod sets;
#[cfg(test)]
mod tests;

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::{
    Anchor, Heading, Place, RuleFlags, RuleId, RuleKind, Section, SetId, SourceFile, SubReading, Syntax, TagId,
    TemplateId,
};
use crate::Result;
use cursor::Cursor;

const MAX_INCLUDE_DEPTH: usize = 32;
const MAX_FILES: usize = 1000;
const MAX_FILE_BYTES: usize = 1 << 30;
/// How deep tests may stand in tests, and WITH in WITH.
const MAX_NESTING: usize = 64;

const OPTIONS: [&str; 11] = [
    "no-inline-sets",
    "no-inline-templates",
    "strict-wordforms",
    "strict-baseforms",
    "strict-secondary",
    "strict-regex",
    "strict-icase",
    "self-no-barrier",
    "safe-setparent",
    "addcohort-attach",
    "ordered",
];

struct Parser<'a> {
    syntax: Syntax,
    include: &'a mut dyn FnMut(&Path) -> Result<String>,
    /// Tags by name, with the `^` of a fail-fast one.
    tag_ids: HashMap<String, TagId>,
    set_ids: HashMap<String, SetId>,
    set_extents: Vec<sets::Extent>,
    template_ids: HashMap<String, TemplateId>,
    strict_tags: HashSet<TagId>,
    listed_tags: HashSet<TagId>,
    static_sets: Vec<(String, Place)>,
    options: HashSet<&'static str>,
    section: Section,
    section_flags: (RuleFlags, SubReading),
    section_count: u32,
    /// Inside INCLUDE STATIC, where rules and headings are read and dropped.
    is_static: bool,
    include_depth: usize,
    nesting: usize,
}

pub(super) fn grammar(main: SourceFile, include: &mut dyn FnMut(&Path) -> Result<String>) -> Result<Syntax> {
    let mut parser = Parser {
        syntax: Syntax::default(),
        include,
        tag_ids: HashMap::new(),
        set_ids: HashMap::new(),
        set_extents: Vec::new(),
        template_ids: HashMap::new(),
        strict_tags: HashSet::new(),
        listed_tags: HashSet::new(),
        static_sets: Vec::new(),
        options: HashSet::new(),
        section: Section::Before,
        section_flags: Default::default(),
        section_count: 0,
        is_static: false,
        include_depth: 0,
        nesting: 0,
    };
    parser.file(main)?;
    parser.finish()
}

impl Parser<'_> {
    fn file(&mut self, file: SourceFile) -> Result<()> {
        if file.text.len() > MAX_FILE_BYTES {
            return Err(crate::Error::new("a grammar file may hold at most 1 GiB").in_file(&file.name));
        }
        let index = self.syntax.files.len();
        self.syntax.files.push(SourceFile::default());
        let mut cursor = Cursor::new(&file.name, &file.text, index as u32);
        while cursor.peek().is_some() && !cursor.at_keyword("END") {
            self.statement(&mut cursor)?;
        }
        self.syntax.files[index] = file;
        Ok(())
    }

    fn finish(mut self) -> Result<Syntax> {
        if let Some(template) = self.syntax.templates.iter().find(|template| template.context.links.is_empty()) {
            return Err(self.syntax.error(template.place, format!("there is no template `{}`", template.name)));
        }
        for (name, place) in self.static_sets {
            let Some(&set) = self.set_ids.get(&name) else {
                return Err(self.syntax.error(place, format!("there is no set `{name}`")));
            };
            self.syntax.declarations.static_sets.push((name, set));
        }
        self.syntax.declarations.added_cohorts_attach = self.options.contains("addcohort-attach");
        self.syntax.declarations.ordered = self.options.contains("ordered");
        Ok(self.syntax)
    }

    fn statement(&mut self, cursor: &mut Cursor) -> Result<()> {
        if cursor.eat(";") {
            return Ok(());
        }
        let start = cursor.here();
        let keyword = cursor.peek_keyword().to_ascii_uppercase();
        if cursor.peek() == Some(b'"') || RuleKind::from_keyword(&keyword).is_some() {
            return self.rule(cursor, None);
        }
        if keyword.is_empty() {
            return Err(cursor.error("expected a rule, a set or a heading"));
        }
        cursor.advance(keyword.len());
        match keyword.as_str() {
            "LIST" | "OLIST" => self.list(cursor, start, keyword == "OLIST"),
            "SET" | "OSET" => self.set(cursor, start, keyword == "OSET"),
            "TEMPLATE" => self.template(cursor, start),
            "SETS" => Ok(()),
            "SECTION" | "CONSTRAINTS" => self.heading(cursor, start, Section::Numbered(self.section_count + 1)),
            "BEFORE-SECTIONS" | "MAPPINGS" | "CORRECTIONS" => self.heading(cursor, start, Section::Before),
            "AFTER-SECTIONS" => self.heading(cursor, start, Section::After),
            "NULL-SECTION" => self.heading(cursor, start, Section::Null),
            "ANCHOR" => self.anchor(cursor),
            "INCLUDE" => self.include(cursor),
            "DELIMITERS" | "SOFT-DELIMITERS" | "TEXT-DELIMITERS" => self.delimiters(cursor, start, &keyword),
            "STRICT-TAGS" | "LIST-TAGS" | "PREFERRED-TARGETS" | "REOPEN-MAPPINGS" => self.tag_list(cursor, &keyword),
            "PARENTHESES" => self.parentheses(cursor),
            "MAPPING-PREFIX" | "SUBREADINGS" | "OPTIONS" | "STATIC-SETS" | "UNDEF-SETS" | "CMDARGS"
            | "CMDARGS-OVERRIDE" => self.word_list(cursor, &keyword),
            _ => Err(cursor.error_since(start, "expected a rule, a set or a heading")),
        }
    }

    fn heading(&mut self, cursor: &mut Cursor, start: Place, section: Section) -> Result<()> {
        self.section_flags = Default::default();
        if cursor.on_same_line() && !matches!(cursor.peek(), Some(b':' | b';')) {
            let name = cursor.word(&[], "the section's name")?;
            self.push_anchor(name);
            if cursor.peek() != Some(b':') {
                cursor.expect(";", "after the section's name")?;
            }
        }
        if cursor.eat(":") {
            self.section_flags = rules::flags(cursor)?;
            cursor.expect(";", "after the section's flags")?;
        }
        if !self.is_static {
            self.section = section;
            self.section_count += u32::from(matches!(section, Section::Numbered(_)));
            self.syntax.headings.push(Heading { section, place: cursor.since(start) });
        }
        Ok(())
    }

    fn anchor(&mut self, cursor: &mut Cursor) -> Result<()> {
        let name = cursor.word(&[], "the anchor's name")?;
        self.push_anchor(name);
        if cursor.eat(":") {
            self.section_flags = rules::flags(cursor)?;
        }
        cursor.expect(";", "after the anchor's name")
    }

    fn push_anchor(&mut self, name: &str) {
        if !self.is_static {
            self.syntax.anchors.push(Anchor { name: name.to_owned(), rule: RuleId(self.syntax.rules.len() as u32) });
        }
    }

    fn include(&mut self, cursor: &mut Cursor) -> Result<()> {
        let is_static = cursor.word_length(0, &[]) == "STATIC".len() && cursor.eat_keyword("STATIC");
        let start = cursor.here();
        let name = cursor.word(&[], "a file name")?;
        if self.include_depth >= MAX_INCLUDE_DEPTH || self.syntax.files.len() >= MAX_FILES {
            let limits = format!("at most {MAX_INCLUDE_DEPTH} deep and {MAX_FILES} in all");
            return Err(cursor.error_since(start, format!("files may be included {limits}; does one include itself?")));
        }
        let path = Path::new(cursor.name).with_file_name("").join(expand_path(name));
        let text =
            (self.include)(&path).map_err(|error| cursor.error_since(start, format!("cannot include {error}")))?;
        cursor.expect(";", "after the file name")?;
        let outer = (self.is_static, self.include_depth);
        (self.is_static, self.include_depth) = (outer.0 || is_static, outer.1 + 1);
        self.file(SourceFile { name: path.display().to_string(), text })?;
        (self.is_static, self.include_depth) = outer;
        Ok(())
    }

    fn tag_list(&mut self, cursor: &mut Cursor, keyword: &str) -> Result<()> {
        assignment(cursor)?;
        while !cursor.eat(";") {
            let tag = self.unchecked_tag(cursor, &[])?;
            match keyword {
                "STRICT-TAGS" => drop(self.strict_tags.insert(tag)),
                "LIST-TAGS" => drop(self.listed_tags.insert(tag)),
                "REOPEN-MAPPINGS" => self.syntax.declarations.reopened_mappings.push(tag),
                // CG-3 reads PREFERRED-TARGETS and gives it no meaning.
                _ => {}
            }
        }
        Ok(())
    }

    fn parentheses(&mut self, cursor: &mut Cursor) -> Result<()> {
        assignment(cursor)?;
        while !cursor.eat(";") {
            cursor.expect("(", "before a pair of parentheses")?;
            let pair = (self.tag(cursor, &[')'])?, self.tag(cursor, &[')'])?);
            cursor.expect(")", "after the two tags of a pair")?;
            self.syntax.declarations.parentheses.push(pair);
        }
        Ok(())
    }

    fn word_list(&mut self, cursor: &mut Cursor, keyword: &str) -> Result<()> {
        assignment(cursor)?;
        while !cursor.eat(";") {
            let start = cursor.here();
            let word = cursor.tag(&[])?;
            let declarations = &mut self.syntax.declarations;
            let refuse = |cause: &str| Err(cursor.error_since(start, cause));
            match keyword {
                "MAPPING-PREFIX" if word.chars().count() > 1 => return refuse("the mapping prefix is one character"),
                "MAPPING-PREFIX" => declarations.mapping_prefix = word.chars().next(),
                "SUBREADINGS" => match word.to_ascii_uppercase().as_str() {
                    order @ ("LTR" | "RTL") => declarations.left_to_right = order == "LTR",
                    _ => return refuse("expected LTR or RTL"),
                },
                "OPTIONS" => match OPTIONS.iter().find(|option| option.eq_ignore_ascii_case(word)) {
                    Some(option) => drop(self.options.insert(option)),
                    None => return refuse(&format!("no such option; there are {}", OPTIONS.join(", "))),
                },
                "STATIC-SETS" => self.static_sets.push((word.to_owned(), cursor.since(start))),
                "UNDEF-SETS" => self.forget_set(word),
                "CMDARGS" => declarations.arguments.push(word.trim_matches('"').to_owned()),
                _ => declarations.overriding_arguments.push(word.trim_matches('"').to_owned()),
            }
        }
        Ok(())
    }

    /// Runs `parse` one level deeper.
    fn nested<T>(&mut self, cursor: &mut Cursor, parse: impl FnOnce(&mut Self, &mut Cursor) -> Result<T>) -> Result<T> {
        if self.nesting >= MAX_NESTING {
            return Err(cursor.error(format!("this is nested more than {MAX_NESTING} deep")));
        }
        self.nesting += 1;
        let parsed = parse(self, cursor);
        self.nesting -= 1;
        parsed
    }
}

/// Takes `=` or `+=`, and says whether it was the latter.
fn assignment(cursor: &mut Cursor) -> Result<bool> {
    let appends = cursor.eat("+");
    cursor.expect("=", "here")?;
    Ok(appends)
}

/// Fills in a leading `~` or `$NAME` from the environment, as a shell would.
fn expand_path(name: &str) -> String {
    let (head, tail) = name.split_at(name.find('/').unwrap_or(name.len()));
    let variable = if head == "~" { Some("HOME") } else { head.strip_prefix('$') };
    let value = variable.and_then(|variable| std::env::var(variable.trim_matches(['{', '}'])).ok());
    format!("{}{tail}", value.as_deref().unwrap_or(head))
}
