//! Packets from the bytes of a capture or a trace.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;

use matchline_capture::{ReadAhead, Reader};
use matchline_sim::Error;
use matchline_sim::internal::Beginning;
use tokio::io::AsyncRead;
use tokio_util::sync::CancellationToken;

use super::bytes::{BackgroundReader, CountingReader, PollingReader, fail_if_cancelled};
use super::context::Context;
use super::source::{ReadBuffer, Source, only_once};
use super::unpacking::{UnpackingThread, warnings_of};

pub(super) enum Origin {
    /// A regular file, whose reads always return.
    File(PathBuf),
    /// A named pipe or a device, which may block even in being opened.
    Special(PathBuf),
    Blocking(Box<dyn Read + Send>),
    Async(Pin<Box<dyn AsyncRead + Send>>),
}

impl Origin {
    /// Its reader, and if it is a file, what lets other threads help to read that.
    fn open(
        self,
        context: &Arc<Context>,
    ) -> Result<(Reader, Option<ReadAhead>), matchline_capture::Error> {
        let reader: Box<dyn Read + Send> = match self {
            Self::File(path) => match read_ahead(File::open(path)?, context.cancel.clone()) {
                Ok(file) => return Ok((Reader::with_read_ahead(file.clone())?, Some(file))),
                Err(file) => Box::new(file),
            },
            Self::Special(path) => {
                Box::new(BackgroundReader::start(|| File::open(path), context.clone())?)
            }
            Self::Blocking(reader) => {
                Box::new(BackgroundReader::start(|| Ok(reader), context.clone())?)
            }
            Self::Async(reader) => Box::new(PollingReader { reader, context: context.clone() }),
        };
        Ok((Reader::new(CountingReader { reader, context: context.clone() })?, None))
    }
}

/// Gives `file` back if it cannot be read at any offset.
#[cfg(unix)]
fn read_ahead(mut file: File, cancel: CancellationToken) -> Result<ReadAhead, File> {
    use std::io::Seek;
    use std::os::unix::fs::FileExt;

    // On some systems `/dev/stdin` is the shell's own open file, which may be part-way through.
    let Ok(start) = file.stream_position() else { return Err(file) };
    Ok(ReadAhead::new(move |buffer, offset| {
        fail_if_cancelled(&cancel)?;
        file.read_at(buffer, start + offset)
    }))
}

#[cfg(not(unix))]
fn read_ahead(file: File, _: CancellationToken) -> Result<ReadAhead, File> {
    Err(file)
}

/// Which thread runs a capture's reader.
enum ReaderPlace {
    /// The worker whose turn it is.
    InTurn(Box<Reader>),
    OwnThread(UnpackingThread),
}

/// A capture that a run is reading.
struct Opened {
    reader: ReaderPlace,
    /// If it is a file: what reads that, and how many of its bytes the run has been told of.
    file: Option<(ReadAhead, u64)>,
    context: Arc<Context>,
}

pub(super) struct Capture {
    name: String,
    size: Option<u64>,
    /// `None` once it has been opened.
    origin: Option<Origin>,
    opened: Option<Opened>,
}

impl Capture {
    pub(super) fn new(name: String, origin: Origin) -> Self {
        Self { name, size: None, origin: Some(origin), opened: None }
    }

    pub(super) fn file(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let metadata = fs::metadata(path).map_err(|error| Error::input(&name, error))?;
        if metadata.is_dir() {
            return Err(Error::input(&name, io::Error::from(io::ErrorKind::IsADirectory)));
        }
        if !metadata.is_file() {
            return Ok(Self::new(name, Origin::Special(path.into())));
        }
        let origin = Some(Origin::File(path.into()));
        Ok(Self { name, size: Some(metadata.len()), origin, opened: None })
    }

    fn open_and_read(
        &mut self,
        buffer: &mut ReadBuffer,
        context: &Arc<Context>,
    ) -> Result<bool, matchline_capture::Error> {
        if let Some(origin) = self.origin.take() {
            let (reader, file) = origin.open(context)?;
            tracing::info!(input = self.name, format = %reader.format(), "reading");
            // Only a file's reads are sure to return, so that such a thread would end.
            let reader = if reader.is_unpacking() && file.is_some() && context.threads > 1 {
                ReaderPlace::OwnThread(UnpackingThread::start(reader)?)
            } else {
                ReaderPlace::InTurn(Box::new(reader))
            };
            context.set_file(file.clone());
            let file = file.map(|file| (file, 0));
            self.opened = Some(Opened { reader, file, context: context.clone() });
        }
        let Some(Opened { reader, file, .. }) = &mut self.opened else { return Ok(false) };
        let has_packets = match reader {
            ReaderPlace::InTurn(reader) => reader.read(&mut buffer.frames)?,
            ReaderPlace::OwnThread(thread) => thread.read(&mut buffer.frames)?,
        };
        if let Some((file, told)) = file {
            let position = file.position();
            context.add_bytes_read(position - std::mem::replace(told, position));
        }
        if buffer.frames.begins_file() {
            // If it is the input's first file, the chain says so instead.
            buffer.beginning = Some(Beginning::JoinedFile);
        }
        Ok(has_packets)
    }
}

impl Source for Capture {
    fn read(&mut self, buffer: &mut ReadBuffer, context: &Arc<Context>) -> Result<bool, Error> {
        match self.open_and_read(buffer, context) {
            // Cancelling breaks off a read, which is no fault of the input.
            Err(_) if context.cancel.is_cancelled() => Ok(false),
            result => result.map_err(|error| Error::input(&self.name, error)),
        }
    }

    fn name(&self) -> Option<&str> {
        Some(&self.name)
    }

    fn size(&self) -> Option<u64> {
        self.size
    }

    fn again(&self) -> Result<Box<dyn Source>, Error> {
        let Some(Origin::File(path)) = &self.origin else { return Err(only_once(&self.name)) };
        let origin = Some(Origin::File(path.clone()));
        Ok(Box::new(Self { name: self.name.clone(), size: self.size, origin, opened: None }))
    }
}

impl Drop for Capture {
    /// Reports what the reader passed over, however the reading ended.
    fn drop(&mut self) {
        let Some(Opened { reader, context, .. }) = &self.opened else { return };
        context.set_file(None);
        let warnings = match reader {
            ReaderPlace::InTurn(reader) => warnings_of(reader),
            ReaderPlace::OwnThread(thread) => thread.warnings(),
        };
        for warning in warnings {
            context.warn(format!("{}: {warning}", self.name));
        }
    }
}
