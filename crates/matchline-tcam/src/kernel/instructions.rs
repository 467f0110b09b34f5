//! The steps that a kernel supplies. The plain version of each says what a vector one must do.

use matchline_encoder::word::{self, Position};

use super::lane::Lane;
use super::tree_node::{TreeNode, TreeValue};
use crate::block::{PacketBits, PacketNumber, PerPacket};
use crate::packed::{BoxGroup, Bucket, Candidate, Comparison, Tuple};

/// How many groups of boxes one [`Instructions::compare`] takes.
pub(crate) const GROUPS_AT_ONCE: usize = 4;
/// The most candidates that it can find.
pub(super) const MOST_CANDIDATES: usize = GROUPS_AT_ONCE * BoxGroup::MOST_BOXES;
/// A kernel writes a whole vector even if few of its lanes are wanted, so a list that it appends to
/// keeps room for this many items past its end.
pub(crate) const LIST_SLACK: usize = 16;
/// The most places that [`Marks`] can cover.
pub(crate) const MOST_MARKS: usize = 64;

/// Runs an expression as [one pass](Instructions::run_pass) over a block.
macro_rules! pass {
    ($cpu:expr, $work:expr) => {
        $cpu.run_pass(
            #[inline(always)]
            || $work,
        )
    };
}

pub(crate) use pass;

/// The steps of a search that each instruction set does in its own way.
pub(crate) trait Instructions: Copy {
    /// Runs one pass of the search as a function of its own, which keeps its loop's variables in
    /// registers.
    ///
    /// Only what is inlined into `work` is compiled for this instruction set. That is why all
    /// that a pass calls is `#[inline(always)]`.
    fn run_pass<T>(self, work: impl FnOnce() -> T) -> T;

    /// Compares each group of `pairs` with its tuple, which is that of the same place in `packets`.
    /// Writes a candidate for each box that holds the tuple to the start of `found`, in any order,
    /// and returns how many there are. It may write anything to the rest.
    fn compare<const WORDS: usize>(
        self,
        pairs: [(&BoxGroup, &Tuple<WORDS>); GROUPS_AT_ONCE],
        packets: [PacketBits; GROUPS_AT_ONCE],
        found: &mut [Candidate; MOST_CANDIDATES],
    ) -> usize;

    /// Lists a comparison of each packet with each group that its bucket counts, in any order, and
    /// returns how many there are. It may write anything to the [`LIST_SLACK`] places after those.
    #[inline(always)]
    fn list_comparisons(self, buckets: &PerPacket<Bucket>, list: &mut [Comparison]) -> usize {
        let mut count = 0;
        for (packet, bucket) in PacketNumber::all().zip(&buckets.0) {
            let groups = bucket.groups() as usize;
            let mut next = bucket.first_comparison(packet);
            let mut written = 0;
            // Writing four at a time, wanted or not, makes the loop's end easier to predict.
            loop {
                for place in &mut list[count + written..][..4] {
                    *place = next;
                    next = next.later(1);
                }
                written += 4;
                if written >= groups {
                    break;
                }
            }
            count += groups;
        }
        count
    }

    /// Does what [`word::encode_rows`] does.
    #[inline(always)]
    fn encode_rows(
        self,
        level: &mut [u64],
        summary_bits: &[Position],
        found: &mut [Position],
    ) -> usize {
        word::encode_rows(level, summary_bits, found)
    }

    /// Marks the places at which `a` and `b` differ in a bit of `mask`. It stops at [`MOST_MARKS`]
    /// places, or at the end of either list.
    #[inline(always)]
    fn differences(self, a: &[impl Lane], b: &[impl Lane], mask: u32) -> Marks {
        // With its length known ahead, the compiler turns this loop into vector instructions.
        let places = a.len().min(b.len()).min(MOST_MARKS);
        let mut marks = 0;
        for at in 0..places {
            let differs = (a[at].bits() ^ b[at].bits()) & mask != 0;
            marks |= u64::from(differs) << at;
        }
        Marks(marks)
    }

    /// Marks those of `words` that have the bit `flag` set.
    #[inline(always)]
    fn flagged(self, words: &[impl Lane], flag: u32) -> Marks {
        debug_assert!(words.len() <= MOST_MARKS);
        self.differences(words, &[0_u32; MOST_MARKS], flag)
    }

    /// How many of the values of `node` are below `value`.
    #[inline(always)]
    fn count_below(self, node: &TreeNode, value: TreeValue) -> u32 {
        node.0.iter().map(|&held| u32::from(held < value)).sum()
    }

    /// Starts bringing an item into the cache. Any address will do, since nothing is read.
    #[inline(always)]
    fn prefetch<T>(self, _item: *const T) {}
}

/// Some places in a list, with bit `n` set for place `n`. It iterates over them, lowest first.
///
/// Marking the few items that need more work, and then visiting just those, costs one mispredicted
/// branch for the list. Testing each item in turn would cost one for each of the few.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Marks(pub(crate) u64);

impl Iterator for Marks {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let lowest = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(lowest)
    }
}

/// [`Instructions::compare`], one group at a time. `words_inside` gives a bit for each word of a
/// group, set if all four lanes of the word's bounds hold the tuple.
#[inline(always)]
pub(super) fn compare_by_words<const WORDS: usize>(
    pairs: [(&BoxGroup, &Tuple<WORDS>); GROUPS_AT_ONCE],
    packets: [PacketBits; GROUPS_AT_ONCE],
    found: &mut [Candidate; MOST_CANDIDATES],
    words_inside: impl Fn(&BoxGroup, &Tuple<WORDS>) -> u32,
) -> usize {
    let mut count = 0;
    for ((group, tuple), packet) in pairs.into_iter().zip(packets) {
        let words_outside = !words_inside(group, tuple);
        for nth in 0..BoxGroup::boxes::<WORDS>() {
            let words_of_box = ((1 << WORDS) - 1) << (nth * WORDS);
            // Every box is written, and the next overwrites it unless it holds the tuple. The
            // remainder changes nothing, and spares a bounds check.
            debug_assert!(count < MOST_CANDIDATES);
            found[count % MOST_CANDIDATES] = Candidate::new(packet, group.target::<WORDS>(nth));
            count += usize::from(words_outside & words_of_box == 0);
        }
    }
    count
}
