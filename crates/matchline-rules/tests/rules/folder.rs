//! Files that include one another, in a folder of their own.

use std::fs;
use std::path::PathBuf;

use matchline_rules::{Loader, RuleSet};
use tempfile::TempDir;

use crate::{described, loader};

pub(crate) struct Folder(TempDir);

impl Folder {
    /// A folder of files, each given by its name and its text.
    pub(crate) fn of(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            let path = folder.path(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A loader of `rules`, with the variables of the file `main`.
    pub(crate) fn configuring(&self, rules: &str) -> Loader {
        loader(rules).vars_file(self.path("main"))
    }

    /// The addresses that the file `main` gives `$NET`. There must be no warning.
    #[track_caller]
    pub(crate) fn net(&self) -> String {
        let rules = self.configuring(USES_NET).load().unwrap();
        assert_eq!(rules.warnings(), []);
        source_of(&rules)
    }

    /// The names of the files that `loader` lists.
    pub(crate) fn listed(&self, loader: &Loader) -> Vec<String> {
        let name = |path: PathBuf| path.strip_prefix(self.0.path()).unwrap().display().to_string();
        loader.files().into_iter().map(name).collect()
    }
}

pub(crate) const USES_NET: &str = "alert ip $NET any -> any any (sid:1;)";

/// The IPv4 source addresses of a rule such as [`USES_NET`].
pub(crate) fn source_of(rules: &RuleSet) -> String {
    let condition = described(rules).concat();
    condition.trim_start_matches("ip ").split(" > ").next().unwrap().to_owned()
}

/// Asserts that there is one warning, at `place` such as `main:3`, and that it has `words`.
#[track_caller]
pub(crate) fn assert_warned(rules: &RuleSet, place: &str, words: &str) {
    let [warning] = rules.warnings() else { panic!("{:#?}", rules.warnings()) };
    assert!(warning.location().unwrap().to_string().ends_with(place), "{warning}");
    assert!(warning.message().contains(words), "{warning}");
}
