//! Input that would take all the time or memory there is gets refused by name.

use std::io::Write;

use matchline_rules::{Format, Loader};

use crate::{assert_refused, described, load, loader};

/// `count` levels that each use the one before twice, and a rule that uses the last.
fn doubling(count: usize) -> [String; 3] {
    let levels =
        |level: fn(usize, usize) -> String| (1..count).map(|n| level(n, n - 1)).collect::<String>();
    let last = count - 1;
    let sets = levels(|n, m| format!("v{n} = ['$v{m}', '$v{m}']\n"));
    let variables = levels(|n, m| format!("var v{n} $v{m},$v{m}\n"));
    let groups = levels(|n, m| {
        format!("object-group network v{n}\n group-object v{m}\n group-object v{m}\n")
    });
    [
        format!("[sets]\nv0 = '1.1.1.1'\n{sets}[[rule]]\nsrc = '$v{last}'"),
        format!("var v0 1.1.1.1\n{variables}alert ip $v{last} any -> any any"),
        format!(
            "object-group network v0\n host 1.1.1.1\n{groups}\
             access-list 100 deny ip object-group v{last} any"
        ),
    ]
}

#[test]
fn doubling_costs_nothing_up_to_32_deep() {
    for text in doubling(32) {
        assert_eq!(described(&load(&text)), ["ip 1.1.1.1 > any"]);
    }
    for text in doubling(33).into_iter().chain(doubling(5000)) {
        assert_refused(loader(&text), "limit of 32 deep");
    }
}

#[test]
fn depth_does_not_depend_on_what_earlier_rules_used() {
    let [_, chain, _] = doubling(40);
    let (variables, deep) = chain.rsplit_once('\n').unwrap();
    let shallow = "alert ip $v20 any -> any any";
    for (first, second) in [(shallow, deep), (deep, shallow)] {
        let rules = loader(&format!("{variables}\n{first}\n{second}")).skip_bad_rules(true).load();
        assert_eq!(rules.unwrap().skipped(), 1);
    }
}

#[test]
fn lists_go_32_deep() {
    let rule =
        |depth| format!("alert tcp any any -> any {}1{}", "[".repeat(depth), "]".repeat(depth));
    assert_eq!(described(&load(&rule(32))), ["tcp any > any:1"]);
    assert_refused(loader(&rule(33)), "limit of 32 deep");
    assert_refused(loader(&rule(100_000)), "limit of 32 deep");
    let toml = |depth| format!("[[rule]]\nvlan = {}1{}", "[".repeat(depth), "]".repeat(depth));
    assert_eq!(described(&load(&toml(32))), ["ip any > any vlan=1"]);
    assert_refused(loader(&toml(33)), "limit of 32 deep");
    assert_refused(loader(&toml(100_000)), "limit of 32 deep");
}

#[test]
fn a_line_holds_1_mib() {
    let comment = |length: usize| format!("[[rule]]\n#{}\n[[rule]]", "x".repeat(length - 1));
    assert_eq!(load(&comment(1 << 20)).len(), 2);
    assert_refused(loader(&comment((1 << 20) + 1)), "test:2: this line is longer than the limit");
    let continued =
        format!("alert ip ( \\\n{})", format!("{};\\\n", "x".repeat(1000)).repeat(1100));
    assert_refused(loader(&continued), "limit of 1 MiB");
}

#[test]
fn a_set_holds_2_million_rules() {
    let many = loader("@").text("many", "@\n".repeat(2_000_000));
    assert_refused(many.format(Format::ClassBench).skip_bad_rules(true), "limit of 2 million");
}

#[test]
fn a_huge_file_is_not_read() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&[b'\n'; 8192]).unwrap();
    file.as_file().set_len(300 << 20).unwrap();
    assert_refused(Loader::new().path(file.path()), "limit of 256 MiB");
}

#[test]
fn a_long_list_cannot_be_copied_without_end() {
    let ports: String = (0..10_000).map(|port| format!("{},", 2 * port)).collect();
    let rule = format!("alert tcp any any -> any [{}]", "$P,".repeat(1000));
    assert_refused(loader(&rule).var("P", ports), "limit of 8 million ranges");
}

#[test]
fn a_group_of_services_cannot_be_multiplied_without_end() {
    let services: String = (0..5000).map(|port| format!(" tcp source eq {port}\n")).collect();
    let inner = |n| format!("object-group service S{n}\n group-object S\n");
    let outer = |n| format!("object-group service MANY\n group-object S{n}\n");
    let outer: String = (0..300).map(|n| inner(n) + &outer(n)).collect();
    let text = format!(
        "object-group service S\n{services}{outer}access-list 100 deny object-group MANY any any"
    );
    assert_refused(loader(&text), "limit of 8 million ranges");
}
