//! The system calls of a Linux packet socket: see packet(7).

use std::ffi::CString;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::time::Duration;
use std::{io, mem};

use libc::{SOL_PACKET, SOL_SOCKET, c_int, socklen_t};

pub(super) struct Socket(OwnedFd);

/// What became of the frames that passed a socket's filter.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    /// Put in the ring, though perhaps in a block that has not been handed over yet.
    pub(super) stored: u64,
    /// Dropped because the ring was full.
    pub(super) dropped: u64,
}

fn check(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// The index of the interface that the kernel knows by `name`.
pub(super) fn interface_index(name: &str) -> Option<u32> {
    // Some C libraries would cut a longer name short, and might find another interface.
    if name.len() >= libc::IFNAMSIZ {
        return None;
    }
    let name = CString::new(name).ok()?;
    // SAFETY: the pointer is to a string that ends in a zero, and outlives the call.
    let index = unsafe { libc::if_nametoindex(name.as_ptr()) };
    (index != 0).then_some(index)
}

impl Socket {
    /// With protocol 0 it hears nothing until bound, so no other interface's frames get in first.
    pub(super) fn new() -> io::Result<Self> {
        let kind = libc::SOCK_RAW | libc::SOCK_CLOEXEC;
        // SAFETY: the call takes no pointers, and nothing else owns the descriptor that it returns.
        unsafe { Ok(Self(OwnedFd::from_raw_fd(check(libc::socket(libc::AF_PACKET, kind, 0))?))) }
    }

    /// Another descriptor for the socket, which the caller must close.
    pub(super) fn duplicate(&self) -> io::Result<RawFd> {
        Ok(self.0.try_clone()?.into_raw_fd())
    }

    /// Has the kernel allocate a ring for the socket's frames.
    pub(super) fn request_ring(
        &self,
        block_bytes: u32,
        blocks: u32,
        block_timeout: Duration,
    ) -> io::Result<()> {
        self.set(SOL_PACKET, libc::PACKET_VERSION, &(libc::tpacket_versions::TPACKET_V3 as c_int))?;
        let request = libc::tpacket_req3 {
            tp_block_size: block_bytes,
            tp_block_nr: blocks,
            // This version packs frames of any size, but still checks that these two add up.
            tp_frame_size: block_bytes,
            tp_frame_nr: blocks,
            tp_retire_blk_tov: block_timeout.as_millis() as u32,
            tp_sizeof_priv: 0,
            tp_feature_req_word: 0,
        };
        self.set(SOL_PACKET, libc::PACKET_RX_RING, &request)
    }

    /// Has the kernel run a copy of `program` on each frame.
    pub(super) fn attach_filter(&self, program: &[libc::sock_filter]) -> io::Result<()> {
        let filter = program.as_ptr().cast_mut();
        let program = libc::sock_fprog { len: program.len() as u16, filter };
        self.set(SOL_SOCKET, libc::SO_ATTACH_FILTER, &program)
    }

    /// The counts since this was last called. The kernel keeps them in 32 bits.
    pub(super) fn take_counts(&self) -> io::Result<Counts> {
        let [frames, dropped, _times_full] = self.get(SOL_PACKET, libc::PACKET_STATISTICS)?;
        // The kernel's count of frames includes those that it dropped.
        Ok(Counts { stored: frames.wrapping_sub(dropped).into(), dropped: dropped.into() })
    }

    /// Waits until a block is handed over, `timeout` has passed or a signal comes.
    pub(super) fn wait(&self, timeout: Duration) -> io::Result<()> {
        let mut poll = libc::pollfd { fd: self.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to the one `pollfd` that the count promises.
        match check(unsafe { libc::poll(&mut poll, 1, timeout.as_millis() as c_int) }) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(error),
            Ok(_) if poll.revents & libc::POLLERR != 0 => self.take_error(),
            Ok(_) => Ok(()),
        }
    }

    /// Clears the socket's error, which would otherwise end every wait at once.
    fn take_error(&self) -> io::Result<()> {
        let [code] = self.get(SOL_SOCKET, libc::SO_ERROR)?;
        match code as c_int {
            // Capture goes on by itself when the interface comes up again.
            0 | libc::ENETDOWN => Ok(()),
            code => Err(io::Error::from_raw_os_error(code)),
        }
    }

    /// Whether the interface that it was bound to has been removed, or moved to another namespace.
    pub(super) fn has_lost_interface(&self) -> io::Result<bool> {
        // SAFETY: it is a C struct of integers, for which zeros are valid.
        let mut address: libc::sockaddr_ll = unsafe { mem::zeroed() };
        let mut size = size_of_val(&address) as socklen_t;
        // SAFETY: the pointer is to `size` writable bytes that outlive the call.
        check(unsafe {
            libc::getsockname(self.as_raw_fd(), (&raw mut address).cast(), &mut size)
        })?;
        Ok(address.sll_ifindex == -1)
    }

    fn set<T>(&self, level: c_int, option: c_int, value: &T) -> io::Result<()> {
        let size = size_of_val(value) as socklen_t;
        let pointer = std::ptr::from_ref(value).cast();
        // SAFETY: the pointer is to `size` readable bytes that outlive the call. The one value with
        // a pointer of its own, a filter, is only read too, and is borrowed by the caller.
        check(unsafe { libc::setsockopt(self.as_raw_fd(), level, option, pointer, size) })?;
        Ok(())
    }

    /// An option whose value is `N` words.
    fn get<const N: usize>(&self, level: c_int, option: c_int) -> io::Result<[u32; N]> {
        let mut words = [0; N];
        let mut size = size_of_val(&words) as socklen_t;
        let pointer = words.as_mut_ptr().cast();
        // SAFETY: the pointer is to `size` writable bytes that outlive the call.
        check(unsafe { libc::getsockopt(self.as_raw_fd(), level, option, pointer, &mut size) })?;
        Ok(words)
    }
}

impl AsRawFd for Socket {
    fn as_raw_fd(&self) -> RawFd {
        self.0.as_raw_fd()
    }
}
