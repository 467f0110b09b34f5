//! Choosing among the readings of a list whose `!` items the engines read differently.

use super::engine::Engine;
use crate::fault::{Fault, Parsed};
use crate::field::Field;
use crate::list::{Lists, Negation, Values};

/// The values of the list `text` as `engine` reads it, and a warning if those may surprise.
///
/// An engine refuses a list that leaves it nothing to match, and the other's reading then stands in.
pub(super) fn evaluate<'a>(
    lists: &mut Lists,
    engine: Engine,
    field: Field,
    text: &'a str,
) -> Parsed<'a, (Values, Option<Fault<'a>>)> {
    let list = lists.evaluate(field, Negation::Sets, text)?;
    let as_sets = list.values;
    if !list.may_differ {
        return Ok((as_sets, None));
    }
    let mut readings = vec![
        ("Suricata", lists.evaluate(field, Negation::Suricata, text)?.values),
        ("Snort", lists.evaluate(field, Negation::Snort, text)?.values),
    ];
    // With no engine to follow, the reading that surprises least is taken.
    if engine.is_snort() || engine == Engine::Unknown && readings[1].1.is_same_as(&as_sets) {
        readings.reverse();
    }
    readings.retain(|(_, values)| !values.is_empty());
    let (values, message) = match &readings[..] {
        [] if as_sets.is_empty() => return Ok((as_sets, None)),
        [] => (&as_sets, "Snort and Suricata refuse this list; it is read as sets".into()),
        [(name, chosen), (other_name, other)]
            if engine == Engine::Unknown && !chosen.is_same_as(other) =>
        {
            (chosen, format!("this list is read as {name} reads it, and {other_name} differs"))
        }
        [(name, chosen), ..] if !chosen.is_same_as(&as_sets) => {
            (chosen, format!("this list is read as {name} reads it, which is not as nested sets"))
        }
        _ => return Ok((as_sets, None)),
    };
    let help = "engines let a `!` act beyond its own variable or inner list; to leave no doubt, \
                write one flat list whose `!` items lie within its other items";
    Ok((values.clone(), Some(Fault::new(text, message).help(help))))
}
