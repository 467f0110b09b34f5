//! Packets from the bytes of a capture or a trace.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;

use matchline_capture::Reader;
use tokio::io::AsyncRead;

use super::bytes::{Awaited, Counted, Fed};
use super::{Context, Load, Source, only_once};
use crate::Error;
use crate::pipeline::threads::lock;

pub(super) enum Origin {
    /// A regular file, whose reads always return.
    File(PathBuf),
    /// A named pipe or a device, which may block even in being opened.
    Special(PathBuf),
    Blocking(Box<dyn Read + Send>),
    Async(Pin<Box<dyn AsyncRead + Send>>),
}

pub(super) struct Capture {
    name: String,
    size: Option<u64>,
    origin: Option<Origin>,
    reader: Option<Reader>,
}

impl Capture {
    pub(super) fn new(name: String, origin: Origin) -> Self {
        Self { name, size: None, origin: Some(origin), reader: None }
    }

    pub(super) fn file(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        match fs::metadata(path).map_err(|error| Error::input(&name, error))? {
            it if it.is_dir() => {
                Err(Error::input(&name, io::Error::from(io::ErrorKind::IsADirectory)))
            }
            it if it.is_file() => {
                Ok(Self { size: Some(it.len()), ..Self::new(name, Origin::File(path.into())) })
            }
            _ => Ok(Self::new(name, Origin::Special(path.into()))),
        }
    }

    fn next(
        &mut self,
        load: &mut Load,
        context: &Arc<Context>,
    ) -> Result<bool, matchline_capture::Error> {
        if let Some(origin) = self.origin.take() {
            let bytes: Box<dyn Read + Send> = match origin {
                Origin::File(path) => Box::new(File::open(path)?),
                Origin::Special(path) => {
                    Box::new(Fed::start(|| File::open(path), context.clone())?)
                }
                Origin::Blocking(reader) => Box::new(Fed::start(|| Ok(reader), context.clone())?),
                Origin::Async(reader) => Box::new(Awaited(reader, context.clone())),
            };
            let reader = Reader::new(Counted(bytes, context.clone()))?;
            tracing::info!(input = self.name, format = %reader.format(), "reading");
            self.reader = Some(reader);
        }
        let Some(reader) = &mut self.reader else { return Ok(false) };
        let more = reader.read(&mut load.chunk)?;
        if !more && let Some(cut) = reader.cut_short() {
            let (mut warnings, warning) =
                (lock(&context.warnings), format!("{}: {cut}", self.name));
            // A file that is repeated is cut short on every pass.
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        Ok(more)
    }
}

impl Source for Capture {
    fn read(&mut self, load: &mut Load, context: &Arc<Context>) -> Result<bool, Error> {
        match self.next(load, context) {
            // Cancelling breaks off a read, which is no fault of the input.
            Err(_) if context.cancel.is_cancelled() => Ok(false),
            result => result.map_err(|error| Error::input(&self.name, error)),
        }
    }

    fn size(&self) -> Option<u64> {
        self.size
    }

    fn again(&self) -> Result<Box<dyn Source>, Error> {
        let Some(Origin::File(path)) = &self.origin else { return Err(only_once(&self.name)) };
        let fresh = Self::new(self.name.clone(), Origin::File(path.clone()));
        Ok(Box::new(Self { size: self.size, ..fresh }))
    }
}
