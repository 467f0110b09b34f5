//! Any input reads the same whole or in small pieces, and its frames survive being written.
#![no_main]

use std::io::{self, Cursor, Read};

use libfuzzer_sys::fuzz_target;
use matchline_capture::{Chunk, Packet, Reader, Writer};

/// Compression can turn a few bytes into more packets than there is time for.
const ENOUGH: usize = 20_000;

struct Pieces(Cursor<Vec<u8>>, usize);

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.1.min(buffer.len());
        self.0.read(&mut buffer[..size])
    }
}

/// The packets, whether they ended well, and their frames as pcapng.
fn read(input: &[u8], piece: usize) -> (Vec<Packet>, bool, Vec<u8>) {
    let (mut chunk, mut packets) = (Chunk::default(), Vec::new());
    let mut writer = Writer::new(Vec::new());
    let outcome = Reader::new(Pieces(Cursor::new(input.to_vec()), piece)).and_then(|mut reader| {
        while packets.len() < ENOUGH && reader.read(&mut chunk)? {
            chunk.decode(&mut packets);
            for frame in (0..chunk.len()).filter_map(|index| chunk.frame(index)) {
                writer.write(frame).unwrap();
            }
        }
        Ok(())
    });
    if let Err(error) = &outcome {
        assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'));
    }
    (packets, outcome.is_ok(), writer.finish().unwrap())
}

fuzz_target!(|input: &[u8]| {
    let (packets, sound, written) = read(input, usize::MAX);
    // How much comes out of damaged compression depends on the size of the reads.
    if sound && packets.len() < ENOUGH {
        let (again, sound, _) = read(input, 1 + input.len() % 61);
        assert!(sound && again == packets);
    }
    let (reread, sound, _) = read(&written, usize::MAX);
    if sound {
        for (before, after) in packets.iter().zip(reread) {
            assert_eq!((before.header(), before.length()), (after.header(), after.length()));
            assert!(before.timestamp().is_none() || before.timestamp() == after.timestamp());
        }
    }
});
