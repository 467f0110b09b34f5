//! Lists with negation and variables, as the native format and Snort both write them:
//! `[10.0.0.0/8, !$LAB]`.
//!
//! A list is the union of its plain items (everything, if it has none) minus its `!` items.

mod atom;
mod values;

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
pub(crate) use values::Values;

use crate::Field;
use crate::fault::{CANDIDATES, Complaint, Fault, Parsed, Quoted, nearest};
use crate::limits::{self, Budget};

/// A variable's text, which is parsed only when a rule uses it, and where it is from.
#[derive(Clone, Debug)]
struct Definition {
    value: Rc<str>,
    origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Stock,
    Given,
    Line(crate::Location),
}

/// A list's values, and how deep its lists and variables go.
type Nested = (Values, usize);

/// Evaluates lists. Each variable, and each list that rules repeat, is evaluated once.
#[derive(Debug, Default)]
pub(crate) struct Lists {
    definitions: HashMap<Rc<str>, Definition>,
    /// What to say about a variable that is not defined.
    undefined_help: &'static str,
    variables: HashMap<(Field, Rc<str>), Result<Nested, Complaint>>,
    repeated: HashMap<Field, HashMap<Box<str>, Values>>,
    /// The variables being evaluated, outermost first.
    open: Vec<Rc<str>>,
    used_stock: HashSet<Rc<str>>,
    budget: Budget,
}

impl Lists {
    /// How many lists are remembered, so that a file of distinct ones is not held twice.
    const REMEMBERED: usize = 1 << 14;

    pub(crate) fn new(undefined_help: &'static str) -> Self {
        Self { undefined_help, ..Self::default() }
    }

    pub(crate) fn define(&mut self, name: &str, value: &str, origin: Origin) {
        self.definitions.insert(name.into(), Definition { value: value.into(), origin });
        (self.variables, self.repeated) = Default::default();
    }

    pub(crate) fn undefine_all(&mut self) {
        (self.definitions, self.variables, self.repeated) = Default::default();
    }

    pub(crate) fn has_definitions(&self) -> bool {
        !self.definitions.is_empty()
    }

    /// Whether a rule has used the stock value of `name`.
    pub(crate) fn used_stock(&self, name: &str) -> bool {
        self.used_stock.contains(name)
    }

