//! Plain words for the names of settings, for a reader who has not read the paper.

use matchline_tcam::RangeEncoding;

use crate::sweep::Key;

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
