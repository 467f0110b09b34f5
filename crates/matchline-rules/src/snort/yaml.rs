//! The `vars:` of a `suricata.yaml`.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;
use serde_saphyr::{DuplicateKeyPolicy, Spanned};

use super::variables::Found;
use crate::Diagnostic;
use crate::source::{self, Source};

/// `address-groups` and `port-groups`, each with its variables.
type Groups = BTreeMap<String, Option<BTreeMap<String, Spanned<Option<Value>>>>>;

#[derive(Deserialize)]
#[serde(untagged, expecting = "a variable's value must be a string, a number or a list")]
enum Value {
    Number(u64),
    Text(String),
    List(Vec<Value>),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::List(items) => {
                f.write_str("[")?;
                items.iter().try_for_each(|item| write!(f, "{item},"))?;
                f.write_str("]")
            }
        }
    }
}

/// The variables, or none if the file has no `vars:`.
///
/// Only that block is parsed: the rest of a real file has tags and repeated keys that Suricata
/// allows and YAML does not.
pub(super) fn definitions(source: &Source) -> Result<Vec<Found>, Diagnostic> {
    let indent = |line: &str| line.len() - line.trim_ascii_start().len();
    let is_key = |line: &str| line.get(..5).is_some_and(|key| key.eq_ignore_ascii_case("vars:"));
    let lines = (1u32..).zip(source::lines(&source.text));
    let keys = lines.filter(|(_, line)| is_key(line.trim_ascii_start()));
    let Some((first, key)) = keys.min_by_key(|(_, line)| indent(line)) else {
        return Ok(Vec::new());
    };
    let is_within = |line: &&str| {
        indent(line) > indent(key) || matches!(line.trim_ascii().as_bytes(), [] | [b'#', ..])
    };
    let below = source::lines(&source.text).skip(first as usize).take_while(is_within);
    let block: Vec<&str> = [&key[indent(key) + 5..]].into_iter().chain(below).collect();
    let line_at =
        |location: serde_saphyr::Location| first + location.line().saturating_sub(1) as u32;

    let options = serde_saphyr::options! {
        duplicate_keys: DuplicateKeyPolicy::LastWins,
        with_snippet: false,
    };
    // YAML forbids tabs in indentation, but editors put them there.
    let text = block.join("\n").replace('\t', "        ");
    let groups: Option<Groups> =
        serde_saphyr::from_str_with_options(&text, options).map_err(|error| {
            // The parser's own line numbers count from the block, so they are left out.
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or(&message);
            let location = source.location(error.location().map_or(first, line_at));
            Diagnostic::new(format!("`vars:` is not valid YAML: {cause}")).at(location)
        })?;
    let variables = groups.into_iter().flat_map(BTreeMap::into_values).flatten().flatten();
    let found = variables.map(|(name, value)| Found {
        name,
        line: line_at(value.referenced),
        value: value.value.map_or_else(String::new, |value| value.to_string()),
    });
    Ok(found.collect())
}
