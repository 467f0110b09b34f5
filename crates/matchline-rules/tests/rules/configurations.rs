//! Variables from a `snort.conf`, and the includes of that and of rule files.

use matchline_rules::Loader;

use crate::folder::{Folder, USES_NET, assert_warned, source_of};
use crate::{assert_refused, described, id, labels, loader};

fn rule(sid: u32) -> String {
    format!("alert ip any any -> any any (sid:{sid};)\n")
}

#[test]
fn a_definition_takes_the_values_of_its_moment() {
    for (main, net) in [
        ("ipvar A 1.1.1.1\nipvar NET $A\nipvar A 2.2.2.2", "1.1.1.1"),
        ("ipvar NET 1.1.1.0\nipvar NET [$NET,1.1.1.1]", "1.1.1.0/31"),
        ("ipvar NET $LATER\nipvar LATER 1.1.1.1", "1.1.1.1"),
        ("ipvar NET 1.1.1.1\nportvar NET 80", "1.1.1.1"),
        ("ipvar NET $(SITE:-[1.1.1.0,1.1.1.1])", "1.1.1.0/31"),
        ("var SITE 2.2.2.2\nipvar NET $(SITE:-1.1.1.1)", "2.2.2.2"),
        ("var SITE 2.2.2.2\nipvar NET $(SITE:?set SITE first)", "2.2.2.2"),
    ] {
        assert_eq!(Folder::of(&[("main", main)]).net(), net, "{main}");
    }
    let folder = Folder::of(&[("main", "ipvar A 1.1.1.1\nipvar NET $A")]);
    let overridden = folder.configuring(USES_NET).var("A", "3.3.3.3").load().unwrap();
    assert_eq!(source_of(&overridden), "3.3.3.3");
    assert_refused(loader("alert ip $(NET:?unset) any -> any any"), "is not defined");
    assert_refused(loader("alert tcp any any -> any $(SSH_PORTS):99"), "joined to a variable");
}

#[test]
fn a_configuration_follows_its_includes() {
    let folder = Folder::of(&[
        (
            "main",
            "var ETC sub\nipvar NET 1.1.1.1\ninclude $ETC\\site.conf # ours\n\
             include classification.config\ninclude $RULE_PATH/local.rules",
        ),
        ("sub/site.conf", "include $(NEXT:-near).conf\nruletype page\n{\ntype alert\n}"),
        ("sub/near.conf", "ipvar NET 2.2.2.2\nalert ip any any -> any any (sid:9;)"),
    ]);
    assert_eq!(folder.net(), "2.2.2.2");
    let paging = folder.configuring("page ip any any -> any any");
    assert_eq!(paging.load().unwrap()[id(1)].action(), Some("page"));
    assert_eq!(folder.listed(&paging), ["main", "sub/site.conf", "sub/near.conf"]);
    let circle = Folder::of(&[("main", "ipvar NET any\ninclude main")]);
    assert_refused(circle.configuring(USES_NET), "main:2");
}

#[test]
fn a_missing_include_is_an_error_only_to_a_rule_that_lacks_a_variable() {
    for include in ["site.conf", "$ETC/site.conf"] {
        let folder = Folder::of(&[("main", &format!("ipvar NET 1.1.1.1\ninclude {include}"))]);
        let rules = folder.configuring(USES_NET).load().unwrap();
        assert_eq!(source_of(&rules), "1.1.1.1");
        assert_warned(&rules, "main:2", "variables may differ");
        assert_refused(folder.configuring("alert ip $OTHER any -> any any"), "main:2");
    }
}

#[test]
fn a_line_that_a_configuration_cannot_hold_is_reported() {
    for line in ["ipvra NET 2.2.2.2", "ipvar NET", "ipvar $NET 2.2.2.2", "ipvar NET=2.2.2.2"] {
        let folder = Folder::of(&[("main", &format!("ipvar NET 1.1.1.1\n{line}"))]);
        let rules = folder.configuring(USES_NET).load().unwrap();
        assert_eq!(source_of(&rules), "1.1.1.1");
        assert_warned(&rules, "main:2", "left out");
    }
    let prose = Folder::of(&[("main", "Buy a larger TCAM.")]);
    assert_refused(prose.configuring(USES_NET), "defines no variables");
}

