//! Any input reads the same whole or in small pieces, and its frames survive being written.
#![no_main]

use std::io::{self, Cursor, Read};

use libfuzzer_sys::fuzz_target;
use matchline_capture::{Chunk, CutShort, Error, Packet, Reader, Writer};

/// Compression can turn a few bytes into more packets than there is time for.
const ENOUGH: usize = 20_000;

struct Pieces(Cursor<Vec<u8>>, usize);

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.1.min(buffer.len());
        self.0.read(&mut buffer[..size])
    }
}

#[derive(Debug, Default, PartialEq)]
struct Outcome {
    packets: Vec<Packet>,
    warnings: Vec<String>,
    cut_short: Option<CutShort>,
}

/// Reads `input` into `outcome`, `piece` bytes at a time, and gives its frames to `writer`.
fn read(
    input: &[u8],
    piece: usize,
    outcome: &mut Outcome,
    writer: &mut Writer<Vec<u8>>,
) -> Result<(), Error> {
    let mut reader = Reader::new(Pieces(Cursor::new(input.to_vec()), piece))?;
    let mut chunk = Chunk::default();
    while outcome.packets.len() < ENOUGH && reader.read(&mut chunk)? {
        chunk.decode(&mut outcome.packets);
        for frame in (0..chunk.len()).filter_map(|index| chunk.frame(index)) {
            writer.write(frame).unwrap();
        }
    }
    outcome.warnings = reader.warnings().iter().map(ToString::to_string).collect();
    outcome.cut_short = reader.cut_short();
    Ok(())
}

/// The outcome of reading `input`, if it ends well.
fn read_again(input: &[u8], piece: usize) -> Result<Outcome, Error> {
    let mut outcome = Outcome::default();
    read(input, piece, &mut outcome, &mut Writer::new(Vec::new()))?;
    Ok(outcome)
}

fuzz_target!(|input: &[u8]| {
    let piece = 1 + input.len() % 61;
    let mut whole = Outcome::default();
    let mut writer = Writer::new(Vec::new());
    match read(input, usize::MAX, &mut whole, &mut writer) {
        Err(error) => {
            assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'));
            let mut in_pieces = Outcome::default();
            let again = read(input, piece, &mut in_pieces, &mut Writer::new(Vec::new()));
            assert!(again.is_err() || in_pieces.packets.len() >= ENOUGH);
        }
        Ok(()) if whole.packets.len() >= ENOUGH => {}
        Ok(()) => assert_eq!(read_again(input, piece).unwrap(), whole),
    }

    let reread = match read_again(&writer.finish().unwrap(), usize::MAX) {
        // Every frame may have been of a link that cannot be read.
        Err(Error::UnsupportedLink(_)) => return,
        reread => reread.unwrap(),
    };
    assert!(reread.warnings.is_empty() && reread.cut_short.is_none());
    for (before, after) in whole.packets.iter().zip(reread.packets) {
        assert_eq!((before.header(), before.length()), (after.header(), after.length()));
        assert_eq!(before.timestamp(), after.timestamp());
    }
});
