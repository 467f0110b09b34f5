//! A tap on a link: turns conversations into timed frames.

use std::net::{IpAddr, Ipv4Addr};
use std::ops::Range;

use matchline::capture::synthesize;
use matchline::rules::{Fragment, Header};
use pnet_packet::tcp::TcpFlags::{ACK, FIN, PSH, RST, SYN};
use pnet_packet::tcp::{self, MutableTcpPacket};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub(super) const US: u64 = 1000;
pub(super) const MS: u64 = 1000 * US;
pub(super) const S: u64 = 1000 * MS;

pub(super) const TCP: u8 = 6;
pub(super) const UDP: u8 = 17;

const MAX_SEGMENT: u32 = 1440;
const MIN_FRAME: usize = 60;

pub(super) struct Seen {
    pub(super) nanos: u64,
    pub(super) frame: Vec<u8>,
}

pub(super) struct Tap {
    random: Pcg64,
    /// When the next frame is sent. Conversations overlap, so this moves both ways.
    now: u64,
    seen: Vec<Seen>,
}

/// A header between two addresses of one family.
pub(super) fn between(src: IpAddr, dst: IpAddr, proto: u8) -> Header {
    Header::new(src, dst, proto).expect("both ends are of one family")
}

/// The header of an answer to `header`.
pub(super) fn reply(header: Header) -> Header {
    let mut reply = between(header.dst(), header.src(), header.proto()).with_dscp(header.dscp());
    if let (Some(src), Some(dst)) = (header.src_port(), header.dst_port()) {
        reply = reply.with_ports(dst, src);
    }
    header.vlan().map_or(reply, |vlan| reply.with_vlan(vlan))
}

impl Tap {
    pub(super) fn new(seed: u64) -> Self {
        Self { random: Pcg64::seed_from_u64(seed), now: 0, seen: Vec::new() }
    }

    /// The frames in order, none sooner after the last than a 10 Gbit/s link allows.
    pub(super) fn finish(mut self) -> Vec<Seen> {
        self.seen.sort_by_key(|seen| seen.nanos);
        let mut free = 0;
        for seen in &mut self.seen {
            seen.nanos = seen.nanos.max(free);
            free = seen.nanos + ((seen.frame.len() as u64 + 24) * 8).div_ceil(10);
        }
        self.seen
    }

    pub(super) fn pick(&mut self, range: Range<u32>) -> u32 {
        self.random.random_range(range)
    }

    /// Moves to some time in `range`.
    pub(super) fn start(&mut self, range: Range<u64>) {
        self.now = self.random.random_range(range);
    }

    /// Waits for about `nanos`.
    pub(super) fn wait(&mut self, nanos: u64) {
        self.now += self.random.random_range(nanos - nanos / 16..=nanos + nanos / 16);
    }

    /// A header from a fresh ephemeral port.
    pub(super) fn flow(&mut self, proto: u8, client: IpAddr, server: IpAddr, port: u16) -> Header {
        between(client, server, proto).with_ports(self.pick(32768..61000) as u16, port)
    }

    /// A packet with `data` bytes after its transport header.
    pub(super) fn send(&mut self, header: Header, data: u32) {
        self.push(frame(header, data));
    }

    /// A request and its answer.
    pub(super) fn ask(&mut self, header: Header, sizes: [u32; 2], round_trip: u64) {
        self.send(header, sizes[0]);
        self.wait(round_trip);
        self.send(reply(header), sizes[1]);
    }

    /// A datagram in two fragments.
    pub(super) fn fragments(&mut self, header: Header) {
        self.send(header.with_fragment(Fragment::First), 1440);
        self.send(header.with_fragment(Fragment::Later), 392);
    }

