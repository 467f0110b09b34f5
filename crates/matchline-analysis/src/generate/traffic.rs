//! Synthetic traffic for a rule set.

use std::io::{self, BufWriter, Write};
use std::net::IpAddr;

use matchline_capture::{Frame, LinkType, Packet, Writer, synthesize};
use matchline_rules::{Header, RuleSet};
use matchline_sim::Rate;

use super::error::Error;
use super::flows::{Flows, Headers};
use super::medium::Medium;
use super::pace::{Link, Pace};
use super::targets::Targets;

const WRITE_BUFFER_BYTES: usize = 1 << 16;

/// The lengths that a frame may be given, without its check sequence.
const SHORTEST_FRAME: u32 = 60;
const LONGEST_FRAME: u32 = 65_535;

/// The settings for traffic that meets a rule set.
///
/// Each header is drawn from inside a random rule. Headers are made as they are needed, so memory
/// does not grow with the number of packets.
///
/// ```
/// use matchline_analysis::generate::{Flows, Kind, Rules, Traffic};
///
/// let rules = Rules::builder(Kind::Acl, 100).build()?.to_rule_set();
/// let mut pcap = Vec::new();
/// Traffic::new(&rules, 1000)
///     .flows(Flows::Zipf { flows: 50, exponent: 1.0 })
///     .pps("10M".parse()?)
///     .burst(32)
///     .packets()?
///     .write_pcap(&mut pcap)?;
/// assert_eq!(pcap.len(), 24 + 1000 * (16 + 60));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Traffic<'a> {
    rules: &'a RuleSet,
    count: u64,
    flows: Flows,
    random_share: f64,
    length: u32,
    pace: Pace,
    seed: u64,
}

impl<'a> Traffic<'a> {
    /// Settings for `count` packets: each drawn afresh, of the least length, a million a second on
    /// a 100 Gb/s link, with seed 1.
    pub fn new(rules: &'a RuleSet, count: u64) -> Self {
        Self {
            rules,
            count,
            flows: Flows::Fresh,
            random_share: 0.0,
            length: SHORTEST_FRAME,
            pace: Pace { pps: Some(1e6), bits_per_second: 100e9, burst: 1 },
            seed: 1,
        }
    }

    /// How packets share their headers.
    pub fn flows(self, flows: Flows) -> Self {
        Self { flows, ..self }
    }

    /// The share of packets, from 0 to 1, whose headers are random and aim at no rule.
    pub fn random_share(self, random_share: f64) -> Self {
        Self { random_share, ..self }
    }

    /// The length of each frame without its check sequence, from 60 to 65,535 bytes. A frame is
    /// longer if its headers need it.
    pub fn length(self, length: u32) -> Self {
        Self { length, ..self }
    }

    /// The mean number of packets a second, which must be whole.
    pub fn pps(self, pps: Rate) -> Self {
        Self { pace: Pace { pps: Some(pps.to_f64()), ..self.pace }, ..self }
    }

    /// Fills the link, in place of any packet rate.
    pub fn back_to_back(self) -> Self {
        Self { pace: Pace { pps: None, ..self.pace }, ..self }
    }

    /// The link's bits a second, which must be whole. It spaces packets that are sent back to back.
    pub fn line_rate(self, line_rate: Rate) -> Self {
        Self { pace: Pace { bits_per_second: line_rate.to_f64(), ..self.pace }, ..self }
    }

    /// Sends this many packets back to back, and then waits, so as to keep the mean rate.
    pub fn burst(self, burst: u32) -> Self {
        Self { pace: Pace { burst, ..self.pace }, ..self }
    }

