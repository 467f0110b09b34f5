//! Builds the bit vectors, if they would be small.

use std::collections::BTreeSet;
use std::ops::Range;

use foldhash::HashMap;
use matchline_rules::{Family, Field, ValueSet};

use super::classes::{Classes, Partition, Runs};
use super::{COMMON, STRETCH_COLUMNS, Step, Stretch, Vectors};
use crate::RangeEncoding;
use crate::cover::{Cover, Layer, Span};
use crate::index::{Placed, UNRESOLVED};
use crate::layout::{bits_in, encoding_of};

/// Past this, reading the vectors takes longer than probing hash tables.
const MOST_COLUMNS: usize = 4 * STRETCH_COLUMNS;
/// The most runs of values in one field. Each may take a vector and two nodes of a trie.
const MOST_RUNS: usize = 8192;

/// A term, with one layer chosen for each field that it tests.
#[derive(Clone, Debug)]
struct Column {
    family: Option<Family>,
    top: u32,
    tests: Vec<Test>,
}

#[derive(Clone, Copy, Debug)]
struct Test {
    field: Field,
    layer: usize,
    /// 0 if the set has only one pattern.
    stride: u32,
}

struct Builder<'a> {
    ranges: RangeEncoding,
    /// The patterns of each set, and its place in `layers`.
    covers: HashMap<(&'a ValueSet, RangeEncoding, u32), (u32, Range<usize>)>,
    layers: Vec<Vec<Span>>,
    /// Lowest address first.
    columns: Vec<Column>,
}

impl Vectors {
    pub(in crate::index) fn new(terms: &[Placed<'_>], ranges: RangeEncoding) -> Option<Self> {
        if terms.len() > MOST_COLUMNS {
            return None;
        }
        let mut builder =
            Builder { ranges, covers: HashMap::default(), layers: Vec::new(), columns: Vec::new() };
        terms.iter().try_for_each(|placed| builder.add(placed))?;
        builder.columns.reverse();
        builder.finish()
    }
}

impl<'a> Builder<'a> {
    fn add(&mut self, placed: &Placed<'a>) -> Option<()> {
        let (term, top) = (placed.term, placed.top.get());
        let mut columns = vec![Column { family: term.family(), top, tests: Vec::new() }];
        for (field, set) in term.tests() {
            let (pieces, layers) =
                self.cover(set, encoding_of(field, self.ranges), bits_in(term, field))?;
            if self.columns.len() + columns.len() * layers.len() > MOST_COLUMNS {
                return None;
            }
            let with = |column: &Column, layer| {
                let earlier =
                    column.tests.iter().map(|&test| Test { stride: test.stride * pieces, ..test });
                let tests = earlier.chain([Test { field, layer, stride: u32::from(pieces > 1) }]);
                Column { tests: tests.collect(), ..*column }
            };
            columns = columns
                .iter()
                .flat_map(|it| layers.clone().map(move |layer| with(it, layer)))
                .collect();
        }
        self.columns.extend(columns);
        (self.columns.len() <= MOST_COLUMNS).then_some(())
    }

    fn cover(
        &mut self,
        set: &'a ValueSet,
        encoding: RangeEncoding,
        bits: u32,
    ) -> Option<(u32, Range<usize>)> {
        if let Some(known) = self.covers.get(&(set, encoding, bits)) {
            return Some(known.clone());
        }
        let (cover, start) = (Cover::new(set, encoding, bits), self.layers.len());
        for layer in cover.layers {
            self.layers.push(plain_spans(layer, bits)?);
        }
        let known = (cover.pieces, start..self.layers.len());
        self.covers.insert((set, encoding, bits), known.clone());
        Some(known)
    }

    fn finish(self) -> Option<Vectors> {
        let width = self.columns.len().div_ceil(STRETCH_COLUMNS).next_power_of_two();
        let tested =
            |field: &Field| self.columns.iter().any(|column| column.test(*field).is_some());
        let rare: Vec<Field> = Field::ALL[COMMON.len()..].iter().copied().filter(tested).collect();

        let (mut partitions, mut vectors, mut pieces) = (Vec::new(), Vec::new(), Vec::new());
        let (mut varied, mut steps_by_field) = (Vec::new(), Vec::<Vec<Step>>::new());
        for &field in COMMON.iter().chain(&rare) {
            let first = (vectors.len() / width) as u32;
            let layers = self.varied_layers(field);
            let (partition, classes) = self.partition(field, width, first, &layers)?;
            partitions.push(partition);
            vectors.extend(classes.iter().flat_map(|class| &class.vector));
            if layers.is_empty() {
                continue;
            }
            let offset = (pieces.len() as u32).wrapping_sub(first);
            pieces.extend(
                (0..layers.len()).flat_map(|at| classes.iter().map(move |it| it.pieces[at])),
            );
            // With a stride of 0, any layer's pieces will do.
            let step = |column: &Column| {
                let test = column.test(field);
                let at = test.and_then(|test| layers.binary_search(&test.layer).ok()).unwrap_or(0);
                let stride = test.map_or(0, |test| test.stride);
                Step { offset: offset.wrapping_add((at * classes.len()) as u32), stride }
            };
            varied.push(field);
            steps_by_field.push(self.columns.iter().map(step).collect());
        }

        let columns = self.columns.len();
        let steps =
            (0..columns).flat_map(|at| steps_by_field.iter().map(move |it| it[at])).collect();
        let payload = |column: &Column| match column.tests.iter().any(|test| test.stride > 0) {
            true => column.top | UNRESOLVED,
            false => column.top,
        };
        let mut payloads: Vec<u32> = self.columns.iter().map(payload).collect();
        payloads.resize(width * STRETCH_COLUMNS, 0);
        let classes = Classes::new((vectors.len() / width) as u32, partitions);
        Some(Vectors { classes, rare, vectors, width, payloads, varied, steps, pieces, columns })
    }

