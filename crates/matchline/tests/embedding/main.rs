//! The library as a long-running program uses it.

mod allocation;
mod fixtures;
#[cfg(feature = "metrics")]
mod http;
#[cfg(feature = "metrics")]
mod metrics;
mod outside;
mod pipeline;
mod real_time;
mod released_paths;
mod reloads;
mod service;
mod swapping;
#[cfg(target_os = "linux")]
mod threads;
