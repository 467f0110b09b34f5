//! Reads a compressed file on a thread of its own.
//!
//! Unpacking takes several times as long as the rest of a replay, and cannot be shared out. If the
//! workers did it in their turns, its window would move from one core's cache to another's with
//! every turn, and two cores could be slower than one.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};

use matchline_capture::{Chunk, Error, Reader};

/// How many chunks are unpacked before a worker wants them.
const CHUNKS_AHEAD: usize = 4;

/// What one read came to.
struct Unpacked {
    chunk: Chunk,
    has_packets: Result<bool, Error>,
    warnings: Vec<String>,
}

/// The thread ends when this is dropped, after the read that it is in.
pub(super) struct UnpackingThread {
    unpacked: Receiver<Unpacked>,
    /// Takes memory back to be filled again.
    spares: Sender<Chunk>,
    /// Those of the last chunk that was taken, so that a run that ends early is not warned of what
    /// it never read.
    warnings: Vec<String>,
}

impl UnpackingThread {
    pub(super) fn start(reader: Reader) -> io::Result<Self> {
        let (sender, unpacked) = mpsc::sync_channel(CHUNKS_AHEAD);
        let (spares, spares_taken) = mpsc::channel();
        let thread = std::thread::Builder::new().name("matchline-unpack".into());
        thread.spawn(move || unpack(reader, &sender, &spares_taken))?;
        Ok(Self { unpacked, spares, warnings: Vec::new() })
    }

    /// As [`Reader::read`]. It must not be called again after the end or an error.
    pub(super) fn read(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        let next = self.unpacked.recv().map_err(|_| io::Error::other("the unpacker panicked"))?;
        // If this fails, the thread has read all that there is.
        let _ = self.spares.send(std::mem::replace(chunk, next.chunk));
        self.warnings = next.warnings;
        next.has_packets
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}

fn unpack(mut reader: Reader, unpacked: &SyncSender<Unpacked>, spares: &Receiver<Chunk>) {
    loop {
        let mut chunk = spares.try_recv().unwrap_or_default();
        let has_packets = reader.read(&mut chunk);
        let is_last = !matches!(has_packets, Ok(true));
        let warnings = warnings_of(&reader);
        if unpacked.send(Unpacked { chunk, has_packets, warnings }).is_err() || is_last {
            return;
        }
    }
}

/// What a reader has passed over so far.
pub(super) fn warnings_of(reader: &Reader) -> Vec<String> {
    let warnings = reader.warnings().iter().map(ToString::to_string);
    warnings.chain(reader.cut_short().map(|cut| cut.to_string())).collect()
}
