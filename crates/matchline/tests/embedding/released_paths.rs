//! Every path that has been released in this crate still compiles.
//!
//! Many of these items are defined in `matchline-sim` or `matchline-analysis`. cargo-semver-checks
//! does not follow a re-export into another crate, so it is told to leave missing items to this file.

#![expect(unused_imports, reason = "the imports are what is tested")]

use matchline::compare::{
    Answer as _, ChangedPacket as _, Comparer as _, Comparison as _, PacketChanges as _,
    RuleChange as _, RuleChanges as _, RulePart as _, VerdictChange as _,
};
use matchline::generate::{
    Error as _, Flows as _, Kind as _, Packets as _, Rules as _, RulesBuilder as _, Trace as _,
    Traffic as _,
};
#[cfg(feature = "html")]
use matchline::html::{write_inspection as _, write_replay as _, write_sweep as _};
use matchline::inspect::{
    Blocks as _, DEFAULT_BUDGET as _, Deepest as _, EncodingCost as _, Fit as _, Headroom as _,
    Inspection as _, Inspector as _, Key as _, KeyField as _, Latency as _, MostHits as _,
    ParseSizeError as _, RuleCost as _, Shadowed as _, Size as _, Totals as _, WorstCase as _,
    most_hits as _,
};
#[cfg(feature = "metrics")]
use matchline::metrics::{CONTENT_TYPE as _, encode as _};
use matchline::service::{
    Answer as _, Answers as _, Service as _, ServiceBuilder as _, WhenFull as _,
};
use matchline::sink::{Csv as _, JsonLines as _, MatchedPackets as _, Sink as _};
use matchline::summary::{
    Distribution as _, Example as _, LiveReport as _, Outcome as _, PacketCounts as _, Period as _,
    RuleHit as _, RuleHits as _, RulesReport as _, RunReport as _, Summary as _, Timeline as _,
};
use matchline::sweep::{
    Axis as _, Key as _, LeftOut as _, MAX_COMBINATIONS as _, MaxRate as _, Progress as _,
    Report as _, Row as _, Setting as _, Sweep as _, SweepBuilder as _,
};
use matchline::{
    Arrivals as _, Batch as _, BatchStream as _, Classifier as _, Device as _, DeviceReport as _,
    DeviceSettings as _, Error as _, Explanation as _, Header as _, Input as _, Matches as _,
    Monitor as _, Packet as _, Pipeline as _, PipelineBuilder as _, Rate as _, Record as _,
    Results as _, Rule as _, RuleId as _, RuleSet as _, Service as _, SharedRules as _, Sink as _,
    Summary as _, ToHeader as _, capture as _, encoder as _, rules as _, tcam as _,
};
