//! What a run came to.

mod distribution;
mod merger;
mod packets;
mod rule_hits;
mod rules;
mod run;
mod timeline;
mod totals;

pub use self::distribution::Distribution;
pub(crate) use self::distribution::Histogram;
pub use self::merger::{MergeError, Merger};
pub(crate) use self::packets::add_counts;
pub use self::packets::{Example, PacketCounts};
pub(crate) use self::rule_hits::RuleCount;
pub use self::rule_hits::{RuleHit, RuleHits};
pub use self::rules::RulesReport;
pub use self::run::{LiveReport, Part, RunReport};
pub(crate) use self::timeline::TimelineRecorder;
pub use self::timeline::{Period, Timeline};
pub(crate) use self::totals::FIRST_PACKETS;
pub use self::totals::{Outcome, Summary};
