//! Output files that never overwrite an input, and stay as they were if a run fails early.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use same_file::Handle;

use crate::exit::Usage;

const STDOUT: &str = "standard output";

/// The files that a command reads or writes, so that no output takes the place of another file.
#[derive(Debug, Default)]
pub(crate) struct Files {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Files {
    /// Notes the files that are read; `-` is standard input.
    pub(crate) fn reading(inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        Self { inputs: inputs.into_iter().collect(), outputs: Vec::new() }
    }

    /// Checks now that `path` can be written, but empties it only at the first write or flush.
    /// `-` is standard output.
    pub(crate) fn create(&mut self, path: &Path) -> anyhow::Result<Output> {
        let to_stdout = is_standard_stream(path);
        let name = if to_stdout { STDOUT.to_owned() } else { path.display().to_string() };
        if to_stdout && self.outputs.iter().any(|other| is_standard_stream(other)) {
            bail!(Usage("only one output can go to standard output".to_owned()));
        }
        if let Some(target) = identify(path, Handle::stdout) {
            let is_target =
                |other: &Path, stream| identify(other, stream).as_ref() == Some(&target);
            if self.inputs.iter().any(|input| is_target(input, Handle::stdin as Stream)) {
                bail!("{name}: will not overwrite an input");
            }
            if self.outputs.iter().any(|output| is_target(output, Handle::stdout)) {
                bail!("{name}: two outputs cannot go to the same file");
            }
            if !to_stdout && is_target(Path::new("-"), Handle::stdout) {
                bail!("{name}: standard output goes to this file already; write to - instead");
            }
        }
        if to_stdout {
            self.outputs.push(path.to_owned());
            return Ok(Output::stdout());
        }
        let made = fs::symlink_metadata(path).is_err().then(|| path.to_owned());
        let file = OpenOptions::new().write(true).create(true).truncate(false).open(path);
        let file = file.with_context(|| format!("cannot write {name}"))?;
        self.outputs.push(path.to_owned());
        Ok(Output { name, target: Target::File { file, untouched: true, made } })
    }
}

/// Standard input or standard output.
type Stream = fn() -> io::Result<Handle>;

/// What `path` is, through any links. Only regular files count: opening a pipe would wait, and a
/// terminal may be both read and written.
fn identify(path: &Path, standard: Stream) -> Option<Handle> {
    if is_standard_stream(path) {
        return standard().ok().filter(|it| it.as_file().metadata().is_ok_and(|it| it.is_file()));
    }
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// A file or standard output, whose errors name it. It is not buffered.
#[derive(Debug)]
pub(crate) struct Output {
    name: String,
    target: Target,
}

#[derive(Debug)]
enum Target {
    Stdout,
    /// `made` is its path if it did not exist before.
    File {
        file: File,
        untouched: bool,
        made: Option<PathBuf>,
    },
}

impl Output {
    pub(crate) fn stdout() -> Self {
        Self { name: STDOUT.to_owned(), target: Target::Stdout }
    }

    fn with<T>(&mut self, work: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let done = match &mut self.target {
            Target::Stdout => work(&mut io::stdout().lock()),
            Target::File { file, untouched, .. } => {
                let stale =
                    std::mem::take(untouched) && file.metadata().is_ok_and(|it| it.is_file());
                if stale { file.set_len(0) } else { Ok(()) }.and_then(|()| work(file))
            }
        };
        done.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|out| out.flush())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if let Target::File { untouched: true, made: Some(path), .. } = &self.target {
            // At worst an empty file is left.
            let _ = fs::remove_file(path);
        }
    }
}
