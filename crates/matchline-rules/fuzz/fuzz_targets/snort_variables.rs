#![no_main]

use std::fs;

use matchline_rules::Loader;
use matchline_rules_fuzz::check;

const RULES: &str = "alert tcp $EXTERNAL_NET any -> $HOME_NET $HTTP_PORTS (sid:1;)
alert udp $USERS any -> !$DNS_SERVERS $SIP_PORTS (sid:2;)";

// The input is up to three files, parted by form feeds. The first may include the others.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in ["main", "a", "b"].iter().zip(bytes.split(|&byte| byte == b'\x0c')) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let main = folder.path().join("main");
    let confined = Loader::new().includes_within(folder.path());
    for loader in [confined.clone().text("fuzz", RULES).vars_file(&main), confined.path(&main)] {
        assert!(loader.files().contains(&main));
        check(loader);
    }
});
