//! An input read several times over, with time carried forward.

use std::sync::Arc;

use matchline_capture::{Chunk, Frame, Timestamp};
use matchline_sim::Error;

use super::chain::Chain;
use super::context::Context;
use super::source::{ReadBuffer, Source};

const SECOND: i128 = 1_000_000_000;
/// The nanoseconds between passes over a single packet, which has no mean gap.
const LONE_GAP: i128 = 1000;

pub(super) struct Repeated {
    /// Never read: each pass is a copy of it.
    original: Chain,
    times: u64,
    passes_done: u64,
    pass: Chain,
    span: Span,
    /// The nanoseconds added to this pass's timestamps.
    shift: i128,
    spare: Chunk,
}

/// What one pass has held so far.
#[derive(Default)]
struct Span {
    has_packets: bool,
    /// How many of them have a timestamp.
    timed: u64,
    /// The first time and the latest.
    ends: Option<(Timestamp, Timestamp)>,
}

fn nanoseconds(time: Timestamp) -> i128 {
    i128::from(time.seconds()) * SECOND + i128::from(time.nanos())
}

/// `None` past the year 9999, as for any timestamp.
fn shifted(time: Timestamp, shift: i128) -> Option<Timestamp> {
    let moved = nanoseconds(time).checked_add(shift)?;
    Timestamp::new(moved.div_euclid(SECOND).try_into().ok()?, moved.rem_euclid(SECOND) as u32)
}

fn frames(chunk: &Chunk) -> impl Iterator<Item = Frame<'_>> {
    (0..chunk.len()).filter_map(|index| chunk.frame(index))
}

impl Span {
    fn add(&mut self, chunk: &Chunk) {
        self.has_packets = true;
        for time in frames(chunk).filter_map(|frame| frame.timestamp()) {
            let (_, latest) = self.ends.get_or_insert((time, time));
            *latest = time.max(*latest);
            self.timed += 1;
        }
    }

    /// The nanoseconds from the start of this pass to the start of the next.
    fn period(&self) -> i128 {
        let Some((first, latest)) = self.ends else { return 0 };
        let length = nanoseconds(latest) - nanoseconds(first);
        length + length.checked_div(i128::from(self.timed - 1)).unwrap_or(LONE_GAP)
    }
}

impl Repeated {
    pub(super) fn new(original: Chain, times: u64) -> Result<Self, Error> {
        Ok(Self {
            pass: original.again()?,
            original,
            times,
            passes_done: 0,
            span: Span::default(),
            shift: 0,
            spare: Chunk::default(),
        })
    }
}

impl Source for Repeated {
    fn read(&mut self, buffer: &mut ReadBuffer, context: &Arc<Context>) -> Result<bool, Error> {
        while !self.pass.read(buffer, context)? {
            let span = std::mem::take(&mut self.span);
            self.passes_done += 1;
            if self.passes_done == self.times || !span.has_packets {
                return Ok(false);
            }
            self.shift = self.shift.saturating_add(span.period());
            self.pass = self.original.again()?;
        }
        self.span.add(&buffer.frames);
        // Only frames have times: files give nothing else but the lines of a trace.
        if self.shift > 0 && buffer.frames.frame(0).is_some() {
            self.spare.clear();
            for frame in frames(&buffer.frames) {
                let time = frame.timestamp().and_then(|time| shifted(time, self.shift));
                let moved = Frame::new(frame.link(), time, frame.length(), frame.bytes());
                self.spare.push(moved.with_fcs_length(frame.fcs_length()));
            }
            std::mem::swap(&mut buffer.frames, &mut self.spare);
        }
        Ok(true)
    }

    fn name(&self) -> Option<&str> {
        None
    }

    fn size(&self) -> Option<u64> {
        self.original.size()?.checked_mul(self.times)
    }

    fn again(&self) -> Result<Box<dyn Source>, Error> {
        Ok(Box::new(Self::new(self.original.again()?, self.times)?))
    }
}
