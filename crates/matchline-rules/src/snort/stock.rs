//! The values that variables have when no configuration is given.

use std::rc::Rc;

use foldhash::HashSet;

use crate::diagnostic::Diagnostic;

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

/// Each name with its value.
pub(super) fn definitions() -> impl Iterator<Item = (&'static str, &'static str)> {
    STOCK.iter().flat_map(|&(names, value)| names.iter().map(move |&name| (name, value)))
}

/// A notice that rules relied on the stock values of the names `used`.
pub(super) fn notice(used: &HashSet<Rc<str>>) -> Diagnostic {
    const SHOWN: usize = 3;
    let shown = definitions().filter(|(name, _)| used.contains(*name)).take(SHOWN);
    let shown: Vec<String> = shown.map(|(name, value)| format!("{name}={value}")).collect();
    let mut message = format!("variables have their stock values: {}", shown.join(", "));
    if used.len() > SHOWN {
        message += &format!(" and {} more", used.len() - SHOWN);
    }
    Diagnostic::new(message).with_help("set yours with `--vars FILE` or `--var NAME=VALUE`")
}
