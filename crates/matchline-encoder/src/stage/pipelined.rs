//! A stage whose loop holds no encoder.
//!
//! Clearing the highest match does not need its address: a line stays set if any higher one is.
//! The register is a square of rows, and which rows have a match is kept in flip-flops of its own.
//! That is worked out a cycle ahead, from whether a row has two or more matches left. So the loop
//! gathers only one row's lines, or one bit for each row, and never all the lines.
//!
//! Meanwhile every row encodes its own highest column. Those answers and the winning row are
//! registered, and the next cycle puts the address together.

use super::model::Model;
use super::paper;
use super::ports::{Inputs, Outputs};
use crate::design::blocks;
use crate::encoder::Encoder;
use crate::netlist::{Builder, Net};
use crate::synthesis;
use crate::time::{Cycles, Picoseconds};

pub(super) const MODEL: Model = Model {
    // It takes a cycle to find the register empty.
    closing_cycles: Cycles::new(1),
    // The next cycle puts the address together.
    extra_cycles: Cycles::new(1),
    clocked_encoder: row_encoder,
    columns: |encoder| Some(row_encoder(encoder).inputs()),
    period,
    proportional_from: 1024,
    generate,
};

/// The rows encode while the loop masks, so the slower of the two sets the clock.
fn period(encoder: Encoder) -> Picoseconds {
    // The loop is the same for every design, and was measured against the default's.
    let paper_period = paper::period(encoder.default_design());
    let mask_loop = synthesis::pipelined_loop(encoder.inputs(), paper_period);
    row_encoder(encoder).period().value().max(mask_loop)
}

/// The encoder of one row, which is as long as the register is tall, or twice that.
fn row_encoder(encoder: Encoder) -> Encoder {
    encoder.shrunk(1 << encoder.address_bits().div_ceil(2).max(2))
}

fn generate(b: &Builder, encoder: Encoder, inputs: &Inputs) -> Outputs {
    let row_encoder = row_encoder(encoder);
    let columns = row_encoder.inputs();
    let pending = b.register("pending", encoder.inputs());
    let occupied = b.register("occupied", encoder.inputs() / columns);
    let draining = b.or(&occupied);
    let loaded = b.delayed("loaded", &[b.and([inputs.running, b.or([draining, inputs.valid])])])[0];

    let rows = pending.chunks(columns).zip(inputs.d.chunks(columns));
    let summaries = occupied.iter().zip(blocks::outranked(b, &occupied));
    for ((lines, arriving), (&occupied, waiting)) in rows.zip(summaries) {
        // The lines follow d whenever the stage is free, and count only if the row is occupied.
        for ((&line, &fired), outranked) in
            lines.iter().zip(arriving).zip(blocks::outranked(b, lines))
        {
            b.drive(line, b.mux(draining, b.and([line, b.or([waiting, outranked])]), fired));
        }
        let stays = b.or([b.and([occupied, waiting]), several(b, lines)]);
        let starts = b.and([inputs.valid, b.or(arriving)]);
        b.drive(occupied, b.and([inputs.running, b.mux(draining, stays, starts)]));
    }

    let ready = b.not(draining);
    Outputs {
        ready,
        q: address(b, row_encoder, &pending, &occupied),
        m: b.delayed("emitting", &[b.and([inputs.running, draining])])[0],
        done: b.delayed("finished", &[b.and([inputs.running, loaded, ready])])[0],
    }
}

/// The highest line that was pending one cycle ago.
fn address(b: &Builder, row_encoder: Encoder, pending: &[Net], occupied: &[Net]) -> Vec<Net> {
    let rows = pending.chunks(row_encoder.inputs());
    let answers: Vec<Net> = rows.flat_map(|row| row_encoder.wire(b, row).q).collect();
    let answers = b.delayed("columns", &answers);
    let winner = b.delayed("winner", &blocks::prioritize(b, occupied, Net::HIGH));

    let bits = row_encoder.address_bits() as usize;
    let column = (0..bits).map(|bit| {
        let rows = answers.chunks(bits).zip(&winner);
        b.or(rows.map(|(answer, &won)| b.and([won, answer[bit]])).collect::<Vec<_>>())
    });
    column.chain(blocks::position(b, &winner)).collect()
}

/// Whether two or more of `lines` are set.
fn several(b: &Builder, lines: &[Net]) -> Net {
    if lines.len() == 1 {
        return Net::LOW;
    }
    let (low, high) = lines.split_at(lines.len() / 2);
    b.or([several(b, low), several(b, high), b.and([b.or(low), b.or(high)])])
}
