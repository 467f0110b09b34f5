//! The packed words that the indexes hand to the kernels.
//!
//! A kernel works on many of these at once with vector instructions, so it relies on the layout
//! that is drawn above each type.

mod box_group;
mod bucket;
mod candidate;
mod top_entry;
mod tuple;

pub(crate) use box_group::{BoxGroup, GROUP_WORDS, GroupId};
pub(crate) use bucket::{Bucket, Comparison};
pub(crate) use candidate::{BlockLine, Candidate, ExactTestId, Target};
pub(crate) use top_entry::TopEntry;
pub(crate) use tuple::{Tuple, V4, V6};
