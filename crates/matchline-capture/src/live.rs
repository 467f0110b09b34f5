//! Capture from a network interface.
//!
//! ```no_run
//! use matchline_capture::Chunk;
//! use matchline_capture::live::{Interface, Options};
//!
//! let mut interface = Interface::open("eth0", Options::default())?;
//! let mut chunk = Chunk::default();
//! let mut packets = Vec::new();
//! while packets.len() < 100 && interface.read(&mut chunk)? {
//!     chunk.decode(&mut packets);
//! }
//! println!("the kernel dropped {:?}", interface.kernel_drops());
//! # Ok::<(), matchline_capture::Error>(())
//! ```

#[cfg(target_os = "linux")]
mod filter;
#[cfg(target_os = "linux")]
mod framing;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
mod names;
// Built for tests on Linux too, so that it is checked there.
#[cfg(any(test, not(target_os = "linux")))]
#[cfg_attr(target_os = "linux", expect(dead_code))]
mod portable;
#[cfg(target_os = "linux")]
mod received;
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "memory that is shared with the kernel")]
mod ring;
mod settings;
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "system calls that pnet does not make")]
mod socket;

use std::{fmt, io};

#[cfg(target_os = "linux")]
use self::linux::Backend;
#[cfg(not(target_os = "linux"))]
use self::portable::Backend;
pub use self::settings::Options;
use crate::chunk::Chunk;
use crate::error::Error;

/// A network interface, open for capture in both directions.
pub struct Interface {
    name: String,
    backend: Backend,
}

impl Interface {
    /// Starts capturing on the interface called `name`.
    ///
    /// On Linux an altname will do, and an address label such as `eth0:1` means its interface.
    /// `any` means all interfaces, and gives every frame the link type
    /// [`LINUX_SLL2`](crate::LinkType::LINUX_SLL2).
    ///
    /// # Errors
    ///
    /// If there is no such interface, it is down, the process may not capture, or there is no
    /// memory for the buffer.
    pub fn open(name: &str, options: Options) -> Result<Self, Error> {
        let Some(interface) = Backend::find(name) else {
            let all = Backend::interfaces();
            let known = all.iter().map(|known| known.name.escape_debug().to_string()).collect();
            return Err(Error::UnknownInterface { name: name.to_owned(), known });
        };
        let name = name.escape_debug().to_string();
        match Backend::open(interface, options) {
            Ok(backend) => Ok(Self { name, backend }),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                Err(Error::NoPermission { name, remedy: Backend::remedy() })
            }
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                Err(Error::NoBuffer { name, bytes: options.buffer_bytes })
            }
            Err(error) => Err(Error::Interface { name, problem: error.to_string() }),
        }
    }

    /// Replaces the contents of `chunk` with the packets that are waiting. If none comes within
    /// about 100 ms the chunk is left empty, so that the caller can see whether to stop.
    ///
    /// As with [`Reader::read`](crate::Reader::read), true means that more may follow, which on a
    /// link is so until it is [stopped](Self::stop).
    ///
    /// # Errors
    ///
    /// If the interface is removed or the system fails. One that only goes down is waited for.
    pub fn read(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        chunk.clear();
        match self.backend.read(chunk) {
            // A lasting failure comes again, after these packets have been dealt with.
            Err(error) if chunk.is_empty() => {
                Err(Error::Interface { name: self.name.clone(), problem: error.to_string() })
            }
            Err(_) => Ok(true),
            Ok(has_more) => Ok(has_more),
        }
    }

    /// Ends the capture at this moment. On Linux, [`read`](Self::read) still gives the packets that
    /// the kernel holds, and only then returns false. Later packets are neither read nor counted.
    pub fn stop(&mut self) {
        self.backend.stop();
    }

    /// How many packets the kernel holds that have not been read, or `None` where the system does
    /// not say.
    ///
    /// Every packet since opening has been read, is counted here, or is among the
    /// [`kernel_drops`](Self::kernel_drops).
    pub fn unread(&self) -> Option<u64> {
        self.backend.unread()
    }

    /// How many packets the kernel has dropped since opening because they were not read in time,
    /// or `None` where the system does not say.
    pub fn kernel_drops(&self) -> Option<u64> {
        self.backend.kernel_drops()
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interface").field("name", &self.name).finish_non_exhaustive()
    }
}
