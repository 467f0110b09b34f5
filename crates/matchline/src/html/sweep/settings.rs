//! A sweep's settings as text.

use crate::html::text::clip_to;
use crate::sweep::Setting;

/// The most characters of a setting's value.
const LONGEST_VALUE: usize = 40;

/// The value, which may be the name of a user's file.
pub(super) fn value(setting: &Setting) -> String {
    clip_to(setting.text(), LONGEST_VALUE)
}

/// What to call a combination of settings, as in `queue=8 stage=paper`.
pub(super) fn name<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> String {
    let pairs = settings.into_iter().map(|setting| format!("{}={}", setting.key(), value(setting)));
    pairs.collect::<Vec<_>>().join(" ")
}
