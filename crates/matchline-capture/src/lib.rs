//! Turns captures, traces and live interfaces into the headers that matchline classifies.
//!
//! A [`Reader`] recognises its input by content and fills a [`Chunk`] with whole packets. Decoding
//! a chunk is a separate step, so that threads can take turns to read and then decode side by side.
//!
//! ```
//! use matchline_capture::{Chunk, Reader};
//!
//! let trace = "10.0.0.1 10.0.0.2 4000 22 6\n";
//! let mut reader = Reader::new(trace.as_bytes())?;
//! let (mut chunk, mut packets) = (Chunk::default(), Vec::new());
//! while reader.read(&mut chunk)? {
//!     chunk.decode(&mut packets);
//! }
//! assert_eq!(packets[0].header().unwrap().dst_port(), Some(22));
//! # Ok::<(), matchline_capture::Error>(())
//! ```
//!
//! [`decode()`] reads a single frame, and [`synthesize()`] makes one. A [`Writer`] saves frames.
//! With the `live` feature, `live::Interface` fills chunks from a network interface.

mod chunk;
mod container;
mod decode;
mod error;
mod frame;
mod link;
#[cfg(feature = "live")]
pub mod live;
mod packet;
mod reader;
mod source;
mod synthesize;
mod timestamp;
mod warning;
mod writer;

pub use chunk::Chunk;
pub use container::Format;
pub use decode::decode;
pub use error::{CutShort, Error};
pub use frame::Frame;
pub use link::LinkType;
pub use packet::{Packet, Skip};
pub use reader::Reader;
pub use synthesize::synthesize;
pub use timestamp::Timestamp;
pub use warning::Warning;
pub use writer::Writer;

/// The most bytes that one packet of a capture may hold.
pub const MAX_PACKET: usize = 16 << 20;
