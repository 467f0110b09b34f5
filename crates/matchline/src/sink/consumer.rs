//! What every sink does.

use std::io;

use matchline_sim::Batch;

/// Takes every batch of a run, in input order, on one of the run's own threads. It may block.
///
/// A closure that takes a `&Batch` is a sink.
pub trait Sink: Send + 'static {
    /// Takes the next batch.
    ///
    /// # Errors
    ///
    /// Any error ends the run.
    fn write(&mut self, batch: &Batch) -> io::Result<()>;

    /// Completes the output. It is called once, unless the run fails before any sink has taken a
    /// batch.
    ///
    /// # Errors
    ///
    /// Any error becomes the run's.
    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// What a user should know about the output, such as that it could not keep all of a packet.
    /// It is asked once, after the last batch, and goes into the summary's warnings.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl<F: FnMut(&Batch) -> io::Result<()> + Send + 'static> Sink for F {
    fn write(&mut self, batch: &Batch) -> io::Result<()> {
        self(batch)
    }
}