    /// The layers of `field` whose sets have several patterns, in order.
    fn varied_layers(&self, field: Field) -> Vec<usize> {
        let tests = self.columns.iter().filter_map(|column| column.test(field));
        BTreeSet::from_iter(tests.filter(|it| it.stride > 0).map(|it| it.layer))
            .into_iter()
            .collect()
    }

    /// The classes of one field, numbered from `first`.
    fn partition(
        &self,
        field: Field,
        width: usize,
        first: u32,
        varied: &[usize],
    ) -> Option<(Partition, Vec<Class>)> {
        let blank =
            Class { vector: vec![Stretch::default(); width], pieces: vec![0; varied.len()] };
        // Only a packet with no header lacks a source, and no column accepts that.
        let mut absent = blank.clone();
        let untested = self.columns.iter().enumerate().filter(|(_, it)| it.test(field).is_none());
        untested.filter(|_| field != Field::Src).for_each(|(place, _)| absent.accept(place));

        let mut numbers = HashMap::from_iter([(absent, first)]);
        let mut runs_of = |family| -> Option<Runs> {
            let (firsts, classes) = self.classify(field, family, varied, &blank)?;
            let mut runs =
                Runs::from_iter(firsts.into_iter().zip(classes).map(|(value, class)| {
                    let next = first + numbers.len() as u32;
                    (value, *numbers.entry(class).or_insert(next))
                }));
            runs.dedup_by_key(|run| run.1);
            Some(runs)
        };
        // The classes of addresses also tell the families apart.
        let (runs, v6_runs) = match field {
            Field::Src | Field::Dst => (runs_of(Some(Family::V4))?, runs_of(Some(Family::V6))?),
            _ => (runs_of(None)?, Runs::new()),
        };
        let mut classes: Vec<(Class, u32)> = numbers.into_iter().collect();
        classes.sort_unstable_by_key(|&(_, number)| number);
        let classes = classes.into_iter().map(|(class, _)| class).collect();
        Some((Partition { field, absent: first, runs, v6_runs }, classes))
    }

    /// Cuts a field's values into runs that no column tells apart: their first values and classes.
    fn classify(
        &self,
        field: Field,
        family: Option<Family>,
        varied: &[usize],
        blank: &Class,
    ) -> Option<(Vec<u128>, Vec<Class>)> {
        let applies =
            |column: &Column| family.is_none() || column.family.is_none_or(|it| Some(it) == family);
        let columns = self.columns.iter().enumerate().filter(|(_, column)| applies(column));
        let mut layers: Vec<usize> =
            columns.clone().filter_map(|(_, it)| Some(it.test(field)?.layer)).collect();
        layers.sort_unstable();
        layers.dedup();
        let spans = layers.iter().flat_map(|&layer| &self.layers[layer]);
        let mut firsts: Vec<u128> =
            spans.flat_map(|span| [span.first, span.last.wrapping_add(1)]).chain([0]).collect();
        firsts.sort_unstable();
        firsts.dedup();
        if firsts.len() > MOST_RUNS || firsts.len() * varied.len() > 64 * MOST_RUNS {
            return None;
        }

        let runs_in = |span: &Span| {
            firsts.partition_point(|&first| first < span.first)
                ..firsts.partition_point(|&first| first <= span.last)
        };
        let mut classes = vec![blank.clone(); firsts.len()];
        for (place, column) in columns {
            let Some(test) = column.test(field) else {
                classes.iter_mut().for_each(|class| class.accept(place));
                continue;
            };
            let slot = varied.binary_search(&test.layer).ok();
            for span in &self.layers[test.layer] {
                for class in &mut classes[runs_in(span)] {
                    class.accept(place);
                    slot.inspect(|&slot| class.pieces[slot] = span.piece);
                }
            }
        }
        Some((firsts, classes))
    }
}

impl Column {
    fn test(&self, field: Field) -> Option<&Test> {
        self.tests.iter().find(|test| test.field == field)
    }
}

/// What a value does: the columns that accept it, and the pattern that it fires in each layer that
/// has several.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Class {
    vector: Vec<Stretch>,
    pieces: Vec<u32>,
}

impl Class {
    fn accept(&mut self, column: usize) {
        self.vector[column / STRETCH_COLUMNS].0[column % STRETCH_COLUMNS / 64] |=
            (1 << 63) >> (column % 64);
    }
}

/// A layer as spans of plain values. Wildcards are spelled out, which only narrow fields allow.
fn plain_spans(layer: Layer, bits: u32) -> Option<Vec<Span>> {
    if layer.care == u128::MAX {
        return Some(layer.spans);
    }
    let single = |value| Some(Span { first: value, last: value, piece: layer.find(value)? });
    (bits <= 8).then(|| (0..1 << bits).filter_map(single).collect())
}
