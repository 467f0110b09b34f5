//! What synthesis says of the multi-match stages, which the paper does not time.

use crate::Picoseconds;

/// What the mask adds to the period of the paper's stage.
pub(crate) fn mask_path(_inputs: usize) -> Picoseconds {
    Picoseconds::new(900)
}

/// The shortest period that the pipelined stage's mask loop allows.
pub(crate) fn pipelined_loop(inputs: usize) -> Picoseconds {
    Picoseconds::new(160 * u64::from(inputs.ilog2()) + 200)
}
