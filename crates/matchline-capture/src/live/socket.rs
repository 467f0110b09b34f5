//! A Linux packet socket: see packet(7). All of the crate's `unsafe` is here.

use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::time::Duration;
use std::{io, mem};

use libc::{SOL_PACKET, SOL_SOCKET, c_int, socklen_t};

use crate::timestamp::Timestamp;

/// How much the kernel is asked to queue while the reader is busy.
const QUEUE_BYTES: c_int = 32 << 20;

pub(super) struct Socket(OwnedFd);

/// What the kernel says about one frame.
#[derive(Clone, Copy)]
pub(super) struct Received {
    /// The whole length, even if the buffer was shorter.
    pub(super) length: usize,
    pub(super) from: libc::sockaddr_ll,
    pub(super) time: Option<Timestamp>,
    /// The outermost tag, if it was taken out of the frame.
    pub(super) vlan_tag: Option<[u8; 4]>,
    pub(super) network_offset: usize,
}

fn check<T: Default + PartialOrd>(result: T) -> io::Result<T> {
    if result < T::default() { Err(io::Error::last_os_error()) } else { Ok(result) }
}

impl Socket {
    /// With protocol 0 it hears nothing until bound, so no other interface's frames get in first.
    pub(super) fn new() -> io::Result<Self> {
        let kind = libc::SOCK_RAW | libc::SOCK_CLOEXEC;
        // SAFETY: the call takes no pointers, and nothing else owns the descriptor that it returns.
        let this =
            unsafe { Self(OwnedFd::from_raw_fd(check(libc::socket(libc::AF_PACKET, kind, 0))?)) };
        this.set(SOL_PACKET, libc::PACKET_AUXDATA, 1)?;
        this.set(SOL_SOCKET, libc::SO_TIMESTAMPNS, 1)?;
        // Without CAP_NET_ADMIN the size is capped at `net.core.rmem_max`.
        this.set(SOL_SOCKET, libc::SO_RCVBUFFORCE, QUEUE_BYTES)
            .or_else(|_| this.set(SOL_SOCKET, libc::SO_RCVBUF, QUEUE_BYTES))?;
        Ok(this)
    }

    /// Another descriptor for the socket, which the caller must close.
    pub(super) fn duplicate(&self) -> io::Result<RawFd> {
        Ok(self.0.try_clone()?.into_raw_fd())
    }

    /// Keeps outgoing frames out of the queue and the count of drops, from Linux 4.20 on.
    pub(super) fn ignore_outgoing(&self) {
        let _ = self.set(SOL_PACKET, libc::PACKET_IGNORE_OUTGOING, 1);
    }

    fn set(&self, level: c_int, option: c_int, value: c_int) -> io::Result<()> {
        let fd = self.0.as_raw_fd();
        let size = size_of_val(&value) as socklen_t;
        // SAFETY: the pointer is to `size` readable bytes that outlive the call.
        check(unsafe { libc::setsockopt(fd, level, option, (&raw const value).cast(), size) })?;
        Ok(())
    }

    /// The drops since this was last called.
    pub(super) fn take_drops(&self) -> io::Result<u32> {
        let mut counts = libc::tpacket_stats { tp_packets: 0, tp_drops: 0 };
        let fd = self.0.as_raw_fd();
        let mut size = size_of_val(&counts) as socklen_t;
        let pointer = (&raw mut counts).cast();
        // SAFETY: the pointer is to `size` writable bytes that outlive the call.
        check(unsafe {
            libc::getsockopt(fd, SOL_PACKET, libc::PACKET_STATISTICS, pointer, &mut size)
        })?;
        Ok(counts.tp_drops)
    }

    /// Whether a frame or an error arrived in time. A signal ends the wait early.
    pub(super) fn wait(&self, timeout: Duration) -> io::Result<bool> {
        let mut poll = libc::pollfd { fd: self.0.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to the one `pollfd` that the count promises.
        match check(unsafe { libc::poll(&mut poll, 1, timeout.as_millis() as c_int) }) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(false),
            ready => Ok(ready? > 0),
        }
    }

    /// Takes one frame, without waiting.
    pub(super) fn receive(&self, buffer: &mut [u8]) -> io::Result<Received> {
        // SAFETY: both are C structs of integers and pointers, for which zeros are valid.
        let (mut from, mut message): (libc::sockaddr_ll, libc::msghdr) = unsafe { mem::zeroed() };
        let mut data = libc::iovec { iov_base: buffer.as_mut_ptr().cast(), iov_len: buffer.len() };
        // Words, for the alignment that control messages need.
        let mut control = [0u64; 16];
        message.msg_name = (&raw mut from).cast();
        message.msg_namelen = size_of_val(&from) as socklen_t;
        message.msg_iov = &mut data;
        message.msg_iovlen = 1;
        message.msg_control = control.as_mut_ptr().cast();
        message.msg_controllen = size_of_val(&control) as _;
        let flags = libc::MSG_DONTWAIT | libc::MSG_TRUNC;
        // SAFETY: each pointer in `message` is to as many writable bytes as its length says, and
        // all of them outlive the call.
        let length = check(unsafe { libc::recvmsg(self.0.as_raw_fd(), &mut message, flags) })?;

        // SAFETY: `recvmsg` has just filled `message`, whose control buffer is still alive, and
        // these are the plain C types that the kernel sends under these names.
        let (time, extra) = unsafe {
            (
                find::<libc::timespec>(&message, SOL_SOCKET, libc::SCM_TIMESTAMPNS),
                find::<libc::tpacket_auxdata>(&message, SOL_PACKET, libc::PACKET_AUXDATA),
            )
        };
        Ok(Received {
            length: length as usize,
            from,
            time: time.and_then(|time| Timestamp::new(time.tv_sec as _, time.tv_nsec as u32)),
            vlan_tag: extra.and_then(vlan_tag),
            network_offset: extra.map_or(0, |extra| extra.tp_net.into()),
        })
    }
}

/// The value of a control message.
///
/// # Safety
///
/// `message` must be as `recvmsg` left it, and any bytes must be a valid `T`.
unsafe fn find<T>(message: &libc::msghdr, level: c_int, kind: c_int) -> Option<T> {
    // SAFETY: the `CMSG_` functions give null or a header inside the control buffer, and a value is
    // read only if its header says that all of it is there.
    unsafe {
        let mut next = libc::CMSG_FIRSTHDR(message);
        while let Some(header) = next.as_ref() {
            let whole = header.cmsg_len >= libc::CMSG_LEN(size_of::<T>() as u32) as _;
            if (header.cmsg_level, header.cmsg_type) == (level, kind) && whole {
                return Some(libc::CMSG_DATA(next).cast::<T>().read_unaligned());
            }
            next = libc::CMSG_NXTHDR(message, next);
        }
    }
    None
}

fn vlan_tag(extra: libc::tpacket_auxdata) -> Option<[u8; 4]> {
    let has = |flag| extra.tp_status & flag != 0;
    let kind = if has(libc::TP_STATUS_VLAN_TPID_VALID) { extra.tp_vlan_tpid } else { 0x8100 };
    let tag = u32::from(kind) << 16 | u32::from(extra.tp_vlan_tci);
    has(libc::TP_STATUS_VLAN_VALID).then_some(tag.to_be_bytes())
}
