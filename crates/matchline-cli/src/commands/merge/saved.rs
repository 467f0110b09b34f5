//! Reads saved summaries from a file, one at a time.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use matchline::Summary;
use matchline::inert::escape;
use serde::Deserialize;
use serde_json::error::Category;
use serde_json::value::RawValue;

use super::recognise::{self, MAKE_ONE, REPLAY_AGAIN};
use crate::advice;
use crate::output::compression::decompress;
use crate::output::identity::is_dash;
use crate::problem::Problem;

/// Room for the names of 2 million rules that all matched.
const LONGEST_SUMMARY: u64 = 1 << 30;

/// A summary as it was read back.
pub(super) struct Saved {
    /// What messages call it.
    pub(super) name: String,
    pub(super) summary: Summary,
    /// The fields that this release does not know, such as `device.colour`.
    pub(super) unknown_fields: BTreeSet<String>,
}

/// A file of one summary, or of several one after another, as `cat` joins them.
pub(super) struct SavedSummaries {
    name: String,
    text: BufReader<Box<dyn Read>>,
    summaries_read: usize,
}

impl SavedSummaries {
    pub(super) fn open(path: &Path) -> Result<Self, Problem> {
        let name = if is_dash(path) { "standard input".into() } else { path.to_string_lossy() };
        let text = open_text(path).map_err(|error| read_failure(&name, &error))?;
        Ok(Self { name: name.into_owned(), text: BufReader::new(text), summaries_read: 0 })
    }

    /// The next summary, or `None` after the last. A file with none is an error.
    pub(super) fn read_next(&mut self) -> Result<Option<Saved>, Problem> {
        let name = match self.summaries_read {
            0 => self.name.clone(),
            read => format!("{} (summary {})", self.name, read + 1),
        };
        match skip_blanks(&mut self.text).map_err(|error| read_failure(&name, &error))? {
            Some(b'{') => {}
            Some(_) => return Err(recognise::refuse_other_file(&name, &mut self.text)),
            None if self.summaries_read > 0 => return Ok(None),
            None => return Err(recognise::problem(&name, "the file is empty", REPLAY_AGAIN)),
        }

        let object = self.read_object(&name)?;
        recognise::check_object(&name, &object)?;
        let mut unknown_fields = BTreeSet::new();
        let mut parser = serde_json::Deserializer::from_str(object.get());
        let summary = serde_ignored::deserialize(&mut parser, |path| {
            unknown_fields.insert(field_name(&path));
        });
        let summary = summary.map_err(|error| {
            let help = "if a later release of matchline wrote it, merge with that one; otherwise \
                        replay its capture again";
            recognise::problem(&name, format_args!("the summary cannot be read: {error}"), help)
        })?;
        self.summaries_read += 1;
        Ok(Some(Saved { name, summary, unknown_fields }))
    }

    /// The text of the JSON object that comes next.
    fn read_object(&mut self, name: &str) -> Result<Box<RawValue>, Problem> {
        let mut limited = self.text.by_ref().take(LONGEST_SUMMARY);
        let object =
            Deserialize::deserialize(&mut serde_json::Deserializer::from_reader(&mut limited));
        object.map_err(|error| match error.classify() {
            Category::Io => read_failure(name, &error.into()),
            Category::Eof if limited.limit() == 0 => {
                recognise::problem(name, "it is over the limit of 1 GiB for a summary", MAKE_ONE)
            }
            Category::Eof => cut_short(name),
            Category::Syntax | Category::Data => {
                recognise::problem(name, format_args!("its JSON is damaged: {error}"), REPLAY_AGAIN)
            }
        })
    }
}

/// The file as UTF-8, from under any compression. PowerShell's `>` saves UTF-16.
fn open_text(path: &Path) -> io::Result<Box<dyn Read>> {
    let bytes =
        if is_dash(path) { decompress(io::stdin())? } else { decompress(File::open(path)?)? };
    Ok(Box::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes)))
}

/// Passes over white space, and shows the byte that comes next, if there is one.
fn skip_blanks(text: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        match text.fill_buf()?.first().copied() {
            Some(byte) if byte.is_ascii_whitespace() => text.consume(1),
            next => return Ok(next),
        }
    }
}

/// The names that lead to a field, without its place in any list.
fn field_name(path: &serde_ignored::Path<'_>) -> String {
    let path = path.to_string();
    // An optional value is spelled `?`.
    let names = path.split('.').filter(|step| *step != "?" && step.parse::<usize>().is_err());
    names.collect::<Vec<_>>().join(".")
}

fn cut_short(name: &str) -> Problem {
    recognise::problem(name, "the file is cut short", REPLAY_AGAIN)
}

fn read_failure(name: &str, error: &io::Error) -> Problem {
    let help = match error.kind() {
        ErrorKind::UnexpectedEof => return cut_short(name),
        ErrorKind::IsADirectory => "name the files in it, as in FOLDER/*.json",
        _ => advice::for_reading(error),
    };
    Problem::new(escape(&format!("{name}: {error}")), help)
}
