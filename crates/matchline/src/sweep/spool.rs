//! What timing needs to know of each packet, kept for many passes.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::{Batch, Error};

/// A spool longer than this moves to a temporary file.
const IN_MEMORY: usize = 1 << 20;
const BLOCK: u64 = 1 << 17;
/// In place of a packet's hits. There are fewer entries than this.
const SKIPPED: u32 = u32::MAX;

/// The length and the hits of each packet, in 8 bytes.
#[derive(Debug)]
pub(super) struct Spool(Mutex<SpooledTempFile>);

impl Spool {
    pub(super) fn new() -> Self {
        Self(Mutex::new(SpooledTempFile::new(IN_MEMORY)))
    }

    pub(super) fn append(&mut self, batch: &Batch) -> Result<(), Error> {
        let packets = batch.packets.iter().zip(batch.results.hits.iter());
        let records: Vec<_> = packets
            .map(|(packet, fired)| {
                let hits = packet.header().map_or(SKIPPED, |_| fired.len() as u32);
                (u64::from(packet.length()) << 32 | u64::from(hits)).to_ne_bytes()
            })
            .collect();
        let file = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::End(0))
            .and_then(|_| file.write_all(records.as_flattened()))
            .map_err(fault)
    }

    /// Whether `test` holds for the length and hits of every packet in turn. A skipped packet has
    /// no hits. `go_on` is asked now and then, and its no is the answer.
    pub(super) fn all(
        &self,
        go_on: impl Fn() -> bool,
        mut test: impl FnMut(u32, Option<usize>) -> bool,
    ) -> Result<bool, Error> {
        let (mut block, mut offset) = (Vec::new(), 0);
        while go_on() {
            self.read(offset, &mut block).map_err(fault)?;
            if block.is_empty() {
                return Ok(true);
            }
            offset += block.len() as u64;
            let mut records = block.as_chunks().0.iter().map(|&bytes| u64::from_ne_bytes(bytes));
            let hits = |record: u64| (record as u32 != SKIPPED).then_some(record as u32 as usize);
            if !records.all(|record| test((record >> 32) as u32, hits(record))) {
                break;
            }
        }
        Ok(false)
    }

    fn read(&self, offset: u64, block: &mut Vec<u8>) -> io::Result<()> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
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
