//! The kinds of output. One replaces only an earlier output of its own kind.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Records,
    MatchedPackets,
    Page,
    Waveform,
    GeneratedRules,
    GeneratedTraffic,
}

impl Kind {
    /// The flag that writes it.
    pub(super) fn flag(self) -> &'static str {
        match self {
            Self::Records => "--records",
            Self::MatchedPackets => "-w",
            Self::Page => "--html",
            Self::Waveform => "--vcd",
            Self::GeneratedRules => "generate rules",
            Self::GeneratedTraffic => "generate traffic",
        }
    }

    /// What a file must hold for this kind to replace it.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Records => "records of packets",
            Self::MatchedPackets => "a capture that it wrote itself",
            Self::Page => "a web page",
            Self::Waveform => "a waveform",
            Self::GeneratedRules => "generated rules",
            Self::GeneratedTraffic => "generated traffic",
        }
    }

    /// Whether it is written as the packets come, so that its start is of use without the rest.
    pub(super) fn grows(self) -> bool {
        matches!(self, Self::Records | Self::MatchedPackets)
    }
}
