//! What a reader passes over that may change an answer.

use std::fmt;

/// Something in an input that was passed over, and that may have held packets.
///
/// It is displayed as one line that gives the cause, the place and what to do. The same cause in
/// several places makes one warning, which names the first place and counts the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    cause: Cause,
    /// Where it first occurred, in decompressed bytes from 0.
    offset: u64,
    /// How many more times it occurred.
    repeats: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A pcapng block of this type, which is not known to be free of packets.
    UnknownBlock(u32),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at byte offset {}", self.offset)?;
        match self.repeats {
            0 => {}
            1 => write!(f, " and in 1 more place")?,
            repeats => write!(f, " and in {repeats} more places")?,
        }
        match self.cause {
            Cause::UnknownBlock(kind) => write!(
                f,
                ": a block of type {kind:#x} was not read, and may hold packets; \
                 if Wireshark shows them, save them from there"
            ),
        }
    }
}

/// The warnings about one input. There is at most one for each kind of cause, so they stay few.
#[derive(Default)]
pub(crate) struct Warnings(Vec<Warning>);

impl Warnings {
    #[cold]
    pub(crate) fn add(&mut self, cause: Cause, offset: u64) {
        let kind = std::mem::discriminant(&cause);
        match self.0.iter_mut().find(|known| std::mem::discriminant(&known.cause) == kind) {
            Some(known) => known.repeats += 1,
            None => self.0.push(Warning { cause, offset, repeats: 0 }),
        }
    }

    pub(crate) fn as_slice(&self) -> &[Warning] {
        &self.0
    }
}
