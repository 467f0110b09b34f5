//! A regular file that several threads read at once.
//!
//! A capture's records must be found in order, by one thread at a time. But with whole packets,
//! nine tenths of the time go into the kernel's copying them out of its cache, and that needs no
//! order. So the file is cut into *blocks*, and a thread that waits for its turn at the reader
//! loads the next block meanwhile. The reader then takes the block's memory, and copies nothing.
//!
//! Mapping the file would not be faster: to follow the records through main memory takes as long as
//! to copy them. And a mapped file that is cut short kills the process.

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::limits::READ_SIZE;

/// The most blocks that are loaded before the reader wants them.
const MOST_AHEAD: usize = 8;
/// The room before a block's bytes, for the start of a record that the block before it cut off.
/// It holds a jumbo frame.
pub(super) const HEADROOM: usize = 12 << 10;
/// The kernel copies fastest to the start of a cache line.
const CACHE_LINE: usize = 64;

/// Reads at an offset, as `pread` does.
type ReadAt = dyn Fn(&mut [u8], u64) -> io::Result<usize> + Send + Sync;

/// A file whose blocks any thread may load. One [`Reader`](crate::Reader) takes them in order.
#[derive(Clone)]
pub struct ReadAhead(Arc<Shared>);

struct Shared {
    read_at: Box<ReadAt>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The offset of the next byte that the reader will take.
    position: u64,
    /// The offset of the block after those of `ahead`.
    next_offset: u64,
    /// In the file's order. A block is locked for as long as it is being loaded.
    ahead: VecDeque<Arc<Mutex<Block>>>,
    /// Memory that the reader has given in exchange for blocks.
    spare: Vec<Vec<u8>>,
}

#[derive(Default)]
struct Block {
    buffer: Vec<u8>,
    /// The bytes of `buffer` that are from the file, and that the reader has not taken.
    unread: Range<usize>,
    /// Whether it came to less than was asked for.
    is_short: bool,
    failure: Option<io::Error>,
}

impl ReadAhead {
    /// A file that `read_at` reads. It is given a buffer and an offset, and must never block for long.
    pub fn new(
        read_at: impl Fn(&mut [u8], u64) -> io::Result<usize> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(Shared { read_at: Box::new(read_at), state: Mutex::default() }))
    }

    /// How many of the file's bytes the reader has taken.
    pub fn position(&self) -> u64 {
        lock(&self.0.state).position
    }

    /// Loads one more block, unless enough are waiting. Says whether it did.
    pub fn load_block(&self) -> bool {
        let mut state = lock(&self.0.state);
        if state.ahead.len() >= MOST_AHEAD {
            return false;
        }
        let offset = state.next_offset;
        state.next_offset += READ_SIZE as u64;
        let buffer = state.spare.pop().unwrap_or_default();
        let block = Arc::new(Mutex::new(Block { buffer, ..Block::default() }));
        let mut loading = lock(&block);
        state.ahead.push_back(block.clone());
        drop(state);

        loading.load(&*self.0.read_at, offset);
        true
    }

    /// Replaces `buffer` with one that has `kept`, of at most [`HEADROOM`] bytes, and then the next
    /// bytes of the file. Returns where those all lie.
    pub(super) fn exchange(&self, buffer: &mut Vec<u8>, kept: &[u8]) -> io::Result<Range<usize>> {
        // If the next block has yet to be loaded, it goes into this very memory, which is in the cache.
        lock(&self.0.state).keep_spare(std::mem::take(buffer));
        self.with_next_block(|block| {
            let new = block.unread.clone();
            let start = new.start - kept.len();
            *buffer = std::mem::take(&mut block.buffer);
            buffer[start..new.start].copy_from_slice(kept);
            (new.len(), start..new.end)
        })
    }

    /// Has `take` take bytes from the next block. It says how many it took, and what to return.
    fn with_next_block<T>(&self, take: impl FnOnce(&mut Block) -> (usize, T)) -> io::Result<T> {
        let next = loop {
            if let Some(next) = lock(&self.0.state).ahead.front() {
                break next.clone();
            }
            self.load_block();
        };
        let mut block = loop {
            match next.try_lock() {
                Ok(block) => break block,
                // Another thread is loading it. That is soon over, unless it waits for a disk.
                Err(_) if self.load_block() => {}
                Err(_) => break lock(&next),
            }
        };

        let (taken, result) = take(&mut block);
        block.unread.start += taken;
        if !block.unread.is_empty() {
            lock(&self.0.state).position += taken as u64;
            return Ok(result);
        }
        let state = &mut *lock(&self.0.state);
        state.position += taken as u64;
        state.ahead.pop_front();
        state.keep_spare(std::mem::take(&mut block.buffer));
        if block.is_short {
            // The file may have grown since, and the later blocks would then leave a gap.
            state.ahead.clear();
            state.next_offset = state.position;
        }
        block.failure.take().map_or(Ok(result), Err)
    }
}

impl State {
    fn keep_spare(&mut self, buffer: Vec<u8>) {
        if !buffer.is_empty() && self.spare.len() < MOST_AHEAD {
            self.spare.push(buffer);
        }
    }
}

impl Block {
    fn load(&mut self, read_at: &ReadAt, offset: u64) {
        let size = HEADROOM + CACHE_LINE + READ_SIZE;
        if self.buffer.len() < size {
            self.buffer.resize(size, 0);
        }
        let start = HEADROOM + self.buffer.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        let count = loop {
            match read_at(&mut self.buffer[start..start + READ_SIZE], offset) {
                Ok(count) => break count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.failure = Some(error);
                    break 0;
                }
            }
        };
        self.unread = start..start + count;
        self.is_short = count < READ_SIZE;
    }
}

/// For what cannot take a whole block, such as a decompressor.
impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_next_block(|block| {
            let count = buffer.len().min(block.unread.len());
            buffer[..count].copy_from_slice(&block.buffer[block.unread.start..][..count]);
            (count, count)
        })
    }
}

impl fmt::Debug for ReadAhead {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReadAhead").field("position", &self.position()).finish_non_exhaustive()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
