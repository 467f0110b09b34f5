//! Why an encoder cannot be built.

use crate::design::Design;
use crate::limits::{MAX_INPUTS, MAX_NETLIST_INPUTS};

/// Why an encoder, or its netlist, cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No encoder has this many inputs.
    #[error("an encoder's inputs are a power of two from 4 to {max}, not {0}", max = MAX_INPUTS)]
    Inputs(usize),
    /// [`Design::Flat`] was asked for with this many inputs.
    #[error("the flat design has 4, 8 or 16 inputs, not {0}")]
    TooLargeForFlat(usize),
    /// No column encoder has this many inputs.
    #[error("an encoder has 4, 8 or 16 columns, not {0}")]
    Columns(usize),
    /// The inputs do not fill one row.
    #[error("{inputs} inputs do not fill a row of {columns} columns")]
    TooFewInputs {
        /// The inputs asked for.
        inputs: usize,
        /// The columns asked for.
        columns: usize,
    },
    /// Columns were set for a design that has no choice of them.
    #[error("the {0} design has no choice of columns; 2d and parallel do")]
    FixedColumns(Design),
    /// Look-ahead was turned off for a design that has no such choice.
    #[error("the {0} design has no look-ahead to turn off; 2d does")]
    FixedLookahead(Design),
    /// A netlist was asked for with this many inputs.
    #[error("netlists go up to {max} inputs, not {0}", max = MAX_NETLIST_INPUTS)]
    TooLargeForNetlist(usize),
    /// Text that names no [`Design`] or [`Stage`](crate::Stage).
    #[error("unknown {kind} {name:?}; expected one of {expected}")]
    #[non_exhaustive]
    UnknownName {
        /// What was being named.
        kind: &'static str,
        /// The text.
        name: String,
        /// The known names, separated by commas.
        expected: String,
    },
}
