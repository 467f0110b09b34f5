//! Every flag that writes, in every command.

/// A command line that lacks only the name of the file to write.
pub(super) struct Writer {
    /// It runs in [`Scratch::with_inputs`](crate::run::Scratch::with_inputs).
    pub(super) line: &'static str,
    /// An ending that suits it.
    pub(super) ending: &'static str,
    /// Writers of one kind may replace each other's files.
    pub(super) kind: &'static str,
}

const fn writer(line: &'static str, ending: &'static str, kind: &'static str) -> Writer {
    Writer { line, ending, kind }
}

pub(super) const WRITERS: &[Writer] = &[
    writer("replay -r r.toml in.pcap --records", "jsonl", "records"),
    writer("replay -r r.toml in.pcap --records", "csv", "records"),
    writer("replay -r r.toml in.pcap -w", "pcap", "matched"),
    writer("replay -r r.toml in.pcap -w", "pcapng", "matched"),
    writer("replay -r r.toml in.pcap --html", "html", "page"),
    writer("inspect -r r.toml --html", "html", "page"),
    writer("sweep -r r.toml in.pcap --vary queue=1,2 --html", "html", "page"),
    writer("explain -r r.toml in.pcap --packet 1 --vcd", "vcd", "waveform"),
    writer("generate rules -c 20 -o", "rules", "rules"),
    writer("generate rules -c 20 --ipv6 -o", "toml", "rules"),
    writer("generate traffic -r r.toml -c 20 -o", "pcap", "traffic"),
    writer("generate traffic -r r.toml -c 20 -o", "pcapng", "traffic"),
    writer("generate traffic -r r.toml -c 20 -o", "trace", "traffic"),
];
