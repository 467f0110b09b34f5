//! What is measured of each encoder.

use matchline::encoder::Encoder;

use super::flow::Measured;

/// One encoder, alone and in the paper's stage.
pub(super) struct Row {
    pub(super) encoder: Encoder,
    pub(super) alone: Measured,
    pub(super) paper: Measured,
    /// Only the default design is also measured in the pipelined stage.
    pub(super) pipelined: Option<Measured>,
}
