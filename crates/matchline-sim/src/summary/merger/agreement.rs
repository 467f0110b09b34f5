//! Whether two summaries are of the same rules, device and arrivals.
//!
//! Each report is taken apart field by field, so that a new field does not compile until it has
//! been decided whether summaries must agree on it.

use std::fmt::Display;

use super::error::MergeError;
use crate::arrivals::Arrivals;
use crate::device::DeviceReport;
use crate::summary::rule_hits::RuleHit;
use crate::summary::rules::RulesReport;
use crate::summary::totals::Summary;

/// A field's name in the JSON, and its value in words. Equal words mean equal values.
type Field = (&'static str, String);

/// Checks `summary` against `total`, which has the rules and the device of `reference`. If they
/// differ only in a way that is allowed, gives a warning that says how.
pub(super) fn check(
    name: &str,
    summary: &Summary,
    reference: &str,
    total: &Summary,
) -> Result<Option<String>, MergeError> {
    check_not_reloaded(reference, total)?;
    check_not_reloaded(name, summary)?;

    let compare = |what: &str, fields: fn(&Summary) -> Vec<Field>| {
        let mut pairs = fields(summary).into_iter().zip(fields(total));
        match pairs.find(|(ours, theirs)| ours != theirs) {
            Some(((field, ours), (_, theirs))) => Err(format!(
                "{name}: its {what} from {reference}: `{field}` is {ours} here, and {theirs} there"
            )),
            None => Ok(()),
        }
    };
    let has_both_digests = summary.rules.digest.is_some() && total.rules.digest.is_some();

    compare("rules differ", |it| rule_sizes(&it.rules)).map_err(MergeError::Rules)?;
    if has_both_digests && summary.rules.digest != total.rules.digest {
        return Err(MergeError::Rules(format!(
            "{name}: its rules differ from {reference}: they are as many, but `rules.digest` \
             shows another condition, name, action or order"
        )));
    }
    check_rule_names(name, summary, total)?;
    compare("arrivals differ", |it| arrivals(it.arrivals)).map_err(MergeError::Arrivals)?;
    compare("device differs", |it| device(&it.device).behaviour).map_err(MergeError::Device)?;

    match compare("device differs", |it| device(&it.device).estimates) {
        Ok(()) => Ok(None),
        Err(difference) if has_both_digests => Err(MergeError::Device(difference)),
        // One is from the first release, whose models may give other figures for the same device.
        Err(difference) => Ok(Some(format!(
            "{difference}; releases estimate differently, and this changes no count or latency"
        ))),
    }
}

fn check_not_reloaded(name: &str, summary: &Summary) -> Result<(), MergeError> {
    if summary.rules.version > 1 {
        return Err(MergeError::Reloaded(format!(
            "{name}: its rules were replaced during the run, so its counts are not those of one \
             set of rules"
        )));
    }
    Ok(())
}

/// Without a digest, this is all that tells two sets of one size apart.
fn check_rule_names(name: &str, summary: &Summary, total: &Summary) -> Result<(), MergeError> {
    let in_words = |hit: &RuleHit<'_>| match hit.sid {
        Some(sid) => format!("\"{}\" (sid {sid})", hit.name),
        None => format!("\"{}\"", hit.name),
    };
    for ours in summary.rule_hits.iter() {
        if let Some(theirs) = total.rule_hits.find(ours.rule)
            && (ours.name != theirs.name || ours.sid != theirs.sid)
        {
            return Err(MergeError::Rules(format!(
                "{name}: its rules differ from the summaries before it: rule {} is {} here, and \
                 {} there",
                ours.rule,
                in_words(&ours),
                in_words(&theirs),
            )));
        }
    }
    Ok(())
}

/// Causes come before their effects, so that the first difference is the one to put right.
fn rule_sizes(rules: &RulesReport) -> Vec<Field> {
    // The version and the digest have checks of their own.
    let RulesReport {
        count,
        entries,
        key_bits,
        shared,
        skipped,
        ranges,
        candidates,
        version: _,
        digest: _,
    } = rules;
    vec![
        ("rules.count", count.to_string()),
        ("rules.skipped", skipped.to_string()),
        ("rules.candidates", candidates.to_string()),
        ("rules.ranges", ranges.to_string()),
        ("rules.shared", shared.to_string()),
        ("rules.entries", entries.to_string()),
        ("rules.key_bits", key_bits.to_string()),
    ]
}

fn arrivals(arrivals: Arrivals) -> Vec<Field> {
    let spacing = match arrivals {
        Arrivals::Timestamps => "by timestamps".to_owned(),
        Arrivals::Pps(rate) => format!("{rate} packets a second"),
        Arrivals::LineRate(rate) => format!("{rate} bits a second"),
    };
    vec![("arrivals", spacing)]
}

struct DeviceFields {
    /// What the device is, and all that decides a count or a latency.
    behaviour: Vec<Field>,
    /// What the models say of it besides.
    estimates: Vec<Field>,
}

/// Only the values of figures count. A clock that was given is as fast as one that was estimated.
fn device(device: &DeviceReport) -> DeviceFields {
    let DeviceReport {
        entries,
        key_bits,
        encoder_inputs,
        design,
        columns,
        lookahead,
        stage,
        lines,
        clock_mhz,
        period_ns,
        encoder_ns,
        mask_path_ns,
        search_ns,
        search_cycles,
        extra_cycles,
        queue,
        max_matches,
        energy_per_search_pj,
        transistors,
    } = device;
    let behaviour = vec![
        ("device.entries", entries.to_string()),
        ("device.key_bits", key_bits.to_string()),
        ("device.design", design.to_string()),
        ("device.columns", or_null(*columns)),
        ("device.lookahead", lookahead.to_string()),
        ("device.encoder_inputs", encoder_inputs.to_string()),
        ("device.stage", stage.to_string()),
        ("device.lines", lines.to_string()),
        ("device.queue", queue.to_string()),
        ("device.max_matches", or_null(*max_matches)),
        ("device.clock_mhz", clock_mhz.value().to_string()),
        ("device.period_ns", period_ns.value().to_string()),
        ("device.search_cycles", search_cycles.value().get().to_string()),
        ("device.extra_cycles", extra_cycles.get().to_string()),
    ];
    let estimates = vec![
        ("device.energy_per_search_pj", energy_per_search_pj.value().to_string()),
        ("device.search_ns", search_ns.value().to_string()),
        ("device.encoder_ns", encoder_ns.value().to_string()),
        ("device.mask_path_ns", mask_path_ns.value().to_string()),
        ("device.transistors", transistors.value().to_string()),
    ];
    DeviceFields { behaviour, estimates }
}

fn or_null(setting: Option<impl Display>) -> String {
    match setting {
        Some(value) => value.to_string(),
        None => "null".to_owned(),
    }
}
