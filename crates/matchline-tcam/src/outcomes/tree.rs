//! Finds the classes of IP addresses, for many packets at once.
//!
//! A value's run is the first whose last value is not below it. For IPv4 those last values are the
//! leaves of a B-tree whose nodes each fill a cache line. Each level above holds the highest value
//! of each node below. A step down counts the values of a node that are below the one sought, which
//! takes a few vector instructions and no branch. With nodes of 4 values, in place of 16:
//!
//! ```text
//! root       40  90 max max                          55 is above one of these, so on to node 1
//! leaves     10  20  30  40 | 50  60  70  90 | max   and above one of those: run 1 x 4 + 1 = 5
//! ```
//!
//! Unlike a trie, it takes eight bytes a run and the same few steps however the addresses cluster.

use super::classes::{Class, Runs};
use crate::kernel::{Instructions, TreeNode, TreeValue};

#[derive(Debug)]
pub(super) struct V4Tree {
    /// The root's level first. A field with one run has none.
    levels: Vec<Vec<TreeNode>>,
    /// By run.
    classes: Vec<Class>,
}

impl V4Tree {
    pub(super) fn new(runs: Runs) -> Self {
        let mut levels = Vec::new();
        let mut values: Vec<u32> = runs.lasts.iter().map(|&last| last as u32).collect();
        while values.len() > 1 {
            levels.push(values.chunks(TreeNode::VALUES).map(TreeNode::new).collect());
            values = values.chunks(TreeNode::VALUES).map(|node| node[node.len() - 1]).collect();
        }
        debug_assert_eq!(values, [u32::MAX], "so no value is above all of a node that it reaches");
        levels.reverse();
        Self { levels, classes: runs.classes }
    }

    /// Writes the class of each of `values` to `classes`. They take each level together, so that
    /// their loads overlap.
    #[inline(always)]
    pub(super) fn find(&self, cpu: impl Instructions, values: &[TreeValue], classes: &mut [Class]) {
        let Some((root, lower_levels)) = self.levels.split_first() else {
            return classes.fill(self.classes[0]);
        };
        // Until the last step, these hold each value's place in the level that it has reached.
        let places = classes;
        let root = root[0];
        update_each(places, values, #[inline(always)] |_, value| cpu.count_below(&root, value));
        for level in lower_levels.iter().map(Vec::as_slice) {
            update_each(places, values, #[inline(always)] |place, value| {
                place * TreeNode::VALUES as u32 + cpu.count_below(&level[place as usize], value)
            });
        }
        let by_run = self.classes.as_slice();
        update_each(places, values, |run, _| by_run[run as usize]);
    }
}

/// Replaces each of `places` with what `step` makes of it and its value. It is unrolled by four,
/// since a step is little more than the loop around it.
#[inline(always)]
fn update_each(places: &mut [u32], values: &[TreeValue], step: impl Fn(u32, TreeValue) -> u32) {
    let (four_values, other_values) = values[..places.len()].as_chunks::<4>();
    let (four_places, other_places) = places.as_chunks_mut::<4>();
    for (places, values) in four_places.iter_mut().zip(four_values) {
        for (place, &value) in places.iter_mut().zip(values) {
            *place = step(*place, value);
        }
    }
    for (place, &value) in other_places.iter_mut().zip(other_values) {
        *place = step(*place, value);
    }
}

/// IPv6 addresses are too wide for a vector, and are found by bisection.
#[derive(Debug)]
pub(super) struct V6Runs(pub(super) Runs);

impl V6Runs {
    /// As [`V4Tree::find`].
    #[inline(always)]
    pub(super) fn find(&self, values: &[u128], classes: &mut [Class]) {
        let lasts = &self.0.lasts[..];
        // Each value is in one of the `left` runs that start at its place.
        let places = classes;
        places.fill(0);
        let mut left = lasts.len() as u32;
        while left > 1 {
            let half = left / 2;
            for (place, &value) in places.iter_mut().zip(values) {
                let is_past_half = lasts[(*place + half - 1) as usize] < value;
                *place += std::hint::select_unpredictable(is_past_half, half, 0);
            }
            left -= half;
        }
        for place in places {
            *place = self.0.classes[*place as usize];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Portable;

    /// `count` runs of equal length, each a class of its own, and the two ends of each.
    fn even_runs(count: u32, max: u128) -> (Runs, Vec<u128>) {
        let length = max / u128::from(count);
        let lasts = (1..count).map(|run| u128::from(run) * length).chain([max]);
        let lasts: Vec<u128> = lasts.collect();
        let firsts = [0].into_iter().chain(lasts.iter().map(|last| last.wrapping_add(1)));
        let ends = firsts.zip(&lasts).flat_map(|(first, &last)| [first, last]).collect();
        (Runs { lasts, classes: (0..count).collect(), class_count: count }, ends)
    }

    #[test]
    fn both_ends_of_each_run_are_found_at_any_depth() {
        for count in [1, 2, 15, 16, 17, 255, 256, 257, 4097] {
            let expected: Vec<Class> = (0..count).flat_map(|run| [run, run]).collect();
            let mut classes = vec![7; expected.len()];

            let (runs, ends) = even_runs(count, u32::MAX.into());
            let ends: Vec<_> = ends.into_iter().map(|end| TreeValue::new(end as u32)).collect();
            V4Tree::new(runs).find(Portable, &ends, &mut classes);
            assert_eq!(classes, expected);

            let (runs, ends) = even_runs(count, u128::MAX);
            V6Runs(runs).find(&ends, &mut classes);
            assert_eq!(classes, expected);
        }
    }
}
