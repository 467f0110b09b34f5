//! The part of an input that is in memory, and what can lie between its records.

use std::ops::Range;

use crate::signature::Signature;
use crate::warning::{Cause, Place, Warnings};

pub(crate) struct Window<'a> {
    pub(crate) bytes: &'a [u8],
    /// How many of `bytes` have been dealt with.
    pub(crate) at: usize,
    /// The offset in the input at which `bytes` end.
    end_offset: u64,
    pub(crate) warnings: &'a mut Warnings,
}

/// What came of looking at the next record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// The window has moved on.
    Advanced,
    /// What is left is too little to act on, and must be offered again with more after it.
    NeedsInput,
    /// The window has moved past the header of a pcapng section.
    SectionBegun,
    /// What is left starts with this signature.
    OtherFile(Signature),
}

impl<'a> Window<'a> {
    /// A window on the `pending` bytes of `buffer`, which end at `end_offset` of the input.
    pub(crate) fn new(
        buffer: &'a [u8],
        pending: Range<usize>,
        end_offset: u64,
        warnings: &'a mut Warnings,
    ) -> Self {
        Self { bytes: &buffer[..pending.end], at: pending.start, end_offset, warnings }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub(crate) fn offset(&self) -> u64 {
        self.end_offset - self.rest().len() as u64
    }

    /// Warns about what comes next.
    pub(super) fn warn(&mut self, cause: Cause) {
        self.warnings.add(cause, Place::Offset(self.offset()));
    }

    pub(super) fn leading_zeros(&self) -> usize {
        self.rest().iter().take_while(|&&byte| byte == 0).count()
    }

    pub(super) fn follows_padding(&self) -> bool {
        self.warnings.padding_ends_at(self.offset())
    }

    pub(super) fn pass_padding(&mut self, zeros: usize) {
        if zeros > 0 {
            self.warnings.add_padding(self.offset()..self.offset() + zeros as u64);
            self.at += zeros;
        }
    }

    /// Deals with padding or the start of another file, or returns `None` if neither comes next.
    ///
    /// No record starts with `unit` zeros, but one can start with fewer. So zeros are passed in whole
    /// units, and the odd ones only if a signature follows them.
    pub(super) fn between_records(&mut self, unit: usize) -> Option<Step> {
        let zeros = self.leading_zeros();
        if zeros >= unit {
            self.pass_padding(zeros - zeros % unit);
            return Some(Step::Advanced);
        }
        let after_zeros = &self.rest()[zeros..];
        if let Some(signature) = Signature::of(after_zeros) {
            self.pass_padding(zeros);
            return Some(Step::OtherFile(signature));
        }
        Signature::may_start(after_zeros).then_some(Step::NeedsInput)
    }

    /// Passes the zeros that come next at the end of the input, unless they are so few that they may
    /// be the start of a record that was cut off.
    pub(super) fn pass_last_padding(&mut self, unit: usize) {
        let zeros = self.leading_zeros();
        self.pass_padding(zeros - zeros % unit);
        if self.follows_padding() && self.leading_zeros() == self.rest().len() {
            self.pass_padding(self.rest().len());
        }
    }
}
