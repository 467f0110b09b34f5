//! What the operating system knows a file by, whatever its names.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standard {
    Input,
    Output,
    Error,
}

/// A regular file or a pipe.
#[cfg(unix)]
#[derive(Debug, PartialEq, Eq)]
pub(super) struct FileId {
    device: u64,
    inode: u64,
    is_pipe: bool,
}

#[cfg(unix)]
impl FileId {
    /// It does not open the file, since opening a named pipe waits for its other end.
    pub(super) fn of(path: &Path) -> Option<Self> {
        Self::from_metadata(&path.metadata().ok()?)
    }

    pub(super) fn of_standard(stream: Standard) -> Option<Self> {
        use std::os::fd::AsFd;

        let copy = match stream {
            Standard::Input => std::io::stdin().as_fd().try_clone_to_owned(),
            Standard::Output => std::io::stdout().as_fd().try_clone_to_owned(),
            Standard::Error => std::io::stderr().as_fd().try_clone_to_owned(),
        };
        Self::from_metadata(&std::fs::File::from(copy.ok()?).metadata().ok()?)
    }

    fn from_metadata(metadata: &std::fs::Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};

        let is_pipe = metadata.file_type().is_fifo();
        if !metadata.is_file() && !is_pipe {
            return None;
        }
        Some(Self { device: metadata.dev(), inode: metadata.ino(), is_pipe })
    }

    pub(super) fn is_pipe(&self) -> bool {
        self.is_pipe
    }
}

/// A regular file.
#[cfg(not(unix))]
#[derive(Debug, PartialEq, Eq)]
pub(super) struct FileId(same_file::Handle);

#[cfg(not(unix))]
impl FileId {
    pub(super) fn of(path: &Path) -> Option<Self> {
        if !path.is_file() {
            return None;
        }
        same_file::Handle::from_path(path).ok().map(Self)
    }

    pub(super) fn of_standard(stream: Standard) -> Option<Self> {
        let handle = match stream {
            Standard::Input => same_file::Handle::stdin().ok()?,
            Standard::Output => same_file::Handle::stdout().ok()?,
            Standard::Error => same_file::Handle::stderr().ok()?,
        };
        let is_file = handle.as_file().metadata().ok()?.is_file();
        is_file.then_some(Self(handle))
    }

    pub(super) fn is_pipe(&self) -> bool {
        false
    }
}
