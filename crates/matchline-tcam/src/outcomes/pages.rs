//! Finds the class of a value of up to 16 bits, in two steps.
//!
//! The value's high byte picks a *page* of 256 classes, and its low byte one of those. Equal pages
//! are kept once, so the few that a field of ports needs stay in the cache. One list of all
//! ports would not, and is slower.
//!
//! ```text
//! port    22 = bytes   0,  22     page 0:  0 0 0 ... 1 ... 0
//! port  5000 = bytes  19, 136     page 2:  2 2 2 ... 2 ... 2     for all high bytes from 4 up
//! ```

use foldhash::HashMap;

use super::classes::{Class, Runs};

const PAGE: usize = 256;

#[derive(Debug)]
pub(super) struct Pages {
    /// By high byte.
    page_numbers: [u8; PAGE],
    /// There is room for every page to differ, which spares a bounds check. The rest is never touched.
    pages: Box<[[u16; PAGE]; PAGE]>,
    /// The class of a packet that lacks the field, which is the last.
    absent: Class,
}

impl Pages {
    /// Pages for `runs`, or `None` if they use all 65,536 class numbers. An absent field needs one.
    pub(super) fn new(runs: &Runs) -> Option<Self> {
        let absent = u16::try_from(runs.class_count).ok()?;
        let mut by_value = Vec::new();
        for (&last, &class) in runs.lasts.iter().zip(&runs.classes) {
            by_value.resize(last as usize + 1, class as u16);
        }
        by_value.resize(by_value.len().next_multiple_of(PAGE), 0);

        let mut page_numbers = [0; PAGE];
        let mut pages: Box<[_; PAGE]> =
            vec![[0; PAGE]; PAGE].try_into().expect("the lengths agree");
        let mut known = HashMap::default();
        for (number, page) in page_numbers.iter_mut().zip(by_value.as_chunks().0) {
            let next_number = known.len() as u8;
            *number = *known.entry(page).or_insert(next_number);
            pages[usize::from(*number)] = *page;
        }
        Some(Self { page_numbers, pages, absent: absent.into() })
    }

    /// How many classes there are, with that of an absent field.
    pub(super) fn class_count(&self) -> u32 {
        self.absent + 1
    }

    #[inline(always)]
    pub(super) fn class_of(&self, value: Option<u128>) -> Class {
        let Some(value) = value else { return self.absent };
        debug_assert!(value <= u16::MAX.into());
        let value = usize::from(value as u16);
        self.pages[usize::from(self.page_numbers[value / PAGE])][value % PAGE].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worked_example() {
        let runs =
            Runs { lasts: vec![21, 22, 1023, 65535], classes: vec![0, 1, 0, 2], class_count: 3 };
        let pages = Pages::new(&runs).unwrap();
        assert_eq!(pages.page_numbers[..6], [0, 1, 1, 1, 2, 2]);
        let classes = [21, 22, 23, 1023, 1024, 65535].map(|port| pages.class_of(Some(port)));
        assert_eq!(classes, [0, 1, 0, 0, 2, 2]);
        assert_eq!(pages.class_of(None), 3);
    }
}
