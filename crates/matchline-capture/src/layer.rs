//! One step of decoding: a header is taken off, and the step says what comes next.
//!
//! Encapsulations can hold each other in any order. No step calls another, so each protocol's file
//! stands alone, and a frame that nests them without end takes no stack.

use pnet_packet::ethernet::EtherType;

use crate::link_type::LinkType;
use crate::skip::Skip;

/// The rest of a frame, and what kind of header it starts with.
pub(crate) enum Layer<'a> {
    /// A whole frame of a link type, as at the start or after a header that names one.
    Link(LinkType, &'a [u8]),
    Ethernet(&'a [u8]),
    /// An Ethernet frame whose VLAN was named by the header before it.
    EthernetInVlan(u16, &'a [u8]),
    /// What follows an EtherType.
    Typed(EtherType, &'a [u8]),
    Llc(&'a [u8]),
    /// An ISO network layer protocol identifier, and what it names.
    Nlpid(&'a [u8]),
    Mpls(&'a [u8]),
    Pppoe(&'a [u8]),
    /// PPP, with or without its address and control bytes.
    Ppp(&'a [u8]),
    /// IP of the version that it says it is.
    Ip(&'a [u8]),
    Ipv6(&'a [u8]),
    /// Something that is neither read nor known to be free of IP.
    Unknown,
}

/// The outcome of taking one header off a frame.
pub(crate) type Peeled<'a> = Result<Layer<'a>, Skip>;

/// Splits a header of `N` bytes from what follows it.
#[inline]
pub(crate) fn take<const N: usize>(bytes: &[u8]) -> Result<([u8; N], &[u8]), Skip> {
    bytes.split_first_chunk().map(|(head, rest)| (*head, rest)).ok_or(Skip::Truncated)
}

/// What follows a header of `length` bytes.
#[inline]
pub(crate) fn after(length: usize, bytes: &[u8]) -> Result<&[u8], Skip> {
    bytes.get(length..).ok_or(Skip::Truncated)
}

/// What follows a header that says it has `length` bytes, and cannot have fewer than `least`.
pub(crate) fn after_stated(length: usize, least: usize, bytes: &[u8]) -> Result<&[u8], Skip> {
    if length < least {
        return Err(Skip::Malformed);
    }
    after(length, bytes)
}

/// The layer that starts with an EtherType.
#[inline]
pub(crate) fn typed(bytes: &[u8]) -> Peeled<'_> {
    let (kind, rest) = take(bytes)?;
    Ok(Layer::Typed(EtherType(u16::from_be_bytes(kind)), rest))
}
