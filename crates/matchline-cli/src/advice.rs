//! What to do about an error from the library or the system, in terms of the command's flags.

use std::io::{self, ErrorKind};

use matchline::rules::LoadError;
use matchline::summary::MergeError;
use matchline::{Error, capture, encoder, tcam};

/// For an error that nothing more is known about.
pub(crate) const LAST_RESORT: &str = "run the command again with -v to see how far it gets";

pub(crate) fn for_library(error: &Error) -> &'static str {
    match error {
        Error::Compile(error) => for_compiling(error),
        Error::Encoder(error) => for_encoder(error),
        Error::Setting(_) => "change that setting; --help lists the values that each flag takes",
        Error::Input { error, .. } | Error::Interface(error) => for_input(error),
        // A failed write has advice of its own, so this is a packet that the format cannot hold.
        Error::Output(_) => "for a capture, give -w a .pcapng name; for a trace, use --records",
        Error::Worker(_) => "try fewer --threads; if it fails again, please report it as a bug",
        _ => LAST_RESORT,
    }
}

/// Nothing, if each error in the report has help of its own.
pub(crate) fn for_rules(report: &LoadError) -> Option<&'static str> {
    let diagnostics = report.diagnostics();
    let unhelped = diagnostics.iter().find(|diagnostic| diagnostic.help().is_none())?;
    Some(if report.is_skippable() {
        "correct these rules, or go on without them with --skip-bad-rules"
    } else if unhelped.message().contains("limit") {
        "split it up or leave some out; docs/output.md lists the limits"
    } else if unhelped.location().is_some() {
        "correct that line, or name the file's language with --format"
    } else {
        "check the names after --rules and --vars; captures need no flag before them"
    })
}

fn for_compiling(error: &tcam::Error) -> &'static str {
    match error {
        tcam::Error::TooManyEntries { .. } => {
            "raise --max-entries, or try --ranges dirpe:4; `matchline inspect` lists the rules \
             that take the most entries"
        }
        tcam::Error::UnsupportedIsa(_) => "leave out --isa, and the best one is used",
        _ => "--help lists the values that each flag takes",
    }
}

pub(crate) fn for_encoder(error: &encoder::Error) -> &'static str {
    match error {
        encoder::Error::Inputs(_) => {
            "choose a size in that range, such as 4096; a TCAM needs an input for each entry"
        }
        encoder::Error::TooLargeForFlat(_) => "use --design 2d, which comes in every size",
        encoder::Error::Columns(_) | encoder::Error::TooFewInputs { .. } => {
            "leave out --columns, or give fewer"
        }
        encoder::Error::FixedColumns(_) => "leave out --columns, or choose one of those designs",
        encoder::Error::FixedLookahead(_) => "leave out --no-lookahead, or use --design 2d",
        encoder::Error::TooLargeForNetlist(_) => {
            "give fewer --inputs, or leave out --verilog to get the figures alone"
        }
        _ => "--help lists the values that each flag takes",
    }
}

pub(crate) fn for_input(error: &capture::Error) -> &'static str {
    match error {
        capture::Error::Io(error) => for_reading(error),
        capture::Error::Empty => "check that the program that was to write it has succeeded",
        capture::Error::Unrecognized { .. } => {
            "INPUT is the traffic, as pcap, pcapng or a trace, and rules go after --rules; \
             `matchline generate traffic` makes some"
        }
        capture::Error::UnsupportedLink(_) => {
            "capture on a link that carries IP; docs/captures.md lists those that can be read"
        }
        capture::Error::Damaged { .. } | capture::Error::Limit { .. } => {
            "get a new copy of the file, or stop before this point with --count"
        }
        capture::Error::TraceLine { .. } => {
            "correct or remove that line; each has two addresses, two ports and a protocol"
        }
        capture::Error::UnknownInterface { name, .. } => for_unknown_interface(name),
        capture::Error::NoBuffer { .. } => "give --buffer a smaller size, such as 8M",
        capture::Error::NoPermission { .. } => {
            "or pipe the packets in: sudo tcpdump -U -w - | matchline replay -r RULES -"
        }
        capture::Error::Interface { .. } => "check that the interface is up, and try again",
        _ => "check the file with another reader, such as `tshark -r`",
    }
}

fn for_unknown_interface(name: &str) -> &'static str {
    /// The longest name that Linux looks an interface up by.
    const MAX_NAME_BYTES: usize = 15;

    if name.parse::<u32>().is_ok() {
        "give one of those names to --interface, not a number from `tcpdump -D`"
    } else if name.len() > MAX_NAME_BYTES {
        "give one of those names to --interface, or an altname of up to 15 bytes"
    } else {
        "give one of those names to --interface"
    }
}

pub(crate) fn for_merging(error: &MergeError) -> &'static str {
    match error {
        MergeError::Schema(_) => "merge it with the release of matchline that wrote it",
        MergeError::Unsound(_) => "the file was edited or damaged; replay its capture again",
        MergeError::Rules(_) => {
            "replay both with the same rules, variables, --ranges and --no-share; `matchline \
             compare` shows how two sets of rules differ"
        }
        MergeError::Reloaded(_) => {
            "leave it out; to change the rules between runs that are to be merged, start a new run"
        }
        MergeError::Device(_) => {
            "replay both with the same device flags and file; across releases, also give \
             --clock-mhz and --search-cycles"
        }
        MergeError::Arrivals(_) => {
            "replay both with the same --pps or --line-rate, or with neither"
        }
        MergeError::Repeated(_) => {
            "leave one out; a pattern such as *.json also takes in copies and earlier merges"
        }
        MergeError::Overflow(_) => {
            "merge fewer summaries at a time, and check their `packets.read`"
        }
        _ => LAST_RESORT,
    }
}

pub(crate) fn for_reading(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::NotFound => "check the spelling of the name, and the folder that you are in",
        ErrorKind::IsADirectory => "name the files in it, as in FOLDER/*.pcap",
        ErrorKind::PermissionDenied => "get permission to read the file, or use a copy of it",
        _ => "check that the file can be read, and try again",
    }
}

pub(crate) fn for_writing(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => {
            "make its folder first, or check the spelling"
        }
        ErrorKind::IsADirectory => "name a file in that folder",
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "write somewhere that you have permission to"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "free some space, or write somewhere else"
        }
        ErrorKind::BrokenPipe => {
            "the program that was reading it stopped early; let it read to the end, or write less \
             with --count"
        }
        _ => "write somewhere else, or try again",
    }
}
