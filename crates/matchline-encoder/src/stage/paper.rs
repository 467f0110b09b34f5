//! The stage around the paper's encoder: encode, decode and clear, all in one cycle.

use super::model::Model;
use super::ports::{Inputs, Outputs};
use crate::design::blocks::decode;
use crate::encoder::Encoder;
use crate::netlist::Builder;
use crate::synthesis;
use crate::time::{Cycles, Picoseconds};

pub(super) const MODEL: Model = Model {
    // It takes a cycle to find the register empty.
    closing_cycles: Cycles::new(1),
    extra_cycles: Cycles::new(0),
    clocked_encoder: |encoder| encoder,
    columns: |encoder| encoder.columns(),
    period,
    proportional_from: 256,
    generate,
};

/// The encoder and the mask path are in one loop.
pub(super) fn period(encoder: Encoder) -> Picoseconds {
    encoder.period().value() + synthesis::mask_path(encoder.inputs())
}

fn generate(b: &Builder, encoder: Encoder, inputs: &Inputs) -> Outputs {
    let pending = b.register("pending", encoder.inputs());
    // The register follows d whenever it is free. This says whether what it took was valid.
    let loaded = b.register("loaded", 1)[0];

    let encoded = encoder.wire(b, &pending);
    let draining = b.and([loaded, encoded.m]);
    for ((&line, &fired), emitted) in pending.iter().zip(&inputs.d).zip(decode(b, &encoded.q)) {
        b.drive(line, b.mux(draining, b.and([line, b.not(emitted)]), fired));
    }
    b.drive(loaded, b.and([inputs.running, b.or([draining, inputs.valid])]));

    let ready = b.not(draining);
    Outputs { ready, q: encoded.q, m: draining, done: b.and([loaded, ready]) }
}
