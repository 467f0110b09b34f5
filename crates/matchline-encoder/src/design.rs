//! The encoder designs, with one generator each.

mod banked;
pub(crate) mod blocks;
mod encoded;
mod flat;
mod multilevel;
mod one_hot;
mod parallel;
mod prefix;
mod serial;
mod sort;
mod two_d;

use crate::names::named;
use crate::netlist::{Builder, Net};

pub(crate) use banked::BANK;
pub(crate) use encoded::Encoded;
pub(crate) use flat::MAX_FLAT;

named! {
    /// How an [`Encoder`](crate::Encoder) is built. Figures and references are the paper's.
    ///
    /// The paper only sketches its references 1, 5 and 6. The designs named after them follow
    /// the idea at the level of logic, and are not their authors' circuits.
    Design as "design" {
        /// PE4, PE8 or PE16, straight from their equations (Fig. 4).
        Flat = "flat", "finds a hit with one layer of logic";
        /// A chain of eight-bit prioritizers, each enabling the next (Fig. 1a).
        Serial = "serial", "finds a hit along a chain";
        /// Prioritizers enabled all at once by another over their groups (Fig. 1b, references 3
        /// and 4). With four columns it is the logic of reference 6.
        Parallel = "parallel", "finds a hit group by group";
        /// Multilevel look-ahead with folding (reference 1).
        Multilevel = "multilevel", "finds a hit through a tree";
        /// A parallel-prefix OR (reference 5).
        Prefix = "prefix", "finds a hit through a tree";
        /// Sixteen-bit encoders on a chain of multiplexers (Fig. 1c).
        OneHot = "one-hot", "finds a hit along a chain";
        /// A binary tree of compare-and-sort cells (Fig. 1d).
        Sort = "sort", "finds a hit through a tree";
        /// Banks of 64 inputs under a central encoder (Fig. 3b, reference 9).
        Banked = "banked", "finds a hit group by group";
        /// The paper's own: a row encoder, a multiplexer and a column encoder, nested (Figs. 5
        /// to 7).
        #[default]
        TwoD = "2d", "finds a hit by row, then column";
    }
}

impl Design {
    /// Whether it takes [`EncoderBuilder::columns`](crate::EncoderBuilder::columns).
    pub const fn takes_columns(self) -> bool {
        matches!(self, Self::TwoD | Self::Parallel)
    }

    /// Whether [`EncoderBuilder::lookahead`](crate::EncoderBuilder::lookahead) can be turned off.
    pub const fn takes_lookahead(self) -> bool {
        matches!(self, Self::TwoD)
    }

    /// Whether its delay grows with its inputs, rather than with their logarithm.
    pub(crate) const fn is_chain(self) -> bool {
        matches!(self, Self::Serial | Self::OneHot)
    }
}

/// Wires up `design` on the inputs `d`.
pub(crate) fn generate(
    b: &Builder,
    design: Design,
    columns: Option<usize>,
    lookahead: bool,
    d: &[Net],
) -> Encoded {
    match (design, columns) {
        (Design::Flat, _) | (Design::TwoD, None) => flat::encode(b, d),
        (Design::Serial, _) => serial::encode(b, d),
        (Design::Parallel, group) => parallel::encode(b, d, group.unwrap_or(d.len())),
        (Design::Multilevel, _) => multilevel::encode(b, d),
        (Design::Prefix, _) => prefix::encode(b, d),
        (Design::OneHot, _) => one_hot::encode(b, d),
        (Design::Sort, _) => sort::encode(b, d),
        (Design::Banked, _) => banked::encode(b, d),
        (Design::TwoD, Some(columns)) => two_d::encode(b, d, columns, lookahead),
    }
}

#[cfg(test)]
pub(crate) mod tests;
