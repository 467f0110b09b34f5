#![no_main]

use matchline_rules::Header;
use matchline_rules_fuzz::assert_printable;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match text.parse::<Header>() {
        Ok(header) => assert_eq!(header.to_string().parse(), Ok(header)),
        Err(error) => assert_printable(&error.to_string()),
    }
});
