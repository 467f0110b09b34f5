//! The variables of a load, and which of several definitions wins.

use std::rc::Rc;

use foldhash::HashSet;

use super::stock;
use crate::diagnostic::{Diagnostic, Location};
use crate::limits;
use crate::list::{Definition, Lists, Meaning, Namespace, Origin, Reference, Spelling};

pub(super) struct Variables {
    pub(super) lists: Lists,
    /// The names that the user set, which a definition among the rules does not change.
    pinned: HashSet<Rc<str>>,
    /// What configurations have defined, in order.
    pub(super) configured: Vec<(Rc<str>, Meaning)>,
    /// The size of all definitions so far.
    bytes: usize,
}

impl Variables {
    pub(super) fn new(with_stock: bool) -> Self {
        let help = "define it with `--var NAME=VALUE` or in a `--vars` file";
        let mut lists = Lists::new(Spelling::Snort, help);
        if with_stock {
            for (name, value) in stock::definitions() {
                lists.define(untyped(name, value, Origin::Stock));
            }
        }
        Self { lists, pinned: HashSet::default(), configured: Vec::new(), bytes: 0 }
    }

    /// Takes a value that the user gave by itself.
    pub(super) fn give(&mut self, name: &str, value: &str) {
        self.pinned.insert(name.into());
        self.lists.define(untyped(name, value, Origin::Given));
    }

    /// Takes a definition from a configuration.
    pub(super) fn configure(&mut self, definition: Definition) -> Result<(), Diagnostic> {
        self.pinned.insert(definition.name.clone());
        self.configured.push((definition.name.clone(), definition.meaning.clone()));
        self.define(definition)
    }

    /// The user's definition of `name`, which wins over any among the rules.
    pub(super) fn pinned(&self, name: &str, namespace: Namespace) -> Option<&Definition> {
        self.lists.definition(name, namespace).filter(|_| self.pinned.contains(name))
    }

    /// Takes a definition that a later one among the rules may replace.
    pub(super) fn define(&mut self, definition: Definition) -> Result<(), Diagnostic> {
        self.bytes += definition.name.len() + definition.meaning.text().map_or(0, str::len);
        if let Origin::Near(source, _) = &definition.origin
            && self.bytes > limits::VARIABLES
        {
            return Err(limits::too_many_variables(&source.name));
        }
        self.lists.define(definition);
        Ok(())
    }

    /// Notes a line that was reported, and that may have been meant to define variables.
    ///
    /// A load that fails shows no warnings, so the error for an undefined variable names the line.
    pub(super) fn note_left_out(&mut self, location: &Location) {
        const LONGEST: usize = 200;
        match &mut self.lists.undefined_note {
            Some(note) if note.len() < LONGEST => *note += &format!(", {location}"),
            Some(_) => {}
            none => *none = Some(format!("the cause may be what was left out at {location}")),
        }
    }

    /// `path` with the values of its variables, such as `$RULE_PATH`, unless one has none.
    pub(super) fn expand_path(&self, path: &str) -> Option<String> {
        const LONGEST: usize = 4096;
        let mut path = path.to_owned();
        for _ in 0..limits::DEPTH {
            let Some(start) = path.find('$') else { return Some(path) };
            let rest = &path[start..];
            let reference = Reference::in_parentheses(rest).unwrap_or_else(|| {
                let length = rest[1..].bytes().take_while(is_in_name).count();
                Reference { written: &rest[..=length], name: &rest[1..=length], default: None }
            });
            let value = match self.lists.definition(reference.name, Namespace::Both) {
                Some(definition) => definition.meaning.text()?,
                None => reference.default?,
            };
            path = [&path[..start], value, &rest[reference.written.len()..]].concat();
            if path.len() > LONGEST {
                break;
            }
        }
        None
    }
}

fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// Whether `word` is written as variables are by custom, such as `HOME_NET`.
pub(super) fn is_like_variable(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_uppercase())
        && word.contains('_')
        && word.bytes().all(|byte| is_in_name(&byte) && !byte.is_ascii_lowercase())
}

/// A definition that serves for addresses and for ports.
fn untyped(name: &str, value: &str, origin: Origin) -> Definition {
    let meaning = Meaning::List(value.into());
    Definition { name: name.into(), namespace: Namespace::Both, meaning, origin }
}
