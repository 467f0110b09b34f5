//! A file whose blocks other threads load.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use matchline_capture::{Chunk, Frame, LinkType, ReadAhead, Reader, Writer};

use crate::build::{frame, pcap_of, pcapng_of};
use crate::compression::zstd;
use crate::outcome::{read_all, read_from};

fn read_at(file: &[u8], buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.get(offset as usize..).unwrap_or_default().read(buffer)
}

/// Frames of all sizes, up to some that are longer than a block.
fn uneven_capture() -> Vec<u8> {
    let mut writer = Writer::new(Vec::new());
    for size in [60, 1514, 9000, 13_000, 70_000, 262_144, 99].repeat(8) {
        let mut bytes = frame();
        bytes.resize(size, size as u8);
        writer.write(Frame::new(LinkType::ETHERNET, None, size as u32, &bytes)).unwrap();
    }
    writer.finish().unwrap()
}

#[test]
fn it_reads_as_a_stream_does_whoever_loads_its_blocks() {
    let joined = [pcap_of(9000).bytes, zstd(&uneven_capture())].concat();
    let cut = pcapng_of(12_000).bytes[..700_001].to_vec();
    for file in [uneven_capture(), joined, cut, b"1 2 3 4 5\n".repeat(60_000)] {
        let expected = read_from(Cursor::new(file.clone()));
        for helpers in [0, 2] {
            let bytes = file.clone();
            let ahead = ReadAhead::new(move |buffer, offset| read_at(&bytes, buffer, offset));
            let has_ended = AtomicBool::new(false);
            let outcome = std::thread::scope(|scope| {
                for _ in 0..helpers {
                    scope.spawn(|| {
                        while !has_ended.load(Ordering::Relaxed) {
                            ahead.load_block();
                            std::thread::yield_now();
                        }
                    });
                }
                let outcome = read_all(Reader::with_read_ahead(ahead.clone()));
                has_ended.store(true, Ordering::Relaxed);
                outcome
            });
            assert!(outcome == expected, "{} bytes, {helpers} helpers", file.len());
            assert_eq!(ahead.position(), file.len() as u64);
        }
    }
}

#[test]
fn a_file_that_grows_while_blocks_are_loaded_has_no_gap() {
    let file = pcap_of(20_000).bytes;
    let expected = read_from(Cursor::new(file.clone()));
    let reads = AtomicUsize::new(0);
    let ahead = ReadAhead::new(move |buffer, offset| {
        let is_early = reads.fetch_add(1, Ordering::Relaxed) < 2;
        read_at(if is_early { &file[..300_000] } else { &file }, buffer, offset)
    });
    while ahead.load_block() {}
    assert!(read_all(Reader::with_read_ahead(ahead)) == expected);
}

#[test]
fn a_block_that_failed_to_load_is_an_error_after_the_packets_before_it() {
    let file = Arc::new(pcap_of(20_000).bytes);
    let ahead = ReadAhead::new(move |buffer, offset| match offset {
        524_288 => Err(ErrorKind::TimedOut.into()),
        _ => read_at(&file, buffer, offset),
    });
    while ahead.load_block() {}
    let mut reader = Reader::with_read_ahead(ahead).unwrap();
    let mut chunk = Chunk::default();
    let mut packets = 0;
    let error = loop {
        match reader.read(&mut chunk) {
            Ok(has_packets) => assert!(has_packets),
            Err(error) => break error,
        }
        packets += chunk.len();
    };
    assert_eq!(packets, (524_288 - 24) / 58);
    assert!(error.to_string().contains("timed out"), "{error}");
}
