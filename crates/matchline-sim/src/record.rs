//! The result for one packet.

use std::net::IpAddr;

use matchline_capture::{Chunk, Frame, Packet, Skip, Timestamp};
use matchline_encoder::{Address, Cycles};
use matchline_rules::RuleId;
use serde::{Serialize, Serializer};

use crate::classifier::Classifier;
use crate::device::Device;
use crate::matches::{Matches, Results};

/// The result for one packet. It serialises as a line of `--records` does.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(crate) number: u64,
    pub(crate) packet: &'a Packet,
    pub(crate) classifier: &'a Classifier,
    /// The results of its batch, and its index among them.
    pub(crate) results: (&'a Results, usize),
    /// The frames that it was decoded from, and its index among them.
    pub(crate) frames: Option<(&'a Chunk, usize)>,
    /// `None` until its batch has been committed.
    pub(crate) device: Option<&'a Device>,
    pub(crate) cycles: Option<Cycles>,
}

impl<'a> Record<'a> {
    /// The packet's number in the run, from 1.
    #[inline]
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Its header, length and time.
    #[inline]
    pub fn packet(&self) -> &'a Packet {
        self.packet
    }

    /// Its bytes, if it came from a capture or an interface.
    pub fn frame(&self) -> Option<Frame<'a>> {
        let (chunk, index) = self.frames?;
        chunk.frame(index)
    }

    /// What it matched.
    ///
    /// # Errors
    ///
    /// Why it was skipped.
    #[inline]
    pub fn matches(&self) -> Result<Matches<'a>, Skip> {
        let (results, index) = self.results;
        Ok(self.classifier.matches_in(results, index, self.packet.header()?))
    }

    /// Whether the modelled device had no room for it. It was classified all the same.
    #[inline]
    pub fn dropped(&self) -> bool {
        self.cycles.is_none() && self.packet.header().is_ok() && self.device.is_some()
    }

    /// Its latency in cycles, unless it was skipped or dropped.
    #[inline]
    pub fn cycles(&self) -> Option<Cycles> {
        self.cycles
    }

    /// Its latency, unless it was skipped or dropped.
    #[inline]
    pub fn latency_ns(&self) -> Option<f64> {
        Some(self.device?.nanoseconds(self.cycles?))
    }

    fn fields(&self) -> Fields<'a> {
        let packet = self.packet();
        let matches = self.matches().ok();
        let header = packet.header().ok();
        Fields {
            pcap_cnt: self.number(),
            timestamp: packet.timestamp(),
            length: packet.length(),
            src_ip: header.map(|header| header.src()),
            dest_ip: header.map(|header| header.dst()),
            ip_proto: header.map(|header| header.proto()),
            src_port: header.and_then(|header| header.src_port()),
            dest_port: header.and_then(|header| header.dst_port()),
            skipped: packet.header().err(),
            addresses: matches.map(|matches| matches.addresses()),
            matches: matches.map(|matches| matches.rules()),
            hits: matches.map(|matches| matches.hits()),
            dropped: matches.map(|_| self.dropped()),
            cycles: self.cycles(),
            latency_ns: self.latency_ns(),
            verdict: matches.and_then(|matches| matches.verdict()),
            rules_version: matches.map(|matches| matches.version()).filter(|&version| version > 1),
        }
    }
}

macro_rules! fields {
    ($($name:ident: $type:ty,)*) => {
        #[derive(Debug, Serialize)]
        #[serde(rename = "Record")]
        struct Fields<'a> {
            pcap_cnt: u64,
            #[serde(skip_serializing_if = "Option::is_none")]
            timestamp: Option<Timestamp>,
            length: u32,
            $(#[serde(skip_serializing_if = "Option::is_none")] $name: Option<$type>,)*
        }

        /// The names of a record's fields, in order.
        pub const FIELD_NAMES: &[&str] = &["pcap_cnt", "timestamp", "length", $(stringify!($name)),*];
    };
}

fields! {
    src_ip: IpAddr,
    dest_ip: IpAddr,
    ip_proto: u8,
    src_port: u16,
    dest_port: u16,
    skipped: Skip,
    addresses: &'a [Address],
    matches: &'a [RuleId],
    hits: usize,
    dropped: bool,
    cycles: Cycles,
    latency_ns: f64,
    verdict: &'a str,
    rules_version: u64,
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.fields().serialize(serializer)
    }
}

impl std::fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.fields().fmt(f)
    }
}
