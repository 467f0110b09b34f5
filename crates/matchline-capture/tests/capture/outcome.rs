//! Everything that comes of reading one input.

use std::io::{self, Cursor, Read};

use matchline_capture::{Chunk, CutShort, Error, LinkType, Packet, Reader, Skip, Timestamp};
use matchline_rules::Header;

/// The parts of a frame, owned.
pub(crate) type Saved = (LinkType, Option<Timestamp>, u32, Vec<u8>);

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) packets: Vec<Packet>,
    pub(crate) frames: Vec<Saved>,
    pub(crate) cut_short: Option<CutShort>,
    pub(crate) warnings: Vec<String>,
    pub(crate) error: Option<String>,
}

/// A pipe that delivers a few bytes at a time.
pub(crate) struct Trickle(pub(crate) Cursor<Vec<u8>>, pub(crate) usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.1.min(buffer.len());
        self.0.read(&mut buffer[..size])
    }
}

/// Reads `input` at once and, if it is small, again a byte at a time, which must change nothing.
#[track_caller]
pub(crate) fn read(input: impl AsRef<[u8]>) -> Outcome {
    let input = input.as_ref();
    let outcome = read_from(Cursor::new(input.to_vec()));
    if input.len() < 4096 {
        assert_eq!(read_from(Trickle(Cursor::new(input.to_vec()), 1)), outcome);
    }
    outcome
}

pub(crate) fn read_from(input: impl Read + Send + 'static) -> Outcome {
    read_all(Reader::new(input))
}

pub(crate) fn read_all(reader: Result<Reader, Error>) -> Outcome {
    let mut outcome = Outcome::default();
    let mut reader = match reader {
        Ok(reader) => reader,
        Err(error) => return Outcome { error: Some(error.to_string()), ..outcome },
    };
    let mut chunk = Chunk::default();
    loop {
        match reader.read(&mut chunk) {
            Ok(true) => assert!(!chunk.is_empty()),
            Ok(false) => break,
            Err(error) => outcome.error = Some(error.to_string()),
        }
        let before = outcome.packets.len();
        chunk.decode(&mut outcome.packets);
        assert_short_cuts_agree(&chunk, &outcome.packets[before..]);
        let frames = (0..chunk.len()).filter_map(|index| chunk.frame(index));
        let saved = frames.map(|f| (f.link(), f.timestamp(), f.length(), f.bytes().to_vec()));
        outcome.frames.extend(saved);
    }
    outcome.cut_short = reader.cut_short();
    outcome.warnings = reader.warnings().iter().map(ToString::to_string).collect();
    outcome
}

/// What a replay reads of frames that it does not decode whole is what decoding them gives.
fn assert_short_cuts_agree(chunk: &Chunk, decoded: &[Packet]) {
    if !chunk.has_only_frames() {
        return;
    }
    let mut stamps = Vec::new();
    chunk.stamps(&mut stamps);
    assert!(stamps.into_iter().eq(decoded.iter().map(Packet::stamp)));
    chunk.for_each_plain_v4(0..chunk.len(), |at, header| {
        assert!(header.is_none_or(|header| decoded[at].header() == Ok(&header)));
    });
}

impl Outcome {
    /// The packets of an input that must have read without complaint.
    #[track_caller]
    pub(crate) fn clean(self) -> Vec<Packet> {
        assert_eq!((self.error, self.cut_short), (None, None));
        assert_eq!(self.warnings, [""; 0]);
        self.packets
    }

    #[track_caller]
    pub(crate) fn headers(self) -> Vec<Result<Header, Skip>> {
        self.clean().iter().map(|packet| packet.header().copied()).collect()
    }

    #[track_caller]
    pub(crate) fn times(self) -> Vec<Option<(i64, u32)>> {
        let parts = |time: Timestamp| (time.seconds(), time.nanos());
        self.clean().iter().map(|packet| packet.timestamp().map(parts)).collect()
    }

    /// The only complaint about an input, which must have had exactly `packets` packets.
    #[track_caller]
    pub(crate) fn warning_after(mut self, packets: usize) -> String {
        assert_eq!((self.packets.len(), self.error, self.cut_short), (packets, None, None));
        assert_eq!(self.warnings.len(), 1, "{:?}", self.warnings);
        self.warnings.remove(0)
    }

    /// The error, which must have come after exactly `packets` packets.
    #[track_caller]
    pub(crate) fn error_after(self, packets: usize) -> String {
        assert_eq!(self.packets.len(), packets, "{:?}", self.error);
        self.error.expect("an error")
    }
}
