//! Tests of the crate through its public interface, on inputs built byte by byte.

mod build;
mod case;
mod check_sequences;
mod compression;
mod encapsulations;
mod ip;
mod joining;
mod links;
#[cfg(all(feature = "live", target_os = "linux"))]
mod live;
mod outcome;
mod pcap;
mod pcapng;
mod peers;
mod read_ahead;
mod recognition;
mod rewriting;
mod strategies;
mod streaming;
mod synthesis;
mod tools;
mod traces;
mod values;
mod writing;
