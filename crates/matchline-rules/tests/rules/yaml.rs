//! Variables from a `suricata.yaml`. Where Suricata 7.0.10 loads a file, it gives these values.

use crate::folder::{Folder, USES_NET, assert_warned, source_of};
use crate::{assert_refused, described};

const FIRST: &str = "vars:\n  address-groups:\n    NET: 1.1.1.1\n    OTHER: 9.9.9.9\n";
const SECOND: &str = "%YAML 1.1\n---\nvars:\n  address-groups:\n    NET: 2.2.2.2\n";

#[test]
fn an_included_file_stands_where_its_include_does() {
    for (main, net) in [
        (format!("{FIRST}include: whole"), "2.2.2.2"),
        (format!("include: whole\n{FIRST}"), "1.1.1.1"),
        (format!("{FIRST}include:\n  - empty\n  - whole"), "2.2.2.2"),
        (format!("{FIRST}include: [whole, dotted]"), "5.5.5.5"),
        (format!("{FIRST}include: dotted\ninclude: whole"), "2.2.2.2"),
        (format!("{FIRST}include:"), "1.1.1.1"),
        (format!("{FIRST}    include: names"), "4.4.4.4"),
        (format!("{FIRST}  include: groups"), "3.3.3.3"),
        ("vars: !include groups".into(), "3.3.3.3"),
        ("vars:\n  address-groups: !include names".into(), "4.4.4.4"),
        ("vars.address-groups: !include names".into(), "4.4.4.4"),
        // A name is relative to the outermost file, and not to the one that holds it.
        ("include: sub/nested".into(), "2.2.2.2"),
        (format!("{FIRST}outputs: !include missing\nstats:\n  include: missing"), "1.1.1.1"),
    ] {
        let folder = Folder::of(&[
            ("main", &main),
            ("whole", SECOND),
            ("groups", "address-groups: {NET: 3.3.3.3}"),
            ("names", "NET: 4.4.4.4"),
            ("dotted", "vars.address-groups.NET: 5.5.5.5"),
            ("empty", "%YAML 1.1\n---\n"),
            ("sub/nested", "include: whole"),
            ("sub/whole", FIRST),
        ]);
        assert_eq!(folder.net(), net, "{main}");
    }
}

#[test]
fn a_repeated_key_drops_what_it_held_unless_it_is_a_path() {
    let other = "alert ip $OTHER any -> any any";
    let folder = Folder::of(&[("main", &format!("{FIRST}include: site")), ("site", SECOND)]);
    assert_refused(folder.configuring(other), "site:3, where `vars` comes again");
    for path in [
        "vars.address-groups.NET: 2.2.2.2",
        "vars.address-groups:\n  NET: 2.2.2.2",
        "vars.address-groups.OTHER:",
        "...\n---\nvars.port-groups.OTHER: 80",
    ] {
        let folder = Folder::of(&[("main", &format!("{FIRST}{path}"))]);
        assert_eq!(source_of(&folder.configuring(other).load().unwrap()), "9.9.9.9", "{path}");
    }
}

#[test]
fn addresses_and_ports_have_names_of_their_own() {
    let main =
        "vars:\n  port-groups: {WEB: 080, ALL: $WEB}\n  address_groups: {WEB: 1.1.1.1, ALL: $WEB}";
    let rules = Folder::of(&[("main", main)]).configuring("alert tcp any any -> $ALL $ALL").load();
    assert_eq!(described(&rules.unwrap()), ["tcp any > 1.1.1.1:80"]);
}

#[test]
fn a_file_that_cannot_be_included_is_reported_and_listed() {
    let folder = Folder::of(&[("main", "include: [there, gone]"), ("there", FIRST)]);
    let rules = folder.configuring(USES_NET).load().unwrap();
    assert_eq!(source_of(&rules), "1.1.1.1");
    assert_warned(&rules, "main:1", "variables may differ");
    assert_refused(folder.configuring("alert ip $UNSET any -> any any"), "main:1");
    assert_eq!(folder.listed(&folder.configuring(USES_NET)), ["main", "there", "gone"]);
    let circle = Folder::of(&[("main", "include: next"), ("next", "a: 1\ninclude: ./main")]);
    assert_refused(circle.configuring(USES_NET), "next:2");
}

#[test]
fn a_file_needs_no_variables() {
    let folder = Folder::of(&[("main", "%YAML 1.1\n---\nstats: {enabled: no}")]);
    assert_eq!(folder.configuring("alert ip any any -> any any").load().unwrap().warnings(), []);
    assert_refused(folder.configuring("alert ip $HOME_NET any -> any any"), "is not defined");
}

#[test]
fn aliases_are_followed_with_a_warning() {
    for main in [
        "site: &site 1.1.1.1\nvars: {address-groups: {NET: *site}}",
        "site: &site {NET: 1.1.1.1}\nvars: {address-groups: *site}",
        "site: &site {NET: 2.2.2.2}\nvars: {address-groups: {NET: 1.1.1.1, <<: *site}}",
    ] {
        let rules = Folder::of(&[("main", main)]).configuring(USES_NET).load().unwrap();
        assert_eq!(source_of(&rules), "1.1.1.1");
        assert_warned(&rules, "main:2", "does not follow aliases");
    }
    for endless in ["vars: &v {<<: *v}", "vars: {address-groups: {NET: &n [*n]}}"] {
        assert_refused(Folder::of(&[("main", endless)]).configuring(USES_NET), "past the limit");
    }
}

#[test]
fn a_variable_in_the_wrong_place_is_reported() {
    for misplaced in
        ["HOME_NET: any", "  HOME_NET: any", "address-groups: {NET: any}", "  port-groups: [80]"]
    {
        let folder = Folder::of(&[("main", &format!("{FIRST}{misplaced}"))]);
        let rules = folder.configuring(USES_NET).load().unwrap();
        assert_eq!(source_of(&rules), "1.1.1.1");
        assert_warned(&rules, "main:5", "left out");
    }
}

#[test]
fn a_negation_without_quotes_is_not_lost() {
    for value in ["!$OTHER", "! 1.1.1.1", "! [1.1.1.1]", "[1.0.0.0/8, ! 1.1.1.1]"] {
        let folder = Folder::of(&[("main", &format!("{FIRST}    NET: {value}"))]);
        assert_refused(folder.configuring(USES_NET), "put its value in quotes");
    }
}
