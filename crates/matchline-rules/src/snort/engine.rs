//! The programs that load these rules.

/// The engine that rules are for, as their configuration shows. The rules alone do not show it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Engine {
    /// No configuration was given.
    #[default]
    Unknown,
    /// A `suricata.yaml`.
    Suricata,
    /// A `snort.conf`. That is Snort 2's, but it also serves as a plain file of variables for the
    /// rules of Snort 3.
    Snort,
    /// A `snort.lua`.
    Snort3,
}

impl Engine {
    pub(super) fn is_snort(self) -> bool {
        matches!(self, Self::Snort | Self::Snort3)
    }
}

/// The help for a warning that the engines differ.
pub(super) const NAME_THE_ENGINE: &str =
    "give your suricata.yaml or snort.lua with `--vars`, and rules are read as its engine does";
