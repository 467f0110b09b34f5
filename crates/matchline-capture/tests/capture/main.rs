//! Tests of the crate through its public interface, on inputs built byte by byte.

mod build;
mod compression;
mod ip;
mod links;
#[cfg(all(feature = "live", target_os = "linux"))]
mod live;
mod outcome;
mod pcap;
mod pcapng;
mod peers;
mod recognition;
mod strategies;
mod streaming;
mod synthesis;
mod traces;
mod values;
mod writing;
