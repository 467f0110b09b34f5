//! What each variable or set stands for, and which definition a name means.

use std::rc::Rc;

use foldhash::HashMap;

use crate::diagnostic::Location;
use crate::field::Field;
use crate::source::Source;

/// The fields that a name is for. Suricata lets one name be both an address and a port variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Namespace {
    Addresses,
    Ports,
    Both,
}

impl Namespace {
    pub(crate) fn of(field: Field) -> Self {
        if matches!(field, Field::Src | Field::Dst) { Self::Addresses } else { Self::Ports }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Stock,
    Given,
    /// A set of a native file.
    Line(Location),
    /// A line of a configuration. The value's text may stand on other lines near it.
    Near(Rc<Source>, u32),
}

/// What a name stands for. It is parsed only when a rule uses it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// A list, whose variables have their final values.
    List(Rc<str>),
    /// A list, whose variables have the values that they had at this point, as in a `snort.conf`.
    ListAsOfNow(Rc<str>),
    /// The value cannot be known, for this reason. To use it is an error.
    Unknown(Rc<str>),
}

impl Meaning {
    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::List(text) | Self::ListAsOfNow(text) => Some(text),
            Self::Unknown(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: Rc<str>,
    pub(crate) namespace: Namespace,
    pub(crate) meaning: Meaning,
    pub(crate) origin: Origin,
}

/// A definition's place in the order in which they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DefinitionId(usize);

/// Every definition of a load, replaced ones too.
///
/// They come in *layers*: one for each file or value that the user gave. A later layer overrides a
/// name even for the lists of earlier layers, so that `--var HOME_NET=...` moves `EXTERNAL_NET`.
#[derive(Debug, Default)]
pub(super) struct Definitions {
    /// Each definition with its layer.
    all: Vec<(Definition, usize)>,
    /// The definitions of each name, oldest first.
    addresses: HashMap<Rc<str>, Vec<DefinitionId>>,
    ports: HashMap<Rc<str>, Vec<DefinitionId>>,
    layer: usize,
}

impl Definitions {
    pub(super) fn begin_layer(&mut self) {
        self.layer += 1;
    }

    pub(super) fn add(&mut self, definition: Definition) {
        let id = DefinitionId(self.all.len());
        if definition.namespace != Namespace::Ports {
            self.addresses.entry(definition.name.clone()).or_default().push(id);
        }
        if definition.namespace != Namespace::Addresses {
            self.ports.entry(definition.name.clone()).or_default().push(id);
        }
        self.all.push((definition, self.layer));
    }

    pub(super) fn get(&self, id: DefinitionId) -> &Definition {
        &self.all[id.0].0
    }

    /// The names, newest first.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.all.iter().rev().map(|(definition, _)| &*definition.name)
    }

    /// The definition that `name` means within the definition `user`, or with `None` in a rule.
    ///
    /// A name that only the other namespace has is taken from there, and its value then shows
    /// whether that was a mistake.
    pub(super) fn find(
        &self,
        name: &str,
        namespace: Namespace,
        user: Option<DefinitionId>,
    ) -> Option<DefinitionId> {
        let history = match namespace {
            Namespace::Ports => self.ports.get(name).or_else(|| self.addresses.get(name))?,
            _ => self.addresses.get(name).or_else(|| self.ports.get(name))?,
        };
        let newest = *history.last()?;
        let Some(user) = user else { return Some(newest) };
        let is_overridden = self.all[newest.0].1 > self.all[user.0].1;
        if is_overridden || !matches!(self.get(user).meaning, Meaning::ListAsOfNow(_)) {
            return Some(newest);
        }
        let earlier = &history[..history.partition_point(|&id| id < user)];
        Some(earlier.last().copied().unwrap_or(newest))
    }
}

/// The number of the line nearest to `line` that has the first word of `text`, or else `line`.
pub(super) fn nearest_line_with(source: &Source, line: u32, text: &str) -> u32 {
    let Some(wanted) = text.split_whitespace().next() else { return line };
    let is_between_words = |c: char| c.is_whitespace() || ",[]!'\"".contains(c);
    // Any list has brackets, so one counts only if it has a line to itself.
    let has_word = |candidate: &str| {
        candidate.trim_ascii() == wanted
            || candidate.split(is_between_words).any(|word| word == wanted)
    };
    let holders = source.lines().filter(|(_, candidate)| has_word(candidate));
    holders.map(|(number, _)| number).min_by_key(|number| number.abs_diff(line)).unwrap_or(line)
}
