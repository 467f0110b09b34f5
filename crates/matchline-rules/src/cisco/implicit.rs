//! What a list lets through with no entry for it. All else that matches no entry is denied.

use std::net::Ipv6Addr;

use super::dialect::{Dialect, Signs};
use super::list::Edited;
use super::outcomes::Outcomes;
use crate::fault::{Fault, Quoted};
use crate::field::{Family, Field, Fragment, ICMPV6};
use crate::header::Header;
use crate::term::Term;
use crate::value_set::ValueSet;

const ROUTER_SOLICITATION: u8 = 133;
const NEIGHBOUR_SOLICITATION: u8 = 135;
const NEIGHBOUR_ADVERTISEMENT: u8 = 136;

/// The packets that `list` permits if they match no entry.
pub(super) fn permits<'a>(
    list: &Edited<'a>,
    signs: Signs,
    outcomes: &mut Outcomes<'a>,
) -> Vec<Term> {
    let any = Term::new(Some(list.family));
    if list.entries.is_empty() {
        let permits_all = list.dialect.is_read_as_ios();
        let effect = if permits_all { "IOS then permits all" } else { "all is taken as denied" };
        let message = format!("the list {} has no rules; {effect}", Quoted(list.name));
        outcomes.warn(Fault::new(list.heading, message).help("check that no entries are missing"));
        return if permits_all { vec![any] } else { Vec::new() };
    }
    let mut terms = Vec::new();
    if list.permits_later_fragments {
        terms.push(any.clone().with(Field::Fragment, ValueSet::single(Fragment::Later as u128)));
    }
    if list.family == Family::V4 {
        return terms;
    }
    match list.dialect {
        Dialect::Ios | Dialect::IosXr | Dialect::Unknown => {
            let types =
                ValueSet::range(NEIGHBOUR_SOLICITATION.into(), NEIGHBOUR_ADVERTISEMENT.into());
            let icmp = any.with(Field::Proto, ValueSet::single(ICMPV6.into()));
            terms.push(icmp.with(Field::IcmpType, types));
        }
        Dialect::NxOs if !signs.is_nexus_9000() && leaves_discovery_open(list) => {
            let message = "neighbour and router discovery that match no entry are denied, as on \
                           a Nexus 9000; other models may permit them";
            let help = "give them entries, or end the list with `deny ipv6 any any`";
            outcomes.warn(Fault::new(list.heading, message).help(help));
        }
        Dialect::NxOs | Dialect::Eos | Dialect::Asa => {}
    }
    terms
}

/// Whether some message of discovery on a link matches no entry of `list`.
fn leaves_discovery_open(list: &Edited<'_>) -> bool {
    let link_local = Ipv6Addr::new(0xfe80, 0, 0, 0, 0, 0, 0, 1);
    let all_nodes = Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 1);
    (ROUTER_SOLICITATION..=NEIGHBOUR_ADVERTISEMENT).any(|kind| {
        let header = Header::v6(link_local, all_nodes, ICMPV6).with_icmp(kind, 0);
        !list.entries.iter().any(|entry| entry.meaning.condition.matches(&header))
    })
}
