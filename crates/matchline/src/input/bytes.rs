//! Readers that give up when the run is cancelled.

use std::io::{self, Cursor, Read};
use std::pin::Pin;
use std::sync::Arc;

use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use super::context::Context;

const PIECE: usize = 128 << 10;
const PIECES_AHEAD: usize = 4;

fn cancelled() -> io::Error {
    io::Error::other("cancelled")
}

/// A file's reads always return, but a reader may make millions without finding a packet, as in the
/// zeros at the end of a preallocated file. So each read starts with this.
pub(super) fn fail_if_cancelled(cancel: &CancellationToken) -> io::Result<()> {
    if cancel.is_cancelled() { Err(cancelled()) } else { Ok(()) }
}

/// Adds what it reads to the run's progress.
pub(super) struct CountingReader<R> {
    pub(super) reader: R,
    pub(super) context: Arc<Context>,
}

impl<R: Read> Read for CountingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        fail_if_cancelled(&self.context.cancel)?;
        let count = self.reader.read(buffer)?;
        self.context.add_bytes_read(count as u64);
        Ok(count)
    }
}

/// Polls an asynchronous reader from a thread that may block.
pub(super) struct PollingReader {
    pub(super) reader: Pin<Box<dyn AsyncRead + Send>>,
    pub(super) context: Arc<Context>,
}

impl Read for PollingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut buffer = ReadBuf::new(buffer);
        let read = std::future::poll_fn(|task| self.reader.as_mut().poll_read(task, &mut buffer));
        self.context.wait(read).ok_or_else(cancelled)??;
        Ok(buffer.filled().len())
    }
}

/// Takes bytes from a thread of their own, since nothing can interrupt a blocking read.
pub(super) struct BackgroundReader {
    /// An empty piece is the end, so that a thread that panics is not taken for one.
    pieces: mpsc::Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    ended: bool,
    context: Arc<Context>,
}

impl BackgroundReader {
    pub(super) fn start<R: Read>(
        open: impl FnOnce() -> io::Result<R> + Send + 'static,
        context: Arc<Context>,
    ) -> io::Result<Self> {
        let (sender, pieces) = mpsc::channel(PIECES_AHEAD);
        std::thread::Builder::new().name("matchline-reader".into()).spawn(move || {
            if let Err(error) = open().and_then(|reader| read_ahead(reader, &sender)) {
                // If this fails, nobody is left to tell.
                let _ = sender.blocking_send(Err(error));
            }
        })?;
        Ok(Self { pieces, current: Cursor::default(), ended: false, context })
    }
}

fn read_ahead(mut reader: impl Read, pieces: &mpsc::Sender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut buffer = vec![0; PIECE];
    loop {
        let count = match reader.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            count => count?,
        };
        if pieces.blocking_send(Ok(buffer[..count].to_vec())).is_err() || count == 0 {
            return Ok(());
        }
    }
}

impl Read for BackgroundReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.ended && self.current.position() == self.current.get_ref().len() as u64 {
            let piece = self.context.wait(self.pieces.recv()).ok_or_else(cancelled)?;
            let piece = piece.ok_or_else(|| io::Error::other("the reader panicked"))??;
            self.ended = piece.is_empty();
            self.current = Cursor::new(piece);
        }
        self.current.read(buffer)
    }
}
