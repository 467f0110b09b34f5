//! Bounding boxes whose coordinates are ranks among the terms' edges.
//!
//! An *edge* of a field is a value at which some term's bounding box starts, or the first value
//! past its end. A value's *rank* is the number of edges at or below it. With terms for the ports
//! 10-19 and 15-99:
//!
//! ```text
//! edges            10      15      20      100
//! rank         0    |   1   |   2   |   3   |   4
//! 10-19             =================                ranks 1 to 2
//! 15-99                     =================        ranks 2 to 3
//! ```
//!
//! Ranks keep the order of values, so a box that holds another still does. They take 32 bits where
//! an address takes 128, and they measure a box by the rules' edges in it, not by empty space.

use matchline_rules::Field;

use super::region::{Point, Region};
use super::span::Span;
use crate::fields::{FIELD_COUNT, PerField};

const FACE_COUNT: usize = 2 * FIELD_COUNT;

/// One face of a box: the lower or the upper end of one field.
#[derive(Clone, Copy, Debug)]
pub(super) struct Face(usize);

impl Face {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..FACE_COUNT).map(Self)
    }

    #[inline]
    fn lower(field: Field) -> Self {
        Self(field as usize)
    }

    #[inline]
    fn upper(field: Field) -> Self {
        Self(FIELD_COUNT + field as usize)
    }

    pub(super) fn field(self) -> Field {
        Field::ALL[self.0 % FIELD_COUNT]
    }
}

/// A box, as the *inset* of each face: a number that grows as the face moves inwards.
///
/// ```text
/// | for each field: the rank of its first value | for each field: !(the rank of its last) |
/// ```
///
/// Inverting the upper ranks makes every operation the same on all faces, so that the compiler
/// can use vector instructions.
#[derive(Clone, Copy, Debug)]
pub(super) struct RankBox([u32; FACE_COUNT]);

impl RankBox {
    #[inline]
    pub(super) fn inset(&self, face: Face) -> u32 {
        self.0[face.0]
    }

    #[inline]
    pub(super) fn holds(&self, inner: &Self) -> bool {
        // Comparing all faces at once is faster than stopping at the first that fails.
        let mut holds = true;
        for face in 0..FACE_COUNT {
            holds &= self.0[face] <= inner.0[face];
        }
        holds
    }

    /// The smallest box that holds both.
    #[inline]
    pub(super) fn outermost(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|face| self.0[face].min(other.0[face])))
    }

    /// The inner of each pair of faces. If the boxes meet, this is the box that they share.
    #[inline]
    pub(super) fn innermost(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|face| self.0[face].max(other.0[face])))
    }

    /// The volume, in ranks, that this box shares with one that it meets.
    #[inline]
    pub(super) fn shared_volume(&self, other: &Self) -> f64 {
        let shared = self.innermost(other);
        let mut volume = 1.0;
        for &field in Field::ALL {
            let first = shared.inset(Face::lower(field));
            let last = !shared.inset(Face::upper(field));
            debug_assert!(first <= last, "the boxes do not meet in {field:?}");
            volume *= f64::from(last - first) + 1.0;
        }
        volume
    }
}

/// The edges of each field, in rising order.
#[derive(Debug)]
pub(super) struct Edges(PerField<Vec<u128>>);

impl Edges {
    /// The edges of some spans, each given with its field.
    pub(super) fn of(spans: impl IntoIterator<Item = (Field, Span)>) -> Self {
        let mut edges = PerField::<Vec<u128>>::default();
        for (field, span) in spans {
            edges[field].extend([span.first(), span.last().saturating_add(1)]);
        }
        for &field in Field::ALL {
            edges[field].sort_unstable();
            edges[field].dedup();
            edges[field].shrink_to_fit();
            debug_assert!(u32::try_from(edges[field].len()).is_ok(), "a rank has 32 bits");
        }
        Self(edges)
    }

    /// How many ranks the values of `field` can have.
    pub(super) fn rank_count(&self, field: Field) -> u64 {
        self.0[field].len() as u64 + 1
    }

    pub(super) fn box_around(&self, region: &Region) -> RankBox {
        let mut insets = [0; FACE_COUNT];
        for &field in Field::ALL {
            insets[Face::lower(field).0] = self.rank(field, region[field].first());
            insets[Face::upper(field).0] = !self.rank(field, region[field].last());
        }
        RankBox(insets)
    }

    pub(super) fn box_at(&self, point: &Point) -> RankBox {
        let mut insets = [0; FACE_COUNT];
        for &field in Field::ALL {
            let rank = self.rank(field, point[field]);
            insets[Face::lower(field).0] = rank;
            insets[Face::upper(field).0] = !rank;
        }
        RankBox(insets)
    }

    #[inline]
    fn rank(&self, field: Field, value: u128) -> u32 {
        self.0[field].partition_point(|&edge| edge <= value) as u32
    }
}

#[cfg(test)]
mod tests {
    use matchline_rules::Family;

    use super::*;

    #[test]
    fn the_worked_example_holds() {
        let spans = [Span::new(10, 19), Span::new(15, 99)];
        let edges = Edges::of(spans.map(|span| (Field::DstPort, span)));
        let ranks = [9, 10, 15, 19, 20, 99, 100].map(|port| edges.rank(Field::DstPort, port));
        assert_eq!(ranks, [0, 1, 2, 2, 3, 3, 4]);

        let [low, high] = spans.map(|span| {
            let mut region = Region::whole(Family::V4);
            region[Field::DstPort] = span;
            edges.box_around(&region)
        });
        assert_eq!(high.shared_volume(&high), 2.0);
        assert_eq!(high.shared_volume(&low), 1.0);
        assert!(!high.holds(&low));
        assert!(high.outermost(&low).holds(&low));
    }
}
