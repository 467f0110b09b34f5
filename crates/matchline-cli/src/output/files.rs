//! The files of one command: those that it reads, and those that it has claimed to write.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use matchline::rules::Loader;

use super::compression::Compression;
use super::destination::Destination;
use super::file_id::Standard;
use super::format::{self, Format};
use super::identity::{self, Identity};
use super::kind::Kind;
use super::stream::{Claim, Output};
use crate::problem::Problem;
use crate::terminal::console::{self, Channel};
use crate::terminal::words;

/// Unless it is [finished](Self::finish), dropping it leaves every earlier output as it was.
#[derive(Default)]
pub(crate) struct Files {
    read: Vec<Identity>,
    /// Finding the files that rules include means reading them, so it waits until it is needed.
    unlisted_rules: Vec<Loader>,
    written: Vec<Identity>,
    /// The outputs that are neither finished nor given up.
    outputs: Vec<Output>,
    /// How many outputs have been claimed. Each of them can see it.
    claimed: Arc<AtomicUsize>,
    is_stdout_claimed: bool,
    is_real_time: bool,
}

impl Files {
    /// Notes what the command reads: its `rules`, and other `paths`, where `-` is standard input.
    ///
    /// It fails if the answer would land in one of those files, as with `>> in.pcap`.
    pub(crate) fn reading<'a>(
        rules: impl IntoIterator<Item = Loader>,
        paths: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self, Problem> {
        let mut files = Self::default();
        files.unlisted_rules.extend(rules);
        for path in paths {
            if identity::is_dash(path) {
                files.read.extend(Identity::of_standard(Standard::Input));
            }
            // Only among captures does `-` mean standard input. Elsewhere it is a file's name.
            files.read.extend(Identity::of(path));
        }
        if let Some(stdout) = Identity::of_standard(Standard::Output)
            && !stdout.is_pipe()
            && files.reads(&stdout)
        {
            return Err(is_an_input(console::STDOUT));
        }
        Ok(files)
    }

    fn reads(&mut self, file: &Identity) -> bool {
        if let Identity::Existing(_) = file {
            for loader in self.unlisted_rules.drain(..) {
                self.read.extend(loader.files().iter().filter_map(|path| Identity::of(path)));
            }
        }
        self.read.contains(file)
    }

    /// Says that the packets come in real time, so that outputs show them as they do.
    pub(crate) fn in_real_time(&mut self) {
        debug_assert!(self.outputs.is_empty(), "outputs learn of it as they are claimed");
        self.is_real_time = true;
    }

    /// Claims `path` for an output of `kind`, in the format that the name promises.
    pub(crate) fn claim(&mut self, path: &Path, kind: Kind) -> Result<Output, Problem> {
        self.claim_as(path, kind, None)
    }

    /// As [`claim`](Self::claim), where a flag may have `asked` for a format.
    pub(crate) fn claim_as(
        &mut self,
        path: &Path,
        kind: Kind,
        asked: Option<Format>,
    ) -> Result<Output, Problem> {
        let name = if identity::is_stdout(path) {
            self.reserve_stdout()?;
            console::STDOUT.to_owned()
        } else {
            self.reserve(path)?;
            words::path(path)
        };
        let destination = Destination::examine(path, kind)?;
        let (format, compression) = format::choose(path, kind, asked)?;
        if destination.is_terminal() && (format.is_binary() || compression != Compression::None) {
            return Err(Problem::usage(
                "will not write a capture, or compressed data, to a terminal",
                "name a file, or pipe it into a program such as `tshark -r -`",
            ));
        }
        self.claimed.fetch_add(1, Ordering::Relaxed);
        let output = Output::new(Claim {
            path: path.to_owned(),
            name,
            kind,
            format,
            compression,
            destination,
            is_real_time: self.is_real_time,
            outputs: self.claimed.clone(),
        });
        self.outputs.push(output.clone());
        Ok(output)
    }

    fn reserve_stdout(&mut self) -> Result<(), Problem> {
        if self.is_stdout_claimed {
            return Err(Problem::usage(
                "only one output can go to standard output",
                "give the others the names of files",
            ));
        }
        self.is_stdout_claimed = true;
        Ok(())
    }

    fn reserve(&mut self, path: &Path) -> Result<(), Problem> {
        let Some(identity) = Identity::of(path) else { return Ok(()) };
        let name = words::path(path);
        if self.reads(&identity) {
            return Err(is_an_input(&name));
        }
        if self.written.contains(&identity) {
            return Err(Problem::new(
                format!("{name}: two outputs cannot go to the same file"),
                "give each output a name of its own",
            ));
        }
        self.written.push(identity);
        Ok(())
    }

    /// Where the command's answer goes: standard output, unless an output has claimed that.
    pub(crate) fn answer_channel(&self) -> Channel {
        if self.is_stdout_claimed { Channel::Stderr } else { Channel::Stdout }
    }

    /// Whether an output goes to a terminal, where a progress bar would be drawn through it.
    pub(crate) fn writes_to_terminal(&self) -> bool {
        self.outputs.iter().any(Output::is_terminal)
    }

    /// Completes every output, and only then lets any of them replace an earlier one.
    pub(crate) fn finish(mut self) -> anyhow::Result<()> {
        for output in &self.outputs {
            output.close()?;
        }
        while let Some(output) = self.outputs.pop() {
            output.commit()?;
        }
        Ok(())
    }

    /// As [`finish`](Self::finish), but gives up the outputs that would replace earlier ones.
    pub(crate) fn finish_new_outputs(mut self) -> anyhow::Result<()> {
        for output in self.outputs.extract_if(.., |output| output.replaces_earlier_output()) {
            output.abandon();
        }
        self.finish()
    }

    /// After an input has failed part-way: keeps the results so far, where that loses nothing.
    pub(crate) fn keep_results_so_far(mut self) {
        // The input's error is the one to report. Whatever fails here is given up in the drop.
        self.outputs.retain(|output| {
            let is_kept = !output.replaces_earlier_output()
                && !output.is_untouched()
                && output.close().is_ok()
                && output.commit().is_ok();
            !is_kept
        });
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        for output in &self.outputs {
            output.abandon();
        }
    }
}

fn is_an_input(name: &str) -> Problem {
    Problem::new(
        format!("{name}: will not overwrite an input"),
        "this command also reads that file, perhaps by another name; write somewhere else",
    )
}
