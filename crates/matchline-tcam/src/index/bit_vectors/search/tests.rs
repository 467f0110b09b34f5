//! The values of the worked examples: the module's own, and the one in `docs/architecture.md`.

use std::cell::RefCell;
use std::path::Path;

use matchline_encoder::Address;
use matchline_encoder::word;
use matchline_rules::{Header, Loader, Rule, RuleSet, Term, ValueSet};

use super::*;
use crate::block::MOST_PACKETS;
use crate::kernel::Portable;
use crate::options::Options;
use crate::tcam::Tcam;

/// An index, and all that one search of it left behind.
struct Trace {
    tcam: Tcam,
    index: BitVectors,
    scratch: Scratch,
    output: Output,
}

impl Trace {
    fn new(rules: RuleSet, headers: &[Option<&Header>]) -> Self {
        let tcam = Tcam::new(rules, Options::new()).unwrap();
        let terms: Vec<_> = tcam.placed().collect();
        let index = BitVectors::new(&terms, RangeEncoding::PREFIX).unwrap();
        let mut scratch = Scratch::default();
        let mut output = Output::default();
        let block = Block::new(headers);
        index.search(Portable, block, &mut scratch, &mut Register::default(), &mut output);
        Self { tcam, index, scratch, output }
    }

    fn class(&self, field: Field, packet: u32) -> ClassId {
        self.scratch.walks[field].class(PacketNumber::new(packet))
    }

    /// The subterms that accept a packet's value of `field`, highest first.
    fn vector(&self, field: Field, packet: u32) -> Vec<u32> {
        assert_eq!(self.index.width, Width::One);
        set_bits(&self.index.vectors[self.class(field, packet).index()].0)
    }

    fn addresses(&self) -> Vec<u32> {
        self.output.addresses.iter().copied().map(Address::get).collect()
    }
}

fn set_bits(rows: &[u64]) -> Vec<u32> {
    let is_set = |&bit: &usize| rows[bit / COLUMNS] & word::column_bit(bit % COLUMNS) != 0;
    (0..rows.len() * COLUMNS).rev().filter(is_set).map(|bit| bit as u32).collect()
}

#[test]
fn udp_to_port_5000_meets_terms_b_and_c() {
    let a = Term::new(None)
        .with(Field::Proto, ValueSet::single(6))
        .with(Field::DstPort, ValueSet::single(22));
    let b = Term::new(None).with(Field::DstPort, ValueSet::range(1024, 65535));
    let c = Term::new(None).with(Field::Proto, ValueSet::single(17));
    let to = |proto, port| Header::v4([10, 0, 0, 1], [10, 0, 0, 2], proto).with_ports(9, port);
    let headers = [Some(&to(17, 5000)), Some(&to(6, 22)), Some(&to(132, 80))];
    let trace = Trace::new([a, b, c].into_iter().map(Rule::new).collect(), &headers);

    let vectors = |field| [2, 1, 0].map(|packet| trace.vector(field, packet));
    assert_eq!(vectors(Field::Proto), [vec![1, 0], vec![2, 1], vec![1]]);
    assert_eq!(vectors(Field::DstPort), [vec![1, 0], vec![2, 0], vec![0]]);
    assert_eq!(trace.addresses(), [4, 0, 7]);
    assert_eq!(trace.output.ends, [2, 3, 3]);
}

/// The campus rules, and a full block of copies of the first packet of `pcaps/campus.pcap`.
fn campus() -> Trace {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../rules/campus.toml");
    let header: Header = "tcp 10.1.0.70:55984 > 10.10.0.22:22 tcp_flags=syn".parse().unwrap();
    Trace::new(Loader::new().path(path).load().unwrap(), &[Some(&header); MOST_PACKETS])
}

#[test]
fn the_first_campus_packet_has_the_vectors_that_the_manual_shows() {
    let trace = campus();
    assert_eq!(trace.tcam.entries(), 326);
    assert_eq!(trace.tcam.placed().count(), 62);
    assert_eq!(trace.index.subterms, 64);
    assert_eq!(trace.index.vectors.len(), 217);

    // Each field's class, and its vector with subterm 63 on the left.
    let expected: [(Field, u32, u64); 11] = [
        (Field::Src, 29, 0x6cbc_5aa8_c2c1_43e5),
        (Field::Dst, 108, 0xee39_5809_6ad5_53e5),
        (Field::Proto, 124, 0xfff7_e3ff_bfff_987f),
        (Field::SrcPort, 136, 0xfffe_6fff_ffff_ffff),
        (Field::DstPort, 138, 0xf7f1_8001_3c00_03ff),
        (Field::TcpFlags, 186, 0xbfff_ffff_ffff_ff87),
        (Field::IcmpType, 195, 0xffff_ffff_ffff_fc7f),
        (Field::IcmpCode, 206, 0xffff_ffff_ffff_feff),
        (Field::Dscp, 208, 0xffff_ffff_8fff_ffff),
        (Field::Vlan, 211, 0xfff7_ffff_bfff_ffff),
        (Field::Fragment, 214, 0xcfff_ffff_ffff_ffff),
    ];
    let mut all = u64::MAX;
    for (field, class, vector) in expected {
        assert_eq!(trace.class(field, 63), ClassId(class), "{field:?}");
        let bits: u64 = trace.vector(field, 63).iter().map(|subterm| 1 << subterm).sum();
        assert_eq!(bits, vector, "{field:?}");
        all &= bits;
    }
    assert_eq!(all, 0x0430_0000_0000_0005);
}

#[test]
fn the_first_campus_packet_drains_as_the_manual_shows() {
    let trace = campus();
    let levels = RefCell::new(Vec::new());
    let fill = |rows: &mut [u64]| trace.index.intersect::<1>(&trace.scratch.walks, rows);
    Register::new(32_768).encode_vector_with(512, fill, |level, summary_bits, found| {
        let count = word::encode_rows(level, summary_bits, found);
        let numbers: Vec<u32> = found[..count].iter().map(|bit| bit.get()).collect();
        levels.borrow_mut().push((level.len(), numbers));
        count
    });
    let [(summary_len, rows), (_, positions)] = levels.take().try_into().unwrap();
    assert_eq!(summary_len, 8);
    assert_eq!(rows[0], 504);
    assert_eq!(positions[..5], [32_314, 32_309, 32_308, 32_258, 32_256]);

    let tops: Vec<u32> = trace.scratch.tops[..5].iter().map(|top| top.get()).collect();
    assert_eq!(tops, [292, 215, 214, TopEntry::HAS_OTHERS | 3, 0]);
    assert_eq!(trace.output.ends[0], 5);
    assert_eq!(trace.addresses()[..5], [292, 215, 214, 3, 0]);
    let rules = trace.output.addresses[..5].iter().map(|&address| trace.tcam.owner(address).get());
    assert_eq!(rules.collect::<Vec<_>>(), [5, 8, 9, 40, 41]);
}
