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
//! let mut chunk = Chunk::default();
//! let mut packets = Vec::new();
//! while reader.read(&mut chunk)? {
//!     chunk.decode(&mut packets);
//! }
//! assert_eq!(packets[0].header().unwrap().dst_port(), Some(22));
//! # Ok::<(), matchline_capture::Error>(())
//! ```
//!
//! [`decode()`] reads a single frame, and [`synthesize()`] makes one. A [`Writer`] saves frames.
//! With the `live` feature, `live::Interface` fills chunks from a network interface.

mod byte_order;
mod chunk;
mod container;
mod decode;
mod error;
mod fields;
mod format;
mod frame;
mod layer;
mod limits;
mod link;
mod link_type;
#[cfg(feature = "live")]
pub mod live;
mod packet;
mod reader;
mod recognize;
mod signature;
mod skip;
mod source;
mod synthesize;
mod timestamp;
mod warning;
mod writer;

pub use chunk::Chunk;
pub use decode::decode;
pub use error::{CutShort, Error};
pub use format::Format;
pub use frame::Frame;
pub use limits::MAX_PACKET;
pub use link_type::LinkType;
pub use packet::Packet;
pub use reader::Reader;
pub use skip::Skip;
#[doc(hidden)]
pub use source::ReadAhead;
pub use synthesize::synthesize;
#[doc(hidden)]
pub use timestamp::Stamp;
pub use timestamp::Timestamp;
pub use warning::Warning;
pub use writer::Writer;
