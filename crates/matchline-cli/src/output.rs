//! Everything that a flag writes goes through here, so that no slip of the hand loses a file.
//!
//! A command tells [`files::Files`] what it reads, and claims each of its outputs. Claiming touches
//! nothing, and is refused
//!
//! - if the file is an input or another output, by its [`identity`];
//! - if it holds anything but an earlier output of the same [`kind`], going by its [`content`];
//! - if its name promises a [`format`] that is not the one to be written.
//!
//! The bytes then go through a [`stream`] to their [`destination`]. An earlier output is kept until
//! the command has succeeded, by way of a [`replacement`].

pub(crate) mod compression;
mod content;
mod destination;
mod file_id;
pub(crate) mod files;
pub(crate) mod format;
pub(crate) mod identity;
pub(crate) mod kind;
pub(crate) mod replacement;
pub(crate) mod stream;
