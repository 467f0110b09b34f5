//! The header that meets the most conditions.
//!
//! The search has three phases.
//!
//! 1. With three quarters of the budget, it looks for the deepest header of all. Usually that
//!    ends with the bound equal to the count.
//! 2. If not, the bound is loose, and the rest of the budget goes on halving the gap. Ruling out a
//!    high count is far cheaper than finding the highest.
//! 3. If the header's protocol has no ports, it looks for one as deep that a captured packet
//!    could have.
//!
//! For example, with a rule for port 80 and one for protocols 1 and 132, the first phase finds two
//! matches for ICMP to port 80. Only a line of a trace can be that. The third phase finds that
//! SCTP, protocol 132, to port 80 has two as well.

use std::ops::RangeInclusive;

use matchline_rules::{Family, Field, Header};

use super::budget::Budget;
use super::catalog::Catalog;
use super::depth::DepthSearch;
use super::parts::Parts;
use super::region::Point;
use super::subspace::Subspace;
use crate::fields::{PerField, header_from};
use crate::protocol;

/// The protocols that an ordinary IPv6 packet can have. The gaps are the extension headers that the
/// decoder looks past, and Mobility, HIP and Shim6, which have the form of one.
const IPV6_PAYLOADS: [RangeInclusive<u8>; 6] =
    [1..=42, 45..=50, 52..=59, 61..=134, 136..=138, 141..=255];

/// A header, how many items of a catalog's list it meets, and how many any header can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Witness {
    pub(crate) header: Header,
    pub(crate) count: u64,
    pub(crate) upper_bound: u64,
}

/// The deepest header that `steps` of search can find.
pub(crate) fn deepest(catalog: &Catalog, steps: u64) -> Witness {
    // This header stands if nothing matches at all.
    let header = Header::v4([0; 4], [0; 4], protocol::TCP).with_ports(0, 0);
    let mut witness = Witness { header, count: 0, upper_bound: u64::MAX };

    let reserve = steps / 4;
    let first_budget = Budget::new(steps - reserve);
    witness.search_above(0, catalog, &mut DepthSearch::new(catalog, &first_budget));

    let budget = Budget::new(first_budget.left() + reserve);
    let mut search = DepthSearch::new(catalog, &budget);
    while witness.count < witness.upper_bound && !budget.is_exhausted() {
        let halfway = witness.count.midpoint(witness.upper_bound);
        witness.search_above(halfway, catalog, &mut search);
    }

    if witness.count > 0 && !protocol::has_ports(witness.header.proto()) {
        for subspace in subspaces_of_real_packets() {
            if budget.is_exhausted() {
                break;
            }
            let outcome = search.run(&subspace, witness.count - 1, witness.upper_bound);
            if let Some((point, count)) = outcome.heaviest {
                witness.header = header_at(&point, &subspace, catalog);
                witness.count = count;
                break;
            }
        }
    }
    debug_assert!(witness.count <= witness.upper_bound, "the header is deeper than the bound");
    witness
}

impl Witness {
    /// Looks among all headers for one deeper than `floor`, and lowers the bound if it can.
    fn search_above(&mut self, floor: u64, catalog: &Catalog, search: &mut DepthSearch<'_>) {
        let mut upper_bound = 0;
        for family in Family::ALL {
            // Any other header is one of these with parts taken away, and so is no deeper.
            for subspace in [Subspace::with_all_parts(family), Subspace::later_fragments(family)] {
                let outcome = search.run(&subspace, floor.max(self.count), self.upper_bound);
                if let Some((point, count)) = outcome.heaviest {
                    self.header = header_at(&point, &subspace, catalog);
                    self.count = count;
                }
                upper_bound = upper_bound.max(outcome.upper_bound);
            }
        }
        debug_assert!(upper_bound <= self.upper_bound, "a bound never rises");
        self.upper_bound = upper_bound;
    }
}

/// The headers that captured packets can have, the most ordinary first. A trace's can have more.
fn subspaces_of_real_packets() -> Vec<Subspace> {
    let mut subspaces = Vec::new();
    for proto in protocol::WITH_PORTS {
        for family in Family::ALL {
            subspaces.push(Subspace::new(family, Parts::ALL, proto..=proto));
        }
    }
    let icmp_parts = Parts::ICMP.union(Parts::OUTSIDE_TRANSPORT);
    for proto in [protocol::ICMP, protocol::ICMPV6] {
        for family in Family::ALL {
            subspaces.push(Subspace::new(family, icmp_parts, proto..=proto));
        }
    }
    subspaces.push(Subspace::new(Family::V4, Parts::OUTSIDE_TRANSPORT, 0..=u8::MAX));
    for protocols in IPV6_PAYLOADS {
        subspaces.push(Subspace::new(Family::V6, Parts::OUTSIDE_TRANSPORT, protocols));
    }
    subspaces
}

/// The header at `point`. It has only the parts that its matches need, and its protocol's ports.
fn header_at(point: &Point, subspace: &Subspace, catalog: &Catalog) -> Header {
    let mut parts = Parts::NONE;
    for condition in catalog.ids() {
        for term in catalog.terms(condition) {
            if subspace.admits(term) && term.contains(point) {
                parts = parts.union(term.needs());
            }
        }
    }
    if subspace.parts.has_transport() && protocol::has_ports(point[Field::Proto] as u8) {
        parts = parts.union(Parts::PORTS);
    }

    let values =
        PerField::from_fn(
            |field| {
                if parts.includes(Parts::of(field)) { Some(point[field]) } else { None }
            },
        );
    let header = header_from(subspace.family, &values);
    debug_assert!(
        Field::ALL.iter().all(|&field| header.get(field) == values[field]),
        "no header has the values {values:?}"
    );
    header
}

#[cfg(test)]
mod tests {
    use matchline_rules::{Term, ValueSet};

    use super::*;
    use crate::search::examples::{catalog, term};

    #[test]
    fn the_worked_example_holds() {
        let icmp_or_sctp =
            Term::new(None).with(Field::Proto, ValueSet::from_iter([1..=1, 132..=132]));
        let catalog = catalog([term(&[(Field::DstPort, 80..=80)]), icmp_or_sctp]);
        let facts = |witness: Witness| {
            (witness.header.proto(), witness.header.dst_port(), witness.count, witness.upper_bound)
        };
        // With no steps to spend, the search ends after the first phase's first survey.
        assert_eq!(facts(deepest(&catalog, 0)), (1, Some(80), 2, 2));
        assert_eq!(facts(deepest(&catalog, u64::MAX)), (132, Some(80), 2, 2));
    }
}
