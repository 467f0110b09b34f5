//! Readers that give up when the run is cancelled.

use std::io::{self, Cursor, Read};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::mpsc;

use super::Context;

const PIECE: usize = 128 << 10;
const PIECES_AHEAD: usize = 4;

fn cancelled() -> io::Error {
    io::Error::other("cancelled")
}

/// Adds what it reads to the run's progress.
pub(super) struct Counted<R>(pub(super) R, pub(super) Arc<Context>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.bytes.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// Polls an asynchronous reader from a thread that may block.
pub(super) struct Awaited(pub(super) Pin<Box<dyn AsyncRead + Send>>, pub(super) Arc<Context>);

impl Read for Awaited {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut buffer = ReadBuf::new(buffer);
        let read = std::future::poll_fn(|task| self.0.as_mut().poll_read(task, &mut buffer));
        self.1.wait(read).ok_or_else(cancelled)??;
        Ok(buffer.filled().len())
    }
}

/// Takes bytes from a thread of their own, since nothing can interrupt a blocking read.
pub(super) struct Fed {
    /// An empty piece is the end, so that a thread that panics is not taken for one.
    pieces: mpsc::Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    ended: bool,
    context: Arc<Context>,
}

impl Fed {
    pub(super) fn start<R: Read>(
        open: impl FnOnce() -> io::Result<R> + Send + 'static,
        context: Arc<Context>,
    ) -> io::Result<Self> {
        let (sender, pieces) = mpsc::channel(PIECES_AHEAD);
        std::thread::Builder::new().name("matchline-feed".into()).spawn(move || {
            if let Err(error) = open().and_then(|reader| feed(reader, &sender)) {
                // If this fails, nobody is left to tell.
                let _ = sender.blocking_send(Err(error));
            }
        })?;
        Ok(Self { pieces, current: Cursor::default(), ended: false, context })
    }
}

fn feed(mut reader: impl Read, pieces: &mpsc::Sender<io::Result<Vec<u8>>>) -> io::Result<()> {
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

impl Read for Fed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.ended && self.current.position() == self.current.get_ref().len() as u64 {
            let piece = self.context.wait(self.pieces.recv()).ok_or_else(cancelled)?;
            let piece = piece.ok_or_else(|| io::Error::other("the reader panicked"))??;
            (self.ended, self.current) = (piece.is_empty(), Cursor::new(piece));
        }
        self.current.read(buffer)
    }
}
