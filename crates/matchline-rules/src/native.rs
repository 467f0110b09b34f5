//! The native format: TOML with `[sets]` and a `[[rule]]` table for each rule.

mod builder;
mod draft;
mod tables;

use std::borrow::Cow;
use std::sync::Arc;

pub use builder::RuleBuilder;
use draft::Draft;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::checklist::{Checklist, Complete};
use crate::collector::{Collector, Outcome};
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Parsed, Quoted};
use crate::field::Field;
use crate::format::Format;
use crate::list::{Definition, Lists, Meaning, Namespace, Origin, Spelling};
use crate::rule::Rule;
use crate::source::{Source, offset_in};
use crate::{limits, stray};

/// Whether `line` begins a table of rules or sets.
pub(crate) fn claims(line: &str) -> bool {
    let key = line.trim_start_matches(['[', ' ', '\t', '"', '\'']);
    let (key, rest) = key.split_at(key.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(0));
    let is_key = ["rule", "rules", "set", "sets"].iter().any(|own| own.eq_ignore_ascii_case(key));
    is_key && rest.trim_start_matches([' ', '\t', '"', '\'']).starts_with([']', '=', '.'])
}

/// Reads native files. Each has sets of its own.
pub(crate) struct Parser {
    lists: Lists,
    /// The last rule's action, which the next is likely to share.
    action: Arc<str>,
}

impl Default for Parser {
    fn default() -> Self {
        let lists = Lists::new(Spelling::Native, "sets are defined under `[sets]`");
        Self { lists, action: Arc::default() }
    }
}

/// The text of one table, which the spans of its keys and values count from.
#[derive(Clone, Copy)]
struct Text<'a>(&'a str);

type Key<'a> = Spanned<Cow<'a, str>>;
type Value<'a> = Spanned<DeValue<'a>>;

impl Parser {
    pub(crate) fn parse(
        &mut self,
        source: &Source,
        collector: &mut Collector,
    ) -> Result<Complete, Diagnostic> {
        self.lists.undefine_all();
        let mut checklist = Checklist::new(source);
        // Sets may follow the rules that use them, so those wait until all else has been read.
        let mut rules = Vec::new();
        let mut inline_rules = Vec::new();
        for table in tables::split(&source.text) {
            let table = table.map_err(|fault| source.diagnose(fault))?;
            if !table.is_rule {
                let found = self.other_table(source, Text(table.text));
                let diagnose =
                    |fault| source.diagnose(Text(table.text).with_suspects(fault, source));
                inline_rules.extend(found.map_err(diagnose)?);
                checklist.settle_text(table.text, Outcome::Understood);
            } else if rules.len() < limits::RULES {
                rules.push(Text(table.text));
            } else {
                return Err(limits::too_many_rules(&source.name));
            }
        }
        collector.begin(source, Format::Native, inline_rules.len() + rules.len())?;
        for (text, value) in inline_rules {
            let written = text.of(&value);
            let outcome = collector.push(source, source.line_of(written), self.rule(text, &value));
            checklist.settle_text(written, outcome);
        }
        for text in rules {
            let mut rule = self.rule_table(text);
            if collector.bad_rule_count() < stray::SEARCHES {
                rule = rule.map_err(|fault| text.with_suspects(fault, source));
            }
            let outcome = collector.push(source, source.line_of(text.0), rule);
            checklist.settle_text(text.0, outcome);
        }
        checklist.finish()
    }

