//! One design's figures, under their names in JSON.

use matchline::encoder::{
    Cycles, Design, Encoder, Error, MultiMatch, Netlist, Picoseconds, Published, Source, Stage,
};
use serde::Serialize;

/// A figure is null if the paper does not give it, or the encoder is too large for a netlist.
#[derive(Serialize)]
pub(super) struct Figures {
    #[serde(skip)]
    pub(super) encoder: Encoder,
    inputs: usize,
    design: Design,
    columns: Option<usize>,
    lookahead: bool,
    pub(super) gates: Option<usize>,
    pub(super) depth: Option<usize>,
    pub(super) transistors: Option<u64>,
    pub(super) estimate_ps: Option<Picoseconds>,
    pub(super) published_name: Option<&'static str>,
    pub(super) published_mhz: Option<u32>,
    pub(super) published_transistors: Option<u64>,
    pub(super) model_mhz: f64,
    sources: Sources,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) multi_match: Option<StageFigures>,
}

#[derive(Serialize)]
struct Sources {
    gates: Option<Source>,
    depth: Option<Source>,
    transistors: Option<Source>,
    estimate_ps: Option<Source>,
    published_mhz: Option<Source>,
    published_transistors: Option<Source>,
    model_mhz: Source,
}

impl Figures {
    pub(super) fn of(encoder: Encoder, stage: Option<Stage>) -> Result<Self, Error> {
        let netlist = encoder.netlist().ok();
        let transistors = netlist.as_ref().map(Netlist::transistors);
        let estimate = encoder.estimate();
        let published = encoder.published();
        let model = encoder.model_period();
        let counted = transistors.map(|count| count.source());
        let stage = stage.map(|stage| MultiMatch::new(encoder, stage)).transpose()?;
        Ok(Self {
            encoder,
            inputs: encoder.inputs(),
            design: encoder.design(),
            columns: encoder.columns(),
            lookahead: encoder.lookahead(),
            gates: netlist.as_ref().map(Netlist::gates),
            depth: netlist.as_ref().map(Netlist::depth),
            transistors: transistors.map(|count| count.value()),
            estimate_ps: estimate.map(|sum| sum.value()),
            published_name: published.map(Published::name),
            published_mhz: published.map(Published::mhz),
            published_transistors: published.map(Published::transistors),
            model_mhz: mhz(model.value()),
            sources: Sources {
                gates: counted,
                depth: counted,
                transistors: counted,
                estimate_ps: estimate.map(|sum| sum.source()),
                published_mhz: published.and(Some(Source::Published)),
                published_transistors: published.and(Some(Source::Published)),
                model_mhz: model.source(),
            },
            multi_match: stage.as_ref().map(StageFigures::of),
        })
    }
}

/// The whole stage, with its encoder.
#[derive(Serialize)]
pub(super) struct StageFigures {
    pub(super) stage: Stage,
    pub(super) gates: Option<usize>,
    pub(super) registers: Option<usize>,
    pub(super) transistors: Option<u64>,
    pub(super) encoder_ps: Picoseconds,
    pub(super) mask_ps: Picoseconds,
    pub(super) period_ps: Picoseconds,
    pub(super) clock_mhz: f64,
    pub(super) extra_cycles: Cycles,
    pub(super) sources: StageSources,
}

#[derive(Serialize)]
pub(super) struct StageSources {
    gates: Option<Source>,
    registers: Option<Source>,
    transistors: Option<Source>,
    pub(super) encoder_ps: Source,
    mask_ps: Source,
    period_ps: Source,
    clock_mhz: Source,
}

impl StageFigures {
    fn of(stage: &MultiMatch) -> Self {
        let netlist = stage.netlist().ok();
        let transistors = netlist.as_ref().map(Netlist::transistors);
        let counted = transistors.map(|count| count.source());
        let encoder = stage.encoder_period();
        let mask = stage.mask_path();
        let period = stage.period();
        Self {
            stage: stage.stage(),
            gates: netlist.as_ref().map(Netlist::gates),
            registers: netlist.as_ref().map(Netlist::registers),
            transistors: transistors.map(|count| count.value()),
            encoder_ps: encoder.value(),
            mask_ps: mask.value(),
            period_ps: period.value(),
            clock_mhz: mhz(period.value()),
            extra_cycles: stage.extra_cycles(),
            sources: StageSources {
                gates: counted,
                registers: counted,
                transistors: counted,
                encoder_ps: encoder.source(),
                mask_ps: mask.source(),
                period_ps: period.source(),
                clock_mhz: period.source(),
            },
        }
    }
}

/// To four digits, which is more than any model here is good for.
fn mhz(period: Picoseconds) -> f64 {
    let scale = 10_f64.powi(3 - period.mhz().log10().floor() as i32);
    (period.mhz() * scale).round() / scale
}
