//! Finding and opening the files that other files include.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::HashSet;

use crate::decode;
use crate::fault::{Fault, Quoted};
use crate::limits;
use crate::source::Source;

/// Where a relative name is looked for first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Beside {
    /// The file that holds the include, as in Snort.
    Includer,
    /// The file that the user named, as in Suricata.
    Outermost,
}

/// Why a file is not included.
#[derive(Debug)]
pub(super) enum Refusal {
    /// There is no such file. This is where it was looked for first.
    Missing(PathBuf),
    /// Its name has a variable with no value.
    Undefined,
    /// The includer is a text in memory, which may be from anyone and so reads no files.
    FromText,
    Outside,
    Circle,
    TooMany,
    Unreadable(String),
}

impl Refusal {
    /// Whether the file is merely not to be had. A configuration is read without such a file, since
    /// it is often copied alone, and most of what it includes sets no variables.
    pub(super) fn is_unavailable(&self) -> bool {
        matches!(self, Self::Missing(_) | Self::Undefined | Self::Unreadable(_))
    }

    /// As [`Self::fault`], for a configuration that is read without the file.
    pub(super) fn warning<'a>(&self, at: &'a str, name: &str) -> Fault<'a> {
        let mut fault = self.fault(at, name);
        fault.complaint.message += "; variables may differ without it";
        fault
    }

    /// The fault of the include that is written as `at`, and names `name`.
    pub(super) fn fault<'a>(&self, at: &'a str, name: &str) -> Fault<'a> {
        let (reason, help) = match self {
            Self::Missing(path) => (
                format!("there is no file {}", path.display()),
                "put the file there, correct its name, or make this line a comment",
            ),
            Self::Undefined => (
                "a variable in its name is not defined".into(),
                "define it with `--var NAME=VALUE` or in a `--vars` file",
            ),
            Self::FromText => {
                ("only a file can include another".into(), "add the other file by its path")
            }
            Self::Outside => (
                "it is outside the folder that includes are kept to".into(),
                "move it into that folder",
            ),
            Self::Circle => ("it would include itself".into(), "delete one of the includes"),
            Self::TooMany => (
                "includes go past the limit of 32 deep, 4,096 files or 1 GiB".into(),
                "include each file once",
            ),
            Self::Unreadable(reason) => (reason.clone(), "mend it, or make this line a comment"),
        };
        Fault::new(at, format!("{} cannot be included: {reason}", Quoted(name))).help(help)
    }
}

/// The files of a load that are being read, and those that have been.
#[derive(Clone, Debug, Default)]
pub(crate) struct Includes {
    /// The folder that no include may leave, if there is one.
    boundary: Option<PathBuf>,
    /// The configurations that the user named. Their folders are searched too.
    configurations: Vec<PathBuf>,
    /// The paths of the files being read, outermost first. A text in memory has none.
    open: Vec<Option<PathBuf>>,
    /// The real paths of the files whose rules the load has, or will have.
    rule_files: HashSet<PathBuf>,
    /// Every file that was included, and each whose absence was reported.
    needed: Vec<PathBuf>,
    bytes: usize,
}

impl Includes {
    pub(crate) fn new(configurations: Vec<PathBuf>, boundary: Option<&Path>) -> Self {
        Self { configurations, boundary: boundary.map(real_path), ..Self::default() }
    }

    /// Notes that the load has the rules of `path`, and tells whether that is news.
    pub(crate) fn claim_rules(&mut self, path: &Path) -> bool {
        self.rule_files.insert(real_path(path))
    }

    /// The included files in the order met, some perhaps twice.
    pub(crate) fn into_needed(self) -> Vec<PathBuf> {
        self.needed
    }

    /// Notes that the load would be another if the file that was refused were there.
    pub(super) fn note_needed(&mut self, refusal: &Refusal) {
        if let Refusal::Missing(path) = refusal
            && self.needed.len() < limits::INCLUDES
        {
            self.needed.push(path.clone());
        }
    }

    /// Makes `source` the file that holds the next includes, until [`Self::leave`].
    pub(super) fn enter(&mut self, source: &Source) {
        self.open.push(source.path.clone());
    }

    pub(super) fn leave(&mut self) {
        self.open.pop();
    }

    /// Reads the file that the current one calls `name`.
    pub(super) fn read(&mut self, name: &str, beside: Beside) -> Result<Rc<Source>, Refusal> {
        let path = self.find(name, beside)?;
        let real = real_path(&path);
        if self.boundary.as_ref().is_some_and(|boundary| !real.starts_with(boundary)) {
            return Err(Refusal::Outside);
        }
        if self.open.iter().flatten().any(|open| real_path(open) == real) {
            return Err(Refusal::Circle);
        }
        if self.open.len() > limits::DEPTH
            || self.needed.len() >= limits::INCLUDES
            || self.bytes > limits::INCLUDED_BYTES
        {
            return Err(Refusal::TooMany);
        }
        self.needed.push(path.clone());
        let source =
            decode::file(&path).map_err(|error| Refusal::Unreadable(error.message().into()))?;
        self.bytes += source.text.len();
        Ok(Rc::new(source))
    }

    /// Only a regular file is found, since to open a pipe or a device could take for ever.
    fn find(&self, name: &str, beside: Beside) -> Result<PathBuf, Refusal> {
        let (Some(Some(outermost)), Some(Some(includer))) = (self.open.first(), self.open.last())
        else {
            return Err(Refusal::FromText);
        };
        // Configurations from Windows are read everywhere.
        let name = PathBuf::from(name.replace('\\', "/"));
        let nearest = match beside {
            Beside::Includer => [includer, outermost],
            Beside::Outermost => [outermost, includer],
        };
        let neighbours = nearest.into_iter().chain(&self.configurations);
        let mut candidates: Vec<PathBuf> =
            neighbours.map(|file| folder_of(file).join(&name)).collect();
        // Snort 2 and Lua's `dofile` also look in the working folder.
        if beside == Beside::Includer {
            candidates.push(name.clone());
        }
        // The user may have named the file, because it is not where the configuration says.
        let namesakes = self.configurations.iter().filter(|file| {
            file.file_name() == name.file_name()
                && !self.open.iter().flatten().any(|open| open == *file)
        });
        candidates.extend(namesakes.cloned());
        let found = candidates.iter().find(|path| path.is_file()).cloned();
        found.ok_or_else(|| Refusal::Missing(candidates.swap_remove(0)))
    }
}

pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// One spelling for all the ways to reach a file.
fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