    /// Reads a table that is no `[[rule]]`, and returns the items of any `rule = [...]` in it.
    fn other_table<'a>(
        &mut self,
        source: &Source,
        text: Text<'a>,
    ) -> Parsed<'a, Vec<(Text<'a>, Value<'a>)>> {
        let mut rules = Vec::new();
        for (key, value) in text.parse()? {
            let at = text.of(&key);
            match (key.get_ref().to_ascii_lowercase().as_str(), value.into_inner()) {
                ("sets", _) if self.lists.has_definitions() => {
                    return Err(Fault::new(at, "a file has one `[sets]`, and this is a second"));
                }
                ("sets", DeValue::Table(sets)) => self.define_sets(source, text, &sets)?,
                ("sets", _) => return Err(Fault::new(at, "sets go under `[sets]`")),
                ("rule", DeValue::Array(items)) => {
                    rules.extend(items.into_iter().map(|v| (text, v)))
                }
                ("rule", _) => {
                    return Err(Fault::new(
                        at,
                        "a rule begins with `[[rule]]`, in double brackets",
                    ));
                }
                _ => return Err(unknown_table(at)),
            }
        }
        Ok(rules)
    }

    fn define_sets<'a>(
        &mut self,
        source: &Source,
        text: Text<'a>,
        sets: &DeTable<'a>,
    ) -> Parsed<'a, ()> {
        for (key, value) in in_file_order(sets) {
            let at = text.of(key);
            let list = List::of(text, value)?;
            self.lists.define(Definition {
                name: key.get_ref().as_ref().into(),
                namespace: Namespace::Both,
                meaning: Meaning::List(list.text.into()),
                origin: Origin::Line(source.location(source.line_of(at))),
            });
        }
        Ok(())
    }

    fn rule_table<'a>(&mut self, text: Text<'a>) -> Parsed<'a, Rule> {
        let document = text.parse()?;
        // A heading in quotes, such as `["other"]`, does not end the text of the table above it.
        if let Some((key, _)) = in_file_order(&document).get(1) {
            return Err(unknown_table(text.of(key)));
        }
        let rule = document.values().find_map(|rules| rules.get_ref().as_array()?.first());
        self.rule(text, rule.ok_or_else(|| Fault::expected("`[[rule]]`", text.0))?)
    }

    fn rule<'a>(&mut self, text: Text<'a>, rule: &Value<'a>) -> Parsed<'a, Rule> {
        let Some(table) = rule.get_ref().as_table() else {
            return Err(Fault::expected("a rule's table", text.of(rule)));
        };
        let keys = || Field::ALL.iter().map(|field| field.name()).chain(["name", "action"]);
        let mut draft = Draft::default();
        let mut name = None;
        let mut action = None;
        // A bit for each of `keys`. TOML itself refuses a repeated key only if its case is the same.
        let mut seen = 0u32;
        for (key, value) in in_file_order(table) {
            let at = text.of(key);
            let Some(index) = keys().position(|own| own.eq_ignore_ascii_case(key.get_ref())) else {
                let fault = Fault::new(at, format!("unknown key {}", Quoted(key.get_ref())));
                let help = format!("the keys are {}", keys().collect::<Vec<_>>().join(", "));
                return Err(fault.help(help).suggest(keys()));
            };
            if seen & 1 << index != 0 {
                return Err(Fault::new(at, format!("{} is given twice", Quoted(at))));
            }
            seen |= 1 << index;
            if let Some(&field) = Field::ALL.get(index) {
                let list = List::of(text, value)?;
                let set = draft.set(&mut self.lists, field, &list.text);
                set.map_err(|fault| fault.moved(|at| list.locate(at)))?;
            } else {
                let string = value.get_ref().as_str();
                let string = string.ok_or_else(|| Fault::expected("a string", text.of(value)))?;
                if key.get_ref().eq_ignore_ascii_case("name") {
                    name = Some(string);
                } else {
                    action = Some(string);
                }
            }
        }
        let mut rule = Rule::new(draft.condition());
        if let Some(name) = name {
            rule = rule.with_name(name);
        }
        if let Some(action) = action {
            if *self.action != *action {
                self.action = action.into();
            }
            rule = rule.with_action(self.action.clone());
        }
        Ok(rule)
    }
}

fn unknown_table(key: &str) -> Fault<'_> {
    let fault = Fault::new(key, format!("unknown key {}", Quoted(key)));
    fault.help("a file holds `[sets]`, and a `[[rule]]` above each rule").suggest(["rule", "sets"])
}

