//! Plain words for the names of hardware choices, for a reader who has not read the paper.

use matchline_encoder::{Design, Stage};
use matchline_tcam::RangeEncoding;
use matchline_tcam::line::LineStyle;

use crate::sweep::Key;

// These enums are non-exhaustive, so the test below is what notices a new variant.

pub(super) fn of_lines(lines: LineStyle) -> Option<&'static str> {
    match lines {
        LineStyle::Nor => Some("every bit of an entry is compared at once"),
        LineStyle::Segmented => Some("the first bits are compared first, to save energy"),
        _ => None,
    }
}

pub(super) fn of_stage(stage: Stage) -> Option<&'static str> {
    match stage {
        Stage::Paper => Some("finds a match and clears it in the same cycle"),
        Stage::Pipelined => Some("has a faster clock, and reports each match a cycle later"),
        _ => None,
    }
}

pub(super) fn of_design(design: Design) -> Option<&'static str> {
    match design {
        Design::Flat => Some("one block of gates"),
        Design::Serial => Some("a chain of small blocks"),
        Design::Parallel => Some("small blocks side by side"),
        Design::Multilevel => Some("several levels that look ahead"),
        Design::Prefix => Some("a tree of OR gates"),
        Design::OneHot => Some("a chain of multiplexers"),
        Design::Sort => Some("a tree of comparators"),
        Design::Banked => Some("banks of 64 under a central encoder"),
        Design::TwoD => Some("picks the row, then the column"),
        _ => None,
    }
}

pub(super) fn of_ranges(ranges: RangeEncoding) -> &'static str {
    if ranges == RangeEncoding::PREFIX {
        "plain binary"
    } else if ranges == RangeEncoding::GRAY {
        "Gray code"
    } else {
        "spends key bits to save entries"
    }
}

/// What a sweep's key sets, unless its name says so.
pub(super) fn of_key(key: Key) -> Option<&'static str> {
    match key {
        Key::Ranges => Some("how port ranges become entries"),
        Key::Share | Key::NoShare => Some("whether equal rules share entries"),
        Key::Design => Some("the circuit that picks the first match"),
        Key::Columns => Some("that circuit's inputs in a row"),
        Key::Lookahead | Key::NoLookahead => {
            Some("a short cut in the circuit that picks the first match")
        }
        Key::Stage => Some("the circuit that lists every match in turn"),
        Key::Lines => Some("how an entry's bits are compared"),
        Key::SearchCycles => Some("the cycles to compare a packet with all entries"),
        Key::Pps => Some("packets a second"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_choice_of_hardware_has_plain_words() {
        assert!(LineStyle::ALL.iter().all(|&lines| of_lines(lines).is_some()));
        assert!(Stage::ALL.iter().all(|&stage| of_stage(stage).is_some()));
        assert!(Design::ALL.iter().all(|&design| of_design(design).is_some()));
    }
}
