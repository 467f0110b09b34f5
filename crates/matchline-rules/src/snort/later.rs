//! What the user defines after a `snort.lua`, and the script therefore computes with.

use std::collections::BTreeMap;

use crate::list::Meaning;

#[derive(Clone, Debug, Default)]
pub(super) struct Later {
    /// The values that were given by themselves.
    given: BTreeMap<String, String>,
    /// The values from files. Each is later than any given one of its name.
    from_files: BTreeMap<String, String>,
}

impl Later {
    /// Adds a value that was given by itself, over those so far.
    pub(super) fn give(&mut self, name: &str, value: &str) {
        self.from_files.remove(name);
        self.given.insert(name.into(), value.into());
    }

    /// Adds a file's definition, over those so far.
    pub(super) fn define(&mut self, name: &str, meaning: &Meaning) {
        // Variables within a value have their meaning only where the file has it.
        let plain = meaning.text().filter(|text| !text.contains('$'));
        self.from_files.insert(name.into(), plain.map_or_else(|| reference(name), str::to_owned));
    }

    pub(super) fn given(&self, name: &str) -> Option<&str> {
        self.given.get(name).map(String::as_str)
    }

    /// The last value of `name`.
    pub(super) fn value(&self, name: &str) -> Option<&str> {
        self.from_files.get(name).map(String::as_str).or_else(|| self.given(name))
    }

    pub(super) fn has_files(&self) -> bool {
        !self.from_files.is_empty()
    }

    /// The same without the files' definitions of the names that `is_wanted` refuses.
    pub(super) fn keeping_from_files(&self, is_wanted: impl Fn(&str) -> bool) -> Self {
        let mut kept = self.clone();
        kept.from_files.retain(|name, _| is_wanted(name));
        kept
    }
}

/// How a list refers to the variable `name`.
pub(super) fn reference(name: &str) -> String {
    format!("$({name})")
}
