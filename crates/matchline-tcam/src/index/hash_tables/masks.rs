//! Chooses the hash tables' masks to suit the rule set.
//!
//! A box can go in any table whose mask it fixes. Long masks make small buckets, but admit few
//! boxes, and each table costs every packet a probe. That is a facility-location problem, solved
//! here by local search on a [`sample`] of the boxes and of traffic drawn inside them. The choice
//! changes only the speed of a search, and never its answer.
//!
//! A box's *cost* is the share of packets that are compared with it, in the best table that can
//! hold it. Take 100 boxes that each fix a whole source, and 100 that each fix a whole destination:
//!
//! ```text
//! masks      cost of the boxes               tables
//! none       200                             0
//! src        100 x 1/200 + 100 = 100.5       5
//! src, dst   200 x 1/200       =   1        10
//! ```
//!
//! Each of the two tables saves more than it costs. A third could save at most 1, so there is none.

use foldhash::HashMap;

use super::bounds::TermBox;
use super::sample::{self, FieldMask, SampledBox};
use crate::fields::FIVE_TUPLE;
use crate::packed::Tuple;

/// What one more table costs a packet, in boxes compared.
const TABLE_COST: f32 = 5.0;
pub(super) const MOST_MASKS: usize = 12;
const MOST_TUNING_ROUNDS: usize = 4;
/// Tuning stops after a round that leaves more than this share of the cost.
const LITTLE_GAIN: f32 = 0.98;
/// A new table starts from masks that about these shares of the boxes are too broad for.
const START_QUANTILES: [f32; 2] = [0.02, 0.3];

/// The masks for `boxes`. A box that fits none is compared with every packet.
pub(super) fn choose<const WORDS: usize>(boxes: &[TermBox<WORDS>]) -> Vec<Tuple<WORDS>> {
    let mut masks = Vec::new();
    if boxes.len() as f32 <= TABLE_COST {
        return masks;
    }
    let sample = sample::boxes(boxes);
    let field_masks = FIVE_TUPLE.map(|field| sample::field_masks(field, &sample));
    let starts = starting_masks(&field_masks);
    let mut costs = Costs { sample, traffic: sample::traffic(boxes), known: HashMap::default() };

    while masks.len() < MOST_MASKS {
        let box_costs = costs.in_best_table(&masks);
        let cost_before: f32 = box_costs.iter().sum();
        let start = costs.best_addition(&box_costs, starts.iter().copied());

        let mut with_one_more = masks.clone();
        with_one_more.push(start.mask);
        let cost_after = tune(&mut with_one_more, start.total_cost, &field_masks, &mut costs);
        if cost_after + TABLE_COST >= cost_before {
            break;
        }
        masks = with_one_more;
    }
    masks
}

/// For each field of the five-tuple, the masks worth trying.
type FieldMasks<const WORDS: usize> = [Vec<FieldMask<WORDS>>; FIVE_TUPLE.len()];

/// A coarse grid of masks, from which new tables start: every combination of a few for each field.
fn starting_masks<const WORDS: usize>(field_masks: &FieldMasks<WORDS>) -> Vec<Tuple<WORDS>> {
    let mut grid = vec![Tuple::ZERO];
    for of_field in field_masks {
        let total_weight: f32 = of_field.iter().map(|mask| mask.weight).sum();
        let longest = of_field[of_field.len() - 1].bits;
        let mut few = vec![Tuple::ZERO, longest];
        let mut weight_before = 0.0;
        for mask in &of_field[1..] {
            let weights = weight_before..weight_before + mask.weight;
            if START_QUANTILES.iter().any(|share| weights.contains(&(share * total_weight))) {
                few.push(mask.bits);
            }
            weight_before += mask.weight;
        }
        few.sort_unstable();
        few.dedup();

        for earlier_fields in std::mem::take(&mut grid) {
            grid.extend(few.iter().map(|&bits| earlier_fields | bits));
        }
    }
    grid
}

/// Improves `masks`, whose boxes cost `total_cost`, by changing one field of one mask at a time.
/// Returns what the boxes cost then.
fn tune<const WORDS: usize>(
    masks: &mut [Tuple<WORDS>],
    mut total_cost: f32,
    field_masks: &FieldMasks<WORDS>,
    costs: &mut Costs<WORDS>,
) -> f32 {
    for _ in 0..MOST_TUNING_ROUNDS {
        let cost_before = total_cost;
        for table in (0..masks.len()).rev() {
            let mut other_masks = masks.to_vec();
            other_masks.remove(table);
            let costs_elsewhere = costs.in_best_table(&other_masks);
            for (field, of_field) in FIVE_TUPLE.into_iter().zip(field_masks) {
                let current = masks[table];
                let other_fields = current & !Tuple::all_of(field);
                let changed = of_field.iter().map(|mask| other_fields | mask.bits);
                let best = costs.best_addition(&costs_elsewhere, changed.chain([current]));
                masks[table] = best.mask;
                total_cost = best.total_cost;
            }
        }
        if total_cost > LITTLE_GAIN * cost_before {
            break;
        }
    }
    total_cost
}

