//! A native rule's condition, gathered one key at a time.

use crate::condition::Condition;
use crate::fault::{Fault, Parsed};
use crate::field::Field;
use crate::list::{Lists, Negation, Values};
use crate::names;
use crate::term::Term;
use crate::value_set::ValueSet;

/// What stands between the items of a TOML array once it is one text. To a list it is a comma
/// like any other, while TCP flags tell it from the commas within an item.
pub(super) const ITEM_BREAK: &str = ",\x0c";

pub(super) struct Draft {
    src: Values,
    dst: Values,
    rest: Term,
}

impl Default for Draft {
    fn default() -> Self {
        let any = Values::everything(Field::Src);
        Self { src: any.clone(), dst: any, rest: Term::new(None) }
    }
}

impl Draft {
    pub(super) fn set<'a>(
        &mut self,
        lists: &mut Lists,
        field: Field,
        text: &'a str,
    ) -> Parsed<'a, ()> {
        let mut values = || lists.evaluate(field, Negation::Sets, text).map(|list| list.values);
        match field {
            // Unlike a full range, `any` does not ask that the packet have the field.
            _ if text.trim().eq_ignore_ascii_case("any") => {}
            Field::Src => self.src = values()?,
            Field::Dst => self.dst = values()?,
            Field::TcpFlags => self.rest.set(field, tcp_flags(text)?),
            _ => self.rest.set(field, values()?.into_numbers()),
        }
        Ok(())
    }

    pub(super) fn condition(&self) -> Condition {
        Condition::any_of(Values::terms(&self.rest, &self.src, &self.dst))
    }
}

/// The flags of one item must all hold. Items combine as in any list: one of those that ask for
/// a flag must hold, and all of those that only rule flags out.
fn tcp_flags(text: &str) -> Parsed<'_, ValueSet> {
    // Each alternative, as the flags that must be set and those that must be clear.
    let mut wanted = Vec::new();
    let mut ruled_out = 0;
    for item in text.split(ITEM_BREAK) {
        let mut set = 0;
        let mut clear = 0;
        if item.trim().eq_ignore_ascii_case("none") {
            wanted.push((0, 0xff));
            continue;
        }
        for flag in item.split(',').map(str::trim) {
            let name = flag.strip_prefix('!').unwrap_or(flag).trim_start();
            let bit = names::TCP_FLAGS.number(name).ok_or_else(|| {
                let fault = Fault::expected("a TCP flag, or `!` and one", name);
                let flags: Vec<_> = names::TCP_FLAGS.all().collect();
                fault.help(format!("the flags are {}", flags.join(", ")))
            })?;
            if flag.starts_with('!') {
                clear |= bit as u8;
            } else {
                set |= bit as u8;
            }
        }
        if set == 0 {
            ruled_out |= clear;
        } else {
            wanted.push((set, clear));
        }
    }
    if wanted.is_empty() {
        wanted.push((0, 0));
    }
    let possible = wanted.iter().filter(|&(set, clear)| set & (clear | ruled_out) == 0);
    Ok(ValueSet::of_flags(possible.map(|&(set, clear)| (set, set | clear | ruled_out))))
}
