//! Snort 2, Snort 3 and Suricata rules. Only the header, before the `(`, is matched.
//!
//! The [`Parser`] first reads configurations into [`variables`]: a `snort.conf` as it reads rules,
//! a `suricata.yaml` with [`yaml`], and a `snort.lua` with [`lua`]. It then cuts each rule file
//! into [`statements`], and makes a [`rule`] of each [`header`] and its [`options`].

mod actions;
mod comments;
mod engine;
mod header;
mod includes;
mod later;
mod layers;
mod lua;
mod negation;
mod options;
mod parser;
mod protocols;
mod recognise;
mod revisions;
mod rule;
mod rule_reader;
mod statements;
mod stock;
mod variables;
mod yaml;

pub(crate) use includes::Includes;
pub(crate) use layers::{Layer, configure};
pub(crate) use parser::Parser;
pub(crate) use recognise::{claims, is_address_list};