/// A mask, and what all the boxes would cost if its table were added.
struct Trial<const WORDS: usize> {
    mask: Tuple<WORDS>,
    total_cost: f32,
}

/// Works out what the sampled boxes cost under masks. Each list of costs is in the sample's order.
struct Costs<const WORDS: usize> {
    sample: Vec<SampledBox<WORDS>>,
    traffic: Vec<Tuple<WORDS>>,
    /// The answers of [`in_table`](Self::in_table) so far.
    known: HashMap<Tuple<WORDS>, Vec<f32>>,
}

impl<const WORDS: usize> Costs<WORDS> {
    /// The best of `masks` to add to tables in which the boxes cost `costs_elsewhere`.
    fn best_addition(
        &mut self,
        costs_elsewhere: &[f32],
        masks: impl Iterator<Item = Tuple<WORDS>>,
    ) -> Trial<WORDS> {
        let mut best = Trial { mask: Tuple::ZERO, total_cost: f32::INFINITY };
        for mask in masks {
            let total_cost = sum_of_least(self.in_table(mask), costs_elsewhere);
            if total_cost < best.total_cost {
                best = Trial { mask, total_cost };
            }
        }
        best
    }

    /// What each box costs in the best of these tables and the one with no mask.
    fn in_best_table(&mut self, masks: &[Tuple<WORDS>]) -> Vec<f32> {
        let mut least: Vec<f32> = self.sample.iter().map(|sampled| sampled.weight).collect();
        for &mask in masks {
            for (least, &cost) in least.iter_mut().zip(self.in_table(mask)) {
                *least = least.min(cost);
            }
        }
        least
    }

    /// What each box costs in the table with `mask`, or with no mask if it does not fit there.
    fn in_table(&mut self, mask: Tuple<WORDS>) -> &[f32] {
        self.known.entry(mask).or_insert_with(|| {
            let mut packets_by_hash = HashMap::<u64, f32>::default();
            packets_by_hash.reserve(self.traffic.len());
            for &packet in &self.traffic {
                *packets_by_hash.entry((packet & mask).hash()).or_default() += 1.0;
            }
            let cost_of = |SampledBox { bounds, weight }: &SampledBox<WORDS>| {
                if !bounds.fixed.has(mask) {
                    return *weight;
                }
                let packets = packets_by_hash.get(&(bounds.low & mask).hash()).unwrap_or(&0.0);
                weight * packets / self.traffic.len() as f32
            };
            self.sample.iter().map(cost_of).collect()
        })
    }
}

/// The sum of the lesser of each pair. It keeps eight sums, which lets the compiler use vectors.
fn sum_of_least(a: &[f32], b: &[f32]) -> f32 {
    debug_assert_eq!(a.len(), b.len());
    let (a_eights, a_rest) = a.as_chunks::<8>();
    let (b_eights, b_rest) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a_eights.iter().zip(b_eights) {
        sums = std::array::from_fn(|at| sums[at] + if a[at] < b[at] { a[at] } else { b[at] });
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a.min(*b)).sum();
    sums.iter().sum::<f32>() + rest
}

#[cfg(test)]
mod tests {
    use matchline_encoder::Address;
    use matchline_rules::Field;

    use super::*;
    use crate::fields::ADDRESSES;
    use crate::index::hash_tables::bounds::{Bounds, Hull};
    use crate::packed::{Target, V4};

    #[test]
    fn boxes_of_two_shapes_get_a_table_each() {
        let mut boxes = Vec::<TermBox<V4>>::new();
        for field in ADDRESSES {
            for host in 1..=100 {
                let mut bounds = Bounds::any();
                bounds.narrow(field, Hull::new(host, host, u128::MAX));
                boxes.push(TermBox { bounds, target: Target::entry(Address::new(0)) });
            }
        }
        let mut masks = choose(&boxes);
        masks.sort_unstable();
        assert_eq!(masks, [Field::Dst, Field::Src].map(Tuple::all_of));

        let sample = sample::boxes(&boxes);
        let mut costs =
            Costs { sample, traffic: sample::traffic(&boxes), known: HashMap::default() };
        for (masks, expected) in [(&[][..], 200.0), (&masks[1..], 100.5), (&masks[..], 1.0)] {
            let cost: f32 = costs.in_best_table(masks).iter().sum();
            assert!((cost - expected).abs() < 0.01, "{cost}, not {expected}");
        }
    }
}
