//! Lists with negation and variables, as the native format and Snort both write them:
//! `[10.0.0.0/8, !$LAB]`.
//!
//! A list is the union of its plain items (everything, if it has none) minus its `!` items.

mod atom;
mod definitions;
mod negation;
mod values;
mod words;

use std::rc::Rc;

pub(crate) use definitions::{Definition, Meaning, Namespace, Origin};
use definitions::{DefinitionId, Definitions};
use foldhash::{HashMap, HashSet};
pub(crate) use negation::Negation;
use negation::{Item, Reading, Signed};
pub(crate) use values::Values;
pub(crate) use words::Reference;
use words::{ends_atom, take, take_atom, taken};

use crate::fault::{CANDIDATES, Complaint, Fault, Parsed, Quoted, nearest};
use crate::field::Field;
use crate::limits::{self, Budget};

/// The language whose lists are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// `80: 90` is a range.
    Native,
    /// Outside brackets `80: 90` is two items, since a `snort.lua` separates items by spaces.
    Snort,
}

/// What a whole list stands for.
#[derive(Clone, Debug)]
pub(crate) struct Evaluated {
    pub(crate) values: Values,
    /// Whether another [`Negation`] could give other values.
    pub(crate) may_differ: bool,
}

/// A list or an item that may be part of a larger list.
#[derive(Clone, Debug)]
struct Part {
    signed: Signed,
    /// How deep its lists and variables go.
    height: usize,
    has_negation: bool,
    may_differ: bool,
}

/// Evaluates lists. Each variable, and each list that rules repeat, is evaluated once.
#[derive(Debug)]
pub(crate) struct Lists {
    spelling: Spelling,
    definitions: Definitions,
    /// What to do about a variable that is not defined.
    undefined_help: &'static str,
    /// What may be the reason that a variable is not defined.
    pub(crate) undefined_note: Option<String>,
    variables: HashMap<(Reading, DefinitionId), Result<Part, Complaint>>,
    repeated: HashMap<Reading, HashMap<Box<str>, Evaluated>>,
    /// The variables being evaluated, outermost first.
    open: Vec<DefinitionId>,
    used_stock: HashSet<Rc<str>>,
    /// How many faults have been traced to their line in a configuration.
    faults_traced: usize,
    budget: Budget,
}

impl Lists {
    /// How many lists are remembered, so that a file of distinct ones is not held twice.
    const REMEMBERED: usize = 1 << 14;

    /// How many faults are traced. Each takes a pass over a file, and only the first are shown.
    const TRACED: usize = 100;

    pub(crate) fn new(spelling: Spelling, undefined_help: &'static str) -> Self {
        Self {
            spelling,
            definitions: Definitions::default(),
            undefined_help,
            undefined_note: None,
            variables: HashMap::default(),
            repeated: HashMap::default(),
            open: Vec::new(),
            used_stock: HashSet::default(),
            faults_traced: 0,
            budget: Budget::default(),
        }
    }

    /// Lets the definitions that follow override all earlier ones, wherever those are used.
    pub(crate) fn begin_layer(&mut self) {
        self.definitions.begin_layer();
    }

    pub(crate) fn define(&mut self, definition: Definition) {
        self.definitions.add(definition);
        self.forget_values();
    }

    pub(crate) fn undefine_all(&mut self) {
        self.definitions = Definitions::default();
        self.forget_values();
    }

    fn forget_values(&mut self) {
        self.variables = HashMap::default();
        self.repeated = HashMap::default();
    }

    pub(crate) fn has_definitions(&self) -> bool {
        self.definitions.names().next().is_some()
    }

    /// The definition that a rule means by `name`.
    pub(crate) fn definition(&self, name: &str, namespace: Namespace) -> Option<&Definition> {
        self.definitions.find(name, namespace, None).map(|id| self.definitions.get(id))
    }

    /// The names whose stock values rules have used.
    pub(crate) fn used_stock(&self) -> &HashSet<Rc<str>> {
        &self.used_stock
    }