    /// The values of `field` that `text` stands for. The outermost brackets may be left out.
    pub(crate) fn evaluate<'a>(&mut self, field: Field, text: &'a str) -> Parsed<'a, Values> {
        let field = match field {
            Field::Dst => Field::Src,
            Field::DstPort => Field::SrcPort,
            other => other,
        };
        if !text.is_empty() && !text.contains(|c| ends_atom(c) || c == '$' || c == '!') {
            return atom::parse(field, text);
        }
        if let Some(values) = self.repeated.get(&field).and_then(|known| known.get(text)) {
            return Ok(values.clone());
        }
        let (values, _) = self.list(field, &mut { text }, None, 0)?;
        let known = self.repeated.entry(field).or_default();
        if known.len() == Self::REMEMBERED {
            known.clear();
        }
        known.insert(text.into(), values.clone());
        Ok(values)
    }

    /// Reads items up to the `]` that matches `bracket`, or without one to the end.
    fn list<'a>(
        &mut self,
        field: Field,
        rest: &mut &'a str,
        bracket: Option<&'a str>,
        depth: usize,
    ) -> Parsed<'a, Nested> {
        let start = *rest;
        let (mut plain, mut negated, mut height) = (Vec::new(), Vec::new(), 0);
        loop {
            *rest = rest.trim_start_matches(|c: char| c == ',' || c.is_ascii_whitespace());
            match (rest.chars().next(), bracket) {
                (None, None) | (Some(']'), Some(_)) => break,
                (None, Some(bracket)) => return Err(Fault::new(bracket, "this `[` has no `]`")),
                (Some(']'), None) => return Err(Fault::new(&rest[..1], "this `]` has no `[`")),
                _ => {}
            }
            let signs = take(rest, |c| c != '!' && !c.is_ascii_whitespace());
            let item = *rest;
            let (values, own_height) = self.item(field, rest, bracket.is_some(), depth)?;
            self.budget.spend(1, &item[..item.len() - rest.len()])?;
            height = height.max(own_height);
            if signs.matches('!').count() % 2 == 0 { &mut plain } else { &mut negated }
                .push(values);
        }
        let whole = &start[..start.len() - rest.len()];
        match (plain.len(), negated.len()) {
            (0, 0) => return Err(Fault::expected(atom::description(field), whole)),
            (1, 0) => return Ok((plain.remove(0), height)),
            (0, _) => plain.push(Values::everything(field)),
            _ => {}
        }
        self.budget.spend(plain.iter().chain(&negated).map(Values::extra_ranges).sum(), whole)?;
        Ok((Values::union(&plain).without(&Values::union(&negated)), height))
    }

    fn item<'a>(
        &mut self,
        field: Field,
        rest: &mut &'a str,
        in_brackets: bool,
        depth: usize,
    ) -> Parsed<'a, Nested> {
        if !rest.starts_with(['[', '$']) {
            return Ok((atom::parse(field, take_atom(rest, field, in_brackets))?, 0));
        }
        let start = *rest;
        *rest = &rest[1..];
        let (values, height) = if start.starts_with('[') {
            if depth == limits::DEPTH {
                return Err(limits::too_deep(&start[..1]));
            }
            let list = self.list(field, rest, Some(&start[..1]), depth + 1)?;
            *rest = &rest[1..];
            list
        } else {
            // Snort 2 also writes `$(NAME)`.
            let name = match rest.strip_prefix('(').and_then(|inner| inner.split_once(')')) {
                Some((name, after)) => {
                    *rest = after;
                    name
                }
                None => take(rest, ends_atom),
            };
            self.variable(field, name, &start[..start.len() - rest.len()], depth)?
        };
        Ok((values, height + 1))
    }

    /// The values of the variable `name`, which is written as `at`.
    fn variable<'a>(
        &mut self,
        field: Field,
        name: &str,
        at: &'a str,
        depth: usize,
    ) -> Parsed<'a, Nested> {
        let Some((name, definition)) = self.definitions.get_key_value(name) else {
            return Err(self.undefined(name, at));
        };
        let (name, definition) = (name.clone(), definition.clone());
        if let Some(first) = self.open.iter().position(|open| *open == name) {
            let circle: Vec<&str> = self.open[first..].iter().map(|open| &**open).collect();
            let message = format!("{} is circular: it is defined in terms of itself", Quoted(at));
            let help = format!("the circle is ${} -> ${name}", circle.join(" -> $"));
            return Err(Fault::new(at, message).help(help).shared());
        }
        if depth == limits::DEPTH {
            return Err(limits::too_deep(at).shared());
        }
        let key = (field, name.clone());
        let result = match self.variables.get(&key) {
            Some(known) => known.clone(),
            None => {
                let result = self.define_now(field, &name, &definition, depth);
                // Deeper in, a failure may be the depth's fault and not the variable's.
                if result.is_ok() || depth == 0 {
                    self.variables.insert(key, result.clone());
                }
                result
            }
        };
        match result {
            Ok((_, height)) if depth + height >= limits::DEPTH => {
                Err(limits::too_deep(at).shared())
            }
            Ok(nested) => Ok(nested),
            Err(complaint) => Err(Fault { at, complaint: Box::new(complaint) }),
        }
    }

    /// Evaluates a definition. A fault in its text is reported at the rule, so it says where.
    fn define_now(
        &mut self,
        field: Field,
        name: &Rc<str>,
        definition: &Definition,
        depth: usize,
    ) -> Result<Nested, Complaint> {
        if definition.origin == Origin::Stock {
            self.used_stock.insert(name.clone());
        }
        self.open.push(name.clone());
        let result = self.list(field, &mut &*definition.value, None, depth + 1);
        self.open.pop();
        result.map_err(|fault| {
            let mut complaint = *fault.shared().complaint;
            let name = Quoted(&format!("${name}")).to_string();
            complaint.note.get_or_insert_with(|| match &definition.origin {
                Origin::Stock => format!("this is in the stock value of {name}"),
                Origin::Given => format!("this is in the value given for {name}"),
                Origin::Line(location) => format!("this is in the value of {name}, at {location}"),
            });
            complaint
        })
    }

    fn undefined<'a>(&self, name: &str, at: &'a str) -> Fault<'a> {
        let fault = Fault::new(at, format!("{} is not defined", Quoted(at))).shared();
        match nearest(name, self.definitions.keys().take(CANDIDATES).map(|known| &**known)) {
            Some(known) => {
                fault.help(format!("did you mean `${known}`? If not, {}", self.undefined_help))
            }
            None => fault.help(self.undefined_help),
        }
    }
}

fn ends_atom(c: char) -> bool {
    matches!(c, ',' | '[' | ']') || c.is_ascii_whitespace()
}

/// Takes the text before the first character that `stops`.
fn take<'a>(rest: &mut &'a str, stops: impl Fn(char) -> bool) -> &'a str {
    let (taken, after) = rest.split_at(rest.find(stops).unwrap_or(rest.len()));
    *rest = after;
    taken
}

/// Takes a value or a range. Spaces separate items, but for those in `1 - 9` and `[80: 82]`.
fn take_atom<'a>(rest: &mut &'a str, field: Field, in_brackets: bool) -> &'a str {
    let start = *rest;
    let joiners: &[char] = if in_brackets && field != Field::Src { &['-', ':'] } else { &['-'] };
    loop {
        let word = take(rest, ends_atom);
        let next = rest.trim_ascii_start();
        let goes_on = next.starts_with(joiners)
            || word.ends_with(joiners) && next.starts_with(|c: char| c.is_ascii_hexdigit());
        if !goes_on {
            return &start[..start.len() - rest.len()];
        }
        *rest = next;
    }
}
