//! Where packets come from.

mod bytes;
mod capture;
mod chain;
mod context;
#[cfg(feature = "live")]
mod interface;
mod limited;
mod paced;
mod packets;
mod repeated;
mod source;
mod unpacking;

use std::fmt;
use std::io::Read;
use std::path::Path;

use futures_core::Stream;
use matchline_capture::Packet;
use matchline_sim::{Error, Rate};
use tokio::io::AsyncRead;

use self::capture::{Capture, Origin};
use self::chain::Chain;
pub(crate) use self::context::Context;
pub(crate) use self::limited::LimitedInput;
pub(crate) use self::source::ReadBuffer;
use self::source::Source;

/// Where a [`Pipeline`](crate::Pipeline) gets its packets: one source, or several in a row.
///
/// Bytes may be a pcap or pcapng capture or a ClassBench trace, plain or compressed with gzip or
/// zstd; the content tells which. The default input has no packets.
#[derive(Default)]
pub struct Input {
    chain: Chain,
}

impl Input {
    fn of(source: impl Source + 'static) -> Self {
        Self { chain: Chain::of(source) }
    }

    /// A file or a named pipe. It is opened when its turn comes.
    ///
    /// # Errors
    ///
    /// If there is nothing at `path`, or it is a folder.
    pub fn file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Capture::file(path.as_ref()).map(Self::of)
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self::reader("standard input", std::io::stdin())
    }

    /// Any blocking source of bytes. `name` stands for it in errors.
    ///
    /// It is read on a thread of its own, so a read that never returns does not hold up
    /// cancellation. That thread ends when the read does.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self::of(Capture::new(name.into(), Origin::Blocking(Box::new(reader))))
    }

    /// Any asynchronous source of bytes. `name` stands for it in errors.
    pub fn async_reader(name: impl Into<String>, reader: impl AsyncRead + Send + 'static) -> Self {
        Self::of(Capture::new(name.into(), Origin::Async(Box::pin(reader))))
    }

    /// Packets or headers from an iterator, which should not block.
    pub fn packets<I>(packets: I) -> Self
    where
        I: IntoIterator<Item: Into<Packet>, IntoIter: Send + 'static>,
    {
        Self::of(packets::Iterated(packets.into_iter().fuse()))
    }

    /// Packets or headers from a stream. Those that are ready together make one batch.
    pub fn stream(packets: impl Stream<Item: Into<Packet>> + Send + 'static) -> Self {
        Self::of(packets::Streamed::new(packets))
    }

    /// The packets of a network interface, in both directions, until the run is cancelled.
    ///
    /// Capture starts now, and the kernel holds the packets until the run reads them. Those that it
    /// has no room for are counted in the summary's [`LiveReport`](crate::summary::LiveReport).
    /// A run that is cancelled still reads those that it holds.
    ///
    /// # Errors
    ///
    /// If there is no such interface, it is down, the process may not capture, or there is no
    /// memory for the buffer.
    #[cfg(feature = "live")]
    pub fn interface(name: &str, options: matchline_capture::live::Options) -> Result<Self, Error> {
        interface::Live::open(name, options).map(Self::of)
    }

    /// This input in real time, at `speed` times its own pace: each packet is given when it is due.
    ///
    /// The pace is that of the run's [`Arrivals`](crate::Arrivals), so by default of the
    /// timestamps, and the run fails if the input starts without any. Every packet's time counts
    /// from the first's, so a delay is made up afterwards. A jump in time of over a day is not
    /// waited for. Results are the same as without pacing.
    #[must_use]
    pub fn paced(self, speed: Rate) -> Self {
        Self::of(paced::Paced::new(self.chain, speed))
    }

    /// This input `times` times over, with time carried forward. `u64::MAX` is as good as for ever.
    ///
    /// Each pass's timestamps are moved on, so that it starts one mean gap after the latest packet
    /// of the pass before.
    ///
    /// # Errors
    ///
    /// If it must be read more than once, and is not made of regular files alone.
    pub fn repeat(self, times: u64) -> Result<Self, Error> {
        match times {
            0 => Ok(Self::default()),
            1 => Ok(self),
            _ => repeated::Repeated::new(self.chain, times).map(Self::of),
        }
    }

    /// This input and then `next`, with packet numbers and time running on.
    ///
    /// If `next` starts before this one has ended, it is taken to have a clock of its own: its
    /// first packet comes with no gap, and the others keep their gaps from that one.
    #[must_use]
    pub fn chain(mut self, next: Self) -> Self {
        self.chain.append(next.chain);
        self
    }

    /// How many bytes there are to read, if all the sources are files and none is paced.
    pub fn size(&self) -> Option<u64> {
        self.chain.size()
    }

    /// The first `packets` of this input, for a run to read.
    pub(crate) fn limited_to(self, packets: u64) -> LimitedInput {
        LimitedInput::new(self.chain, packets)
    }
}

impl FromIterator<Input> for Input {
    fn from_iter<I: IntoIterator<Item = Input>>(inputs: I) -> Self {
        inputs.into_iter().fold(Self::default(), Self::chain)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("sources", &self.chain.len()).finish()
    }
}