#[test]
fn a_definition_among_rules_that_has_no_effect_is_reported() {
    let folder = Folder::of(&[("main", "ipvar NET 1.1.1.1")]);
    let rules = folder.configuring(&format!("ipvar NET 2.2.2.2\n{USES_NET}")).load().unwrap();
    assert_eq!(source_of(&rules), "1.1.1.1");
    assert_warned(&rules, "test:1", "keeps its value");
}

#[test]
fn included_rules_are_numbered_where_their_include_stands() {
    let main =
        format!("{}var R sub\ninclude $R/b.rules\ninclude sub/b.rules\n{}", rule(1), rule(3));
    let folder = Folder::of(&[("a.rules", &main), ("sub/b.rules", &rule(2))]);
    let loader = Loader::new().path(folder.path("a.rules"));
    let rules = loader.load().unwrap();
    assert_eq!(labels(&rules), ["sid:1", "sid:2", "sid:3"]);
    assert_eq!(rules.warnings(), []);
    assert!(rules.location(id(2)).unwrap().to_string().ends_with("b.rules:1"));
    assert!(rules.location(id(3)).unwrap().to_string().ends_with("a.rules:5"));
    assert_eq!(folder.listed(&loader), ["a.rules", "sub/b.rules"]);
}

#[test]
fn a_folder_may_hold_other_files_and_gives_each_rule_once() {
    let folder = Folder::of(&[
        ("a.rules", "include z.rules\nalert tcp any any -> any $P (sid:1;)"),
        ("black_list.rules", "# bad hosts\n192.0.2.7\n2001:db8::/32 # a net"),
        ("includes.rules", "include z.rules\ninclude a.rules"),
        ("limits.rules", "suppress gen_id 1, sig_id 2"),
        ("sid-msg.map", "1 || one"),
        ("z.rules", &format!("portvar P 80\n{}", rule(2))),
    ]);
    let rules = Loader::new().path(folder.path("")).load().unwrap();
    assert_eq!(described(&rules), ["tcp any > any:80", "ip any > any"]);
    assert_eq!(rules.warnings(), []);
    assert_refused(Loader::new().path(folder.path("black_list.rules")), "no known rule language");
}

#[test]
fn rules_that_cannot_be_included_are_reported() {
    for (name, words) in [("gone.rules", "there is no file"), ("a.rules", "would include itself")] {
        let folder = Folder::of(&[("a.rules", &format!("{}include {name}", rule(1)))]);
        let rules = Loader::new().path(folder.path("a.rules")).load().unwrap();
        assert_eq!(rules.len(), 1);
        assert_warned(&rules, "a.rules:2", words);
    }
}

#[test]
fn includes_can_be_kept_from_other_files() {
    let folder = Folder::of(&[("in/a.rules", "include ../b.rules"), ("b.rules", &rule(1))]);
    let free = Loader::new().path(folder.path("in/a.rules"));
    assert_eq!(free.load().unwrap().len(), 1);
    let kept = free.includes_within(folder.path("in")).load().unwrap();
    assert_warned(&kept, "a.rules:1", "outside the folder");
    let text = loader(&format!("include {}", folder.path("b.rules").display())).load().unwrap();
    assert_warned(&text, "test:1", "only a file can include");
    assert!(kept.is_empty() && text.is_empty());
}

#[test]
fn includes_cannot_multiply_without_end() {
    let files: Vec<(String, String)> = (0..20)
        .map(|level| (format!("{level}.conf"), format!("include {}.conf\n", level + 1).repeat(2)))
        .collect();
    let mut files: Vec<(&str, &str)> =
        files.iter().map(|(name, text)| (&**name, &**text)).collect();
    files.extend([("main", "include 0.conf"), ("20.conf", "")]);
    assert_refused(Folder::of(&files).configuring(USES_NET), "4,096 files");
}
