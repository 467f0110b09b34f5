//! Which file a name leads to, through any links.

use std::fs;
use std::path::{Path, PathBuf};

use super::file_id::{FileId, Standard};

/// Linux gives up after following this many links in a row.
const MOST_LINKS: usize = 40;

/// Two names have equal identities if what is written to one would spoil the other.
///
/// So a device such as `/dev/null` or a terminal has none: it can be shared.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Identity {
    Existing(FileId),
    /// A file that is still to be made, by its absolute path without links.
    New(PathBuf),
}

impl Identity {
    pub(super) fn of(path: &Path) -> Option<Self> {
        if path.exists() {
            return FileId::of(path).map(Self::Existing);
        }
        let path = final_name(path);
        Some(Self::New(folder_of(&path).canonicalize().ok()?.join(path.file_name()?)))
    }

    pub(super) fn of_standard(stream: Standard) -> Option<Self> {
        FileId::of_standard(stream).map(Self::Existing)
    }

    pub(super) fn is_pipe(&self) -> bool {
        matches!(self, Self::Existing(file) if file.is_pipe())
    }
}

pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether `path` is `-`, or any other name for standard output.
pub(crate) fn is_stdout(path: &Path) -> bool {
    // A device has no identity, so its usual names are looked for too.
    let usual_names = ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
    let is_usual = |name: PathBuf| usual_names.iter().any(|usual| name == Path::new(usual));
    is_dash(path) || link_chain(path).any(is_usual) || is_standard(path, Standard::Output)
}

/// Whether `path` is `-`, or any other name for standard input.
pub(crate) fn is_stdin(path: &Path) -> bool {
    is_dash(path) || is_standard(path, Standard::Input)
}

/// Whether `path` is the file or the pipe that a standard stream is connected to.
pub(super) fn is_standard(path: &Path, stream: Standard) -> bool {
    Identity::of_standard(stream).is_some_and(|stream| Identity::of(path) == Some(stream))
}

/// The name at the end of any symbolic links from `path`. There need be no file of that name.
pub(super) fn final_name(path: &Path) -> PathBuf {
    link_chain(path).last().unwrap_or_else(|| path.to_owned())
}

pub(super) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// `path`, then what it links to, and so on.
fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS)
}
