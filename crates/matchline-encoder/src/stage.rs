//! The multi-match stage: a register, an encoder and a mask that emit every match in turn.

mod paper;
mod pipelined;
mod ports;

use self::ports::{Inputs, Outputs};
use crate::encoder::Encoder;
use crate::error::Error;
use crate::figure::{Figure, Source};
use crate::names::named;
use crate::netlist::{Builder, Netlist};
use crate::synthesis;
use crate::time::{Cycles, Picoseconds};

named! {
    /// Where a [`MultiMatch`] puts its encoder.
    Stage as "stage" {
        /// In a loop with the mask: each cycle encodes the register, decodes that address and
        /// clears its bit.
        #[default]
        Paper = "paper",
        /// Outside the loop: the register clears its own highest bit, and addresses follow a cycle
        /// later. The clock is faster.
        Pipelined = "pipelined",
    }
}

impl Stage {
    /// The cycles from the loading of a vector with `hits` matches until the next can be loaded.
    #[inline]
    pub const fn holding_cycles(self, hits: usize) -> Cycles {
        match self {
            // One for each address, and one to find the register empty.
            Self::Paper | Self::Pipelined => Cycles::new((hits as u64).saturating_add(1)),
        }
    }

    /// The cycles by which the outputs lag the register. They add latency, and cost no throughput.
    #[inline]
    pub const fn extra_cycles(self) -> Cycles {
        match self {
            Self::Paper => Cycles::new(0),
            Self::Pipelined => pipelined::EXTRA_CYCLES,
        }
    }
}

/// A clocked stage that takes a match vector and emits its addresses, highest first, one a cycle.
///
/// A stage that loads a vector of `hits` matches at cycle `loaded` can load the next at
/// `loaded + hits + 1`, and is done with this one [`extra_cycles`](Self::extra_cycles) after that.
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
        match self.stage {
            Stage::Paper => self.encoder.columns(),
            Stage::Pipelined => Some(self.clocked_encoder().inputs()),
        }
    }

    /// The cycles by which its outputs lag its register. They add latency, and cost no throughput.
    pub const fn extra_cycles(&self) -> Cycles {
        self.stage.extra_cycles()
    }

    /// Its clock period: [`encoder_period`](Self::encoder_period) plus
    /// [`mask_path`](Self::mask_path).
    pub fn period(&self) -> Figure<Picoseconds> {
        let encoder = self.encoder_period().value();
        let period = match self.stage {
            Stage::Paper => encoder + synthesis::mask_path(self.encoder.inputs()),
            Stage::Pipelined => {
                // Its loop is the same for every design, and was measured against the default's.
                let paper = Self { encoder: self.encoder.default_design(), stage: Stage::Paper };
                let inputs = self.encoder.inputs();
                encoder.max(synthesis::pipelined_loop(inputs, paper.period().value()))
            }
        };
        Figure::new(period, Source::Estimated)
    }

    /// The period of the encoder that must answer in one cycle: the whole one in the paper's
    /// stage, and one row's in the pipelined stage.
    pub fn encoder_period(&self) -> Figure<Picoseconds> {
        self.clocked_encoder().period()
    }

    /// What masking adds to [`encoder_period`](Self::encoder_period). The pipelined stage masks
    /// while it encodes, so there this is only the time by which the mask is the slower.
    pub fn mask_path(&self) -> Figure<Picoseconds> {
        let added = match self.stage {
            Stage::Paper => synthesis::mask_path(self.encoder.inputs()),
            Stage::Pipelined => {
                Picoseconds::new(self.period().value().get() - self.encoder_period().value().get())
            }
        };
        Figure::new(added, Source::Estimated)
    }

    /// Its transistors, with the registers and the mask. A large stage is scaled from a smaller
    /// one, which is quick; [`Netlist::transistors`] counts them all.
    pub fn transistors(&self) -> Figure<u64> {
        let sample = match (self.encoder.is_default(), self.stage) {
            (true, Stage::Paper) => 256,
            (true, Stage::Pipelined) => 1024,
            (false, _) => Encoder::MAX_NETLIST_INPUTS,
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

    fn clocked_encoder(&self) -> Encoder {
        match self.stage {
            Stage::Paper => self.encoder,
            Stage::Pipelined => pipelined::row_encoder(self.encoder),
        }
    }

    fn generate(&self) -> Netlist {
        let b = Builder::new();
        let inputs = Inputs {
            running: b.not(b.input("rst", 1)[0]),
            valid: b.input("valid", 1)[0],
            d: b.input("d", self.encoder.inputs()),
        };
        let Outputs { ready, q, m, done } = match self.stage {
            Stage::Paper => paper::generate(&b, self.encoder, &inputs),
            Stage::Pipelined => pipelined::generate(&b, self.encoder, &inputs),
        };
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
