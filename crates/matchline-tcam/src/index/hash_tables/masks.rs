//! Chooses the hash tables' masks to suit the rule set.
//!
//! A box can go in any table whose mask it fixes. Long masks make small buckets, but admit few
//! boxes, and each table costs every packet a probe. That is a facility-location problem, solved
//! here by local search on a sample of the boxes and of traffic drawn inside them.

use foldhash::HashMap;
use matchline_rules::Field;

use super::boxes::Bounds;
use super::key::{FIELDS, Key};

/// What one more table costs a packet, in boxes compared.
const TABLE_COST: f32 = 5.0;
/// About how many boxes, and how many packets, the search looks at.
const SAMPLE: usize = 1500;
const MOST_TABLES: usize = 12;
/// The most masks that are tried for one field.
const MOST_PARTS: usize = 24;

/// A key inside the box: its fixed bits, and noise in the rest.
pub(super) fn point_in<const WORDS: usize>(bounds: &Bounds<WORDS>, seed: usize) -> Key<WORDS> {
    let noise = Key(std::array::from_fn(|word| {
        let state = ((seed * WORDS + word + 1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (state ^ (state >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(23)
    }));
    (bounds.low & bounds.fixed) | (noise & !bounds.fixed)
}

/// The masks for `boxes`. A box that fits none is compared with every key.
pub(super) fn choose<const WORDS: usize>(boxes: &[Bounds<WORDS>]) -> Vec<Key<WORDS>> {
    let mut masks = Vec::new();
    if boxes.len() as f32 > TABLE_COST {
        let mut search = Search::new(boxes);
        let seeds = search.seeds();
        while masks.len() < MOST_TABLES && search.add_table(&mut masks, &seeds) {}
    }
    masks
}

struct Search<const WORDS: usize> {
    /// Boxes, each with how many it stands for.
    sample: Vec<(Bounds<WORDS>, f32)>,
    traffic: Vec<Key<WORDS>>,
    /// For each field, the masks to try, shortest first, with the weight of the boxes that fix
    /// exactly that.
    parts: [Vec<(Key<WORDS>, f32)>; FIELDS.len()],
    /// For each mask tried, what each sampled box would cost a packet in its table.
    costs: HashMap<Key<WORDS>, Vec<f32>>,
}

impl<const WORDS: usize> Search<WORDS> {
    fn new(boxes: &[Bounds<WORDS>]) -> Self {
        // Golden-ratio steps spread the picks without falling in step with a pattern in the rules.
        let picks = (0..SAMPLE.min(4 * boxes.len())).map(|n| {
            (n, ((n as f64 * 0.618_033_988_749_895).fract() * boxes.len() as f64) as usize)
        });
        let traffic = picks.map(|(n, at)| point_in(&boxes[at], n)).collect();
        let sample = stratified(boxes);
        let parts = FIELDS.map(|field| parts_of(field, &sample));
        Self { sample, traffic, parts, costs: HashMap::default() }
    }

    /// A coarse grid of masks, from which new tables start.
    fn seeds(&self) -> Vec<Key<WORDS>> {
        let mut seeds = vec![Key::ZERO];
        for parts in &self.parts {
            let total: f32 = parts.iter().map(|part| part.1).sum();
            let mut coarse = vec![Key::ZERO, parts[parts.len() - 1].0];
            let mut below = 0.0;
            for &(part, weight) in &parts[1..] {
                if [0.02, 0.3].iter().any(|q| (below..below + weight).contains(&(q * total))) {
                    coarse.push(part);
                }
                below += weight;
            }
            coarse.sort_unstable();
            coarse.dedup();
            seeds =
                seeds.iter().flat_map(|&seed| coarse.iter().map(move |&it| seed | it)).collect();
        }
        seeds
    }

    /// Adds the best seed and tunes all the masks again, if that pays for the table.
    fn add_table(&mut self, masks: &mut Vec<Key<WORDS>>, seeds: &[Key<WORDS>]) -> bool {
        let others = self.least_costs(masks.iter());
        let before: f32 = others.iter().sum();
        let (seed, mut after) = self.best(&others, seeds.iter().copied());
        let mut more = [&masks[..], &[seed]].concat();
        for _ in 0..4 {
            let start = after;
            for table in (0..more.len()).rev() {
                let others = self.least_costs(more[..table].iter().chain(&more[table + 1..]));
                for (at, field) in FIELDS.into_iter().enumerate() {
                    let (mask, parts) = (more[table], self.parts[at].clone());
                    let changes = parts.iter().map(|part| (mask & !Key::all_of(field)) | part.0);
                    (more[table], after) = self.best(&others, changes.chain([mask]));
                }
            }
            if after > 0.98 * start {
                break;
            }
        }
        let pays = after + TABLE_COST < before;
        if pays {
            *masks = more;
        }
        pays
    }

    /// The mask that leaves the least cost beside tables that cost `others`, and that cost.
    fn best(
        &mut self,
        others: &[f32],
        masks: impl Iterator<Item = Key<WORDS>>,
    ) -> (Key<WORDS>, f32) {
        let totals = masks.map(|mask| (mask, sum_of_least(self.costs_of(mask), others)));
        totals.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((Key::ZERO, f32::INFINITY))
    }

    /// What each sampled box costs in the best of these tables and the one with no mask.
    fn least_costs<'m>(&mut self, masks: impl Iterator<Item = &'m Key<WORDS>>) -> Vec<f32> {
        let mut least: Vec<f32> = self.sample.iter().map(|&(_, weight)| weight).collect();
        for &mask in masks {
            least
                .iter_mut()
                .zip(self.costs_of(mask))
                .for_each(|(least, &it)| *least = least.min(it));
        }
        least
    }

    fn costs_of(&mut self, mask: Key<WORDS>) -> &[f32] {
        self.costs.entry(mask).or_insert_with(|| {
            let mut buckets = HashMap::<u64, f32>::default();
            buckets.reserve(self.traffic.len());
            for &packet in &self.traffic {
                *buckets.entry((packet & mask).hash()).or_default() += 1.0;
            }
            let cost = |&(bounds, weight): &(Bounds<WORDS>, f32)| {
                if !bounds.fixed.has(mask) {
                    return weight;
                }
                let packets = buckets.get(&(bounds.low & mask).hash()).unwrap_or(&0.0);
                weight * packets / self.traffic.len() as f32
            };
            self.sample.iter().map(cost).collect()
        })
    }
}

/// Sums in eight parts, which lets the compiler use vectors.
fn sum_of_least(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|at| sums[at] + if a[at] < b[at] { a[at] } else { b[at] });
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a.min(*b)).sum::<f32>()
}

/// A weighted sample with every shape of box in it, because a few broad boxes among many narrow
/// ones can cost more than all the rest.
fn stratified<const WORDS: usize>(boxes: &[Bounds<WORDS>]) -> Vec<(Bounds<WORDS>, f32)> {
    let step = boxes.len().div_ceil(SAMPLE);
    let mut sample: Vec<(Bounds<WORDS>, f32)> = Vec::new();
    let mut open = HashMap::<Key<WORDS>, usize>::default();
    for bounds in boxes {
        let at = open.entry(bounds.fixed).or_insert(usize::MAX);
        if sample.get(*at).is_none_or(|&(_, weight)| weight >= step as f32) {
            *at = sample.len();
            sample.push((*bounds, 0.0));
        }
        sample[*at].1 += 1.0;
    }
    let thin = sample.len().div_ceil(3 * SAMPLE);
    sample
        .into_iter()
        .step_by(thin)
        .map(|(bounds, weight)| (bounds, weight * thin as f32))
        .collect()
}

fn parts_of<const WORDS: usize>(
    field: Field,
    sample: &[(Bounds<WORDS>, f32)],
) -> Vec<(Key<WORDS>, f32)> {
    let mut weights = std::collections::BTreeMap::<_, f32>::new();
    for (bounds, weight) in sample {
        *weights.entry(bounds.fixed & Key::all_of(field)).or_default() += weight;
    }
    let none = (Key::ZERO, weights.remove(&Key::ZERO).unwrap_or(0.0));
    let mut parts: Vec<_> = weights.into_iter().collect();
    if parts.len() > MOST_PARTS {
        // Keep the commonest, and an even spread of the rest.
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut rest = parts.split_off(MOST_PARTS / 2);
        rest.sort_by_key(|part| bits(part.0));
        parts.extend(rest.iter().step_by(rest.len().div_ceil(MOST_PARTS / 2)));
    }
    parts.push(none);
    parts.sort_by_key(|part| bits(part.0));
    parts
}

pub(super) fn bits<const WORDS: usize>(mask: Key<WORDS>) -> u32 {
    mask.0.iter().map(|word| word.count_ones()).sum()
}
