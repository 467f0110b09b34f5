//! Text for a person.

pub(crate) mod console;
pub(crate) mod hardware;
pub(crate) mod layout;
pub(crate) mod numbers;
pub(crate) mod table;
pub(crate) mod words;
