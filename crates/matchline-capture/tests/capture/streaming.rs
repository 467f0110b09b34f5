//! Pipes, chunk boundaries and failing sources.

use std::collections::VecDeque;
use std::io::{self, Cursor, ErrorKind, Read};

use matchline_capture::{Chunk, Error, Frame, LinkType, Packet, Reader, Timestamp};
use proptest::prelude::*;

use crate::build::{frame, header, pcap_of, pcapng_of};
use crate::compression::gzip;
use crate::outcome::{Trickle, read, read_from};
use crate::strategies::seeded;

/// Gives each result in turn. Asking for more stands for blocking, and panics.
struct Script(VecDeque<io::Result<Vec<u8>>>);

impl Read for Script {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.0.pop_front().expect("a read that would block")?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }
}

#[test]
fn a_packet_is_returned_without_waiting_for_the_next() {
    let inputs = [pcap_of(1).bytes, pcapng_of(1).bytes, b"1 2 3 4 5\n".to_vec()];
    for input in inputs.iter().cloned().chain(inputs.iter().map(|input| gzip(input))) {
        let mut chunk = Chunk::default();
        let mut reader = Reader::new(Script([Ok(input)].into())).unwrap();
        assert!(reader.read(&mut chunk).unwrap());
        assert_eq!(chunk.len(), 1);
    }
}

#[test]
fn an_interruption_is_retried_and_a_failure_follows_the_packets() {
    let failure = |kind: ErrorKind| Err(kind.into());
    let script =
        [failure(ErrorKind::Interrupted), Ok(pcap_of(2).bytes), failure(ErrorKind::UnexpectedEof)];
    let (mut reader, mut chunk) = (Reader::new(Script(script.into())).unwrap(), Chunk::default());
    assert!(reader.read(&mut chunk).unwrap());
    assert_eq!(chunk.len(), 2);
    assert!(matches!(reader.read(&mut chunk), Err(Error::Io(_))));
    assert!(!reader.read(&mut chunk).unwrap());
    assert!(chunk.is_empty());
}

#[test]
fn packets_cross_reads_whichever_chunk_takes_them() {
    for file in [pcap_of(12_000), pcapng_of(12_000)] {
        let mut reader = Reader::new(Cursor::new(file)).unwrap();
        let (mut chunks, mut packets) = ([Chunk::default(), Chunk::default()], Vec::new());
        while reader.read(&mut chunks[0]).unwrap() {
            assert!(chunks[0].len() < 5000);
            chunks[0].decode(&mut packets);
            chunks.swap(0, 1);
        }
        let expected = (0..12_000).map(|n| Packet::new(Ok(header()), 42, Timestamp::new(n, 0)));
        assert!(packets.into_iter().eq(expected));
    }
}

#[test]
fn frames_can_follow_what_was_read() {
    let bytes = frame();
    let added = Frame::new(LinkType::ETHERNET, Timestamp::new(5, 6), 99, &bytes);
    for input in [pcap_of(3).bytes, b"1 2 3 4 5\n".repeat(3)] {
        let (mut chunk, mut packets) = (Chunk::default(), Vec::new());
        Reader::new(Cursor::new(input.clone())).unwrap().read(&mut chunk).unwrap();
        chunk.truncate(2);
        chunk.push(added);
        chunk.truncate(9);
        assert_eq!((chunk.len(), chunk.frame(2), chunk.frame(3)), (3, Some(added), None));
        chunk.decode(&mut packets);
        assert_eq!(packets, [&read(input).packets[..2], &[added.into()]].concat());
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn damaged_input_reads_the_same_in_any_pieces(
        which in 0..3usize,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
        piece in 1..90usize,
    ) {
        let mut bytes = match which {
            0 => pcap_of(4).bytes,
            1 => pcapng_of(2).clock(9, 1).simple(42, &frame()).enhanced(1, 2, &frame()).bytes,
            _ => b"10.0.0.1 2 3 4 5\r\n".repeat(4),
        };
        for (at, value) in changes {
            *at.get_mut(&mut bytes) = value;
        }
        let whole = read_from(Cursor::new(bytes.clone()));
        prop_assert_eq!(read_from(Trickle(Cursor::new(bytes), piece)), whole);
    }
}
