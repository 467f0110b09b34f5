//! Tables of frames, each with what it decodes to.

use matchline_capture::Skip;
use matchline_rules::Header;

pub(crate) struct Case {
    pub(crate) name: &'static str,
    pub(crate) link: u16,
    pub(crate) frame: Vec<u8>,
    pub(crate) expected: Result<Header, Skip>,
}

type Row = (&'static str, u16, Vec<u8>, Result<Header, Skip>);

pub(crate) fn table(rows: Vec<Row>) -> Vec<Case> {
    let case = |(name, link, frame, expected)| Case { name, link, frame, expected };
    rows.into_iter().map(case).collect()
}
