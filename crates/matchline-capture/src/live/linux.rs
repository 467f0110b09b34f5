//! Capture on Linux, from the kernel's packet ring.
//!
//! pnet binds the socket and makes the interface promiscuous. Frames are then read here, because
//! pnet's receiver takes a system call for each, and discards its time, length and VLAN tag.
//!
//! The kernel counts each frame as either stored in the ring or dropped, and stored frames are read
//! in the order in which they were counted. So the counts at any moment mark a place in the ring,
//! and capture is stopped by taking them one last time and reading up to that place.

use std::io::{self, ErrorKind};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pnet_datalink::{Config, NetworkInterface};

use super::names::{self, ANY_INDEX};
use super::ring::Ring;
use super::settings::{BATCH, Options, PATIENCE};
use super::socket::{Counts, Socket};
use super::{filter, framing};
use crate::chunk::Chunk;

/// A chunk ends after this many bytes.
const BATCH_BYTES: usize = 1 << 20;
/// How long after a stop the last block is waited for. Its timer takes a small part of this, but a
/// stop must end even if the block never comes.
const LAST_BLOCK_PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Backend {
    ring: Ring,
    socket: Socket,
    is_any: bool,
    /// The sum of all the counts that have been taken from the kernel.
    counts: Mutex<Counts>,
    frames_read: u64,
    /// When capture was stopped. The counts do not change after that.
    stopped: Option<Instant>,
}

impl Backend {
    pub(super) fn interfaces() -> Vec<NetworkInterface> {
        names::interfaces()
    }

    pub(super) fn find(name: &str) -> Option<NetworkInterface> {
        names::find(name)
    }

    pub(super) fn remedy() -> String {
        let program = std::env::current_exe().unwrap_or_else(|_| "PROGRAM".into());
        format!("run with sudo, or grant it once with `sudo setcap cap_net_raw=ep {program:?}`")
    }

    pub(super) fn open(interface: NetworkInterface, options: Options) -> io::Result<Self> {
        let socket = Socket::new()?;
        let is_any = interface.index == ANY_INDEX;
        if !interface.is_up() {
            return Err(io::Error::new(ErrorKind::NetworkDown, "the interface is down"));
        }
        if is_any && options.promiscuous {
            return Err(io::Error::other("only a single interface can be promiscuous"));
        }
        // The ring and the filter come before binding, so that every frame meets both.
        let ring = Ring::new(&socket, options).map_err(|error| match error.kind() {
            ErrorKind::OutOfMemory => error,
            _ => io::Error::other(format!("the system refused a TPACKET_V3 packet ring: {error}")),
        })?;
        socket.attach_filter(&filter::program(ring.frame_room(), options.headers_only))?;
        let config = Config {
            socket_fd: Some(socket.duplicate()?),
            promiscuous: options.promiscuous,
            ..Config::default()
        };
        // Dropping the channel closes only the duplicate; the socket stays bound.
        pnet_datalink::channel(&interface, config)?;
        Ok(Self { ring, socket, is_any, counts: Mutex::default(), frames_read: 0, stopped: None })
    }

    /// Fills `chunk`, which is empty. Returns false once capture has stopped and all is read.
    pub(super) fn read(&mut self, chunk: &mut Chunk) -> io::Result<bool> {
        // Taking the counts at each read also keeps the kernel's from wrapping.
        let stored = self.counts()?.stored;
        let last_frame = if self.stopped.is_some() { stored } else { u64::MAX };
        if self.frames_read >= last_frame {
            return Ok(false);
        }
        self.fill(chunk, last_frame);
        if chunk.is_empty() {
            self.socket.wait(PATIENCE)?;
            self.fill(chunk, last_frame);
        }
        if !chunk.is_empty() {
            return Ok(true);
        }
        if let Some(stopped) = self.stopped {
            return Ok(stopped.elapsed() < LAST_BLOCK_PATIENCE);
        }
        // An interface's last frames are still handed over after it has gone, so they come first.
        if self.socket.has_lost_interface()? && self.unread() == Some(0) {
            return Err(io::Error::new(ErrorKind::NotFound, "the interface has been removed"));
        }
        Ok(true)
    }

    /// Moves frames from the ring to `chunk`, until `last_frame` have been read in all.
    fn fill(&mut self, chunk: &mut Chunk, last_frame: u64) {
        let mut bytes = 0;
        while chunk.len() < BATCH && bytes < BATCH_BYTES && self.frames_read < last_frame {
            let was_taken = self.ring.take(|received| {
                let frame = if self.is_any {
                    framing::of_any_interface(received)
                } else {
                    framing::of_one_interface(received)
                };
                bytes += frame.bytes().len();
                chunk.push(frame);
            });
            if !was_taken {
                return;
            }
            self.frames_read += 1;
        }
    }

    pub(super) fn stop(&mut self) {
        // If the counts cannot be taken, capture stops where they last were.
        let _ = self.counts();
        self.stopped.get_or_insert_with(Instant::now);
    }

    pub(super) fn kernel_drops(&self) -> Option<u64> {
        Some(self.counts().ok()?.dropped)
    }

    pub(super) fn unread(&self) -> Option<u64> {
        self.counts().ok()?.stored.checked_sub(self.frames_read)
    }

    /// The counts from opening until now, or until capture was stopped.
    fn counts(&self) -> io::Result<Counts> {
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if self.stopped.is_none() {
            let new = self.socket.take_counts()?;
            counts.stored += new.stored;
            counts.dropped += new.dropped;
        }
        Ok(*counts)
    }
}