    /// The values of `field` that `text` stands for. The outermost brackets may be left out.
    pub(crate) fn evaluate<'a>(
        &mut self,
        field: Field,
        negation: Negation,
        text: &'a str,
    ) -> Parsed<'a, Evaluated> {
        // A list means the same at both ends.
        let field = match field {
            Field::Dst => Field::Src,
            Field::DstPort => Field::SrcPort,
            other => other,
        };
        if !text.is_empty() && !text.contains(|c| ends_atom(c) || c == '$' || c == '!') {
            return Ok(Evaluated { values: atom::parse(field, text)?, may_differ: false });
        }
        let reading = Reading::new(field, negation);
        if let Some(known) = self.repeated.get(&reading).and_then(|known| known.get(text)) {
            return Ok(known.clone());
        }
        let list = self.whole_list(reading, text, 0)?;
        let values = reading.values(list.signed);
        let evaluated = Evaluated { values, may_differ: list.may_differ };
        let known = self.repeated.entry(reading).or_default();
        if known.len() == Self::REMEMBERED {
            known.clear();
        }
        known.insert(text.into(), evaluated.clone());
        Ok(evaluated)
    }

    fn whole_list<'a>(
        &mut self,
        reading: Reading,
        mut text: &'a str,
        depth: usize,
    ) -> Parsed<'a, Part> {
        self.list(reading, &mut text, None, depth)
    }

    /// Reads items up to the `]` that matches `bracket`, or without one to the end.
    fn list<'a>(
        &mut self,
        reading: Reading,
        rest: &mut &'a str,
        bracket: Option<&'a str>,
        depth: usize,
    ) -> Parsed<'a, Part> {
        let start = *rest;
        let mut items = Vec::new();
        let mut height = 0;
        let mut has_signs = false;
        let mut items_have_negation = false;
        let mut may_differ = false;
        loop {
            *rest = rest.trim_start_matches(|c: char| c == ',' || c.is_ascii_whitespace());
            match (rest.chars().next(), bracket) {
                (None, None) | (Some(']'), Some(_)) => break,
                (None, Some(bracket)) => return Err(Fault::new(bracket, "this `[` has no `]`")),
                (Some(']'), None) => return Err(Fault::new(&rest[..1], "this `]` has no `[`")),
                _ => {}
            }
            let signs = take(rest, |c| c != '!' && !c.is_ascii_whitespace()).matches('!').count();
            let before = *rest;
            let (kind, item) = self.item(reading, signs, rest, bracket.is_some(), depth)?;
            self.budget.spend(1, taken(before, rest))?;
            height = height.max(item.height);
            has_signs |= signs > 0;
            items_have_negation |= item.has_negation;
            may_differ |= item.may_differ || signs > 1;
            items.push((signs, kind, item.signed));
        }
        let whole = taken(start, rest);
        if items.is_empty() {
            return Err(Fault::expected(atom::description(reading.field), whole));
        }
        // One item in brackets is that item, and costs nothing more.
        let is_one_item = items.len() == 1 && !has_signs;
        if !is_one_item {
            self.budget.spend(items.iter().map(|(.., item)| item.extra_ranges()).sum(), whole)?;
            may_differ |= items_have_negation || has_signs && items.len() > 1;
        }
        let mut items: Vec<Signed> = items
            .into_iter()
            .map(|(signs, kind, item)| reading.signed(signs, kind, item))
            .collect();
        let signed = if is_one_item { items.remove(0) } else { reading.join(items) };
        Ok(Part { signed, height, has_negation: has_signs || items_have_negation, may_differ })
    }

    /// Reads an item that follows `signs` exclamation marks, but does not apply those.
    fn item<'a>(
        &mut self,
        reading: Reading,
        signs: usize,
        rest: &mut &'a str,
        in_brackets: bool,
        depth: usize,
    ) -> Parsed<'a, (Item, Part)> {
        let start = *rest;
        let (kind, inner) = if let Some(after) = start.strip_prefix('[') {
            if depth >= limits::DEPTH {
                return Err(limits::too_deep(&start[..1]));
            }
            *rest = after;
            let inside = reading.inside(signs, Item::List);
            let list = self.list(inside, rest, Some(&start[..1]), depth + 1)?;
            *rest = &rest[1..];
            (Item::List, list)
        } else if start.starts_with('$') {
            let inside = reading.inside(signs, Item::Variable);
            (Item::Variable, self.variable(inside, &Reference::take(rest)?, depth)?)
        } else {
            let colon_joins = Namespace::of(reading.field) == Namespace::Ports
                && (in_brackets || self.spelling == Spelling::Native);
            let signed = atom::parse(reading.field, take_atom(rest, colon_joins))?.into();
            let is_last = matches!(rest.trim_ascii_start().bytes().next(), None | Some(b']'));
            let kind = if is_last { Item::LastValue } else { Item::Value };
            return Ok((kind, Part { signed, height: 0, has_negation: false, may_differ: false }));
        };
        Ok((kind, Part { height: inner.height + 1, ..inner }))
    }

    fn variable<'a>(
        &mut self,
        reading: Reading,
        reference: &Reference<'a>,
        depth: usize,
    ) -> Parsed<'a, Part> {
        let at = reference.written;
        let user = self.open.last().copied();
        let found = self.definitions.find(reference.name, Namespace::of(reading.field), user);
        if let Some(first) = self.open.iter().position(|&open| Some(open) == found) {
            return Err(self.circular(first, at));
        }
        if depth >= limits::DEPTH {
            return Err(limits::too_deep(at).shared());
        }
        let Some(id) = found else {
            return match reference.default {
                Some(default) => self.whole_list(reading, default, depth + 1),
                None => Err(self.undefined(reference.name, at)),
            };
        };
        let result = match self.variables.get(&(reading, id)) {
            Some(known) => known.clone(),
            None => {
                let result = self.evaluate_definition(reading, id, depth);
                // Deeper in, a failure may be the depth's fault and not the variable's.
                if result.is_ok() || depth == 0 {
                    self.variables.insert((reading, id), result.clone());
                }
                result
            }
        };
        match result {
            Ok(part) if depth + part.height >= limits::DEPTH => Err(limits::too_deep(at).shared()),
            Ok(part) => Ok(part),
            Err(complaint) => Err(Fault { at, complaint: Box::new(complaint) }),
        }
    }

    /// A fault in a definition's text is reported at the rule, so it gets a note that says where.
    fn evaluate_definition(
        &mut self,
        reading: Reading,
        id: DefinitionId,
        depth: usize,
    ) -> Result<Part, Complaint> {
        let Definition { name, meaning, origin, .. } = self.definitions.get(id).clone();
        if matches!(origin, Origin::Stock) {
            self.used_stock.insert(name.clone());
        }
        self.open.push(id);
        let result = match &meaning {
            Meaning::List(text) | Meaning::ListAsOfNow(text) => {
                self.whole_list(reading, text, depth + 1)
            }
            Meaning::Unknown(reason) => Err(Fault::new("", &**reason).help(self.undefined_help)),
        };
        self.open.pop();
        result.map_err(|mut fault| {
            if fault.complaint.note.is_none() {
                fault.complaint.note = Some(self.whereabouts(&name, &origin, fault.at));
            }
            *fault.shared().complaint
        })
    }

    /// Says where `text` is, which is part of the value of `name`.
    fn whereabouts(&mut self, name: &str, origin: &Origin, text: &str) -> String {
        let name = Quoted(&format!("${name}")).to_string();
        let location = match origin {
            Origin::Stock => return format!("this is in the stock value of {name}"),
            Origin::Given => return format!("this is in the value given for {name}"),
            Origin::Line(location) => location.clone(),
            Origin::Near(source, line) if self.faults_traced < Self::TRACED => {
                self.faults_traced += 1;
                source.location(definitions::nearest_line_with(source, *line, text))
            }
            Origin::Near(source, line) => source.location(*line),
        };
        format!("this is in the value of {name}, at {location}")
    }

    /// The fault of using the open variable at the index `first` again.
    fn circular<'a>(&self, first: usize, at: &'a str) -> Fault<'a> {
        let circle = self.open[first..].iter().chain([&self.open[first]]);
        let names: Vec<&str> = circle.map(|&id| &*self.definitions.get(id).name).collect();
        let message = format!("{} is circular: it is defined in terms of itself", Quoted(at));
        Fault::new(at, message).help(format!("the circle is ${}", names.join(" -> $"))).shared()
    }

    fn undefined<'a>(&self, name: &str, at: &'a str) -> Fault<'a> {
        let mut fault = Fault::new(at, format!("{} is not defined", Quoted(at))).shared();
        fault.complaint.note = self.undefined_note.clone();
        match nearest(name, self.definitions.names().take(CANDIDATES)) {
            Some(known) => {
                fault.help(format!("did you mean `${known}`? If not, {}", self.undefined_help))
            }
            None => fault.help(self.undefined_help),
        }
    }
}
