//! The values of the module's worked example.

use matchline_encoder::Address;
use matchline_rules::{Field, Header, Term, ValueSet};

use super::*;
use crate::kernel::Portable;
use crate::packed::{ExactTestId, Target};

#[test]
fn port_5000_finds_an_exact_test_and_an_address() {
    let hosts = [0x0a00_0001..=0x0a00_0001, 0x0a00_0009..=0x0a00_0009].into_iter().collect();
    let a = Term::new(Some(Family::V4))
        .with(Field::Dst, hosts)
        .with(Field::DstPort, ValueSet::single(22));
    let b = Term::new(Some(Family::V4))
        .with(Field::Dst, ValueSet::range(0x0a00_0000, 0x0a00_00ff))
        .with(Field::DstPort, ValueSet::range(1024, 65535));
    let c = Term::new(None);
    let terms =
        [(&a, 8), (&b, 6), (&c, 0)].map(|(term, top)| PlacedTerm { term, top: Address::new(top) });

    let entry = |address| Target::entry(Address::new(address));
    let exact_test = Target::exact_test(ExactTestId(0));
    let boxes = BoxBuilder::new(RangeEncoding::PREFIX).boxes::<V4>(&terms, Family::V4);
    let targets: Vec<Target> = boxes.iter().map(|term_box| term_box.target).collect();
    assert_eq!(targets, [exact_test, entry(0), entry(8), entry(7)]);

    // So few boxes would be given no mask at all.
    let v4 = Tables::with_masks(&boxes, &[Tuple::field(Field::Dst, 0xffff_ff00)]);
    let index = HashTables { v4, ..HashTables::new(&terms, RangeEncoding::PREFIX, 9) };
    let header = Header::v4([192, 0, 2, 1], [10, 0, 0, 9], 17).with_ports(9, 5000);
    let mut scratch = Scratch::default();
    let mut output = Output::default();
    let headers = [Some(&header)];
    index.search(
        Portable,
        Block::new(&headers),
        &mut scratch,
        &mut Register::default(),
        &mut output,
    );

    let batches = scratch.v4.list_comparisons(Portable, &index.v4, 1, &mut scratch.comparisons);
    let groups: Vec<u32> = batches.as_flattened().iter().map(|each| each.group().0).collect();
    assert_eq!(groups, [1, 2, 0, 0], "two comparisons, and padding");

    let found = &mut scratch.candidates;
    let count = scratch.v4.compare(Portable, &index.v4.groups, batches, index.packing, found);
    assert_eq!(count, 2);
    assert_eq!(found[0].packet_and_test(index.packing), (PacketNumber::new(0), ExactTestId(0)));
    assert_eq!(found[1].line().address(index.packing), Address::new(0));

    assert_eq!(output.addresses, [4, 0].map(Address::new));
}
