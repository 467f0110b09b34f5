#![no_main]

use std::io::Write;

use matchline_rules::Loader;
use matchline_rules_fuzz::check;

const RULES: &str = "alert tcp $EXTERNAL_NET any -> $HOME_NET $HTTP_PORTS (sid:1;)
alert udp $USERS any -> !$DNS_SERVERS $SIP_PORTS (sid:2;)";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    check(Loader::new().text("fuzz", RULES).vars_file(file.path()));
});
