//! What holds for every flag that writes a file.
#![cfg(unix)]

mod failures;
mod names;
mod replacing;
mod writers;
