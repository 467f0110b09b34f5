//! The multi-match stage: a register, an encoder and a mask that emit every match in turn.

mod model;
mod paper;
mod pipelined;
mod ports;

use self::model::Model;
use self::ports::{Inputs, Outputs};
use crate::encoder::Encoder;
use crate::error::Error;
use crate::figure::{Figure, Source};
use crate::names::named;
use crate::netlist::{Builder, Netlist};
use crate::time::{Cycles, Picoseconds};

named! {
    /// Where a [`MultiMatch`] puts its encoder.
    Stage as "stage" {
        /// In a loop with the mask: each cycle encodes the register, decodes that address and
        /// clears its bit.
        #[default]
        Paper = "paper", "lists one hit a cycle, as the published design does";
        /// Outside the loop: the register clears its own highest bit, and addresses follow a cycle
        /// later. The clock is faster.
        Pipelined = "pipelined", "lists one hit a cycle, overlapped for a faster clock";
    }
}

impl Stage {
    #[inline]
    const fn model(self) -> Model {
        match self {
            Self::Paper => paper::MODEL,
            Self::Pipelined => pipelined::MODEL,
        }
    }

    /// The cycles from the loading of a vector with `hits` matches until the next can be loaded.
    #[inline]
    pub const fn holding_cycles(self, hits: usize) -> Cycles {
        let cycles = (hits as u64).saturating_add(self.model().closing_cycles.get());
        // Even an empty vector is in the register for a cycle.
        Cycles::new(if cycles == 0 { 1 } else { cycles })
    }

    /// The cycles by which the outputs lag the register. They add latency, and cost no throughput.
    #[inline]
    pub const fn extra_cycles(self) -> Cycles {
        self.model().extra_cycles
    }
}

/// A clocked stage that takes a match vector and emits its addresses, highest first, one a cycle.
///
/// It can load the next vector after its [`holding_cycles`](Stage::holding_cycles), and is done with
/// this one [`extra_cycles`](Self::extra_cycles) after that.
///
/// ```
/// use matchline_encoder::{Encoder, MultiMatch, Stage};
///
/// let encoder = Encoder::builder(1024).build()?;
/// let paper = MultiMatch::new(encoder, Stage::Paper)?;
/// let pipelined = MultiMatch::new(encoder, Stage::Pipelined)?;
/// assert!(pipelined.period().value() < paper.period().value());
/// assert!(pipelined.extra_cycles() > paper.extra_cycles());
/// # Ok::<(), matchline_encoder::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MultiMatch {
    encoder: Encoder,
    stage: Stage,
}

impl MultiMatch {
    /// Builds a stage around an encoder. The pipelined stage has a smaller one of the same design
    /// for each of its rows.
    ///
    /// # Errors
    ///
    /// If the stage cannot use the encoder. Both of the present stages can use any.
    pub fn new(encoder: Encoder, stage: Stage) -> Result<Self, Error> {
        Ok(Self { encoder, stage })
    }

    /// The encoder that it was built around.
    pub const fn encoder(&self) -> &Encoder {
        &self.encoder
    }

    /// Which stage it is.
    pub const fn stage(&self) -> Stage {
        self.stage
    }

    /// The inputs of one row, if it chooses among rows: the encoder's in the paper's stage, and
    /// the register's in the pipelined one.
    pub fn columns(&self) -> Option<usize> {
        (self.stage.model().columns)(self.encoder)
    }

    /// The cycles by which its outputs lag its register. They add latency, and cost no throughput.
    pub const fn extra_cycles(&self) -> Cycles {
        self.stage.extra_cycles()
    }

    /// Its clock period: [`encoder_period`](Self::encoder_period) plus
    /// [`mask_path`](Self::mask_path).
    pub fn period(&self) -> Figure<Picoseconds> {
        Figure::new((self.stage.model().period)(self.encoder), Source::Estimated)
    }

    /// The period of the encoder that must answer in one cycle: the whole one in the paper's
    /// stage, and one row's in the pipelined stage.
    pub fn encoder_period(&self) -> Figure<Picoseconds> {
        (self.stage.model().clocked_encoder)(self.encoder).period()
    }

    /// What masking adds to [`encoder_period`](Self::encoder_period). The pipelined stage masks
    /// while it encodes, so there this is only the time by which the mask is the slower.
    pub fn mask_path(&self) -> Figure<Picoseconds> {
        let added = self.period().value().get() - self.encoder_period().value().get();
        Figure::new(Picoseconds::new(added), Source::Estimated)
    }

    /// Its transistors, with the registers and the mask. A large stage is scaled from a smaller
    /// one, which is quick; [`Netlist::transistors`] counts them all.
    pub fn transistors(&self) -> Figure<u64> {
        let sample = if self.encoder.is_default() {
            self.stage.model().proportional_from
        } else {
            Encoder::MAX_NETLIST_INPUTS
        };
        let scale = (self.encoder.inputs() / sample).max(1);
        let encoder = if scale > 1 { self.encoder.shrunk(sample) } else { self.encoder };
        Self { encoder, ..*self }.generate().transistors().map(|count| count * scale as u64)
    }

    /// Generates its gates.
    ///
    /// # Errors
    ///
    /// If it has more than [`Encoder::MAX_NETLIST_INPUTS`].
    pub fn netlist(&self) -> Result<Netlist, Error> {
        self.encoder.fits_netlist().map(|()| self.generate())
    }

    fn generate(&self) -> Netlist {
        let b = Builder::new();
        let inputs = Inputs {
            running: b.not(b.input("rst", 1)[0]),
            valid: b.input("valid", 1)[0],
            d: b.input("d", self.encoder.inputs()),
        };
        let Outputs { ready, q, m, done } =
            (self.stage.model().generate)(&b, self.encoder, &inputs);
        b.output("ready", &[ready]);
        b.output("q", &q);
        b.output("m", &[m]);
        b.output("done", &[done]);
        let comment = format!(
            "The {} multi-match stage with {} inputs ({}), generated by matchline.\n\
             \n\
             Hold rst high for one clock. d is loaded at a rising edge where valid and ready are\n\
             high; the cycle after it is cycle 0. With h bits set in d, ready is low until cycle h.\n\
             From cycle {}, m is high for h cycles while q gives those bits, highest first. Then\n\
             done is high for one cycle.",
            self.stage,
            self.encoder.inputs(),
            self.encoder,
            self.extra_cycles(),
        );
        b.finish("multi_match", comment)
    }
}

#[cfg(test)]
mod tests;
