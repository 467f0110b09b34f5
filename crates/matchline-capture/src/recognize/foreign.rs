//! Files that get mistaken for captures, so that the error can say what to do.

const RULES: &str = "a rule file";

const MAGIC: &[(&[u8], &str)] = &[
    (b"\xfd7zXZ\0", "xz data, which must be decompressed first"),
    (b"BZh", "bzip2 data, which must be decompressed first"),
    (b"\x04\x22\x4d\x18", "LZ4 data, which must be decompressed first"),
    (b"\x1f\x8b", "gzip data with a damaged header"),
    (b"PK\x03\x04", "a zip archive, which must be unpacked first"),
    (b"7z\xbc\xaf", "a 7-Zip archive, which must be unpacked first"),
    (b"snoop\0", "a snoop capture, which `editcap` can convert"),
    (b"GMBU", "a Network Monitor capture, which `editcap` can convert"),
    (b"RTSS", "a Network Monitor capture, which `editcap` can convert"),
    (b"XCP\0", "a NetXRay capture, which `editcap` can convert"),
    (b"TRSNIFF", "a Sniffer capture, which `editcap` can convert"),
    (b"\x7fver", "a Peek capture, which `editcap` can convert"),
    (b"version https://git-lfs", "a Git LFS pointer, whose file has not been fetched"),
];

const FIRST_WORDS: &[(&str, &str)] = &[
    ("@", RULES),
    ("[[rule]]", RULES),
    ("[sets]", RULES),
    ("alert ", RULES),
    ("drop ", RULES),
    ("pass ", RULES),
    ("access-list ", RULES),
    ("ip access-list ", RULES),
    ("ipv6 access-list ", RULES),
    ("<!doctype html", "a web page"),
    ("<html", "a web page"),
];

/// What a file is, from its first bytes and a line near its start.
pub(super) fn identify(head: &[u8], line: &[u8]) -> Option<&'static str> {
    let line = line.to_ascii_lowercase();
    let by_magic = MAGIC.iter().find(|row| head.starts_with(row.0)).map(|row| row.1);
    let by_word = FIRST_WORDS.iter().find(|row| line.starts_with(row.0.as_bytes()));
    // A ClassBench rule without its `@` still has a port range.
    let by_range = memchr::memmem::find(&line, b"0 : 65535").map(|_| RULES);
    by_magic.or(by_word.map(|row| row.1)).or(by_range)
}
