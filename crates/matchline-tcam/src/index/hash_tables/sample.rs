//! The sample of boxes and of traffic on which masks are tried.

use std::collections::BTreeMap;

use foldhash::HashMap;
use matchline_rules::Field;

use super::bounds::{Bounds, TermBox};
use crate::packed::Tuple;

/// About how many boxes, and how many packets, a sample has.
const SAMPLE_SIZE: usize = 1500;
/// The most masks that are tried for one field, besides the empty one.
const MOST_FIELD_MASKS: usize = 24;
/// Steps of this share of a list spread picks evenly, and never fall in step with a pattern in it.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

#[derive(Clone, Copy, Debug)]
pub(super) struct SampledBox<const WORDS: usize> {
    pub(super) bounds: Bounds<WORDS>,
    /// How many boxes it stands for.
    pub(super) weight: f32,
}

/// One field's part of a mask.
#[derive(Clone, Copy, Debug)]
pub(super) struct FieldMask<const WORDS: usize> {
    pub(super) bits: Tuple<WORDS>,
    /// How many boxes fix exactly these bits of the field.
    pub(super) weight: f32,
}

/// Made-up packets, each for one of `boxes`. The real traffic is unknown, and is taken to go where
/// the rules are.
pub(super) fn traffic<const WORDS: usize>(boxes: &[TermBox<WORDS>]) -> Vec<Tuple<WORDS>> {
    let mut packets = Vec::new();
    for seed in 0..SAMPLE_SIZE.min(4 * boxes.len()) {
        let share = (seed as f64 * GOLDEN_RATIO).fract();
        let picked = &boxes[(share * boxes.len() as f64) as usize];
        packets.push(picked.bounds.typical_packet(seed));
    }
    packets
}

/// A sample with every shape of box in it, because a few broad boxes among many narrow ones can
/// cost more than all the rest. A box's shape is the bits that it fixes.
pub(super) fn boxes<const WORDS: usize>(boxes: &[TermBox<WORDS>]) -> Vec<SampledBox<WORDS>> {
    let most_weight = boxes.len().div_ceil(SAMPLE_SIZE) as f32;
    let mut sample: Vec<SampledBox<WORDS>> = Vec::new();
    // For each shape, the place in `sample` of the last box that was taken.
    let mut last_taken = HashMap::<Tuple<WORDS>, Option<usize>>::default();
    for &TermBox { bounds, .. } in boxes {
        let last = last_taken.entry(bounds.fixed).or_default();
        match *last {
            Some(at) if sample[at].weight < most_weight => sample[at].weight += 1.0,
            _ => {
                *last = Some(sample.len());
                sample.push(SampledBox { bounds, weight: 1.0 });
            }
        }
    }

    // If the shapes are very many, some must go after all.
    let step = sample.len().div_ceil(3 * SAMPLE_SIZE);
    let kept = sample.into_iter().step_by(step);
    kept.map(|sampled| SampledBox { weight: sampled.weight * step as f32, ..sampled }).collect()
}

/// The masks worth trying for `field`, which are those that boxes fix. They come shortest first,
/// and the first is empty.
pub(super) fn field_masks<const WORDS: usize>(
    field: Field,
    sample: &[SampledBox<WORDS>],
) -> Vec<FieldMask<WORDS>> {
    let mut weights = BTreeMap::<Tuple<WORDS>, f32>::new();
    for sampled in sample {
        *weights.entry(sampled.bounds.fixed & Tuple::all_of(field)).or_default() += sampled.weight;
    }
    let empty =
        FieldMask { bits: Tuple::ZERO, weight: weights.remove(&Tuple::ZERO).unwrap_or(0.0) };
    let mut masks: Vec<_> =
        weights.into_iter().map(|(bits, weight)| FieldMask { bits, weight }).collect();
    if masks.len() > MOST_FIELD_MASKS {
        // Keep the commonest, and an even spread of the rest.
        let half = MOST_FIELD_MASKS / 2;
        masks.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let mut rest = masks.split_off(half);
        rest.sort_by_key(|mask| mask.bits.count_ones());
        masks.extend(rest.iter().step_by(rest.len().div_ceil(half)));
    }
    masks.push(empty);
    masks.sort_by_key(|mask| mask.bits.count_ones());
    masks
}
