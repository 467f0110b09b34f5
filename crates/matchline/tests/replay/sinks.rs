//! The writers that are spelled out by hand say what serde would.

use matchline::sink::{Csv, JsonLines};
use matchline::{Classifier, Header, Input, Pipeline, Rule, RuleSet};
use proptest::prelude::*;
use serde_json::Value;

use crate::scenario::scenario;
use crate::{Replay, seeded};

/// A JSON value as a cell of CSV.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn json_lines_are_the_serialized_records(scenario in scenario()) {
        let replay = scenario.replay(&scenario.classifier());
        let lines = replay.records().map(|record| serde_json::to_string(&record).unwrap() + "\n");
        assert_eq!(replay.text(JsonLines::new), lines.collect::<String>());
    }

    #[test]
    fn csv_has_the_same_fields(scenario in scenario()) {
        let replay = scenario.replay(&scenario.classifier());
        let text = replay.text(Csv::new);
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let names = reader.headers().unwrap().clone();
        let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        assert_eq!(rows.len(), scenario.packets.len());
        for (row, record) in rows.iter().zip(replay.records()) {
            let mut fields = serde_json::to_value(record).unwrap();
            if record.matches().is_ok() {
                fields["rules_version"] = 1.into();
            }
            assert!(fields.as_object().unwrap().keys().all(|key| names.iter().any(|it| it == key)));
            assert_eq!(row, &names.iter().map(|name| cell(&fields[name])).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_verdict_is_never_a_formula() {
    let cases = [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("  =1", "'  =1"),
        ("\tx", "'\tx"),
        ("\n=1", "\"'\n=1\""),
        ("\r=1\u{202e}", r"\r=1\u{202e}"),
        ("a,=1", "\"a,=1\""),
        ("a\",=1", "\"a\"\",=1\""),
        ("rate-limit", "rate-limit"),
    ];
    for (action, written) in cases {
        let rules = RuleSet::from_iter([Rule::builder().build().unwrap().with_action(action)]);
        let pipeline = Pipeline::builder(Classifier::new(rules).unwrap());
        let input = Input::packets([Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 1)]);
        let text = Replay::of(pipeline, input).text(Csv::new);
        assert!(text.ends_with(&format!(",{written},1\n")), "{text:?}");
    }
}
