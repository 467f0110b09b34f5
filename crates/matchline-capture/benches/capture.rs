//! Time per packet of each stage, on minimum-size TCP and UDP packets in random order.
//!
//! Inputs are in memory. `copy` is the floor under the other ways of reading: the same bytes moved
//! in the same pieces. `pcap-parser` does the same job as `read`, with that library.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use matchline_capture::{Chunk, Frame, LinkType, Reader, Timestamp, Writer, synthesize};
use matchline_rules::Header;
use pcap_parser::{Block, PcapBlockOwned, PcapError};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const PACKETS: u32 = 100_000;
const PIECE: usize = 256 << 10;

fn headers(address: fn(u128, u128, u8) -> Header) -> Vec<Header> {
    let mut random = Pcg64::seed_from_u64(1);
    let header = |_| {
        let proto = if random.random() { 6 } else { 17 };
        address(random.random(), random.random(), proto)
            .with_ports(random.random(), random.random())
    };
    (0..PACKETS).map(header).collect()
}

fn v4() -> Vec<Header> {
    headers(|src, dst, proto| Header::v4(src as u32, dst as u32, proto))
}

fn v6() -> Vec<Header> {
    headers(Header::v6)
}

fn capture(mut writer: Writer<Vec<u8>>, headers: &[Header], length: u32) -> &'static [u8] {
    let mut frame = Vec::new();
    for (header, n) in headers.iter().zip(0..) {
        synthesize(header, length, &mut frame);
        let time = Timestamp::new(1_700_000_000, n * 1000);
        writer.write(Frame::new(LinkType::ETHERNET, time, length, &frame)).unwrap();
    }
    writer.finish().unwrap().leak()
}

fn read(input: &'static [u8], chunk: &mut Chunk) -> usize {
    let (mut reader, mut count) = (Reader::new(input).unwrap(), 0);
    while reader.read(chunk).unwrap() {
        count += black_box(&chunk).len();
    }
    count
}

fn read_with_pcap_parser(input: &'static [u8]) -> usize {
    let (mut reader, mut count) = (pcap_parser::create_reader(PIECE, input).unwrap(), 0);
    loop {
        match reader.next() {
            Ok((size, block)) => {
                use PcapBlockOwned::{Legacy, NG};
                let is_packet =
                    matches!(black_box(&block), Legacy(_) | NG(Block::EnhancedPacket(_)));
                count += usize::from(is_packet);
                drop(block);
                reader.consume_noshift(size);
            }
            Err(PcapError::Incomplete(_)) => reader.refill().unwrap(),
            Err(_) => return count,
        }
    }
}

fn reading(criterion: &mut Criterion) {
    let formats = [("pcap", Writer::pcap(Vec::new())), ("pcapng", Writer::new(Vec::new()))];
    let mut chunk = Chunk::default();
    for (name, writer) in formats {
        let input = capture(writer, &v4(), 54);
        let mut buffer = vec![0; PIECE];
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(PACKETS.into()));
        group.bench_function("copy", |bencher| {
            bencher.iter(|| {
                for piece in input.chunks(PIECE) {
                    black_box(&mut buffer)[..piece.len()].copy_from_slice(piece);
                }
            });
        });
        group.bench_function("read", |bencher| {
            bencher.iter(|| assert_eq!(read(input, &mut chunk), PACKETS as usize));
        });
        group.bench_function("pcap-parser", |bencher| {
            bencher.iter(|| assert_eq!(read_with_pcap_parser(input), PACKETS as usize));
        });
    }
}

fn reading_a_trace(criterion: &mut Criterion) {
    let line = |header: &Header| {
        use matchline_rules::Field::{Dst, DstPort, Proto, Src, SrcPort};
        let fields =
            [Src, Dst, SrcPort, DstPort, Proto].map(|f| header.get(f).unwrap().to_string());
        fields.join("\t") + "\n"
    };
    let input = v4().iter().map(line).collect::<String>().leak().as_bytes();
    let mut chunk = Chunk::default();
    let mut group = criterion.benchmark_group("trace");
    group.throughput(Throughput::Elements(PACKETS.into()));
    group.bench_function("read", |bencher| {
        bencher.iter(|| assert_eq!(read(input, &mut chunk), PACKETS as usize));
    });
}

fn decoding(criterion: &mut Criterion) {
    let tagged = v4().into_iter().map(|header| header.with_vlan(7)).collect();
    let mut group = criterion.benchmark_group("decode");
    for (name, headers, length) in [("ipv4", v4(), 54), ("ipv6", v6(), 74), ("vlan", tagged, 58)] {
        // One chunk at a time, as in a replay, but many, so that branches cannot be learned.
        let mut reader = Reader::new(capture(Writer::pcap(Vec::new()), &headers, length)).unwrap();
        let (mut chunks, mut chunk, mut packets) = (Vec::new(), Chunk::default(), Vec::new());
        while reader.read(&mut chunk).unwrap() {
            chunks.push(chunk.clone());
        }
        group.throughput(Throughput::Elements(PACKETS.into()));
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                for chunk in &chunks {
                    packets.clear();
                    chunk.decode(black_box(&mut packets));
                }
            });
        });
        assert_eq!(packets.last().unwrap().header().unwrap().src(), headers.last().unwrap().src());
    }
}

criterion_group!(benches, reading, reading_a_trace, decoding);
criterion_main!(benches);
