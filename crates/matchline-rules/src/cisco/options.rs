//! What follows the destination of an entry: further tests, and actions.

use super::dialect::Dialect;
use super::line;
use super::names::{self, ACTIONS, NOT_MODELLED, TESTS};
use super::operands::{self, Reader};
use super::words;
use crate::fault::{Fault, Parsed, Quoted};
use crate::field::{Field, Fragment, TCP};
use crate::names::{DSCP, TCP_FLAGS};
use crate::term::Term;
use crate::value_set::ValueSet;

const IGMP: u8 = 2;

const RST: u8 = 0x04;
const ACK: u8 = 0x10;

/// A test of TCP flags: their value, and which of them matter.
type FlagTest = (u8, u8);

/// Reads the rest of an entry into `term`.
pub(super) fn read<'a>(reader: &mut Reader<'a>, term: &mut Term) -> Parsed<'a, ()> {
    let mut options =
        Options { reader, term, alternatives: None, bare_flags: Vec::new(), fragments: None };
    while !options.reader.words.is_empty() {
        options.read_one()?;
    }
    options.finish()
}

struct Options<'r, 'a> {
    reader: &'r mut Reader<'a>,
    term: &'r mut Term,
    /// The tests of `established`, `match-any` and `match-all`, of which a packet must pass one.
    alternatives: Option<Vec<FlagTest>>,
    /// The flags that are named with no sign, each with its word.
    bare_flags: Vec<(u8, &'a str)>,
    /// The word `fragments`, if the entry has it.
    fragments: Option<&'a str>,
}

impl<'a> Options<'_, 'a> {
    fn read_one(&mut self) -> Parsed<'a, ()> {
        let word = self.reader.words.peek();
        let may_have_message = !self.messages().is_empty();
        if may_have_message && self.reader.icmp_numbers(self.term)? {
            return Ok(());
        }
        let Some(keyword) = self.keyword(word) else { return Err(self.unknown(word)) };
        self.reader.words.take();
        if may_have_message && self.reader.icmp_message(keyword, word, self.term) {
            return Ok(());
        }
        let flag = TCP_FLAGS.number(keyword);
        let tests_flags =
            flag.is_some() || keyword == "established" || keyword.starts_with("match");
        if tests_flags && self.reader.protocol != Some(TCP) {
            return Err(Fault::new(word, format!("{} needs the protocol `tcp`", Quoted(word))));
        }
        if let Some(bit) = flag {
            self.bare_flags.push((bit as u8, word));
            return Ok(());
        }
        match keyword {
            "established" => self.add_alternatives([(ACK, ACK), (RST, RST)]),
            "match-any" | "match-all" => self.signed_flags(keyword)?,
            "dscp" | "precedence" => self.class(keyword, word)?,
            "fragments" => self.fragments = Some(word),
            _ if ACTIONS.contains(&keyword) => self.action(keyword)?,
            _ => return Err(operands::refusal(word)),
        }
        Ok(())
    }

    /// The ICMP messages that may be named next.
    fn messages(&self) -> &'static [names::Message] {
        let has_message = self.term.get(Field::IcmpType).is_some();
        if has_message { &[] } else { names::messages(self.reader.protocol) }
    }

    /// The keywords that may come next and narrow the match.
    fn tests(&self) -> impl Iterator<Item = &'static str> + use<> {
        let messages = self.messages().iter().map(|message| message.0);
        messages.chain(TESTS.iter().copied()).chain(TCP_FLAGS.all())
    }

    /// The keyword that `word` is, or is short for.
    fn keyword(&self, word: &str) -> Option<&'static str> {
        /// The keywords that IOS has for every protocol. A word is first taken as short for these.
        #[rustfmt::skip]
        const OF_IOS: [&str; 10] = [
            "dscp", "precedence", "fragments", "log", "log-input", "reflect", "time-range", "tos",
            "ttl", "option",
        ];
        let all = || self.tests().chain(ACTIONS.iter().chain(NOT_MODELLED).copied());
        if let Some(keyword) = all().find(|keyword| keyword.eq_ignore_ascii_case(word)) {
            return Some(keyword);
        }
        let is_tcp = self.reader.protocol == Some(TCP);
        let of_tcp = TCP_FLAGS.all().chain(["established", "match-any", "match-all"]);
        let messages = self.messages().iter().map(|message| message.0);
        let of_ios = messages.chain(of_tcp.filter(|_| is_tcp)).chain(OF_IOS);
        // Either of the two keywords that `lo` is short for leaves the match as it is.
        let log = word.eq_ignore_ascii_case("lo").then_some("log");
        words::expand(word, of_ios).or(log).or_else(|| words::expand(word, all()))
    }

    fn unknown(&self, word: &'a str) -> Fault<'a> {
        if self.reader.protocol == Some(IGMP) {
            return operands::refusal(word);
        }
        let candidates = || self.tests().chain(ACTIONS.iter().chain(NOT_MODELLED).copied());
        let mut longer = candidates().filter(|keyword| words::is_short_for(word, keyword));
        if let (Some(one), Some(other)) = (longer.next(), longer.next()) {
            let message = format!("{} may be short for `{one}` or for `{other}`", Quoted(word));
            return Fault::new(word, message).help("write it in full");
        }
        let ports = names::ports().filter(|_| self.term.get(Field::DstPort).is_some());
        Fault::expected("a keyword such as `log`, or the end of the line", word)
            .suggest(candidates().chain(ports))
    }

    fn add_alternatives(&mut self, tests: impl IntoIterator<Item = FlagTest>) {
        self.alternatives.get_or_insert_default().extend(tests);
    }

    /// Reads the `+syn -ack` after `match-any` or `match-all`.
    fn signed_flags(&mut self, mode: &str) -> Parsed<'a, ()> {
        let signed = |word: &str| {
            let name = words::expand(word.strip_prefix(['+', '-'])?, TCP_FLAGS.all())?;
            let bit = TCP_FLAGS.number(name)? as u8;
            Some((if word.starts_with('+') { bit } else { 0 }, bit))
        };
        let mut tests = Vec::new();
        while let Some(test) = self.reader.words.take_if(signed) {
            tests.push(test);
        }
        if tests.is_empty() {
            let found = self.reader.words.peek();
            return Err(Fault::expected("a flag with a sign, such as `+syn`", found));
        }
        if mode == "match-any" {
            self.add_alternatives(tests);
        } else {
            self.add_alternatives(all_of(&tests));
        }
        Ok(())
    }

    /// Reads the value of `dscp`, or of `precedence`, which is its top three bits.
    fn class(&mut self, keyword: &str, at: &'a str) -> Parsed<'a, ()> {
        if self.term.get(Field::Dscp).is_some() {
            return Err(Fault::new(at, "an entry has one `dscp` or `precedence` at most"));
        }
        let (names, shift) = if keyword == "dscp" { (&DSCP, 0) } else { (&names::PRECEDENCES, 3) };
        let max = 63 >> shift;
        let word = self.reader.words.take();
        let Some(value) = names.value(words::expand(word, names.all()).unwrap_or(word), max) else {
            let fault = Fault::expected(format_args!("a name or a number from 0 to {max}"), word);
            return Err(fault.suggest(names.all()));
        };
        self.term.set(Field::Dscp, ValueSet::masked(value << shift, max << shift, 6));
        Ok(())
    }

    /// Takes the arguments of an action.
    fn action(&mut self, keyword: &'static str) -> Parsed<'a, ()> {
        self.reader.add_detail(keyword);
        match keyword {
            "log" | "log-input" => self.log_tag(),
            "reflect" => {
                self.argument()?;
                if self.reader.words.eat_short("timeout", 5) {
                    self.argument()?;
                }
            }
            "counter" | "redirect" | "set-erspan-dscp" | "set-erspan-gre-proto" => {
                self.argument()?
            }
            "capture" if self.reader.words.eat_short("session", 2) => self.argument()?,
            "set" => {
                self.argument()?;
                self.argument()?;
            }
            _ if keyword.starts_with("nexthop") => self.next_hop()?,
            _ => {}
        }
        Ok(())
    }

    fn argument(&mut self) -> Parsed<'a, ()> {
        let word = self.reader.words.take();
        if word.is_empty() {
            return Err(Fault::expected("the name or value that the action takes", word));
        }
        self.reader.add_detail(word);
        Ok(())
    }

    /// Takes `track NAME vrf NAME ipv4 ADDRESS`, or some of that.
    fn next_hop(&mut self) -> Parsed<'a, ()> {
        loop {
            let has_keyword = self.reader.words.one_of(&["track", "vrf", "ipv4", "ipv6"]).is_some();
            if !has_keyword && !line::is_like_literal_address(self.reader.words.peek()) {
                return Ok(());
            }
            self.argument()?;
        }
    }

    /// Passes over the one word of the user's that may end a line after `log`.
    fn log_tag(&mut self) {
        let tag = self.reader.words.peek();
        // A keyword that needs a value has none at the end of the line, so a start of it is a tag.
        let is_keyword = self.keyword(tag).is_some_and(|keyword| {
            let stands_alone = self.tests().any(|test| test == keyword)
                && !matches!(keyword, "dscp" | "precedence" | "match-any" | "match-all");
            stands_alone || keyword.len() == tag.len() && !ACTIONS.contains(&keyword)
        });
        if self.reader.words.after_word().is_empty() && !is_keyword {
            self.reader.words.take();
        }
    }

    fn finish(mut self) -> Parsed<'a, ()> {
        self.add_bare_flags();
        if let Some(alternatives) = self.alternatives {
            self.term.set(Field::TcpFlags, ValueSet::of_flags(alternatives));
        }
        if let Some(word) = self.fragments {
            if self.term.tests().any(|(field, _)| field.is_transport()) {
                return Err(Fault::new(word, "later fragments have no ports, flags or ICMP type"));
            }
            self.term.set(Field::Fragment, ValueSet::single(Fragment::Later as u128));
        }
        Ok(())
    }

    /// On IOS and IOS XR, `syn ack` is either flag, and on NX-OS and EOS it is both.
    ///
    /// Batfish makes an alternative of each flag for IOS, and one pattern of them all for NX-OS.
    fn add_bare_flags(&mut self) {
        let tests: Vec<FlagTest> = self.bare_flags.iter().map(|&(bit, _)| (bit, bit)).collect();
        let needs_all = matches!(self.reader.dialect, Dialect::NxOs | Dialect::Eos);
        match self.bare_flags[..] {
            [] => {}
            [_, (_, second), ..] if needs_all => {
                self.add_alternatives(all_of(&tests));
                let message = "here a packet needs all of these flags, though on IOS one would do";
                let help = "if one is to do, write an entry for each";
                self.reader.warnings.push(Fault::new(second, message).help(help));
            }
            _ => self.add_alternatives(tests),
        }
    }
}

/// The one test that is all of `tests`, unless they contradict each other.
fn all_of(tests: &[FlagTest]) -> Option<FlagTest> {
    let mut value = 0;
    let mut care = 0;
    for &(own_value, own_care) in tests {
        value |= own_value;
        care |= own_care;
    }
    let is_possible = tests.iter().all(|&(own_value, own_care)| value & own_care == own_value);
    is_possible.then_some((value, care))
}
