//! The `matchline` binary, run as a user would run it.

mod bad_input;
mod compare;
mod device;
mod docs;
mod encoder;
mod explain;
mod generate;
mod html;
mod inspect;
mod live;
mod merge;
mod outputs;
mod replay;
mod run;
mod screens;
mod signals;
mod sweep;
mod text;
mod values;
