//! Finds the classes of IP addresses, for many packets at once.
//!
//! IPv4 addresses go down a [`Trie`], if that is small enough to stay in the cache. Its size depends
//! on how the addresses cluster, and a large rule set would need hundreds of megabytes.
//!
//! A B-tree then takes its place, with eight bytes a run. Its leaves are the runs' last values, and
//! each level above holds the highest value of each node below. A step down counts the values of a
//! node that are below the one sought, which takes a few vector instructions and no branch. With
//! nodes of 4 values, in place of the 16 that fill a cache line:
//!
//! ```text
//! root       40  90 max max                          55 is above one of these, so on to node 1
//! leaves     10  20  30  40 | 50  60  70  90 | max   and above one of those: run 1 x 4 + 1 = 5
//! ```

use super::classes::{Class, Runs};
use crate::kernel::{Instructions, TreeNode, TreeValue};
use crate::trie::{Link, Trie};

/// How many packets go through each pass together. Their values stay in the nearest cache.
pub(super) const MOST_IN_PASS: usize = 256;
/// The most links in a trie: 4 MiB.
const MOST_LINKS: usize = 1 << 20;

#[derive(Debug)]
pub(super) enum V4Classes {
    Trie(Trie),
    Tree(Tree),
}

impl V4Classes {
    pub(super) fn new(runs: Runs) -> Self {
        let firsts = [0].into_iter().chain(runs.lasts.iter().map(|last| last + 1));
        let by_first: Vec<(u128, Class)> = firsts.zip(runs.classes.iter().copied()).collect();
        if Trie::links_for(&by_first, u32::BITS) <= MOST_LINKS {
            Self::Trie(Trie::new(&by_first, u32::BITS, runs.class_count))
        } else {
            Self::Tree(Tree::new(runs))
        }
    }

    /// Writes a link to the class of each of `addresses` to `found`.
    #[inline(always)]
    pub(super) fn find(&self, cpu: impl Instructions, addresses: &[u32], found: &mut [Link]) {
        match self {
            Self::Trie(trie) => {
                found.fill(trie.root());
                trie.walk(found, addresses);
            }
            Self::Tree(tree) => tree.find(cpu, addresses, found),
        }
    }
}

#[derive(Debug)]
pub(super) struct Tree {
    /// The root's level first.
    levels: Vec<Vec<TreeNode>>,
    /// By run.
    classes: Vec<Class>,
}

impl Tree {
    fn new(runs: Runs) -> Self {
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

    /// The addresses take each level together, so that their loads overlap.
    #[inline(always)]
    fn find(&self, cpu: impl Instructions, addresses: &[u32], found: &mut [Link]) {
        // Each address's place in the level that it has reached.
        let mut places = [0; MOST_IN_PASS];
        let places = &mut places[..found.len()];
        // Made ahead, each can be loaded straight into all the lanes of a vector.
        let mut values = [TreeValue::new(0); MOST_IN_PASS];
        for (value, &address) in values.iter_mut().zip(addresses) {
            *value = TreeValue::new(address);
        }
        for level in self.levels.iter().map(Vec::as_slice) {
            for (place, &value) in places.iter_mut().zip(&values) {
                let below = cpu.count_below(&level[*place as usize], value);
                *place = *place * TreeNode::VALUES as u32 + below;
            }
        }
        let by_run = self.classes.as_slice();
        for (found, &run) in found.iter_mut().zip(&*places) {
            *found = Link::to_class(by_run[run as usize]);
        }
    }
}

/// IPv6 addresses are too wide for a vector, and are found by bisection.
#[derive(Debug)]
pub(super) struct V6Runs(pub(super) Runs);

impl V6Runs {
    /// Writes the class of each of `values` to `classes`.
    #[inline(always)]
    pub(super) fn find(&self, values: &[u128], classes: &mut [Class]) {
        let lasts = &self.0.lasts[..];
        let last_run = lasts.len() - 1;
        // Each step settles one bit of the number of a value's run, from the highest. As a choice
        // between two places it would be compiled to a branch, which is mispredicted half the time.
        let places = classes;
        places.fill(0);
        for bit in (0..lasts.len().next_power_of_two().ilog2()).rev() {
            for (place, &value) in places.iter_mut().zip(values) {
                let middle = (*place as usize + (1 << bit) - 1).min(last_run);
                *place |= u32::from(lasts[middle] < value) << bit;
            }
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
            let tree = V4Classes::Tree(Tree::new(runs));
            let ends: Vec<u32> = ends.into_iter().map(|end| end as u32).collect();
            for v4 in [tree, V4Classes::new(even_runs(count, u32::MAX.into()).0)] {
                for (ends, expected) in ends.chunks(MOST_IN_PASS).zip(expected.chunks(MOST_IN_PASS))
                {
                    let mut found = vec![Link::default(); ends.len()];
                    v4.find(Portable, ends, &mut found);
                    assert_eq!(Vec::from_iter(found.into_iter().map(Link::class)), expected);
                }
            }

            let (runs, ends) = even_runs(count, u128::MAX);
            V6Runs(runs).find(&ends, &mut classes);
            assert_eq!(classes, expected);
        }
    }
}
