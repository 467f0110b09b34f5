//! The table of outcomes gives the answers of the search, whether it is off, overflowing or roomy.

use std::sync::Arc;

use matchline_encoder::Address;
use matchline_rules::{Family, Field, Header, Rule, RuleId, RuleSet, Term, ValueSet};
use matchline_tcam::internal::{Detail, Outcomes};
use matchline_tcam::{Hits, Isa, Options, Tcam};

const NO_LIMIT: usize = usize::MAX;

/// Holds the outcomes of `headers` equal to `expected`. Gives how many had to be searched for.
fn check_once(
    tcam: &Tcam,
    detail: Detail,
    headers: &[Option<Header>],
    expected: &[Vec<Address>],
) -> usize {
    let mut outcomes = Outcomes::default();
    tcam.find_outcomes(headers, detail, NO_LIMIT, &mut outcomes);
    let mut hits = Hits::new();
    // In two parts, as a batch lists them.
    outcomes.append_addresses(0..headers.len() / 3, &mut hits);
    outcomes.append_addresses(headers.len() / 3..headers.len(), &mut hits);

    let owners = |addresses: &[Address]| -> Vec<RuleId> {
        addresses.iter().map(|&address| tcam.owner(address)).collect()
    };
    for (at, (header, expected)) in headers.iter().zip(expected).enumerate() {
        let found = hits.get(at).unwrap();
        assert_eq!(outcomes.packets()[at].hits(), header.map(|_| expected.len()), "{header:?}");
        match detail {
            Detail::Addresses => assert_eq!(found, expected, "{header:?}"),
            Detail::Rules => assert_eq!(owners(found), owners(expected), "{header:?}"),
        }
    }
    assert_eq!(outcomes.most_hits(), outcomes.packets().iter().filter_map(|it| it.hits()).max());
    let (searched, _) = outcomes.searched();
    searched.iter().filter(|&&at| headers[at as usize].is_some()).count()
}

/// Holds every kind of table to the `expected` addresses of `headers`, first cold and then warm.
pub(crate) fn check(
    rules: &Arc<RuleSet>,
    options: Options,
    headers: &[Header],
    expected: &[Vec<Address>],
) {
    let headers: Vec<_> = [None].into_iter().chain(headers.iter().copied().map(Some)).collect();
    let expected = [&[Vec::new()], expected].concat();
    for most in [0, 2, Options::DEFAULT_MAX_OUTCOMES] {
        let tcam = Tcam::new(rules.clone(), options.max_outcomes(most)).unwrap();
        for detail in [Detail::Rules, Detail::Addresses] {
            check_once(&tcam, detail, &headers, &expected);
            let searched = check_once(&tcam, detail, &headers, &expected);
            // Some rules have too many classes for a table, and then every packet is searched for.
            let all = headers.len() - 1;
            match most {
                0 => assert_eq!(searched, all),
                2 => {}
                _ => assert!(searched == 0 || searched == all, "{searched} of {all}"),
            }
        }
    }
}

fn searched_by_index(tcam: &Tcam, headers: &[Option<Header>]) -> Vec<Vec<Address>> {
    let mut hits = Hits::new();
    tcam.search(headers, Option::as_ref, &mut hits);
    hits.iter().map(<[Address]>::to_vec).collect()
}

fn to_port(port: u16) -> Option<Header> {
    Some(Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 17).with_ports(9, port))
}

#[test]
fn the_worked_example() {
    let rules =
        "rule = [{ proto = 'tcp', dst_port = 22 }, { dst_port = '1024-65535' }, { proto = 'udp' }]";
    let tcam = Tcam::new(rules.parse::<RuleSet>().unwrap(), Options::new()).unwrap();
    let addresses = |addresses: [u32; 2]| [addresses.map(Address::new).to_vec()];
    for (detail, searches) in [(Detail::Rules, 0), (Detail::Addresses, 1)] {
        assert_eq!(check_once(&tcam, detail, &[to_port(5000)], &addresses([4, 0])), 1);
        assert_eq!(check_once(&tcam, detail, &[to_port(5001)], &addresses([4, 0])), 0);
        assert_eq!(check_once(&tcam, detail, &[to_port(60000)], &addresses([1, 0])), searches);
    }
}

/// Rules for each value of the first byte of the source, of the destination and of its port.
fn independent_rules() -> RuleSet {
    let rule = |field: Field, byte: u128| {
        let bits = field.bits(Family::V4);
        let set = ValueSet::masked(byte << (bits - 8), u128::MAX << (bits - 8), bits);
        Rule::new(Term::new(Some(Family::V4)).with(field, set))
    };
    let fields = [Field::Src, Field::Dst, Field::DstPort];
    fields.into_iter().flat_map(|field| (0..256).map(move |byte| rule(field, byte))).collect()
}

