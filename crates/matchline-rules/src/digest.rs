//! A hash of what rules mean, by which saved summaries are known to be of the same rules.
//!
//! Users store digests, so the bytes that are hashed must never change for rules that could
//! already be written. That is why they are spelled out here, and not left to [`std::hash::Hash`],
//! whose bytes depend on the host and on how the types are laid out. Something new that a rule can
//! say must add bytes only for the rules that say it.
//!
//! Numbers are little-endian, and each text or list comes after its length. The hash is XXH3, which
//! tells apart files that were mixed up, but not files that were made to collide.

use foldhash::HashMap;
use twox_hash::XxHash3_128;

use crate::condition::Condition;
use crate::field::Family;
use crate::rule::Rule;
use crate::term::Term;
use crate::value_set::ValueSet;

/// The digest of `rules`, and of what becomes of a packet that matches none of them.
pub(crate) fn digest(
    rules: &[Rule],
    default_verdict: Option<&str>,
    implicit_permits: &Condition,
) -> u128 {
    let mut hasher = XxHash3_128::new();
    let mut conditions = ConditionWriter::default();
    let mut bytes = Vec::new();
    write_optional(&mut bytes, default_verdict);
    conditions.write(&mut bytes, implicit_permits);
    hasher.write(&bytes);

    for rule in rules {
        bytes.clear();
        conditions.write(&mut bytes, rule.condition());
        write_optional(&mut bytes, rule.name());
        write_optional(&mut bytes, rule.action());
        write_optional(&mut bytes, rule.sid().map(u64::to_le_bytes));
        bytes.push(rule.is_candidate().into());
        hasher.write(&bytes);
    }
    hasher.finish_128()
}

/// Writes conditions as bytes.
#[derive(Default)]
struct ConditionWriter<'a> {
    /// Thousands of rules may share one long list of addresses, so each list is hashed once.
    list_digests: HashMap<&'a ValueSet, u128>,
    /// These two are kept only for their memory.
    term_bytes: Vec<u8>,
    term_digests: Vec<u128>,
}

impl<'a> ConditionWriter<'a> {
    fn write(&mut self, bytes: &mut Vec<u8>, condition: &'a Condition) {
        self.term_digests.clear();
        for term in condition.terms() {
            let digest = self.term_digest(term);
            self.term_digests.push(digest);
        }
        // The order of terms means nothing, and follows their layout in memory.
        self.term_digests.sort_unstable();
        write_length(bytes, self.term_digests.len());
        for digest in &self.term_digests {
            bytes.extend_from_slice(&digest.to_le_bytes());
        }
    }

    fn term_digest(&mut self, term: &'a Term) -> u128 {
        const ONE_RANGE: u8 = 0;
        const LIST: u8 = 1;

        let bytes = &mut self.term_bytes;
        bytes.clear();
        bytes.push(match term.family() {
            None => 0,
            Some(Family::V4) => 4,
            Some(Family::V6) => 6,
        });
        for (field, values) in term.tests() {
            write_bytes(bytes, field.name().as_bytes());
            if let Some((first, last)) = values.as_range() {
                bytes.push(ONE_RANGE);
                write_pair(bytes, first, last);
            } else {
                let digest = self.list_digests.entry(values).or_insert_with(|| list_digest(values));
                bytes.push(LIST);
                bytes.extend_from_slice(&digest.to_le_bytes());
            }
        }
        XxHash3_128::oneshot(bytes)
    }
}

fn list_digest(values: &ValueSet) -> u128 {
    let mut bytes = Vec::new();
    write_length(&mut bytes, values.ranges().count());
    for range in values.ranges() {
        write_pair(&mut bytes, *range.start(), *range.end());
    }
    write_length(&mut bytes, values.wildcards().len());
    for wildcard in values.wildcards() {
        write_pair(&mut bytes, wildcard.value(), wildcard.care());
    }
    XxHash3_128::oneshot(&bytes)
}

fn write_optional(bytes: &mut Vec<u8>, value: Option<impl AsRef<[u8]>>) {
    bytes.push(value.is_some().into());
    if let Some(value) = value {
        write_bytes(bytes, value.as_ref());
    }
}

