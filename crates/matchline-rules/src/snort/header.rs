//! A rule's header after its action: `tcp $EXTERNAL_NET any -> $HOME_NET [80,443]`.

use super::engine::{Engine, NAME_THE_ENGINE};
use super::negation;
use super::protocols::{self, Ports, Protocol};
use crate::condition::Condition;
use crate::fault::{Fault, Parsed, Quoted};
use crate::field::Field;
use crate::list::{Lists, Values};
use crate::term::Term;
use crate::value_set::ValueSet;

/// The text before the arrow, the arrow, and the text after it.
pub(super) fn direction(head: &str) -> Option<(&str, &str, &str)> {
    let end = head.find('>')? + 1;
    let arrow = head.get(end.checked_sub(2)?..end)?;
    matches!(arrow, "->" | "<>" | "=>").then(|| (&head[..end - 2], arrow, &head[end..]))
}

/// Reads one header.
pub(super) struct Reader<'r, 'a> {
    pub(super) lists: &'r mut Lists,
    pub(super) engine: Engine,
    /// Whether options follow. Only they show that a header which ends early was not cut short.
    pub(super) has_options: bool,
    pub(super) warnings: &'r mut Vec<Fault<'a>>,
}

/// One end of a connection.
struct End {
    addresses: Values,
    ports: ValueSet,
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn condition(&mut self, head: &'a str) -> Parsed<'a, Condition> {
        let Some((mut left, arrow, right)) = direction(head) else {
            return self.without_addresses(head);
        };
        let protocol = self.protocol(word(&mut left), self.engine == Engine::Snort3)?;
        let src = self.end(left, protocol.ports, "the direction")?;
        let dst = self.end(right, protocol.ports, "`(`")?;
        let forth = terms(&protocol.term, &src, &dst);
        // Suricata's `=>` inspects a request and its response, so packets of both are candidates.
        if arrow == "->" {
            Ok(Condition::any_of(forth))
        } else {
            Ok(Condition::any_of(forth.into_iter().chain(terms(&protocol.term, &dst, &src))))
        }
    }

    /// Snort 3 lets a header be a service alone, or for its built-in rules nothing at all.
    fn without_addresses(&mut self, mut head: &'a str) -> Parsed<'a, Condition> {
        let name = word(&mut head);
        let [address, _port, arrow] = [(); 3].map(|()| word(&mut head));
        let is_alone = address.is_empty();
        let protocol = self.protocol(if name.is_empty() { "ip" } else { name }, is_alone)?;
        if !is_alone {
            let fault = Fault::expected("the direction, `->` or `<>`", arrow);
            return Err(fault.help("a header reads as in `alert tcp 10.0.0.0/8 any -> any 80`"));
        }
        if !self.has_options {
            return Err(Fault::expected("addresses and ports, or `(`", address));
        }
        Ok(protocol.term.into())
    }

    /// Snort 3 takes any name for that of a service.
    fn protocol(&mut self, name: &'a str, is_snort3: bool) -> Parsed<'a, Protocol> {
        match protocols::named(name) {
            Err(mut fault) if is_snort3 && protocols::could_be_service(name) => {
                fault.complaint.message =
                    format!("the service {} is not known, so it matches TCP and UDP", Quoted(name));
                self.warnings.push(fault);
                Ok(protocols::unknown_service())
            }
            result => result,
        }
    }

    /// Reads `text`, which is the addresses and the ports that stand before `next`.
    fn end(&mut self, mut text: &'a str, kind: Ports, next: &str) -> Parsed<'a, End> {
        let addresses = self.list(Field::Src, word(&mut text))?;
        let ports = self.ports(word(&mut text), kind)?;
        match word(&mut text) {
            "" => Ok(End { addresses, ports }),
            extra => Err(Fault::expected(format_args!("{next} after the port"), extra)),
        }
    }

    fn ports(&mut self, text: &'a str, kind: Ports) -> Parsed<'a, ValueSet> {
        let any = ValueSet::range(0, u16::MAX.into());
        // Snort 3 lets the ports be left out.
        if text.is_empty() && self.has_options {
            return Ok(any);
        }
        // In Snort this would be no range, so it is not guessed to be one.
        if let Some(range) = text.split([',', '[', ']', '!']).find(|item| is_dashed_range(item)) {
            let fault = Fault::new(range, format!("{} is no range of ports", Quoted(range)));
            return Err(fault.help("Snort writes a range with a colon, as in `80:90`"));
        }
        let ports = self.list(Field::SrcPort, text)?.into_numbers();
        if ports == any {
            return Ok(any);
        }
        match (kind, self.engine) {
            (Ports::Never, Engine::Suricata) => {
                let message = "this protocol has no ports, so in Suricata the rule never matches";
                self.warnings.push(Fault::new(text, message).help("write `any`"));
                Ok(ports)
            }
            (Ports::Never, Engine::Unknown) => {
                let message = "this protocol has no ports; they are ignored as in Snort, but in \
                               Suricata the rule never matches";
                self.warnings.push(Fault::new(text, message).help(NAME_THE_ENGINE));
                Ok(any)
            }
            (Ports::Never, _) | (Ports::Sometimes, Engine::Snort3) => Ok(any),
            _ => Ok(ports),
        }
    }

    fn list(&mut self, field: Field, text: &'a str) -> Parsed<'a, Values> {
        let (values, warning) = negation::evaluate(self.lists, self.engine, field, text)?;
        self.warnings.extend(warning);
        Ok(values)
    }
}

/// `protocol` in one direction, for each family that both ends have addresses of.
fn terms(protocol: &Term, src: &End, dst: &End) -> Vec<Term> {
    let base = protocol
        .clone()
        .with(Field::SrcPort, src.ports.clone())
        .with(Field::DstPort, dst.ports.clone());
    Values::terms(&base, &src.addresses, &dst.addresses).collect()
}

fn is_dashed_range(item: &str) -> bool {
    item.contains('-') && item.trim_start().starts_with(|c: char| c.is_ascii_digit())
}

/// Takes the next word. Spaces within brackets, or after `!` or a comma, do not end it.
pub(super) fn word<'a>(rest: &mut &'a str) -> &'a str {
    let mut text = rest.trim_ascii_start();
    while let Some((_, after)) = text.strip_prefix("/*").and_then(|inner| inner.split_once("*/")) {
        text = after.trim_ascii_start();
    }
    let mut open_brackets = 0usize;
    let mut previous = b' ';
    let ends = |byte: u8| {
        if byte.is_ascii_whitespace() {
            return open_brackets == 0 && !b"!,".contains(&previous);
        }
        match byte {
            b'[' => open_brackets += 1,
            b']' => open_brackets = open_brackets.saturating_sub(1),
            _ => {}
        }
        previous = byte;
        false
    };
    let (word, after) = text.split_at(text.bytes().position(ends).unwrap_or(text.len()));
    *rest = after;
    word
}
