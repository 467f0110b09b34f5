//! Values for what only Snort's machine knows, or a missing file would have defined.

use mlua::{Function, Lua, Table};

/// The text that stands in. A variable that holds it is unknown.
pub(super) const MARK: &str = "<unknown>";

/// What one run of a script gets for all that is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guess {
    /// `nil` wherever Snort could give that, and otherwise as `Low`.
    Absent,
    Low,
    High,
}

pub(super) struct StandIns {
    /// The modules that a script has as globals, and may also `require`.
    pub(super) modules: Table,
    /// Takes the name of a global that Snort may define, and returns its stand-in or `nil`.
    pub(super) of_snort: Function,
    /// The same for a global that a missing file may define.
    pub(super) of_missing_file: Function,
}

impl StandIns {
    /// `ask` is called with the name of each unknown thing that the script uses.
    pub(super) fn new(lua: &Lua, guess: Guess, ask: Function) -> mlua::Result<Self> {
        let chunk = lua.load(include_str!("stand_ins.lua")).set_name("=stand-ins");
        let (modules, of_snort, of_missing_file) =
            chunk.call((ask, MARK, guess == Guess::Absent, guess == Guess::High))?;
        Ok(Self { modules, of_snort, of_missing_file })
    }
}
