//! A veth pair in a network namespace of its own, and a sender that keeps to a rate.
#![expect(unsafe_code, reason = "system calls")]

use std::io;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::Context;
use pnet_datalink::Config;

use crate::bench::replay::output;

const SENDING_END: &str = "near";
pub(super) const RECEIVING_END: &str = "far";
/// How many frames are sent in one system call.
const BURST: usize = 64;

pub(super) struct Link {
    socket: OwnedFd,
}

fn check(result: libc::c_int) -> io::Result<libc::c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

fn ip(arguments: &str) -> anyhow::Result<()> {
    output(Command::new("ip").args(arguments.split(' '))).map(drop)
}

impl Link {
    /// Moves this thread, and so the programs that it starts, to a new namespace with only this
    /// link. The namespace has no way out, and vanishes with them.
    pub(super) fn in_new_namespace() -> anyhow::Result<Self> {
        // SAFETY: the call takes no pointers.
        check(unsafe { libc::unshare(libc::CLONE_NEWNET) })
            .context("cannot make a network namespace; run this as root")?;
        ip(&format!("link add name {SENDING_END} type veth peer name {RECEIVING_END}"))?;
        for end in [SENDING_END, RECEIVING_END] {
            // With an IPv6 address, the link would send frames of its own.
            ip(&format!("link set dev {end} addrgenmode none"))?;
            ip(&format!("link set dev {end} up"))?;
        }

        let kind = libc::SOCK_RAW | libc::SOCK_CLOEXEC;
        // SAFETY: the call takes no pointers, and nothing else owns the descriptor that it returns.
        let socket =
            unsafe { OwnedFd::from_raw_fd(check(libc::socket(libc::AF_PACKET, kind, 0))?) };
        let interface = pnet_datalink::interfaces().into_iter().find(|it| it.name == SENDING_END);
        // pnet binds the socket, and closes only this copy of it.
        let socket_fd = Some(socket.try_clone()?.into_raw_fd());
        let config = Config { socket_fd, promiscuous: false, ..Config::default() };
        pnet_datalink::channel(&interface.context("the link has gone")?, config)?;
        Ok(Self { socket })
    }

    /// Sends `frames` over and over for `duration`, at `rate` a second or as near to it as it can.
    /// Returns how many were sent.
    pub(super) fn send(
        &self,
        frames: &[Vec<u8>],
        rate: u64,
        duration: Duration,
    ) -> anyhow::Result<u64> {
        let start = Instant::now();
        let mut sent = 0;
        for burst in frames.chunks(BURST).cycle() {
            let due = Duration::from_secs_f64(sent as f64 / rate as f64).min(duration);
            // A sleep would be longer than the gap between bursts.
            while start.elapsed() < due {
                std::hint::spin_loop();
            }
            if start.elapsed() >= duration {
                break;
            }
            sent += self.send_burst(burst).context("cannot send")?;
        }
        Ok(sent)
    }

    fn send_burst(&self, frames: &[Vec<u8>]) -> io::Result<u64> {
        // SAFETY: both are C structs of integers and pointers, for which zeros are valid.
        let mut parts: [libc::iovec; BURST] = unsafe { std::mem::zeroed() };
        // SAFETY: as above.
        let mut messages: [libc::mmsghdr; BURST] = unsafe { std::mem::zeroed() };
        for ((frame, part), message) in frames.iter().zip(&mut parts).zip(&mut messages) {
            part.iov_base = frame.as_ptr().cast_mut().cast();
            part.iov_len = frame.len();
            message.msg_hdr.msg_iov = part;
            message.msg_hdr.msg_iovlen = 1;
        }
        let count = frames.len().min(BURST) as u32;
        // SAFETY: the first `count` messages each point to a frame, which is only read, and all of
        // them outlive the call.
        let sent =
            unsafe { libc::sendmmsg(self.socket.as_raw_fd(), messages.as_mut_ptr(), count, 0) };
        Ok(check(sent)? as u64)
    }
}
