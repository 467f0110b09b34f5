#![no_main]

use matchline_rules::{Format, Loader};
use matchline_rules_fuzz::check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loader = Loader::new().text("fuzz", bytes);
    check(loader.clone());
    // The lists of the sample that seeds the corpus, and a name that is easy to hit upon.
    for list in ["CORE", "CORE6", "10", "A"] {
        let loader = loader.clone().format(Format::Cisco).acl(list);
        if let Err(error) = loader.load() {
            // This is the checklist's message for a line that the parser forgot.
            assert!(
                error.diagnostics().iter().all(|it| it.message() != "this line is not understood")
            );
        }
        check(loader);
    }
});
