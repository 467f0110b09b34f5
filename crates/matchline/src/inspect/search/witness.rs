//! The header that meets the most conditions.

use std::net::{Ipv4Addr, Ipv6Addr};

use matchline_rules::{Family, Field, Fragment, Header};

use super::budget::Budget;
use super::depth::{DepthSearch, Scope};
use super::pattern::{Catalog, Parts};
use super::region::{Point, Region, Span};

/// TCP, UDP, SCTP, UDP-Lite and DCCP: the protocols whose packets have ports.
const WITH_PORTS: [u8; 5] = [6, 17, 132, 136, 33];
const ICMP: [u8; 2] = [1, 58];
/// The protocol numbers that are not those of IPv6 extension headers, which a decoder skips.
const IPV6_PAYLOADS: [(u8, u8); 6] =
    [(1, 42), (45, 50), (52, 59), (61, 134), (136, 138), (141, 255)];

/// A header, how many conditions it meets, and how many any header can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::inspect) struct Witness {
    pub(in crate::inspect) header: Header,
    pub(in crate::inspect) count: u64,
    pub(in crate::inspect) upper_bound: u64,
}

/// The deepest header that `steps` of search can find.
pub(in crate::inspect) fn deepest(catalog: &Catalog, steps: u64) -> Witness {
    let header = Header::v4([0; 4], [0; 4], WITH_PORTS[0]).with_ports(0, 0);
    let mut found = Witness { header, count: 0, upper_bound: u64::MAX };
    let reserve = steps / 4;
    let budget = Budget::new(steps - reserve);
    found.search_above(0, &mut DepthSearch::new(catalog, &budget));

    let budget = Budget::new(budget.left() + reserve);
    let search = &mut DepthSearch::new(catalog, &budget);
    // A search that is cut short leaves a loose bound. Ruling out a high count is far cheaper.
    while found.count < found.upper_bound && budget.check().is_ok() {
        found.search_above(found.count.midpoint(found.upper_bound), search);
    }
    if found.count > 0 && !WITH_PORTS.contains(&found.header.proto()) {
        for scope in ordinary_scopes().take_while(|_| budget.check().is_ok()) {
            let outcome = search.run(&scope, found.count - 1, found.upper_bound);
            if let Some((point, count)) = outcome.heaviest {
                return Witness { header: header_at(catalog, &scope, &point), count, ..found };
            }
        }
    }
    found
}

impl Witness {
    /// Looks among all headers for one deeper than `floor`.
    fn search_above(&mut self, floor: u64, search: &mut DepthSearch) {
        let mut bound = 0;
        for family in Family::ALL {
            let mut later = scope(family, Parts::VLAN, (0, 255));
            later.region[Field::Fragment] = Span::single(Fragment::Later as u128);
            for scope in [scope(family, Parts::ALL, (0, 255)), later] {
                let outcome = search.run(&scope, floor.max(self.count), self.upper_bound);
                if let Some((point, count)) = outcome.heaviest {
                    (self.header, self.count) =
                        (header_at(search.catalog(), &scope, &point), count);
                }
                bound = outcome.bound.max(bound);
            }
        }
        self.upper_bound = bound;
    }
}

/// The headers that captured packets can have, the most ordinary first. A trace's can have more.
fn ordinary_scopes() -> impl Iterator<Item = Scope> {
    let with_ports = WITH_PORTS.map(|proto| (Parts::ALL, proto));
    let icmp = ICMP.map(|proto| (Parts::ICMP.and(Parts::VLAN), proto));
    let transport = with_ports.into_iter().chain(icmp);
    transport
        .flat_map(|(parts, proto)| Family::ALL.map(|family| scope(family, parts, (proto, proto))))
        .chain([scope(Family::V4, Parts::VLAN, (0, 255))])
        .chain(IPV6_PAYLOADS.map(|protocols| scope(Family::V6, Parts::VLAN, protocols)))
}

fn scope(family: Family, parts: Parts, (first, last): (u8, u8)) -> Scope {
    let mut region = Region::whole(family);
    region[Field::Proto] = Span::new(first.into(), last.into());
    if parts.has_transport() {
        region[Field::Fragment] = Span::new(0, Fragment::First as u128);
    }
    Scope { family, parts, region }
}

/// The header at `point`, with the parts that its matches need and its protocol's ports.
fn header_at(catalog: &Catalog, scope: &Scope, point: &Point) -> Header {
    let patterns = catalog.conditions.iter().flatten();
    let met = patterns.filter(|pattern| scope.admits(pattern) && pattern.contains(point));
    let needs = met.fold(Parts::NONE, |needs, pattern| needs.and(pattern.needs));
    let (src, dst, proto) = (point[Field::Src], point[Field::Dst], point[Field::Proto] as u8);
    let mut header = match scope.family {
        Family::V4 => Header::v4(Ipv4Addr::from(src as u32), Ipv4Addr::from(dst as u32), proto),
        Family::V6 => Header::v6(Ipv6Addr::from(src), Ipv6Addr::from(dst), proto),
    };
    if needs.includes(Parts::PORTS) || scope.parts.has_transport() && WITH_PORTS.contains(&proto) {
        header = header.with_ports(point[Field::SrcPort] as u16, point[Field::DstPort] as u16);
    }
    if needs.includes(Parts::TCP_FLAGS) {
        header = header.with_tcp_flags(point[Field::TcpFlags] as u8);
    }
    if needs.includes(Parts::ICMP) {
        header = header.with_icmp(point[Field::IcmpType] as u8, point[Field::IcmpCode] as u8);
    }
    if needs.includes(Parts::VLAN) {
        header = header.with_vlan(point[Field::Vlan] as u16);
    }
    let fragments = [Fragment::None, Fragment::First, Fragment::Later];
    header
        .with_dscp(point[Field::Dscp] as u8)
        .with_fragment(fragments[point[Field::Fragment] as usize])
}
