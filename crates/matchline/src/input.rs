//! Where packets come from.

mod bytes;
mod capture;
#[cfg(feature = "live")]
mod interface;
mod paced;
mod packets;
mod repeated;

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};

use futures_core::Stream;
use matchline_capture::{Chunk, Packet};
use tokio::io::AsyncRead;
use tokio_util::sync::CancellationToken;

use self::capture::{Capture, Origin};
use crate::summary::LiveReport;
use crate::{Arrivals, Error, Rate};

/// Where a [`Pipeline`](crate::Pipeline) gets its packets: one source, or several in a row.
///
/// Bytes may be a pcap or pcapng capture or a ClassBench trace, plain or compressed with gzip or
/// zstd; the content tells which. The default input has no packets.
#[derive(Default)]
pub struct Input {
    sources: VecDeque<Box<dyn Source>>,
}

/// One place that packets come from. It is read on the pipeline's threads.
pub(crate) trait Source: Send {
    /// Puts the next packets in `load`, which is empty. Returns false, with none, at the end.
    ///
    /// It may wait for packets, but must return soon after the run is cancelled.
    fn read(&mut self, load: &mut Load, context: &Arc<Context>) -> Result<bool, Error>;

    /// How many bytes it will read, if that is known.
    fn size(&self) -> Option<u64> {
        None
    }

    /// Another that gives the same packets from the start.
    fn again(&self) -> Result<Box<dyn Source>, Error> {
        Err(only_once("an interface, an iterator or a stream"))
    }
}

fn only_once(name: &str) -> Error {
    Error::Setting(format!("{name} can be read only once; to repeat it, save it to a file"))
}

/// Packets on their way to a worker: frames still to be decoded, or else decoded packets.
#[derive(Debug, Default)]
pub(crate) struct Load {
    pub(crate) chunk: Chunk,
    pub(crate) packets: Vec<Packet>,
}

/// What the sources of a run share with those who watch it.
#[derive(Debug, Default)]
pub(crate) struct Context {
    pub(crate) cancel: CancellationToken,
    /// The bytes read so far, before decompression.
    pub(crate) bytes: AtomicU64,
    pub(crate) warnings: Mutex<Vec<String>>,
    pub(crate) live: Mutex<Option<LiveReport>>,
    /// When packets reach the device, which is also when a paced input gives them.
    pub(crate) arrivals: Arrivals,
}

impl Load {
    pub(crate) fn len(&self) -> usize {
        self.chunk.len() + self.packets.len()
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.chunk.truncate(len);
        self.packets.truncate(len);
    }
}

impl Context {
    /// Waits on this thread for `future`, or gives `None` once the run is cancelled.
    fn wait<F: Future>(&self, future: F) -> Option<F::Output> {
        futures_executor::block_on(self.cancel.run_until_cancelled(future))
    }
}

impl Input {
    pub(crate) fn of(source: impl Source + 'static) -> Self {
        Self { sources: VecDeque::from([Box::new(source) as Box<dyn Source>]) }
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
    /// has no room for are counted in the summary's [`LiveReport`].
    ///
    /// # Errors
    ///
    /// If there is no such interface, it is down, or the process may not capture.
    #[cfg(feature = "live")]
    pub fn interface(name: &str, options: matchline_capture::live::Options) -> Result<Self, Error> {
        interface::Live::open(name, options).map(Self::of)
    }

    /// This input in real time, at `speed` times its own pace: each packet is given when it is due.
    ///
    /// The pace is that of the run's [`Arrivals`], so by default of the timestamps, and the run
    /// fails if the input starts without any. Every packet's time counts from the first's, so a
    /// delay is made up afterwards. Results are the same as without pacing.
    #[must_use]
    pub fn paced(self, speed: Rate) -> Self {
        Self::of(paced::Paced::new(self, speed))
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
            _ => repeated::Repeated::new(self, times).map(Self::of),
        }
    }

    /// This input and then `next`, with packet numbers and time running on.
    #[must_use]
    pub fn chain(mut self, next: Self) -> Self {
        self.sources.extend(next.sources);
        self
    }

    /// How many bytes there are to read, if all the sources are files and none is paced.
    pub fn size(&self) -> Option<u64> {
        self.sources.iter().try_fold(0_u64, |sum, source| sum.checked_add(source.size()?))
    }

    fn again(&self) -> Result<Self, Error> {
        let sources = self.sources.iter().map(|source| source.again());
        Ok(Self { sources: sources.collect::<Result<_, _>>()? })
    }

    /// Replaces the contents of `load` with the next packets. Returns false at the end.
    pub(crate) fn read(&mut self, load: &mut Load, context: &Arc<Context>) -> Result<bool, Error> {
        while !context.cancel.is_cancelled()
            && let Some(source) = self.sources.front_mut()
        {
            load.truncate(0);
            if !source.read(load, context)? {
                self.sources.pop_front();
            } else if load.len() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl FromIterator<Input> for Input {
    fn from_iter<I: IntoIterator<Item = Input>>(inputs: I) -> Self {
        inputs.into_iter().fold(Self::default(), Self::chain)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("sources", &self.sources.len()).finish()
    }
}
