#![no_main]

use matchline_rules::{Format, Loader};
use matchline_rules_fuzz::check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loader = Loader::new().text("fuzz", bytes);
    check(loader.clone());
    check(loader.format(Format::Snort));
});
