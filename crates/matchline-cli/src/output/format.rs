//! What an output's name says of its format and its compression.

use std::path::Path;

use super::compression::Compression;
use super::kind::Kind;
use crate::problem::Problem;
use crate::terminal::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    JsonLines,
    Csv,
    Pcapng,
    Pcap,
    Trace,
    Html,
    Vcd,
    ClassBench,
    Native,
}

/// Endings of formats and compressions that no flag writes. Any other ending that no [`Format`]
/// has, such as `.txt` or `.1`, promises nothing.
const UNWRITABLE: &[&str] = &[
    "7z", "arrow", "avro", "br", "bz", "bz2", "bzip2", "doc", "docx", "erf", "feather", "fst",
    "ghw", "gif", "gz", "jpeg", "jpg", "lz", "lz4", "lzma", "lzo", "md", "ods", "parquet", "pdf",
    "png", "rar", "snoop", "sqlite", "svg", "tar", "tbz2", "tgz", "tsv", "txz", "xls", "xlsx",
    "xml", "xz", "yaml", "yml", "z", "zip", "zst",
];

impl Format {
    const ALL: [Self; 9] = [
        Self::JsonLines,
        Self::Csv,
        Self::Pcapng,
        Self::Pcap,
        Self::Trace,
        Self::Html,
        Self::Vcd,
        Self::ClassBench,
        Self::Native,
    ];

    /// The formats of a kind of output. The first is for a name that promises nothing.
    fn of(kind: Kind) -> &'static [Self] {
        match kind {
            Kind::Records => &[Self::JsonLines, Self::Csv],
            Kind::MatchedPackets => &[Self::Pcapng, Self::Pcap],
            Kind::Page => &[Self::Html],
            Kind::Waveform => &[Self::Vcd],
            Kind::GeneratedRules => &[Self::ClassBench, Self::Native],
            Kind::GeneratedTraffic => &[Self::Pcap, Self::Pcapng, Self::Trace],
        }
    }

    /// The endings that a file of this format may have. The first is the usual one.
    fn endings(self) -> &'static [&'static str] {
        match self {
            // Suricata's eve.json is JSON Lines too.
            Self::JsonLines => &["jsonl", "ndjson", "json"],
            Self::Csv => &["csv"],
            Self::Pcapng => &["pcapng", "ntar", "cap"],
            Self::Pcap => &["pcap", "cap"],
            Self::Trace => &["trace"],
            Self::Html => &["html", "htm"],
            Self::Vcd => &["vcd"],
            Self::ClassBench => &["rules", "classbench"],
            Self::Native => &["toml", "rules"],
        }
    }

    pub(super) fn is_binary(self) -> bool {
        matches!(self, Self::Pcap | Self::Pcapng)
    }
}

/// The format and the compression to write `path` in. `asked` is a format that a flag has named.
pub(super) fn choose(
    path: &Path,
    kind: Kind,
    asked: Option<Format>,
) -> Result<(Format, Compression), Problem> {
    let compression = Compression::from_ending(&ending(path));
    let ending = match compression {
        Compression::None => ending(path),
        _ => ending(&path.with_extension("")),
    };
    let fits = |format: &Format| format.endings().contains(&ending.as_str());
    let promises = Format::ALL.iter().any(fits) || UNWRITABLE.contains(&ending.as_str());

    let possible = match &asked {
        Some(asked) => std::slice::from_ref(asked),
        None => Format::of(kind),
    };
    if !promises {
        return Ok((possible[0], compression));
    }
    if let Some(format) = possible.iter().copied().find(fits) {
        return Ok((format, compression));
    }
    let name = words::path(path);
    let writer = if asked.is_some() { "this --to" } else { kind.flag() };
    let usual: Vec<_> = possible.iter().map(|format| format!(".{}", format.endings()[0])).collect();
    Err(Problem::usage(
        format!("{name}: the name promises a .{ending} file, which {writer} does not write"),
        format!("end the name in {}; add .gz or .zst to compress it", usual.join(" or ")),
    ))
}

/// What follows the last dot of a file's name, in lower case.
fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
