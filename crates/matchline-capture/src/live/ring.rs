//! The kernel's packet ring, `TPACKET_V3`: see packet(7), and `packet_mmap.rst` in Linux's manual.
//!
//! The ring is memory that the kernel and this process share, cut into blocks. The kernel fills one
//! block at a time, and hands it over when it is full or when its timer runs out. The reader takes
//! the frames out and hands it back. If the next block is not back yet, the kernel drops frames.
//!
//! ```text
//! ring:   | block | block | block | ...
//! block:  | tpacket_block_desc | entry | entry | ...
//! entry:  | tpacket3_hdr | sockaddr_ll | padding | frame |
//! ```

use std::io;
use std::mem::offset_of;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use libc::{tpacket_block_desc, tpacket_hdr_v1};
use memmap2::{MmapOptions, MmapRaw};

use super::received::{Received, field};
use super::settings::Options;
use super::socket::Socket;

/// The longest that a frame waits in a block that is not full.
///
/// A shorter time would show a quiet link's packets sooner. But a trickle uses up a block each time
/// that the timer runs out, so the ring would also fill sooner while the reader is held up.
const BLOCK_TIMEOUT: Duration = Duration::from_millis(25);
/// A frame must fit in one block, and segmentation offload builds frames of up to this size.
const BLOCK_BYTES_FOR_WHOLE_FRAMES: usize = 512 << 10;
/// Smaller blocks make a ring of more of them. One still holds any frame that offload did not build.
const BLOCK_BYTES_FOR_HEADERS: usize = 128 << 10;
/// More than the kernel puts before the first frame of a block.
const BLOCK_OVERHEAD: usize = 1 << 10;

const BLOCK_HEADER_AT: usize = offset_of!(tpacket_block_desc, hdr);
const STATUS_AT: usize = BLOCK_HEADER_AT + offset_of!(tpacket_hdr_v1, block_status);
const ENTRY_COUNT_AT: usize = BLOCK_HEADER_AT + offset_of!(tpacket_hdr_v1, num_pkts);
const FIRST_ENTRY_AT: usize = BLOCK_HEADER_AT + offset_of!(tpacket_hdr_v1, offset_to_first_pkt);

pub(super) struct Ring {
    memory: MmapRaw,
    block_bytes: usize,
    /// Where in the ring the block starts that is being read, or will be next.
    block_at: usize,
    /// Where in that block its next entry starts.
    entry_at: usize,
    /// How many of that block's entries are unread. While there are any, the block is ours.
    entries_left: u32,
}

impl Ring {
    /// Gives `socket` a ring, and maps it.
    pub(super) fn new(socket: &Socket, options: Options) -> io::Result<Self> {
        let block_bytes = if options.headers_only {
            BLOCK_BYTES_FOR_HEADERS
        } else {
            BLOCK_BYTES_FOR_WHOLE_FRAMES
        };
        let blocks = options.buffer_bytes / block_bytes;
        debug_assert!(blocks >= 2, "the kernel fills one block while another is read");
        socket.request_ring(block_bytes as u32, blocks as u32, BLOCK_TIMEOUT)?;
        let memory = MmapOptions::new().len(blocks * block_bytes).map_raw(socket)?;
        Ok(Self { memory, block_bytes, block_at: 0, entry_at: 0, entries_left: 0 })
    }

    /// How many bytes of a frame are sure to fit.
    pub(super) fn frame_room(&self) -> u32 {
        (self.block_bytes - BLOCK_OVERHEAD) as u32
    }

    /// Shows the next frame to `reader`. Returns false if the kernel has handed over no more.
    #[inline]
    pub(super) fn take(&mut self, reader: impl FnOnce(Received<'_>)) -> bool {
        while self.entries_left == 0 {
            // Acquiring the status makes all that the kernel wrote before it visible.
            if self.status().load(Ordering::Acquire) & libc::TP_STATUS_USER == 0 {
                return false;
            }
            self.entries_left = u32::from_ne_bytes(field(self.block(), ENTRY_COUNT_AT));
            self.entry_at = u32::from_ne_bytes(field(self.block(), FIRST_ENTRY_AT)) as usize;
            // Before Linux 3.19 the timer handed over empty blocks too.
            if self.entries_left == 0 {
                self.hand_back();
            }
        }
        let entry_at = self.entry_at;
        let (received, entry_bytes) = Received::parse(&mut self.block()[entry_at..]);
        reader(received);
        self.entry_at += entry_bytes;
        self.entries_left -= 1;
        if self.entries_left == 0 {
            self.hand_back();
        }
        true
    }

    /// Lets the kernel fill the current block again, and moves on to the next.
    fn hand_back(&mut self) {
        self.status().store(libc::TP_STATUS_KERNEL, Ordering::Release);
        self.block_at = (self.block_at + self.block_bytes) % self.memory.len();
    }

    /// The word that says whose the current block is.
    fn status(&self) -> &AtomicU32 {
        debug_assert!(self.block_at + self.block_bytes <= self.memory.len());
        // SAFETY: the word is inside the mapping, which lives as long as `self`. It is aligned,
        // since a block starts on a page, and the kernel reads and writes it whole.
        unsafe {
            AtomicU32::from_ptr(self.memory.as_mut_ptr().add(self.block_at + STATUS_AT).cast())
        }
    }

    /// The current block, which the kernel must have handed over.
    fn block(&mut self) -> &mut [u8] {
        debug_assert!(self.status().load(Ordering::Relaxed) & libc::TP_STATUS_USER != 0);
        // SAFETY: the block is inside the mapping. The kernel does not write to it until
        // `hand_back`, which cannot be called while this borrow of `self` lasts.
        unsafe {
            let start = self.memory.as_mut_ptr().add(self.block_at);
            std::slice::from_raw_parts_mut(start, self.block_bytes)
        }
    }
}