fn write_bytes(bytes: &mut Vec<u8>, value: &[u8]) {
    write_length(bytes, value.len());
    bytes.extend_from_slice(value);
}

fn write_length(bytes: &mut Vec<u8>, length: usize) {
    bytes.extend_from_slice(&(length as u64).to_le_bytes());
}

fn write_pair(bytes: &mut Vec<u8>, first: u128, second: u128) {
    bytes.extend_from_slice(&first.to_le_bytes());
    bytes.extend_from_slice(&second.to_le_bytes());
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use crate::RuleSet;

    fn digest_of(text: &str) -> u128 {
        text.parse::<RuleSet>().unwrap().digest()
    }

    #[test]
    fn spelling_makes_no_difference() {
        let plain = "rule = [{ proto = 'tcp', src = '10.0.0.0/8', dst_port = '20-23' }]";
        for other in [
            "# A comment.\n[[rule]]\ndst_port = [23, '20-22']\nproto = 6\nsrc = '10.0.0.0/8'",
            "rule = [{ proto = 6, src = ['10.128.0.0/9', '10.0.0.0/9'], dst_port = '20-23' }]",
            "@10.0.0.0/8\t0.0.0.0/0\t0 : 65535\t20 : 23\t0x06/0xFF\t0x0000/0x0000",
        ] {
            assert_eq!(digest_of(other), digest_of(plain), "{other}");
        }
    }

    #[test]
    fn every_part_of_the_meaning_does() {
        let mut seen = BTreeMap::new();
        for text in [
            "rule = [{}]",
            "rule = [{}, {}]",
            "rule = [{ dst_port = 22 }]",
            "rule = [{ dst_port = 23 }]",
            "rule = [{ src_port = 22 }]",
            "rule = [{ dst_port = [22, 80] }]",
            "rule = [{ dst_port = [22, 81] }]",
            "rule = [{ dst_port = 22 }, { dst_port = 23 }]",
            "rule = [{ dst_port = 23 }, { dst_port = 22 }]",
            "rule = [{ src = '0.0.0.1' }]",
            "rule = [{ src = '::1' }]",
            "rule = [{ name = 'ab' }]",
            "rule = [{ action = 'ab' }]",
            "rule = [{ name = 'a', action = 'b' }]",
            "access-list 101 permit ip 10.0.0.1 0.0.255.0 any",
            "access-list 101 permit ip 10.0.0.1 0.255.0.0 any",
            "alert ip any any -> any any (msg:\"a\"; sid:1;)",
            "alert ip any any -> any any (msg:\"a\"; sid:2;)",
        ] {
            assert_eq!(seen.insert(digest_of(text), text), None, "{text}");
        }
    }

    #[test]
    fn what_a_language_does_with_no_match_is_part_of_the_meaning() {
        let list: RuleSet = "ipv6 access-list A\n permit tcp any any".parse().unwrap();
        let denying = super::digest(&list.rules, Some("deny"), &Default::default());
        let bare: RuleSet = list.rules.iter().cloned().collect();
        assert_ne!(list.digest(), denying);
        assert_ne!(denying, bare.digest());
    }

    /// If this fails, summaries that users have stored no longer merge with new ones.
    #[test]
    fn digests_never_change() {
        let digests = [
            "rule = [{ name = 'web', action = 'log', dst_port = [80, 443], src = '::/1' }]",
            "access-list 101 permit tcp 10.0.0.1 0.0.255.0 any established",
            "ipv6 access-list A\n deny icmp any any echo-request",
            "alert udp 10.0.0.0/8 any <> any 53 (msg:\"dns\"; sid:7;)",
        ]
        .map(|text| format!("{:032x}", digest_of(text)));
        assert_eq!(
            digests,
            [
                "869dad66a75231aa15262b5b387bf4a7",
                "193acb48b1753790c338ce5f12b20751",
                "3e87e00ef14b4405c347122289a2c477",
                "a32ce6ed7c07cd2d38767e415207ad17"
            ]
        );
    }
}
