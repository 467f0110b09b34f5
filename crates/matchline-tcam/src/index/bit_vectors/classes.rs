//! Sorts one field's values into classes that no subterm tells apart.
//!
//! The ends of the subterms' spans cut the values into *runs*. Each run gets the vector of the
//! subterms that accept it, and runs that come out alike are one class. With a subterm A for
//! protocol 6 and a subterm C for protocol 17:
//!
//! ```text
//! run      0-5   6   7-16   17   18-255
//! accept   -     A   -      C    -
//! class    0     1   0      2    0
//! ```

use foldhash::HashMap;
use matchline_rules::{Family, Field};

use super::subterms::{Subterm, Subterms};
use super::vector::{Bits512, SubtermId, Width, set_bit};
use crate::cover::LayerId;
use crate::fields::is_address;
use crate::placed::PatternNumber;

/// The most runs in one field. Each may take a vector and two nodes of a trie.
const MOST_RUNS: usize = 8192;
/// The most pattern numbers that the runs of one field may hold between them.
const MOST_PATTERN_NUMBERS: usize = 64 * MOST_RUNS;

/// Which class. The classes of all fields are numbered together, one field after another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClassId(pub(super) u32);

impl ClassId {
    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// All that a field's value decides.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Class {
    /// The subterms that accept the value.
    pub(super) vector: Vec<Bits512>,
    /// The pattern that it fires in each of [`FieldClasses::layers_with_choice`], or 0 if none.
    pub(super) patterns: Vec<PatternNumber>,
}

/// The values from `first` up to the next run's, which are all of one class.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub(super) first: u128,
    pub(super) class: ClassId,
}

/// How one field's values fall into classes.
#[derive(Debug)]
pub(super) struct FieldClasses {
    pub(super) field: Field,
    /// The first class, which is that of a packet that lacks the field or has no header.
    pub(super) absent: ClassId,
    /// The classes, from `absent` on.
    pub(super) classes: Vec<Class>,
    /// The runs in rising order, from 0. For an IP address, these are of IPv4 values.
    pub(super) runs: Vec<Run>,
    /// For an IP address, the runs of IPv6 values.
    pub(super) v6_runs: Vec<Run>,
    /// The field's layers whose sets have several patterns, in rising order.
    pub(super) layers_with_choice: Vec<LayerId>,
}

impl FieldClasses {
    /// The classes of `field`, numbered from `first`, or `None` if they would take too much memory.
    pub(super) fn new(
        subterms: &Subterms,
        field: Field,
        width: Width,
        first: ClassId,
    ) -> Option<Self> {
        let tests_with_choice = subterms.tests(field).filter(|test| test.has_several_patterns());
        let layers_with_choice = sorted_set(tests_with_choice.map(|test| test.layer).collect());
        let blank = Class {
            vector: vec![Bits512::default(); width as usize],
            patterns: vec![PatternNumber(0); layers_with_choice.len()],
        };
        let mut sorter =
            Sorter { subterms, field, layers_with_choice, blank, first, ids: HashMap::default() };

        let absent = sorter.id_of(sorter.absent_class());
        let runs;
        let v6_runs;
        if is_address(field) {
            // Every packet's addresses are looked up, so their classes also test the family.
            runs = sorter.runs(Some(Family::V4))?;
            v6_runs = sorter.runs(Some(Family::V6))?;
        } else {
            runs = sorter.runs(None)?;
            v6_runs = Vec::new();
        }

        let mut numbered: Vec<(Class, ClassId)> = sorter.ids.into_iter().collect();
        numbered.sort_unstable_by_key(|&(_, id)| id);
        let classes = numbered.into_iter().map(|(class, _)| class).collect();
        let layers_with_choice = sorter.layers_with_choice;
        Some(Self { field, absent, classes, runs, v6_runs, layers_with_choice })
    }
}

/// The classes of one field that have been found so far.
struct Sorter<'a> {
    subterms: &'a Subterms,
    field: Field,
    layers_with_choice: Vec<LayerId>,
    /// The class that no subterm accepts.
    blank: Class,
    first: ClassId,
    ids: HashMap<Class, ClassId>,
}

impl Sorter<'_> {
    fn id_of(&mut self, class: Class) -> ClassId {
        let next = ClassId(self.first.0 + self.ids.len() as u32);
        *self.ids.entry(class).or_insert(next)
    }

    fn absent_class(&self) -> Class {
        let mut class = self.blank.clone();
        // Only a packet with no header lacks a source, and that one must fire nothing.
        if self.field == Field::Src {
            return class;
        }
        for (id, subterm) in self.subterms.iter() {
            if subterm.test(self.field).is_none() {
                set_bit(&mut class.vector, id);
            }
        }
        class
    }

    /// The runs of the field in packets of `family`, or with `None` in all packets.
    fn runs(&mut self, family: Option<Family>) -> Option<Vec<Run>> {
        let applies = |subterm: &Subterm| match (subterm.family, family) {
            (Some(own), Some(wanted)) => own == wanted,
            _ => true,
        };
        let subterms: Vec<_> =
            self.subterms.iter().filter(|(_, subterm)| applies(subterm)).collect();

        let firsts = self.first_values(&subterms);
        let pattern_numbers = firsts.len() * self.layers_with_choice.len();
        if firsts.len() > MOST_RUNS || pattern_numbers > MOST_PATTERN_NUMBERS {
            return None;
        }
        let mut classes = vec![self.blank.clone(); firsts.len()];
        for (id, subterm) in subterms {
            self.accept(id, subterm, &firsts, &mut classes);
        }

        let mut runs = Vec::new();
        for (first, class) in firsts.into_iter().zip(classes) {
            runs.push(Run { first, class: self.id_of(class) });
        }
        runs.dedup_by_key(|run| run.class);
        Some(runs)
    }

    /// The first value of each run: 0, and wherever a span starts or has just ended.
    fn first_values(&self, subterms: &[(SubtermId, &Subterm)]) -> Vec<u128> {
        let tests = subterms.iter().filter_map(|(_, subterm)| subterm.test(self.field));
        let layers = sorted_set(tests.map(|test| test.layer).collect());
        let mut firsts = vec![0];
        for layer in layers {
            for span in self.subterms.spans(layer) {
                // After the last IPv6 address this wraps to 0, which is there already.
                firsts.extend([span.first, span.last.wrapping_add(1)]);
            }
        }
        sorted_set(firsts)
    }

    /// Notes a subterm in the class of each run that it accepts. The runs start at `firsts`.
    fn accept(&self, id: SubtermId, subterm: &Subterm, firsts: &[u128], classes: &mut [Class]) {
        let Some(test) = subterm.test(self.field) else {
            for class in classes {
                set_bit(&mut class.vector, id);
            }
            return;
        };
        let choice = self.layers_with_choice.binary_search(&test.layer).ok();
        for span in self.subterms.spans(test.layer) {
            let start = firsts.partition_point(|&first| first < span.first);
            let end = firsts.partition_point(|&first| first <= span.last);
            debug_assert_eq!(firsts[start], span.first, "no run lies across the start of a span");
            for class in &mut classes[start..end] {
                set_bit(&mut class.vector, id);
                if let Some(choice) = choice {
                    class.patterns[choice] = span.pattern;
                }
            }
        }
    }
}

fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