    /// A handshake, a request and a response of each pair of sizes, and a close.
    pub(super) fn connection(&mut self, header: Header, turns: &[[u32; 2]], round_trip: u64) {
        let mut ends = [header, reply(header)].map(|header| (header, self.pick(0..1 << 31)));
        let mut segment = |tap: &mut Self, from: usize, flags: u8, data: u32| {
            let ack = if flags & ACK == 0 { 0 } else { ends[1 - from].1 };
            let (header, sequence) = &mut ends[from];
            tap.segment(header.with_tcp_flags(flags), *sequence, ack, data);
            *sequence += data + u32::from(flags & (SYN | FIN) != 0);
        };
        for (from, flags) in [(0, SYN), (1, SYN | ACK), (0, ACK)] {
            segment(self, from, flags, 0);
            self.wait(round_trip / 2);
        }
        for (from, size) in turns.iter().flat_map(|turn| turn.iter().copied().enumerate()) {
            let count = size.div_ceil(MAX_SEGMENT);
            for sent in 1..=count {
                let (flags, data) = match sent == count {
                    true => (PSH | ACK, size - (count - 1) * MAX_SEGMENT),
                    false => (ACK, MAX_SEGMENT),
                };
                segment(self, from, flags, data);
                // A window goes out back to back, and then waits to be acknowledged.
                if sent % 10 == 0 {
                    self.wait(round_trip / 2);
                    segment(self, 1 - from, ACK, 0);
                    self.wait(round_trip / 2);
                }
            }
            self.wait(round_trip / 2);
        }
        for (from, flags) in [(0, FIN | ACK), (1, FIN | ACK), (0, ACK)] {
            segment(self, from, flags, 0);
            self.wait(round_trip / 2);
        }
    }

    /// A connection attempt that is turned away.
    pub(super) fn refused(&mut self, header: Header) {
        let sequence = self.pick(0..1 << 31);
        self.segment(header.with_tcp_flags(SYN), sequence, 0, 0);
        self.wait(300 * US);
        self.segment(reply(header).with_tcp_flags(RST | ACK), 0, sequence + 1, 0);
    }

    /// An ARP request and its reply.
    pub(super) fn arp(&mut self, asker: Ipv4Addr, target: Ipv4Addr) {
        let mac = |ip: Ipv4Addr| [&[2, 0][..], &ip.octets()].concat();
        for (operation, from, to) in [(1, asker, target), (2, target, asker)] {
            let (dst, known) =
                if operation == 1 { (vec![0xff; 6], vec![0; 6]) } else { (mac(to), mac(to)) };
            let fixed = [0x08, 0x06, 0, 1, 0x08, 0x00, 6, 4, 0, operation];
            let src = mac(from);
            let from = from.octets();
            let to = to.octets();
            self.push([&dst[..], &src, &fixed, &src, &from, &known, &to].concat());
            self.wait(200 * US);
        }
    }

    fn segment(&mut self, header: Header, sequence: u32, ack: u32, data: u32) {
        let mut frame = frame(header, data);
        let start = frame.len() - 20 - data as usize;
        let mut segment = MutableTcpPacket::new(&mut frame[start..]).expect("a whole TCP header");
        segment.set_sequence(sequence);
        segment.set_acknowledgement(ack);
        let whole = segment.to_immutable();
        let checksum = match (header.src(), header.dst()) {
            (IpAddr::V4(src), IpAddr::V4(dst)) => tcp::ipv4_checksum(&whole, &src, &dst),
            (IpAddr::V6(src), IpAddr::V6(dst)) => tcp::ipv6_checksum(&whole, &src, &dst),
            _ => unreachable!("a header is of one family"),
        };
        segment.set_checksum(checksum);
        self.push(frame);
    }

    fn push(&mut self, mut frame: Vec<u8>) {
        frame.resize(frame.len().max(MIN_FRAME), 0);
        self.seen.push(Seen { nanos: self.now, frame });
    }
}

fn frame(header: Header, data: u32) -> Vec<u8> {
    let mut frame = Vec::new();
    // The shortest frame shows how long the headers are.
    synthesize(&header, 0, &mut frame);
    synthesize(&header, frame.len() as u32 + data, &mut frame);
    frame
}
