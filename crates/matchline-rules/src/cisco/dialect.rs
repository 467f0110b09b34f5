//! Which operating system a list is for. Their lists look alike, and differ quietly.

use super::words::Words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// IOS and IOS XE.
    Ios,
    NxOs,
    IosXr,
    /// Arista's EOS.
    Eos,
    /// An ASA or a PIX.
    Asa,
    /// Nothing in the file says. It is read as IOS, except where that would be a guess.
    Unknown,
}

impl Dialect {
    pub(super) fn is_read_as_ios(self) -> bool {
        matches!(self, Self::Ios | Self::Unknown)
    }
}

/// How a list's heading is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// `access-list 101 ...`, on IOS or a PIX.
    Numbered,
    /// `access-list NAME ...`, or `access-list 101 extended ...`
    Asa,
    /// `ip access-list standard NAME`, on IOS or EOS.
    Standard,
    /// `ip access-list extended NAME`
    Extended,
    /// `ip access-list NAME`, on NX-OS or EOS.
    Plain,
    /// `ipv4 access-list NAME`
    Ipv4,
    /// `ipv6 access-list NAME`, on any of them.
    Ipv6,
    /// Entries under no heading.
    Unheaded,
}

/// The starts of lines that only one system writes.
#[rustfmt::skip]
const SIGNATURES: &[(&str, Dialect)] = &[
    ("!RANCID-CONTENT-TYPE: cisco-nx", Dialect::NxOs), ("!Command: show ", Dialect::NxOs),
    ("boot nxos ", Dialect::NxOs), ("feature ", Dialect::NxOs), ("vdc ", Dialect::NxOs),
    ("object-group ipv6 address ", Dialect::NxOs),
    ("!RANCID-CONTENT-TYPE: cisco-xr", Dialect::IosXr), ("!! IOS XR", Dialect::IosXr),
    ("object-group network ipv6 ", Dialect::IosXr), ("RP/0/", Dialect::IosXr),
    ("!RANCID-CONTENT-TYPE: arista", Dialect::Eos), ("! Command: show ", Dialect::Eos),
    ("! boot system flash:", Dialect::Eos), ("transceiver qsfp default-mode", Dialect::Eos),
    ("service routing protocols model", Dialect::Eos), ("counters per-entry", Dialect::Eos),
    ("IP Access List ", Dialect::Eos), ("Standard IP Access List ", Dialect::Eos),
    ("IPV6 Access List ", Dialect::Eos), ("Standard IPV6 Access List ", Dialect::Eos),
    ("Current configuration :", Dialect::Ios), ("boot-start-marker", Dialect::Ios),
];

/// What a file shows of the system that it is for. The first sign of each kind counts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Signs {
    /// From a line that only one system writes.
    signed: Option<Dialect>,
    /// From the heading of an IPv4 list.
    suggested: Option<Dialect>,
    /// The 9 of `version 9.3(5)`.
    nx_os_release: Option<u32>,
}

impl Signs {
    /// Looks for a signature in a line, or in the name in a prompt.
    pub(super) fn read_line(&mut self, line: Words<'_>) {
        let mut found = signature(line);
        let mut words = line;
        if words.eat("version")
            && let Some((major, minor)) = words.peek().split_once('.')
            && let Ok(major) = major.parse()
        {
            // Only NX-OS puts parentheses here, and only IOS has come as far as 11.
            if minor.contains('(') {
                self.nx_os_release = self.nx_os_release.or(Some(major));
                found = Some(Dialect::NxOs);
            } else if major >= 11 {
                found = Some(Dialect::Ios);
            }
        }
        self.signed = self.signed.or(found);
    }

    pub(super) fn read_heading(&mut self, form: Form) {
        let found = match form {
            Form::Standard | Form::Extended => Some(Dialect::Ios),
            Form::Plain => Some(Dialect::NxOs),
            Form::Ipv4 => Some(Dialect::IosXr),
            _ => None,
        };
        self.suggested = self.suggested.or(found);
    }

    /// The dialect of a list in this file whose heading has `form`.
    pub(super) fn dialect(&self, form: Form) -> Dialect {
        let of_file = self.signed.or(self.suggested).unwrap_or(Dialect::Unknown);
        match (form, of_file) {
            (Form::Asa, _) => Dialect::Asa,
            (Form::Numbered, Dialect::Asa | Dialect::Unknown) => of_file,
            (Form::Standard | Form::Plain, Dialect::Eos) => Dialect::Eos,
            (Form::Numbered | Form::Standard | Form::Extended, _) => Dialect::Ios,
            (Form::Plain, _) => Dialect::NxOs,
            (Form::Ipv4, _) => Dialect::IosXr,
            (Form::Ipv6 | Form::Unheaded, _) => of_file,
        }
    }

    /// Whether the release of NX-OS is one that the Nexus 9000 has and the 5000 and 7000 lack.
    pub(super) fn is_nexus_9000(&self) -> bool {
        self.nx_os_release.is_some_and(|major| major >= 9)
    }
}

fn signature(mut words: Words<'_>) -> Option<Dialect> {
    let line = words.rest();
    if let Some(&(_, dialect)) = SIGNATURES.iter().find(|(start, _)| line.starts_with(start)) {
        return Some(dialect);
    }
    if line.starts_with("! device: ") && line.contains("EOS") {
        return Some(Dialect::Eos);
    }
    let is_asa = match words.take() {
        "PIX" | "ASA" | "FWSM" => words.starts_with(&["version"]),
        "nameif" | "fixup" | "network-object" | "port-object" | "service-object" => true,
        "access-group" => words.iter().any(|word| word == "interface" || word == "global"),
        "access-list" => line.contains("(hitcnt="),
        _ => false,
    };
    is_asa.then_some(Dialect::Asa)
}