/// The packet whose classes under [`independent_rules`] spell `number`.
fn numbered(number: u32) -> Option<Header> {
    let [_, src, dst, port] = number.to_be_bytes();
    Some(Header::v4([src, 0, 0, 1], [dst, 0, 0, 1], 6).with_ports(9, u16::from(port) << 8))
}

#[test]
fn a_table_that_does_not_pay_rests_and_then_is_tried_again() {
    let tcam = Tcam::new(independent_rules(), Options::new()).unwrap();
    let mut outcomes = Outcomes::default();
    let mut is_used = |headers: &[Option<Header>]| {
        tcam.find_outcomes(headers, Detail::Rules, NO_LIMIT, &mut outcomes);
        outcomes.stored().is_some()
    };
    let all_different: Vec<_> = (0..1 << 15).map(numbered).collect();
    assert!(is_used(&all_different));
    let without_header = vec![None; 1 << 15];
    let uses: Vec<bool> = (0..33).map(|_| is_used(&without_header)).collect();
    assert_eq!(uses, [&[false; 32][..], &[true]].concat());
}

#[test]
fn threads_share_a_table_while_it_grows_and_fills() {
    for &isa in Isa::ALL.iter().filter(|isa| isa.is_supported()) {
        let tcam =
            Tcam::new(independent_rules(), Options::new().isa(isa).max_outcomes(9000)).unwrap();
        // Each thread comes to the same 10,000 outcomes twice over, in an order of its own.
        let searched = |step: u32| {
            let headers: Vec<_> = (0..20_000).map(|at| numbered(at * step % 10_000)).collect();
            let expected = searched_by_index(&tcam, &headers);
            let parts = headers.chunks(500).zip(expected.chunks(500));
            parts
                .map(|(headers, expected)| check_once(&tcam, Detail::Addresses, headers, expected))
                .sum()
        };
        let searched: usize = std::thread::scope(|scope| {
            let threads = [1, 7, 13].map(|step| scope.spawn(move || searched(step)));
            threads.into_iter().map(|thread| -> usize { thread.join().unwrap() }).sum()
        });
        assert!((10_000..60_000).contains(&searched), "{searched}");
    }
}

#[test]
fn many_addresses_of_either_family_each_find_their_own_rule() {
    // So many scattered hosts are too many for a trie.
    let host = |number: u32| number.wrapping_mul(0x9e37_79b9);
    let v6_host = |number: u32| u128::from(host(number)) << 70;
    let rule =
        |family, host| Rule::new(Term::new(Some(family)).with(Field::Dst, ValueSet::single(host)));
    let rules =
        (0..3000).flat_map(|n| [rule(Family::V4, host(n).into()), rule(Family::V6, v6_host(n))]);
    let rules = Arc::new(RuleSet::from_iter(rules));
    let near = |n: u32| {
        let v4 = [0, 1].map(|step| Header::v4(1, host(n).wrapping_add(step), 6));
        let v6 = [0, 1].map(|step| Header::v6(1, v6_host(n) + step, 6));
        v4.into_iter().chain(v6).map(Some)
    };
    let headers: Vec<_> = (0..3000).step_by(7).flat_map(near).collect();
    for &isa in Isa::ALL.iter().filter(|isa| isa.is_supported()) {
        let tcam = Tcam::new(rules.clone(), Options::new().isa(isa)).unwrap();
        let expected = searched_by_index(&tcam, &headers);
        assert_eq!(expected.concat().len(), headers.len() / 2);
        check_once(&tcam, Detail::Rules, &headers, &expected);
        assert_eq!(check_once(&tcam, Detail::Rules, &headers, &expected), 0);
    }
}

#[test]
fn rules_with_too_many_classes_get_no_table() {
    let every_other_host = ValueSet::masked(1, 1, 32);
    let rules = RuleSet::from_iter([Rule::new(
        Term::new(Some(Family::V4)).with(Field::Src, every_other_host),
    )]);
    let tcam = Tcam::new(rules, Options::new()).unwrap();
    for _ in 0..2 {
        assert_eq!(check_once(&tcam, Detail::Rules, &[to_port(1)], &[vec![Address::new(0)]]), 1);
    }
}

#[test]
fn the_outcomes_end_where_the_room_for_addresses_does() {
    let tcam = Tcam::new(independent_rules(), Options::new()).unwrap();
    let mut outcomes = Outcomes::default();
    tcam.find_outcomes(&[numbered(0)][..], Detail::Rules, NO_LIMIT, &mut outcomes);
    // Every other packet is known. The first 64 of the others fire 192 lines.
    let headers: Vec<_> = (0..1000).map(|at| numbered(at % 2 * at)).collect();
    tcam.find_outcomes(&headers[..], Detail::Rules, 100, &mut outcomes);
    assert_eq!((outcomes.packets().len(), outcomes.searched().0.len()), (129, 64));
}
