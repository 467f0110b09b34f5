//! Where variables get their values: stock, configuration files, and the user.

use foldhash::HashSet;

use super::statements::{self, Kind};
use super::{lua, yaml};
use crate::list::{Lists, Origin};
use crate::source::Source;
use crate::{Diagnostic, Location, limits};

/// The values in the `suricata.yaml` of Suricata 8, then Snort's for names that only it has.
#[rustfmt::skip]
const STOCK: &[(&[&str], &str)] = &[
    (&["HOME_NET"], "[192.168.0.0/16,10.0.0.0/8,172.16.0.0/12]"),
    (&["EXTERNAL_NET"], "!$HOME_NET"),
    (&[
        "HTTP_SERVERS", "SMTP_SERVERS", "SQL_SERVERS", "DNS_SERVERS", "TELNET_SERVERS",
        "DC_SERVERS", "DNP3_SERVER", "DNP3_CLIENT", "MODBUS_CLIENT", "MODBUS_SERVER",
        "ENIP_CLIENT", "ENIP_SERVER",
    ], "$HOME_NET"),
    (&["AIM_SERVERS"], "$EXTERNAL_NET"),
    (&["HTTP_PORTS"], "80"),
    (&["SHELLCODE_PORTS"], "!80"),
    (&["ORACLE_PORTS"], "1521"),
    (&["SSH_PORTS"], "22"),
    (&["DNP3_PORTS"], "20000"),
    (&["MODBUS_PORTS"], "502"),
    (&["FILE_DATA_PORTS"], "[$HTTP_PORTS,110,143]"),
    (&["FTP_PORTS"], "21"),
    (&["GENEVE_PORTS"], "6081"),
    (&["VXLAN_PORTS"], "4789"),
    (&["TEREDO_PORTS"], "3544"),
    (&["SIP_PORTS"], "[5060,5061]"),
    (&["SSH_SERVERS", "FTP_SERVERS", "SIP_SERVERS", "SNMP_SERVERS"], "$HOME_NET"),
    (&["GTP_PORTS"], "[2123,2152,3386]"),
    (&["MAIL_PORTS"], "[110,143]"),
];

/// The variables of a load.
pub(crate) struct Variables {
    pub(super) lists: Lists,
    /// The names that the user set, which a definition among the rules does not change.
    pinned: HashSet<String>,
    bytes_among_rules: usize,
}

impl Variables {
    pub(crate) fn new(with_stock: bool) -> Self {
        let mut lists = Lists::new(
            "define it with `--var NAME=VALUE` or in a `--vars` file; includes are not followed, \
             so give a file such as snort_defaults.lua a `--vars` of its own",
        );
        for &(names, value) in STOCK.iter().filter(|_| with_stock) {
            names.iter().for_each(|name| lists.define(name, value, Origin::Stock));
        }
        Self { lists, pinned: HashSet::default(), bytes_among_rules: 0 }
    }

    pub(crate) fn define(&mut self, name: &str, value: &str) {
        let name = name.trim();
        self.pin(name.strip_prefix('$').unwrap_or(name), value, Origin::Given);
    }

    fn pin(&mut self, name: &str, value: &str, origin: Origin) {
        self.pinned.insert(name.into());
        self.lists.define(name, value, origin);
    }

    /// Reads a `snort.conf`, a `snort.lua` or a `suricata.yaml`, told apart by their content.
    pub(crate) fn read(&mut self, source: &Source) -> Result<(), Diagnostic> {
        if source.text.len() > limits::VARIABLES {
            return Err(too_many(&source.name));
        }
        let mut found = yaml::definitions(source)?;
        if found.is_empty() {
            found = conf_definitions(source)?;
        }
        if found.is_empty() {
            found = lua::definitions(source);
        }
        if found.is_empty() && source.lines().next().is_some() {
            return Err(Diagnostic::new(format!("{} defines no variables", source.name)).with_help(
                "expected the `ipvar` and `portvar` lines of a snort.conf, the assignments of a \
                 snort.lua, or the `vars:` of a suricata.yaml",
            ));
        }
        for Found { name, value, line } in found {
            self.pin(&name, &value, Origin::Line(source.location(line)));
        }
        Ok(())
    }

    /// Takes a `var`, `ipvar` or `portvar` line from a file of rules.
    pub(super) fn define_among_rules(
        &mut self,
        statement: &str,
        location: Location,
    ) -> Result<(), Diagnostic> {
        self.bytes_among_rules += statement.len();
        if self.bytes_among_rules > limits::VARIABLES {
            return Err(too_many(location.file()));
        }
        let (name, value) = name_and_value(statement);
        if !self.pinned.contains(name) {
            self.lists.define(name, value, Origin::Line(location));
        }
        Ok(())
    }

    /// A notice that rules relied on stock values, if they did.
    pub(crate) fn stock_notice(&self) -> Option<Diagnostic> {
        const SHOWN: usize = 3;
        let stock = STOCK.iter().flat_map(|(names, value)| names.iter().map(move |n| (n, value)));
        let used: Vec<_> = stock.filter(|(name, _)| self.lists.used_stock(name)).collect();
        let shown = used.iter().take(SHOWN).map(|(name, value)| format!("{name}={value}"));
        let mut list = shown.collect::<Vec<_>>().join(", ");
        if used.len() > SHOWN {
            list += &format!(" and {} more", used.len() - SHOWN);
        }
        let notice = Diagnostic::new(format!("variables have their stock values: {list}"));
        (!used.is_empty())
            .then(|| notice.with_help("set yours with `--vars FILE` or `--var NAME=VALUE`"))
    }
}

fn too_many(file: &str) -> Diagnostic {
    Diagnostic::new(format!("{file} takes the variables past the limit of 8 MiB"))
}

/// A definition in a configuration file.
pub(super) struct Found {
    pub(super) name: String,
    pub(super) value: String,
    pub(super) line: u32,
}

fn conf_definitions(source: &Source) -> Result<Vec<Found>, Diagnostic> {
    let statements = statements::split(&source.text).filter(|found| found.kind == Kind::Variable);
    let definitions = statements.map(|statement| {
        let text = statement.text().map_err(|fault| source.diagnose(fault))?;
        let (name, value) = name_and_value(&text);
        Ok(Found {
            name: name.into(),
            value: value.into(),
            line: source.line_of(statement.written),
        })
    });
    definitions.collect()
}

/// The parts of `ipvar NAME VALUE # comment`.
fn name_and_value(statement: &str) -> (&str, &str) {
    let code = statement.split('#').next().unwrap_or(statement);
    let (_, rest) = code.split_once(char::is_whitespace).unwrap_or_default();
    let rest = rest.trim();
    let (name, value) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    (name, value.trim().trim_matches('"'))
}
