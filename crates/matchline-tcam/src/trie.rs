//! Finds the classes of many values of up to 32 bits, in at most three loads each.
//!
//! A value is cut into up to three *digits*, and each picks a link in a node of the trie. Where all
//! the values under a link are of one class, the link is that class. A port has two digits of 8
//! bits, so if port 22 is one class and ports 4096 to 8191 another:
//!
//! ```text
//! port 5000 = digits 19, 136    root[19] = class 4096-8191
//! port   22 = digits  0,  22    root[0] = a node, since ports 0 to 255 differ; node[22] = class 22
//! ```

/// A place in [`Trie::links`], which is either a class or the start of a node.
///
/// ```text
/// links   | class 0 | class 1 | ... | last class | a node's links | another node's | ...
/// ```
///
/// The link at a class's place is that class again. So a walk that reaches its class early stays
/// there, and needs no branch to stop it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link(u32);

impl Link {
    #[inline(always)]
    pub(crate) fn to_class(class: u32) -> Self {
        Self(class)
    }

    /// The class at which a walk has ended.
    #[inline(always)]
    pub(crate) fn class(self) -> u32 {
        self.0
    }
}

#[derive(Debug, Default)]
pub(crate) struct Trie {
    links: Vec<Link>,
    /// How many classes there are, and so where the nodes start.
    classes: u32,
    root: Link,
    /// The most significant first.
    digits: Vec<Digit>,
}

/// The bits of a value that pick a link in one level of a trie.
#[derive(Clone, Copy, Debug)]
struct Digit {
    shift: u32,
    bits: u32,
}

/// Cuts a field of `bits` bits into digits. The first is the widest, since there is only one root
/// and many nodes below it. An IPv4 address has digits of 14, 10 and 8 bits.
fn digits(bits: u32) -> Vec<Digit> {
    let shifts: &[u32] = match bits {
        ..=12 => &[0],
        13..=20 => &[8, 0],
        21.. => &[18, 8, 0],
    };
    let mut digits = Vec::new();
    let mut end = bits;
    for &shift in shifts {
        digits.push(Digit { shift, bits: end - shift });
        end = shift;
    }
    digits
}

impl Trie {
    /// A trie for values of `bits` bits. `runs` gives the first value and the class of each run of
    /// them, in rising order from 0. Each class is below `classes`.
    pub(crate) fn new(runs: &[(u128, u32)], bits: u32, classes: u32) -> Self {
        let links = (0..classes).map(Link::to_class).collect();
        let mut trie = Self { links, classes, ..Self::default() };
        if let [(_, only_class)] = runs {
            trie.root = Link::to_class(*only_class);
        } else {
            let digits = digits(bits);
            trie.root = trie.add_node(runs, 0, &digits);
            trie.digits = digits;
        }
        trie
    }

    /// How many links the nodes of that trie would have.
    pub(crate) fn links_for(runs: &[(u128, u32)], bits: u32) -> usize {
        let links_of_level = |Digit { shift, bits }| {
            // A node is needed wherever a run starts after the first of the values under it.
            let under_node = shift + bits;
            let inside = runs.iter().filter(|(first, _)| first.trailing_zeros() < under_node);
            let mut nodes: Vec<u128> = inside.map(|(first, _)| first >> under_node).collect();
            nodes.dedup();
            nodes.len() << bits
        };
        digits(bits).into_iter().map(links_of_level).sum()
    }

    /// Adds the node for the values from `base` that `digits` tell apart, and the nodes below it.
    fn add_node(&mut self, runs: &[(u128, u32)], base: u128, digits: &[Digit]) -> Link {
        let Digit { shift, bits } = digits[0];
        let start = self.links.len();
        self.links.resize(start + (1 << bits), Link::default());

        let mut digit = 0;
        while digit < 1 << bits {
            // The run that holds `first`, which is the least value under the link.
            let first = base + ((digit as u128) << shift);
            let next_run = runs.partition_point(|&(run_first, _)| run_first <= first);
            let run_end = runs.get(next_run).map_or(u128::MAX, |&(run_first, _)| run_first);
            let digit_past_run = ((run_end - base) >> shift).min(1 << bits) as usize;
            if digit_past_run > digit {
                let class = Link::to_class(runs[next_run - 1].1);
                self.links[start + digit..start + digit_past_run].fill(class);
                digit = digit_past_run;
            } else {
                self.links[start + digit] = self.add_node(runs, first, &digits[1..]);
                digit += 1;
            }
        }
        Link(start as u32)
    }

    /// Where a walk starts.
    #[inline(always)]
    pub(crate) fn root(&self) -> Link {
        self.root
    }

    /// Takes each of `links` down to the class of its value. They take each level together, so that
    /// their loads overlap.
    #[inline(always)]
    pub(crate) fn walk(&self, links: &mut [Link], values: &[u32]) {
        let table = &self.links[..];
        let classes = self.classes;
        for &Digit { shift, bits } in &self.digits {
            // A maximum, unlike `all`, has no early exit, and so can use vector instructions.
            let highest = links.iter().fold(0, |highest, link| link.0.max(highest));
            if highest < classes {
                return;
            }
            // First the place to read, in a loop that can use vector instructions.
            for (link, value) in links.iter_mut().zip(values) {
                let digit = (value >> shift) & ((1 << bits) - 1);
                link.0 += if link.0 < classes { 0 } else { digit };
            }
            // Then the loads, unrolled by eight.
            let (eights, rest) = links.as_chunks_mut::<8>();
            for eight in eights {
                for link in eight {
                    *link = table[link.0 as usize];
                }
            }
            for link in rest {
                *link = table[link.0 as usize];
            }
        }
        debug_assert!(links.iter().all(|link| link.0 < classes), "every walk ends at a class");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_of_any_width_finds_the_class_of_each_end_of_each_run() {
        for bits in 1..=32 {
            let most = u32::MAX >> (32 - bits);
            let mut firsts = vec![0, most / 3, most / 3 + 1, most];
            firsts.dedup();
            let runs: Vec<(u128, u32)> = firsts.iter().map(|&it| it.into()).zip(0..).collect();
            let trie = Trie::new(&runs, bits, 4);
            assert_eq!(trie.links.len(), 4 + Trie::links_for(&runs, bits));

            for value in firsts.iter().flat_map(|first| [first.saturating_sub(1), *first]) {
                let mut links = [trie.root()];
                trie.walk(&mut links, &[value]);
                let (_, class) = runs.iter().rfind(|(first, _)| *first <= value.into()).unwrap();
                assert_eq!(links[0].class(), *class, "{value} of {bits} bits");
            }
        }
    }
}
