//! Where an output's bytes go, and how that place is opened.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use super::content::Content;
use super::file_id::Standard;
use super::identity::{self, final_name, folder_of};
use super::kind::Kind;
use super::replacement::{self, Order};
use crate::problem::Problem;
use crate::terminal::{console, words};

#[derive(Debug)]
pub(super) enum Destination {
    Stdout,
    Stderr,
    /// A pipe, or a device such as `/dev/null`. It holds nothing that could be lost.
    Device(File),
    /// No file has the name yet.
    NewFile,
    /// A file of no bytes, such as `mktemp` makes.
    EmptyFile,
    /// A file of the output's own kind.
    EarlierOutput,
}

impl Destination {
    /// Finds out what is at `path`, and checks that `kind` may and can be written there.
    ///
    /// It changes no file. A pipe is opened, which waits for its reader.
    pub(super) fn examine(path: &Path, kind: Kind) -> Result<Self, Problem> {
        if identity::is_stdout(path) {
            return Ok(Self::Stdout);
        }
        if identity::is_standard(path, Standard::Error) {
            return Ok(Self::Stderr);
        }
        let name = words::path(path);
        let cannot_write = |error| console::write_failure(&name, &error);
        let metadata = match fs::metadata(path) {
            Ok(metadata) => metadata,
            Err(error) if error.kind() == ErrorKind::NotFound => {
                check_can_create(path).map_err(cannot_write)?;
                return Ok(Self::NewFile);
            }
            Err(error) => return Err(cannot_write(error)),
        };
        if is_disk(&metadata) {
            return Err(refusal(&name, kind, "a disk"));
        }
        if metadata.is_file() && metadata.len() > 0 {
            let content = Content::of(path).map_err(cannot_write)?;
            if !content.is_of(kind) {
                return Err(refusal(&name, kind, content.description()));
            }
        }
        let file = File::options().write(true).open(path).map_err(cannot_write)?;
        Ok(if !metadata.is_file() {
            Self::Device(file)
        } else if metadata.len() == 0 {
            Self::EmptyFile
        } else {
            Self::EarlierOutput
        })
    }

    pub(super) fn is_terminal(&self) -> bool {
        match self {
            Self::Stdout => io::stdout().is_terminal(),
            Self::Device(device) => device.is_terminal(),
            _ => false,
        }
    }

    /// Opens it for the first byte. This is the first moment at which a file is touched.
    pub(super) fn open(
        &self,
        path: &Path,
        kind: Kind,
        order: Order,
    ) -> io::Result<Box<dyn Write + Send>> {
        Ok(match self {
            Self::Stdout => Box::new(io::stdout()),
            Self::Stderr => Box::new(io::stderr()),
            Self::Device(device) => Box::new(device.try_clone()?),
            Self::EarlierOutput if kind.grows() => Box::new(replacement::begin(path, order)?),
            Self::NewFile if kind.grows() => Box::new(File::create(path)?),
            // Whoever made the file may be holding it open, and would not see one moved in.
            Self::EmptyFile => Box::new(File::create(path)?),
            // Half a page or half a rule set would pass for a whole one, so none is ever seen.
            Self::NewFile | Self::EarlierOutput => {
                Box::new(replacement::begin(path, Order::NewAside)?)
            }
        })
    }
}

fn refusal(name: &str, kind: Kind, found: &str) -> Problem {
    let flag = kind.flag();
    let own = kind.description();
    Problem::new(
        format!("{name}: will not overwrite {found}"),
        format!("`{flag}` replaces only {own}; choose another name, or delete this file first"),
    )
}

/// Tries the folder with a file that has no name, and so leaves nothing behind.
fn check_can_create(path: &Path) -> io::Result<()> {
    let path = final_name(path);
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(ErrorKind::IsADirectory.into());
    }
    let folder = folder_of(&path);
    fs::metadata(folder)?;
    // The error would name the trial file, which means nothing to the user.
    tempfile::tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
    Ok(())
}

#[cfg(unix)]
fn is_disk(metadata: &Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type())
}

#[cfg(not(unix))]
fn is_disk(_: &Metadata) -> bool {
    false
}
