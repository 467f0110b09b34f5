//! What timing needs to know of each packet, kept for many passes.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use matchline_sim::{Batch, Error};
use tempfile::SpooledTempFile;

use crate::threads::lock;

/// A spool longer than this moves to a temporary file.
const IN_MEMORY: usize = 1 << 20;
/// The bytes that are read at a time: a whole number of packets.
const BLOCK: u64 = 1 << 17;
/// In place of a packet's hits. There are fewer entries than this.
const SKIPPED: u32 = u32::MAX;

/// For each packet, four bytes of its length without a check sequence, and four of its hits.
#[derive(Debug)]
pub(super) struct Spool(Mutex<SpooledTempFile>);

impl Spool {
    pub(super) fn new() -> Self {
        Self(Mutex::new(SpooledTempFile::new(IN_MEMORY)))
    }

    pub(super) fn append(&mut self, batch: &Batch) -> Result<(), Error> {
        let mut bytes = Vec::with_capacity(8 * batch.len());
        for (stamp, outcome) in batch.stamps().iter().zip(batch.outcomes().packets()) {
            let hits = outcome.hits().map_or(SKIPPED, |hits| hits as u32);
            bytes.extend(stamp.length_without_fcs().to_ne_bytes());
            bytes.extend(hits.to_ne_bytes());
        }
        let mut file = lock(&self.0);
        file.seek(SeekFrom::End(0)).map_err(fault)?;
        file.write_all(&bytes).map_err(fault)
    }

    /// Whether `test` holds for the length and hits of every packet in turn. A skipped packet has
    /// no hits. `go_on` is asked now and then, and its no is the answer.
    pub(super) fn all(
        &self,
        go_on: impl Fn() -> bool,
        mut test: impl FnMut(u32, Option<usize>) -> bool,
    ) -> Result<bool, Error> {
        let mut block = Vec::new();
        let mut offset = 0;
        while go_on() {
            self.read(offset, &mut block).map_err(fault)?;
            if block.is_empty() {
                return Ok(true);
            }
            offset += block.len() as u64;
            let (words, _) = block.as_chunks::<4>();
            let (packets, _) = words.as_chunks::<2>();
            for packet in packets {
                let [length, hits] = packet.map(u32::from_ne_bytes);
                if !test(length, (hits != SKIPPED).then_some(hits as usize)) {
                    return Ok(false);
                }
            }
        }
        Ok(false)
    }

    fn read(&self, offset: u64, block: &mut Vec<u8>) -> io::Result<()> {
        let mut file = lock(&self.0);
        file.seek(SeekFrom::Start(offset))?;
        block.clear();
        Read::by_ref(&mut *file).take(BLOCK).read_to_end(block).map(drop)
    }
}

fn fault(error: io::Error) -> Error {
    let folder = tempfile::env::temp_dir();
    let message = format!("cannot keep a temporary file in {}: {error}", folder.display());
    Error::Output(io::Error::new(error.kind(), message))
}
