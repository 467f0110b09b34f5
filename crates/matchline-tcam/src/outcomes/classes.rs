//! Sorts one field's values into classes that the rules do not tell apart.
//!
//! The rules divide the values by *groups*: the values of a set, or of one of its patterns. The ends
//! of the groups cut the values into *runs*. All runs start in one class, and each group in turn
//! splits the classes that lie partly inside it:
//!
//! ```text
//! run                    0-21   22   23-79   80   81-1023   1024-65535
//! at first               0      0    0       0    0         0
//! after 22 or 80         0      1    0       1    0         0
//! after 0-1023           2      1    2       1    2         0
//! ```

use std::ops::Range;

use foldhash::HashSet;
use matchline_rules::{Family, Field, ValueSet};

use crate::cover::{Cover, Layer, Span};
use crate::fields::is_address;
use crate::layout::encoding_of;
use crate::placed::PlacedTerm;
use crate::ranges::RangeEncoding;

/// A field whose groups have more ranges than this gets no classes. They would take too long to
/// find, and its packets would seldom repeat them.
const MOST_RANGES: usize = 1 << 20;
/// If the groups hold more runs than this between them, each run is left as a class of its own.
const MOST_RUNS_VISITED: usize = 1 << 24;

/// What the packets of one outcome have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// They fire as many entries of each rule, which is all that totals and timing need. The
    /// outcome's addresses are those of one such packet.
    Rules,
    /// They fire the same entries.
    Addresses,
}

/// Which of one field's classes, from 0.
pub(super) type Class = u32;

/// All of one field's values, as runs in rising order.
#[derive(Debug)]
pub(super) struct Runs {
    /// The last value of each run.
    pub(super) lasts: Vec<u128>,
    /// The class of each run.
    pub(super) classes: Vec<Class>,
    pub(super) class_count: u32,
}

impl Runs {
    /// The runs of `field` in packets of `family`, or `None` if there would be too many.
    pub(super) fn new(
        terms: &[PlacedTerm<'_>],
        field: Field,
        family: Family,
        ranges: RangeEncoding,
        detail: Detail,
    ) -> Option<Self> {
        let mut groups = Groups { ranges: Vec::new(), ends: Vec::new(), max: field.max(family) };
        let mut seen = HashSet::default();
        for PlacedTerm { term, .. } in terms {
            if let Some(set) = term.get(field)
                && (!is_address(field) || term.family() == Some(family))
                && seen.insert(set)
            {
                groups.add_set(set, encoding_of(field, ranges), field.bits(family), detail)?;
            }
        }
        Some(groups.into_runs())
    }
}

/// The groups of one field. Each is some ranges that do not overlap.
struct Groups {
    /// The first and last value of each range, one group after another.
    ranges: Vec<(u128, u128)>,
    /// Where each group's ranges end.
    ends: Vec<usize>,
    /// The field's highest value.
    max: u128,
}

impl Groups {
    fn add_set(
        &mut self,
        set: &ValueSet,
        encoding: RangeEncoding,
        bits: u32,
        detail: Detail,
    ) -> Option<()> {
        if detail == Detail::Rules && !encoding.may_overlap(set) {
            // Each of its values fires one entry, so the patterns need not be worked out.
            self.ranges.extend(set.ranges().map(|range| range.into_inner()));
            return self.end_group();
        }
        // A value fires one entry for each layer that it is in.
        for layer in Cover::new(set, encoding, bits).layers {
            for span in &layer.spans {
                self.add_span(&layer, span)?;
                if detail == Detail::Addresses {
                    self.end_group()?;
                }
            }
            self.end_group()?;
        }
        Some(())
    }

    /// Adds the values of `span`. Under a wildcard such as `1x0x`, there is a range for each way to
    /// fill in the open bits above a fixed one: `1000-1001` and `1100-1101`.
    fn add_span(&mut self, layer: &Layer, span: &Span) -> Option<()> {
        let open = !layer.care & self.max;
        let open_at_end = open & !open.wrapping_add(1);
        let open_above = open & !open_at_end;
        let count = 1_usize.checked_shl(open_above.count_ones())?;
        if count > MOST_RANGES.saturating_sub(self.ranges.len()) {
            return None;
        }
        let mut filling = 0;
        for _ in 0..count {
            self.ranges.push((span.first | filling, span.last | filling | open_at_end));
            // This counts up in just the bits of `open_above`.
            filling = filling.wrapping_sub(open_above) & open_above;
        }
        Some(())
    }

    fn end_group(&mut self) -> Option<()> {
        self.ends.push(self.ranges.len());
        (self.ranges.len() <= MOST_RANGES).then_some(())
    }

