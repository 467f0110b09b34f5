//! A list that one file shows several times. Each listing replaces what came before it.

use super::order::Table;
use super::outcomes::Outcomes;
use super::script::{Origin, View};
use crate::fault::{Fault, Parsed};

/// What the statements about one list have made so far.
#[derive(Default)]
pub(super) struct State<'a> {
    pub(super) table: Table<'a>,
    /// The `permit-all` or `deny-all` of a `fragments` setting.
    pub(super) fragments: Option<&'a str>,
    /// It began with the output of a `show` command, so it lacks nothing.
    pub(super) is_whole: bool,
    /// Its entries came with their sequence numbers.
    pub(super) is_numbered: bool,
    /// Its first line that is from filtered output.
    pub(super) excerpt: Option<&'a str>,
}

/// A state that a listing which is still being read will replace.
struct Replaced<'a> {
    state: State<'a>,
    /// The line that began that listing.
    by: &'a str,
    is_of_other_device: bool,
}

/// Follows the origins of the statements about one list.
#[derive(Default)]
pub(super) struct Listings<'a> {
    /// The origin of the last statement.
    origin: Option<Origin<'a>>,
    replaced: Option<Replaced<'a>>,
}

impl<'a> Listings<'a> {
    /// Starts from nothing if a statement from `origin` begins a listing, or is about another device.
    pub(super) fn follow(
        &mut self,
        origin: Origin<'a>,
        state: &mut State<'a>,
        outcomes: &mut Outcomes<'a>,
    ) -> Parsed<'a, ()> {
        let earlier = self.origin.replace(origin);
        if earlier.is_some_and(|it| it.device == origin.device && it.view == origin.view) {
            return Ok(());
        }
        self.end(state, outcomes)?;
        let is_listing = matches!(origin.view, View::Listing(_));
        let is_of_other_device = earlier.is_some_and(|earlier| earlier.device != origin.device);
        if is_listing || is_of_other_device {
            let before = std::mem::take(state);
            state.is_whole = is_listing;
            if earlier.is_some() {
                self.replaced =
                    Some(Replaced { state: before, by: origin.cause, is_of_other_device });
            }
        }
        Ok(())
    }

    /// Holds the listing that has been read against what the file showed before it.
    pub(super) fn end(
        &mut self,
        state: &mut State<'a>,
        outcomes: &mut Outcomes<'a>,
    ) -> Parsed<'a, ()> {
        let Some(Replaced { state: earlier, by, is_of_other_device }) = self.replaced.take() else {
            return Ok(());
        };
        let table = &state.table;
        if earlier.table.meanings().eq(table.meanings()) {
            // `show running-config` may leave out the numbers that `show access-lists` gave.
            if earlier.is_numbered && !state.is_numbered {
                *state = State { is_whole: true, excerpt: None, ..earlier };
            }
            return Ok(());
        }
        if is_of_other_device {
            let message =
                "from here the file is of another device, whose list of that name differs";
            return Err(Fault::new(by, message).help("give each device a file of its own"));
        }
        let lacks_entries = earlier.table.meanings().any(|it| table.number_of(it).is_none());
        if earlier.is_whole || lacks_entries {
            let message =
                "from here the list is shown again, but differently; this later one is read";
            outcomes.warn(Fault::new(by, message).help("keep only the one that you mean"));
        }
        Ok(())
    }
}