fn in_file_order<'t, 'a>(table: &'t DeTable<'a>) -> Vec<(&'t Key<'a>, &'t Value<'a>)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_unstable_by_key(|(key, _)| key.span().start);
    entries
}

impl<'a> Text<'a> {
    fn parse(self) -> Parsed<'a, DeTable<'a>> {
        DeTable::parse(self.0).map(Spanned::into_inner).map_err(|error| {
            let at = error.span().and_then(|span| self.0.get(span));
            let at = at.unwrap_or(&self.0[..0]);
            // The parser has a limit of its own, beyond ours.
            if error.message().contains("recursion") {
                return limits::too_deep(at);
            }
            let fault = Fault::new(at, format!("this is not valid TOML: {}", error.message()));
            if ["float", "number", "date", "quoted"]
                .iter()
                .any(|word| error.message().contains(word))
            {
                return fault.help("addresses, ranges and names go in quotes");
            }
            fault
        })
    }

    /// Adds to a syntax error the lines that may be its cause.
    fn with_suspects(self, fault: Fault<'a>, source: &Source) -> Fault<'a> {
        let is_valid = |text: &str| DeTable::parse(text).is_ok();
        if is_valid(self.0) { fault } else { stray::with_suspects(fault, source, self.0, is_valid) }
    }

    fn of<T>(self, spanned: &Spanned<T>) -> &'a str {
        self.0.get(spanned.span()).unwrap_or(self.0)
    }
}

/// A string, a number or an array, spelled as one list.
#[derive(Default)]
struct List<'a> {
    text: String,
    /// Where each TOML value begins in `text`, and that value in the file.
    pieces: Vec<(usize, &'a str)>,
}

impl<'a> List<'a> {
    fn of(text: Text<'a>, value: &Value<'a>) -> Parsed<'a, Self> {
        let mut list = Self::default();
        list.push(text, value, 0)?;
        Ok(list)
    }

    fn push(&mut self, text: Text<'a>, value: &Value<'a>, depth: usize) -> Parsed<'a, ()> {
        let at = text.of(value);
        self.pieces.push((self.text.len(), at));
        match value.get_ref() {
            DeValue::String(string) if depth > 0 && string.trim().is_empty() => {
                return Err(Fault::new(at, "this item is empty"));
            }
            DeValue::String(string) => self.text += string,
            DeValue::Integer(integer) => {
                match i64::from_str_radix(integer.as_str(), integer.radix()) {
                    Ok(number @ 0..) => self.text += &number.to_string(),
                    _ => return Err(Fault::new(at, format!("{} is out of range", Quoted(at)))),
                }
            }
            DeValue::Array(_) if depth == limits::DEPTH => return Err(limits::too_deep(at)),
            DeValue::Array(items) if items.is_empty() => {
                let help = "leave the key out to match everything";
                return Err(Fault::new(at, "this list is empty").help(help));
            }
            DeValue::Array(items) => {
                self.text += if depth > 0 { "[" } else { "" };
                for (index, item) in items.iter().enumerate() {
                    self.text += if index > 0 { draft::ITEM_BREAK } else { "" };
                    self.push(text, item, depth + 1)?;
                }
                self.text += if depth > 0 { "]" } else { "" };
            }
            _ => return Err(Fault::expected("a string, a whole number or a list", at)),
        }
        Ok(())
    }

    /// The place in the file of `part`, which is a slice of the list's text.
    fn locate(&self, part: &str) -> &'a str {
        let offset = offset_in(&self.text, part).unwrap_or(0);
        let (start, written) = self.pieces[self.pieces.partition_point(|p| p.0 <= offset) - 1];
        // Past the opening quote, a string with no escapes reads as it is written.
        let from = offset - start + 1;
        written.get(from..from + part.len()).filter(|same| *same == part).unwrap_or(written)
    }
}