    fn into_runs(self) -> Runs {
        let mut lasts = vec![self.max];
        for &(first, last) in &self.ranges {
            lasts.extend(first.checked_sub(1));
            lasts.push(last);
        }
        // A set that was built in code may reach past what a packet can have.
        lasts.retain(|&last| last <= self.max);
        lasts.sort_unstable();
        lasts.dedup();

        let runs_of = |&(first, last): &(u128, u128)| {
            lasts.partition_point(|&it| it < first)..lasts.partition_point(|&it| it <= last)
        };
        let runs: Vec<Range<usize>> = self.ranges.iter().map(runs_of).collect();
        if runs.iter().map(Range::len).sum::<usize>() > MOST_RUNS_VISITED {
            let class_count = lasts.len() as u32;
            return Runs { lasts, classes: (0..class_count).collect(), class_count };
        }

        let mut partition = Partition::new(lasts.len());
        let mut start = 0;
        for end in self.ends {
            partition.split(&runs[start..end]);
            start = end;
        }
        Runs { lasts, class_count: partition.states.len() as u32, classes: partition.classes }
    }
}

/// The classes of the runs, while groups are splitting them.
struct Partition {
    /// By run.
    classes: Vec<Class>,
    /// By class.
    states: Vec<ClassState>,
    /// The classes that have runs in the group at hand.
    touched: Vec<Class>,
}

#[derive(Clone, Copy, Default)]
struct ClassState {
    runs: usize,
    /// How many of them are in the group at hand.
    runs_inside: usize,
    /// The class that those go to.
    successor: Class,
}

impl Partition {
    fn new(runs: usize) -> Self {
        let states = vec![ClassState { runs, ..ClassState::default() }];
        Self { classes: vec![0; runs], states, touched: Vec::new() }
    }

    /// Splits each class that has runs both inside and outside `group`.
    fn split(&mut self, group: &[Range<usize>]) {
        let runs_in_group = || group.iter().cloned().flatten();
        for run in runs_in_group() {
            let class = self.classes[run];
            let state = &mut self.states[class as usize];
            if state.runs_inside == 0 {
                self.touched.push(class);
            }
            state.runs_inside += 1;
        }

        for class in self.touched.drain(..) {
            let new_class = self.states.len() as Class;
            let state = &mut self.states[class as usize];
            let runs_inside = std::mem::take(&mut state.runs_inside);
            debug_assert!(runs_inside <= state.runs, "the ranges of a group do not overlap");
            if runs_inside == state.runs {
                state.successor = class;
            } else {
                state.successor = new_class;
                state.runs -= runs_inside;
                self.states.push(ClassState { runs: runs_inside, ..ClassState::default() });
            }
        }

        for run in runs_in_group() {
            self.classes[run] = self.states[self.classes[run] as usize].successor;
        }
    }
}

#[cfg(test)]
mod tests {
    use matchline_encoder::Address;
    use matchline_rules::Term;

    use super::*;

    fn runs(
        field: Field,
        sets: impl IntoIterator<Item = ValueSet>,
        detail: Detail,
    ) -> Option<Runs> {
        let term = |set| Term::new(Some(Family::V4)).with(field, set);
        let terms: Vec<Term> = sets.into_iter().map(term).collect();
        let placed: Vec<_> =
            terms.iter().map(|term| PlacedTerm { term, top: Address::new(0) }).collect();
        Runs::new(&placed, field, Family::V4, RangeEncoding::PREFIX, detail)
    }

    #[test]
    fn the_worked_example() {
        let sets = [[22..=22, 80..=80].into_iter().collect(), ValueSet::range(0, 1023)];
        let by_rules = runs(Field::DstPort, sets.clone(), Detail::Rules).unwrap();
        assert_eq!(by_rules.lasts, [21, 22, 79, 80, 1023, 65535]);
        assert_eq!(by_rules.classes, [2, 1, 2, 1, 2, 0]);
        // Ports 22 and 80 are two entries.
        let by_addresses = runs(Field::DstPort, sets, Detail::Addresses).unwrap();
        assert_eq!(by_addresses.classes, [3, 1, 3, 2, 3, 0]);
    }

    #[test]
    fn a_wildcard_is_a_group_of_ranges() {
        let runs = runs(Field::Dscp, [ValueSet::masked(0b1000, 0b11_1010, 6)], Detail::Rules);
        let runs = runs.unwrap();
        assert_eq!(runs.lasts, [7, 9, 11, 13, 63]);
        assert_eq!(runs.classes, [0, 1, 0, 1, 0]);
    }

    #[test]
    fn a_wildcard_with_too_many_ranges_gets_no_classes() {
        assert!(runs(Field::Src, [ValueSet::masked(1, 1, 32)], Detail::Rules).is_none());
    }

    #[test]
    fn runs_that_would_take_too_long_to_sort_are_each_a_class() {
        // The runs on either side of these nested ranges would pair up into 5,001 classes.
        let nested = (1..=5000).map(|margin| ValueSet::range(margin, 65535 - margin));
        let runs = runs(Field::DstPort, nested, Detail::Rules).unwrap();
        assert_eq!(runs.class_count, 10_001);
        assert!(runs.classes.into_iter().eq(0..10_001));
    }
}