    /// The same rules, settings and seed give the same traffic on every platform.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The traffic as real packets, which have ports only if their protocol does.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or no packet can meet any rule.
    pub fn packets(&self) -> Result<Packets<'a>, Error> {
        if !(SHORTEST_FRAME..=LONGEST_FRAME).contains(&self.length) {
            return Err(Error::setting("the length", "from 60 to 65,535 bytes"));
        }
        Ok(Packets {
            link: Link::new(self.pace, self.length)?,
            headers: self.headers(Medium::Packets)?,
            left: self.count,
            length: self.length,
            bytes: Vec::new(),
        })
    }

    /// The traffic as a ClassBench trace: five-tuples, with no lengths or times.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or no five-tuple can meet any rule.
    pub fn trace(&self) -> Result<Trace<'a>, Error> {
        Ok(Trace { headers: self.headers(Medium::Trace)?, left: self.count })
    }

    fn headers(&self, medium: Medium) -> Result<Headers<'a>, Error> {
        let mut flows = self.flows;
        if let Flows::Repeat(header) = flows {
            flows = Flows::Repeat(medium.carry(header, self.rules)?);
        }
        Headers::new(Targets::new(self.rules, medium), flows, self.random_share, self.seed)
    }
}

/// The packets of some [`Traffic`].
#[derive(Clone, Debug)]
pub struct Packets<'a> {
    headers: Headers<'a>,
    link: Link,
    /// How many packets are still to come.
    left: u64,
    /// The length of a frame whose headers need no more.
    length: u32,
    /// The latest frame.
    bytes: Vec<u8>,
}

impl Packets<'_> {
    /// How many of the rules a packet can meet. The others get no traffic.
    pub fn reachable_rules(&self) -> usize {
        self.headers.reachable_rules()
    }

    /// Writes the packets as Ethernet frames in a pcap file with nanosecond times.
    ///
    /// # Errors
    ///
    /// If a write fails.
    pub fn write_pcap(self, out: impl Write) -> io::Result<()> {
        self.write_with(Writer::pcap(BufWriter::with_capacity(WRITE_BUFFER_BYTES, out)))
    }

    /// Writes the same packets as [`write_pcap`](Self::write_pcap), as pcapng.
    ///
    /// # Errors
    ///
    /// If a write fails.
    pub fn write_pcapng(self, out: impl Write) -> io::Result<()> {
        let out = BufWriter::with_capacity(WRITE_BUFFER_BYTES, out);
        // The name tells it from a capture of matched packets, which a replay may write over.
        self.write_with(Writer::by_application(out, "matchline generate"))
    }

    fn write_with(mut self, mut writer: Writer<impl Write>) -> io::Result<()> {
        while let Some(frame) = self.next_frame() {
            writer.write(frame)?;
        }
        writer.finish()?;
        Ok(())
    }

    fn next_frame(&mut self) -> Option<Frame<'_>> {
        if self.left == 0 {
            return None;
        }
        self.left -= 1;
        synthesize(&self.headers.draw(), self.length, &mut self.bytes);
        let length = self.bytes.len() as u32;
        let timestamp = self.link.send(length);
        Some(Frame::new(LinkType::ETHERNET, timestamp, length, &self.bytes))
    }
}

impl Iterator for Packets<'_> {
    type Item = Packet;

    fn next(&mut self) -> Option<Packet> {
        self.next_frame().map(Packet::from)
    }
}

/// The five-tuples of some [`Traffic`].
#[derive(Clone, Debug)]
pub struct Trace<'a> {
    headers: Headers<'a>,
    /// How many headers are still to come.
    left: u64,
}

impl Trace<'_> {
    /// How many of the rules a five-tuple can meet. The others get no traffic.
    pub fn reachable_rules(&self) -> usize {
        self.headers.reachable_rules()
    }

    /// Writes a line for each header: two addresses, two ports and the protocol. IPv4 addresses are
    /// numbers, as in ClassBench.
    ///
    /// # Errors
    ///
    /// If a write fails.
    pub fn write(self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(WRITE_BUFFER_BYTES, out);
        for header in self {
            for address in [header.src(), header.dst()] {
                match address {
                    IpAddr::V4(address) => write!(out, "{}\t", address.to_bits())?,
                    IpAddr::V6(address) => write!(out, "{address}\t")?,
                }
            }
            let src_port = header.src_port().unwrap_or(0);
            let dst_port = header.dst_port().unwrap_or(0);
            writeln!(out, "{src_port}\t{dst_port}\t{}", header.proto())?;
        }
        out.flush()
    }
}

impl Iterator for Trace<'_> {
    type Item = Header;

    fn next(&mut self) -> Option<Header> {
        if self.left == 0 {
            return None;
        }
        self.left -= 1;
        Some(self.headers.draw())
    }
}
