#![no_main]

use matchline_rules::{Format, Loader};
use matchline_rules_fuzz::check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loader = Loader::new().text("fuzz", bytes);
    check(loader.clone());
    // The lists of the sample that seeds the corpus.
    for list in ["CORE", "CORE6", "10"] {
        check(loader.clone().format(Format::Cisco).acl(list));
    }
});
