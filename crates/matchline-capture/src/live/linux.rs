//! Capture on Linux.
//!
//! pnet finds the interface, binds to it and makes it promiscuous. Frames are then received here,
//! because pnet's receiver discards their time, direction, full length and stripped VLAN tag.

use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicU64, Ordering};

use pnet_datalink::{Config, NetworkInterface};

use super::settings::{BATCH, FRAME_ROOM, Options, PATIENCE};
use super::socket::{Received, Socket};
use crate::chunk::Chunk;
use crate::frame::Frame;
use crate::link_type::LinkType;

/// A packet socket bound to this index hears every interface.
const ANY: u32 = 0;
/// Kept free before each frame, for a VLAN tag or a cooked header.
const HEADROOM: usize = 16;
/// A chunk ends after this many bytes.
const BATCH_BYTES: usize = 1 << 20;
const ARPHRD_RAWIP: u16 = 519;

pub(super) struct Backend {
    socket: Socket,
    index: u32,
    buffer: Vec<u8>,
    drops: AtomicU64,
    has_been_down: bool,
}

impl Backend {
    pub(super) fn interfaces() -> Vec<NetworkInterface> {
        let mut all = pnet_datalink::interfaces();
        all.push(NetworkInterface {
            name: "any".to_owned(),
            description: String::new(),
            index: ANY,
            mac: None,
            ips: Vec::new(),
            flags: libc::IFF_UP as u32,
        });
        all
    }

    pub(super) fn remedy() -> String {
        let program = std::env::current_exe().unwrap_or_else(|_| "PROGRAM".into());
        format!("run with sudo, or grant it once with `sudo setcap cap_net_raw=ep {program:?}`")
    }

    pub(super) fn open(interface: NetworkInterface, options: Options) -> io::Result<Self> {
        let socket = Socket::new()?;
        if !interface.is_up() {
            return Err(io::Error::new(ErrorKind::NetworkDown, "the interface is down"));
        }
        if interface.index == ANY && options.promiscuous {
            return Err(io::Error::other("only a single interface can be promiscuous"));
        }
        if interface.is_loopback() {
            socket.ignore_outgoing();
        }
        let config = Config {
            socket_fd: Some(socket.duplicate()?),
            promiscuous: options.promiscuous,
            ..Config::default()
        };
        // Dropping the channel closes only the duplicate; the socket stays bound.
        pnet_datalink::channel(&interface, config)?;
        let buffer = vec![0; HEADROOM + FRAME_ROOM];
        Ok(Self { socket, index: interface.index, buffer, drops: 0.into(), has_been_down: false })
    }

    pub(super) fn read(&mut self, chunk: &mut Chunk) -> io::Result<()> {
        if !self.socket.wait(PATIENCE)? {
            return self.check_present();
        }
        let mut bytes = 0;
        while chunk.len() < BATCH && bytes < BATCH_BYTES {
            let received = match self.socket.receive(&mut self.buffer[HEADROOM..]) {
                Ok(received) => received,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(()),
                Err(error) if error.kind() == ErrorKind::NetworkDown => {
                    self.has_been_down = true;
                    continue;
                }
                Err(error) => return Err(error),
            };
            bytes += received.length;
            // Loopback shows each packet twice, going out and coming in.
            let from = &received.from;
            if (from.sll_hatype, from.sll_pkttype) != (libc::ARPHRD_LOOPBACK, libc::PACKET_OUTGOING)
            {
                chunk.push(frame(&received, &mut self.buffer));
            }
        }
        // Falling behind, so collect the kernel's 32-bit count before it can wrap.
        self.kernel_drops();
        Ok(())
    }

    pub(super) fn kernel_drops(&self) -> Option<u64> {
        let new = u64::from(self.socket.take_drops().ok()?);
        Some(self.drops.fetch_add(new, Ordering::Relaxed) + new)
    }

    /// The kernel reports a removed interface only as having gone down.
    fn check_present(&self) -> io::Result<()> {
        if self.has_been_down && Self::interfaces().iter().all(|known| known.index != self.index) {
            return Err(io::Error::new(ErrorKind::NotFound, "the interface has been removed"));
        }
        Ok(())
    }
}

/// Makes a frame of what lies in `buffer` after the headroom.
fn frame<'a>(received: &Received, buffer: &'a mut [u8]) -> Frame<'a> {
    let Received { length, from, time, vlan_tag, network_offset } = *received;
    let end = buffer.len().min(HEADROOM + length);
    let (link, start) = match (from.sll_hatype, vlan_tag) {
        (libc::ARPHRD_ETHER | libc::ARPHRD_LOOPBACK, Some(tag)) if length >= 12 => {
            // The tag goes back between the addresses and the type.
            buffer.copy_within(HEADROOM..HEADROOM + 12, HEADROOM - 4);
            buffer[HEADROOM + 8..HEADROOM + 12].copy_from_slice(&tag);
            (LinkType::ETHERNET, HEADROOM - 4)
        }
        (libc::ARPHRD_ETHER | libc::ARPHRD_LOOPBACK, _) => (LinkType::ETHERNET, HEADROOM),
        (libc::ARPHRD_NONE | ARPHRD_RAWIP, _) => (LinkType::RAW, HEADROOM),
        (libc::ARPHRD_IEEE80211, _) => (LinkType::IEEE802_11, HEADROOM),
        (libc::ARPHRD_IEEE80211_RADIOTAP, _) => (LinkType::RADIOTAP, HEADROOM),
        // Any other link header gives way to a cooked one, which is as long as the headroom.
        _ => {
            let start = network_offset.min(end - HEADROOM);
            let cooked = &mut buffer[start..start + HEADROOM];
            let [high, low] = from.sll_hatype.to_be_bytes();
            cooked[..6].copy_from_slice(&[0, from.sll_pkttype, high, low, 0, from.sll_halen]);
            cooked[6..14].copy_from_slice(&from.sll_addr);
            cooked[14..].copy_from_slice(&from.sll_protocol.to_ne_bytes());
            (LinkType::LINUX_SLL, start)
        }
    };
    Frame::new(link, time, (HEADROOM + length - start) as u32, &buffer[start..end])
}

#[cfg(test)]
mod tests {
    use matchline_rules::Header;

    use super::*;
    use crate::decode::decode;
    use crate::synthesize::synthesize;

    #[test]
    fn an_unknown_link_header_becomes_a_cooked_one() {
        let header = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 17).with_ports(1, 2);
        let mut bytes = Vec::new();
        synthesize(&header, 100, &mut bytes);
        let from = libc::sockaddr_ll {
            sll_family: libc::AF_PACKET as u16,
            sll_protocol: 0x0800u16.to_be(),
            sll_ifindex: 1,
            sll_hatype: libc::ARPHRD_INFINIBAND,
            sll_pkttype: 0,
            sll_halen: 0,
            sll_addr: [0; 8],
        };
        let received =
            Received { length: 100, from, time: None, vlan_tag: None, network_offset: 14 };
        let mut buffer = [&[0; HEADROOM], &bytes[..60]].concat();
        let frame = frame(&received, &mut buffer);
        assert_eq!((frame.link(), frame.length()), (LinkType::LINUX_SLL, 102));
        assert_eq!(frame.bytes().len(), 62);
        assert_eq!(decode(frame.link(), frame.bytes()), Ok(header));
    }
}
