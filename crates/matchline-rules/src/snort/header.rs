//! A rule's header after its action: `tcp $EXTERNAL_NET any -> $HOME_NET [80,443]`.

use super::protocols;
use crate::fault::{Fault, Parsed, Quoted};
use crate::list::{Lists, Values};
use crate::{Condition, Field, ValueSet};

/// The text before the arrow, the arrow, and the text after it.
pub(super) fn direction(head: &str) -> Option<(&str, &str, &str)> {
    let end = head.find('>')? + 1;
    let arrow = head.get(end.checked_sub(2)?..end)?;
    matches!(arrow, "->" | "<>" | "=>").then(|| (&head[..end - 2], arrow, &head[end..]))
}

pub(super) fn condition<'a>(head: &'a str, lists: &mut Lists) -> Parsed<'a, Condition> {
    let Some((mut left, arrow, mut right)) = direction(head) else {
        return without_addresses(head);
    };
    let base = protocols::named(word(&mut left))?;
    let (src, src_port) = end(&mut left, lists)?;
    let (dst, dst_port) = end(&mut right, lists)?;
    for (mut rest, next) in [(left, "the direction"), (right, "`(`")] {
        match word(&mut rest) {
            "" => {}
            extra => return Err(Fault::expected(format_args!("{next} after the port"), extra)),
        }
    }
    let with_ports = |from: &ValueSet, to: &ValueSet| {
        base.clone().with(Field::SrcPort, from.clone()).with(Field::DstPort, to.clone())
    };
    let (forth, back) = (with_ports(&src_port, &dst_port), with_ports(&dst_port, &src_port));
    // Suricata's `=>` inspects a request and its response, so packets of both are candidates.
    let back = Values::terms(&back, &dst, &src).take(if arrow == "->" { 0 } else { usize::MAX });
    Ok(Condition::any_of(Values::terms(&forth, &src, &dst).chain(back)))
}

/// Snort 3 lets a header be a service alone, or for its built-in rules nothing at all.
fn without_addresses(mut head: &str) -> Parsed<'_, Condition> {
    let protocol = word(&mut head);
    let base = protocols::named(if protocol.is_empty() { "ip" } else { protocol })?;
    if head.trim().is_empty() {
        return Ok(base.into());
    }
    let [_, _, arrow] = [(); 3].map(|()| word(&mut head));
    let fault = Fault::expected("the direction, `->` or `<>`", arrow);
    Err(fault.help("a header reads as in `alert tcp 10.0.0.0/8 any -> any 80`"))
}

/// The addresses and the ports of one end.
fn end<'a>(rest: &mut &'a str, lists: &mut Lists) -> Parsed<'a, (Values, ValueSet)> {
    let addresses = lists.evaluate(Field::Src, word(rest))?;
    let ports = word(rest);
    // In Snort this would be no range, so it is not guessed to be one.
    if let Some(range) = ports.split([',', '[', ']', '!']).find(|item| is_dashed_range(item)) {
        let fault = Fault::new(range, format!("{} is no range of ports", Quoted(range)));
        return Err(fault.help("Snort writes a range with a colon, as in `80:90`"));
    }
    Ok((addresses, lists.evaluate(Field::SrcPort, ports)?.into_numbers()))
}

fn is_dashed_range(item: &str) -> bool {
    item.contains('-') && item.trim_start().starts_with(|c: char| c.is_ascii_digit())
}

/// Takes the next word. Spaces within brackets, or after `!` or a comma, do not end it.
fn word<'a>(rest: &mut &'a str) -> &'a str {
    let text = rest.trim_ascii_start();
    let (mut depth, mut previous) = (0usize, b' ');
    let ends = |byte: u8| {
        match byte {
            _ if byte.is_ascii_whitespace() => return depth == 0 && !b"!,".contains(&previous),
            b'[' => depth += 1,
            b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = byte;
        false
    };
    let (word, after) = text.split_at(text.bytes().position(ends).unwrap_or(text.len()));
    *rest = after;
    word
}
