//! Groups of flags that several commands share, and the parsers of their values.

pub(crate) mod device;
pub(crate) mod page;
pub(crate) mod rules;
pub(crate) mod traffic;
pub(crate) mod values;
mod variables;
