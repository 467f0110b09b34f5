//! What a `snort.lua` sees of the rest of the load.

use std::path::Path;

use super::stand_ins::Guess;
use crate::list::{Namespace, Origin};
use crate::snort::later::Later;
use crate::snort::variables::Variables;

#[derive(Clone, Copy)]
pub(super) struct Surroundings<'s> {
    /// What was defined before the script.
    pub(super) earlier: &'s Variables,
    /// What is defined after it.
    pub(super) later: &'s Later,
    /// The folder of the script.
    pub(super) folder: &'s Path,
    pub(super) guess: Guess,
}

impl Surroundings<'_> {
    /// The value that the global `name` has whatever the script assigns, so that what the script
    /// derives from it follows.
    pub(super) fn overriding(&self, name: &str) -> Option<String> {
        let value = self.later.value(name)?.trim();
        // In brackets, a list stays one item when the script puts a `!` before it.
        let is_bare_list = value.contains([',', ' ', '\t', '\n']) && !value.starts_with('[');
        Some(if is_bare_list { format!("[{value}]") } else { value.to_owned() })
    }

    /// The value that the global `name` has until the script assigns to it.
    pub(super) fn inherited(&self, name: &str) -> Option<&str> {
        self.earlier.lists.definition(name, Namespace::Both)?.meaning.text()
    }

    /// The value of `os.getenv(name)`. It is never that of this process, whose environment is not
    /// the one that Snort runs in.
    pub(super) fn environment(&self, name: &str) -> Option<String> {
        let earlier = self.earlier.lists.definition(name, Namespace::Both);
        let given_earlier = earlier.filter(|found| matches!(found.origin, Origin::Given));
        if let Some(value) = self.later.given(name).or_else(|| given_earlier?.meaning.text()) {
            return Some(value.to_owned());
        }
        // Older configurations find the files beside them this way.
        if name == "SNORT_LUA_PATH" {
            let folder = std::path::absolute(self.folder.join(".")).ok()?;
            return Some(format!("{}/", folder.display()));
        }
        None
    }
}
