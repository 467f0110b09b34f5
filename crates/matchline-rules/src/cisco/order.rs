//! The sequence numbers of one list, which put its entries in order.
//!
//! Every entry line is a rule, but not every one *holds* a number. A device does not add an entry
//! that the list has already, and the numbers of later lines must come out as they do on it:
//!
//! ```text
//! permit tcp any any eq 22      holds 10
//! permit tcp any any eq ssh     a repeat: it is placed after 10, and goes if 10 does
//! permit tcp any any eq 23      holds 20
//! no 20                         removes the entry for port 23
//! ```

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use foldhash::HashMap;

use super::entry::Meaning;
use crate::fault::Fault;

/// How far past the last number an entry with none goes.
const STEP: u64 = 10;

/// A line that is to be a rule.
pub(super) struct Entry<'a> {
    pub(super) line: u32,
    /// The text from `permit` or `deny` on, without its sequence number and counters.
    pub(super) text: &'a str,
    /// What a message marks: the text, or of a wrapped entry its first piece.
    pub(super) at: &'a str,
    pub(super) meaning: Rc<Meaning>,
    /// Why the line is a bad rule, if it is one.
    pub(super) fault: Option<Fault<'a>>,
    pub(super) warnings: Vec<Fault<'a>>,
}

/// Where an entry is in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// The number that the entry holds, or else one that it is placed behind.
    number: u64,
    /// How many entries were added before it. One line may add several.
    arrival: usize,
}

/// The entries that have one meaning.
#[derive(Default)]
struct Twins {
    /// The numbers that they hold.
    numbers: BTreeSet<u64>,
    /// Those that hold none.
    repeats: Vec<Place>,
}

#[derive(Default)]
pub(super) struct Table<'a> {
    entries: BTreeMap<Place, Entry<'a>>,
    /// The arrival of the entry that holds each number.
    holders: BTreeMap<u64, usize>,
    /// How many entries have been added, with those that were removed since.
    arrivals: usize,
    /// The text of the remark that has each number.
    remarks: BTreeMap<u64, &'a str>,
    twins: HashMap<Rc<Meaning>, Twins>,
}

impl<'a> Table<'a> {
    /// How many entries and numbered remarks there are.
    pub(super) fn len(&self) -> usize {
        self.entries.len() + self.remarks.len()
    }

    pub(super) fn into_entries(self) -> impl Iterator<Item = Entry<'a>> {
        self.entries.into_values()
    }

    /// The meanings of the entries that hold numbers, in order: the list as the device has it.
    pub(super) fn meanings(&self) -> impl Iterator<Item = &Meaning> {
        let places = self.holders.iter().map(|(&number, &arrival)| Place { number, arrival });
        places.map(|place| &*self.entries[&place].meaning)
    }

    pub(super) fn holder(&self, number: u64) -> Option<&Entry<'a>> {
        let arrival = *self.holders.get(&number)?;
        self.entries.get(&Place { number, arrival })
    }

    /// The lowest number that an entry with `meaning` holds.
    pub(super) fn number_of(&self, meaning: &Meaning) -> Option<u64> {
        self.twins.get(meaning)?.numbers.first().copied()
    }

    pub(super) fn remark_count(&self) -> usize {
        self.remarks.len()
    }

    /// The number for a line that gives none.
    pub(super) fn next_number(&self, remarks_hold_numbers: bool) -> u64 {
        let last_entry = self.holders.last_key_value().map_or(0, |(&number, _)| number);
        let last_remark = self.remarks.last_key_value().map_or(0, |(&number, _)| number);
        if last_remark > last_entry && !remarks_hold_numbers {
            // The remark has the number of the entry that it is about, which is still to come.
            return last_remark;
        }
        last_entry.max(last_remark) + STEP
    }

    /// Adds an entry that holds `number`, which must be free.
    pub(super) fn hold(&mut self, number: u64, entry: Entry<'a>) {
        let place = self.new_place(Some(number));
        let earlier = self.holders.insert(number, place.arrival);
        debug_assert!(earlier.is_none(), "the number {number} is taken");
        self.twins.entry(entry.meaning.clone()).or_default().numbers.insert(number);
        self.entries.insert(place, entry);
    }

    /// Adds a repeat of another entry behind the number `behind`, or else last.
    pub(super) fn add_repeat(&mut self, behind: Option<u64>, entry: Entry<'a>) {
        let place = self.new_place(behind);
        self.twins.entry(entry.meaning.clone()).or_default().repeats.push(place);
        self.entries.insert(place, entry);
    }

    /// Adds a bad line, which the device would refuse, behind the number `behind`, or else last.
    pub(super) fn add_refused(&mut self, behind: Option<u64>, entry: Entry<'a>) {
        let place = self.new_place(behind);
        self.entries.insert(place, entry);
    }

    fn new_place(&mut self, behind: Option<u64>) -> Place {
        let last = self.entries.last_key_value().map_or(0, |(place, _)| place.number);
        let place = Place { number: behind.unwrap_or(last), arrival: self.arrivals };
        self.arrivals += 1;
        place
    }

    /// Removes the entry that holds `number`, with its repeats, and tells whether there was one.
    pub(super) fn remove(&mut self, number: u64) -> bool {
        let Some(arrival) = self.holders.remove(&number) else { return false };
        let entry = self.entries.remove(&Place { number, arrival }).expect("a holder is an entry");
        let twins = self.twins.get_mut(&entry.meaning).expect("a holder is among its twins");
        twins.numbers.remove(&number);
        for repeat in twins.repeats.drain(..) {
            self.entries.remove(&repeat);
        }
        true
    }

    pub(super) fn add_remark(&mut self, number: u64, text: &'a str) {
        self.remarks.insert(number, text);
    }

    /// Removes the remark that has `number`, and tells whether there was one.
    pub(super) fn remove_remark(&mut self, number: u64) -> bool {
        self.remarks.remove(&number).is_some()
    }

    /// The number of the first remark that has the words of `text`.
    pub(super) fn find_remark(&self, text: &str) -> Option<u64> {
        let is_same = |own: &str| own.split_ascii_whitespace().eq(text.split_ascii_whitespace());
        self.remarks.iter().find(|(_, own)| is_same(own)).map(|(&number, _)| number)
    }

    /// Numbers the lines anew, from `first` and `step` apart.
    pub(super) fn resequence(&mut self, first: u64, step: u64, remarks_hold_numbers: bool) {
        let old = std::mem::take(self);
        let mut held: BTreeSet<u64> = old.holders.keys().copied().collect();
        if remarks_hold_numbers {
            held.extend(old.remarks.keys());
        }
        let renumbered: BTreeMap<u64, u64> =
            held.into_iter().zip((0..).map(|index| first + index * step)).collect();
        for (number, text) in old.remarks {
            if let Some(&new) = renumbered.get(&number) {
                self.add_remark(new, text);
            }
        }
        for (place, entry) in old.entries {
            if old.holders.get(&place.number) == Some(&place.arrival) {
                self.hold(renumbered[&place.number], entry);
            } else if self.number_of(&entry.meaning).is_some() {
                self.add_repeat(None, entry);
            } else {
                self.add_refused(None, entry);
            }
        }
    }
}
