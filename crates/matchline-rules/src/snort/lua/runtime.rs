//! The Lua that a script gets: its limits and its library.

use std::cell::Cell;
use std::time::{Duration, Instant};

use mlua::chunk::ChunkMode;
use mlua::debug::DebugEvent;
use mlua::{Function, HookTriggers, Lua, LuaOptions, StdLib, Table, Value, VmState};

/// What a script may use. A stock configuration takes some thousands of instructions.
const INSTRUCTIONS: u32 = 2_000_000;
const MEMORY: usize = 64 << 20;
pub(super) const TIME: Duration = Duration::from_secs(10);

/// The parts of Lua's library that only compute.
#[rustfmt::skip]
const OFFERED: &[&str] = &[
    "assert", "error", "ipairs", "math", "next", "pairs", "select", "string", "table", "tonumber",
    "tostring", "type", "unpack",
];

/// What Snort's Lua has and this one lacks. To read one as `nil` would be a guess.
#[rustfmt::skip]
pub(super) const WITHHELD: &[&str] = &[
    "bit", "coroutine", "debug", "getfenv", "getmetatable", "load", "loadfile", "loadstring",
    "module", "rawequal", "rawget", "rawset", "setfenv", "setmetatable", "xpcall",
];

/// Snort's functions that have no bearing on variables.
const IDLE: &[&str] =
    &["collectgarbage", "print", "snort_whitelist_append", "snort_whitelist_add_prefix"];

/// The limit on memory bounds the work of `string.rep`, unless what it repeats is empty.
const BOUNDED_REP: &str = "
    local rep = string.rep
    function string.rep(text, count, separator)
        if text == '' and (separator or '') == '' then return '' end
        return rep(text, count, separator)
    end";

/// A `pcall` that catches nothing. An error here may be this Lua's own, such as a limit or a missing
/// function, so to go on as if Snort had met it too would be a guess.
const PLAIN_PCALL: &str = "return function(call, ...) return true, call(...) end";

/// Compiles a file that Lua is to call `name`.
pub(super) fn compile(lua: &Lua, name: &str, proxy: &Table, text: &str) -> mlua::Result<Function> {
    let compile = |text: &str| {
        let chunk = lua.load(text).set_name(name).set_mode(ChunkMode::Text);
        chunk.set_environment(proxy.clone()).into_function()
    };
    compile(text).or_else(|_| {
        // Lua itself takes only a first line that begins with `#` for a comment, but the habit
        // comes with people from rule files.
        let with_comments = format!("\n{text}").replace("\n#", "\n--");
        compile(&without_integer_suffixes(&with_comments[1..]))
    })
}

/// Makes plain numbers of LuaJIT's 64-bit ones, such as `4294967296ULL`.
fn without_integer_suffixes(text: &str) -> String {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let mut plain = String::with_capacity(text.len());
    for piece in text.split_inclusive(|character| !is_in_word(character)) {
        let word = piece.trim_end_matches(|character| !is_in_word(character));
        let number = ["ULL", "ull", "LL", "ll"].iter().find_map(|suffix| word.strip_suffix(suffix));
        let is_number = word.starts_with(|character: char| character.is_ascii_digit());
        plain += number.filter(|_| is_number).unwrap_or(word);
        plain += &piece[word.len()..];
    }
    plain
}

/// Lua 5.2, which is the nearest to Snort's LuaJIT: it has `goto`, and one kind of number.
pub(super) fn limited_lua(time: Duration) -> mlua::Result<Lua> {
    const STEP: u32 = 100;
    let lua = Lua::new_with(StdLib::STRING | StdLib::TABLE | StdLib::MATH, LuaOptions::new())?;
    lua.set_memory_limit(MEMORY)?;
    lua.load(BOUNDED_REP).exec()?;
    let started = Instant::now();
    let executed = Cell::new(0);
    // A call into the library is one instruction however long it takes, so each reads the clock.
    let triggers = HookTriggers::new().every_nth_instruction(STEP).on_calls();
    lua.set_hook(triggers, move |lua, frame| {
        if frame.event() == DebugEvent::Count {
            executed.set(executed.get() + STEP);
        }
        if executed.get() > INSTRUCTIONS || started.elapsed() >= time {
            let (file, line) = running_line(lua).unwrap_or((0, 1));
            let cause = "it goes on past the limit of 2 million instructions or 10 seconds";
            return Err(mlua::Error::runtime(format!("file {file}:{line}: {cause}")));
        }
        Ok(VmState::Continue)
    })?;
    Ok(lua)
}

/// The innermost line of a script that is running: the N of its `file N`, and its number.
pub(super) fn running_line(lua: &Lua) -> Option<(usize, u32)> {
    /// More than the library and the stand-ins put on the stack.
    const LEVELS: usize = 8;
    (0..LEVELS).find_map(|level| {
        lua.inspect_stack(level, |frame| {
            let chunk = frame.source().source?;
            Some((chunk.strip_prefix("=file ")?.parse().ok()?, frame.current_line()? as u32))
        })?
    })
}

/// The globals that a script begins with, but for those that need the sandbox.
pub(super) fn library(lua: &Lua) -> mlua::Result<Table> {
    let globals = lua.create_table()?;
    for &name in OFFERED {
        globals.set(name, lua.globals().get::<Value>(name)?)?;
    }
    for &name in IDLE {
        globals.set(name, lua.create_function(|_, ()| Ok(()))?)?;
    }
    globals.get::<Table>("math")?.set("random", Value::Nil)?;
    globals.set("pcall", lua.load(PLAIN_PCALL).eval::<Function>()?)?;
    globals.set("SNORT_MAJOR_VERSION", 3)?;
    Ok(globals)
}

/// The table that a path of keys leads to.
pub(super) fn table_at(root: &Table, path: &[&str]) -> Option<Table> {
    path.iter().try_fold(root.clone(), |table, &key| table.get::<Table>(key).ok())
}

/// A string, or a number as a string.
pub(super) fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.to_string_lossy()),
        Value::Integer(number) => Some(number.to_string()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_reads_the_clock_however_few_instructions_have_run() {
        let lua = limited_lua(Duration::ZERO).unwrap();
        let error = lua.load("return ('x'):upper()").exec().unwrap_err();
        assert!(error.to_string().contains("past the limit"), "{error}");
    }
}
