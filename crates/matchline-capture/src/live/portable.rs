//! Capture with pnet alone, which gives neither the kernel's timestamps nor its count of drops.

use std::io::{self, ErrorKind};
use std::time::{Instant, SystemTime};

use pnet_datalink::{Channel, Config, DataLinkReceiver, NetworkInterface};

use super::settings::{BATCH, Options, PATIENCE};
use crate::chunk::Chunk;
use crate::frame::Frame;
use crate::link_type::LinkType;
use crate::timestamp::Timestamp;

/// Room for the largest frame that segmentation offload builds.
const FRAME_ROOM: usize = 512 << 10;

pub(super) struct Backend {
    receiver: Box<dyn DataLinkReceiver>,
    link: LinkType,
    is_stopped: bool,
}

impl Backend {
    pub(super) fn interfaces() -> Vec<NetworkInterface> {
        pnet_datalink::interfaces()
    }

    pub(super) fn find(name: &str) -> Option<NetworkInterface> {
        Self::interfaces().into_iter().find(|interface| interface.name == name)
    }

    pub(super) fn remedy() -> String {
        "run with sudo, or get read and write access to /dev/bpf*".to_owned()
    }

    pub(super) fn open(interface: NetworkInterface, options: Options) -> io::Result<Self> {
        let config = Config {
            read_buffer_size: FRAME_ROOM,
            read_timeout: Some(PATIENCE / 10),
            promiscuous: options.promiscuous,
            ..Config::default()
        };
        let Channel::Ethernet(_, receiver) = pnet_datalink::channel(&interface, config)? else {
            return Err(ErrorKind::Unsupported.into());
        };
        let bare = interface.is_loopback() || interface.is_point_to_point();
        let link = if bare { LinkType::RAW } else { LinkType::ETHERNET };
        Ok(Self { receiver, link, is_stopped: false })
    }

    pub(super) fn read(&mut self, chunk: &mut Chunk) -> io::Result<bool> {
        if self.is_stopped {
            return Ok(false);
        }
        let start = Instant::now();
        while chunk.len() < BATCH && start.elapsed() < PATIENCE {
            match self.receiver.next() {
                Ok(mut bytes) => {
                    // pnet replaces a loopback header with zeros, which IP never starts with.
                    while let (LinkType::RAW, [0, rest @ ..]) = (self.link, bytes) {
                        bytes = rest;
                    }
                    chunk.push(Frame::new(self.link, now(), bytes.len() as u32, bytes));
                }
                Err(e) if matches!(e.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }

    /// Nothing says how many frames are waiting, so they are left.
    pub(super) fn stop(&mut self) {
        self.is_stopped = true;
    }

    pub(super) fn unread(&self) -> Option<u64> {
        None
    }

    pub(super) fn kernel_drops(&self) -> Option<u64> {
        None
    }
}

fn now() -> Option<Timestamp> {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed().ok()?;
    Timestamp::new(elapsed.as_secs().try_into().ok()?, elapsed.subsec_nanos())
}
