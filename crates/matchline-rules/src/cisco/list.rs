//! Carrying out the statements about one list, as a device would.

use std::rc::Rc;

use foldhash::HashMap;

use super::dialect::{Dialect, Signs};
use super::entry::{self, Meaning};
use super::groups::Groups;
use super::line;
use super::listing::{Listings, State};
use super::order::Entry;
use super::outcomes::Outcomes;
use super::script::{Change, List, Statement, Subject, View};
use super::words::Words;
use super::wrapped::Wrapped;
use crate::collector::Outcome;
use crate::fault::{Fault, Parsed};
use crate::field::Family;

/// A list of one family, as its statements leave it.
pub(super) struct Edited<'a> {
    pub(super) name: &'a str,
    pub(super) family: Family,
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) dialect: Dialect,
    /// The line that last began or deleted the list.
    pub(super) heading: &'a str,
    pub(super) is_deleted: bool,
    /// The list has the setting `fragments permit-all`.
    pub(super) permits_later_fragments: bool,
}

pub(super) struct Editor<'e, 'g, 'a> {
    groups: &'e mut Groups<'g, 'a>,
    outcomes: &'e mut Outcomes<'a>,
    signs: Signs,
    /// The list as its last heading named it.
    list: List<'a>,
    heading: &'a str,
    /// Some statement has created the list.
    was_made: bool,
    is_deleted: bool,
    state: State<'a>,
    listings: Listings<'a>,
}

impl<'e, 'g, 'a> Editor<'e, 'g, 'a> {
    pub(super) fn new(
        signs: Signs,
        groups: &'e mut Groups<'g, 'a>,
        outcomes: &'e mut Outcomes<'a>,
    ) -> Self {
        Self {
            groups,
            outcomes,
            signs,
            list: List::UNHEADED,
            heading: "",
            was_made: false,
            is_deleted: false,
            state: State::default(),
            listings: Listings::default(),
        }
    }

    /// Carries out a statement about `list`, and gives its line an outcome.
    pub(super) fn apply(
        &mut self,
        list: List<'a>,
        statement: &Statement<'a>,
        wrapped: &'a HashMap<u32, Wrapped<'a>>,
    ) -> Parsed<'a, ()> {
        let Statement { line, text, change, origin, .. } = *statement;
        self.outcomes.settle(line, Outcome::Understood);
        if let Change::Suspect(suspicion) = change {
            self.outcomes.warn(suspicion.warning(text, Subject::List(list)));
            return Ok(());
        }
        if origin.view == View::Excerpt && !self.state.is_whole {
            self.state.excerpt.get_or_insert(text);
        }
        if let Some(warning) = origin.history_warning() {
            self.outcomes.warn(warning);
        }
        self.listings.follow(origin, &mut self.state, self.outcomes)?;
        // Neither `ip access-list resequence` nor `no` need say what kind of list it is.
        if matches!(change, Change::Open | Change::Add) {
            self.list = list;
            self.was_made = true;
            self.is_deleted = false;
        }
        if matches!(change, Change::Open | Change::Delete) || self.heading.is_empty() {
            self.heading = text;
        }
        match change {
            Change::Open | Change::Continue(_) | Change::Suspect(_) => {}
            Change::Delete => {
                self.state = State { is_whole: self.was_made, ..State::default() };
                self.is_deleted = true;
            }
            Change::Add | Change::Remove => self.edit(statement, wrapped.get(&line))?,
            Change::Resequence => self.resequence(text)?,
            Change::Copy => {
                let fault = Fault::new(text, "a list that is copied from another is not supported");
                return Err(fault.help("paste the output of `show access-lists` in its place"));
            }
        }
        Ok(())
    }

    /// The list, unless no statement has made it.
    pub(super) fn finish(mut self) -> Parsed<'a, Option<Edited<'a>>> {
        self.listings.end(&mut self.state, self.outcomes)?;
        if let Some(excerpt) = self.state.excerpt {
            let fault = Fault::new(excerpt, "this output may leave out entries of the list");
            self.outcomes.warn(fault.help("paste all of `show access-lists`, with no filter"));
        }
        let mut permits_later_fragments = false;
        if let Some(setting) = self.state.fragments {
            permits_later_fragments = setting.starts_with(['p', 'P']);
            let message = "this is applied only to the later fragments that match no entry";
            let help = "to be sure of the others, give them entries that end in `fragments`";
            self.outcomes.warn(Fault::new(setting, message).help(help));
        }
        let dialect = self.dialect();
        let entries = self.state.table.into_entries().collect();
        Ok(self.was_made.then_some(Edited {
            name: self.list.name,
            family: self.list.family,
            entries,
            dialect,
            heading: self.heading,
            is_deleted: self.is_deleted,
            permits_later_fragments,
        }))
    }

    fn dialect(&self) -> Dialect {
        self.signs.dialect(self.list.form)
    }

    /// Whether a remark takes a number as an entry does. In an IPv4 list of IOS it has none, or on
    /// IOS XE that of the entry after it.
    fn remarks_hold_numbers(&self) -> bool {
        !self.dialect().is_read_as_ios() || self.list.family == Family::V6
    }

    fn edit(
        &mut self,
        statement: &Statement<'a>,
        wrapped: Option<&'a Wrapped<'a>>,
    ) -> Parsed<'a, ()> {
        let is_removal = statement.change == Change::Remove;
        let mut words = Words::new(statement.text);
        if line::is_aside(words) {
            self.outcomes.settle(statement.line, Outcome::Irrelevant);
            return Ok(());
        }
        if line::is_remark(words) {
            let number = words.sequence().map(u64::from);
            let text = words.after_word().rest();
            if is_removal {
                return self.remove_remark(number, text);
            }
            self.add_remark(number, text, statement.text);
            return Ok(());
        }
        if words.eat_short("fragments", 4) {
            let setting = words.peek();
            let is_valid = words.one_of_short(&["permit-all", "deny-all"]).is_some();
            if words.is_empty() && (is_valid || is_removal) {
                self.state.fragments = if is_removal { None } else { Some(setting) };
                return Ok(());
            }
        }
        let (number, entry) = self.read_entry(statement, wrapped);
        let mut words = Words::new(statement.text);
        words.sequence();
        // A line that is none of these holds no number, since a device would refuse it.
        let is_entry = line::is_entry(words) || words.starts_with(&["evaluate", "dynamic"]);
        if is_removal && (is_entry || number.is_some()) {
            self.remove_entry(number, entry, statement.text);
        } else if is_entry || entry.fault.is_none() {
            self.add_entry(number, entry, statement.origin.view);
        } else {
            self.state.table.add_refused(number, entry);
        }
        Ok(())
    }

    /// The sequence number that a line gives, and its entry.
    fn read_entry(
        &mut self,
        statement: &Statement<'a>,
        wrapped: Option<&'a Wrapped<'a>>,
    ) -> (Option<u64>, Entry<'a>) {
        let dialect = self.dialect();
        let mut read = |text| entry::read(entry::bare(text).1, self.list, dialect, self.groups);
        let whole = match wrapped {
            Some(wrapped) => wrapped.join(|text| Ok(read(text)?.meaning)),
            None => Ok(statement.text),
        };
        let (number, text) = entry::bare(whole.as_ref().unwrap_or(&statement.text));
        let (meaning, fault, mut warnings) = match whole.and_then(read) {
            Ok(reading) => (reading.meaning, None, reading.warnings),
            Err(fault) => (Meaning::unread(text), Some(fault), Vec::new()),
        };
        let mut at = text;
        if let Some(wrapped) = wrapped {
            // The joined text is not in the file, so no message can mark it.
            at = statement.text;
            warnings = warnings.into_iter().map(|warning| warning.moved(|_| at)).collect();
            wrapped.warnings().for_each(|warning| self.outcomes.warn(warning));
        }
        let entry =
            Entry { line: statement.line, text, at, meaning: Rc::new(meaning), fault, warnings };
        (number.map(u64::from), entry)
    }

    fn add_entry(&mut self, given: Option<u64>, mut entry: Entry<'a>, view: View) {
        let dialect = self.dialect();
        let remarks_hold_numbers = self.remarks_hold_numbers();
        self.state.is_numbered |= given.is_some();
        let table = &mut self.state.table;
        let number = given.unwrap_or_else(|| table.next_number(remarks_hold_numbers));
        if let Some(holder) = table.holder(number) {
            if holder.meaning == entry.meaning {
                // The same line, given again, is the same entry.
                return;
            }
            if dialect != Dialect::IosXr {
                let message = format!("line {} has the same sequence number", holder.line);
                let help = format!("give it another, or put `no {number}` before it");
                entry.fault = Some(Fault::new(entry.at, message).help(help));
                return table.add_refused(given, entry);
            }
            // On IOS XR the later line replaces the earlier.
            table.remove(number);
        }
        if view == View::Excerpt && given.is_none() && table.number_of(&entry.meaning).is_some() {
            // Filtered output shows again what an earlier listing has shown.
            return;
        }
        let is_twin_added = match dialect {
            // What a device shows with a number, it has.
            _ if given.is_some() && view != View::Edit => true,
            Dialect::IosXr => true,
            Dialect::NxOs | Dialect::Eos => given.is_some(),
            _ => false,
        };
        if !is_twin_added && let Some(first) = table.number_of(&entry.meaning) {
            if number < first {
                let message = format!("the list has this entry as {first}, and that does not move");
                let help = format!("to move it, put `no {first}` before this line");
                entry.warnings.push(Fault::new(entry.at, message).help(help));
            }
            return table.add_repeat(given.map(|given| given.max(first)), entry);
        }
        if remarks_hold_numbers && table.remove_remark(number) && dialect == Dialect::NxOs {
            let message = "a remark has the same sequence number, so NX-OS may refuse this entry";
            entry.warnings.push(Fault::new(entry.at, message).help("give it another number"));
        }
        table.hold(number, entry);
    }

    fn remove_entry(&mut self, given: Option<u64>, entry: Entry<'a>, text: &'a str) {
        let table = &mut self.state.table;
        let was_there = match given.or_else(|| table.number_of(&entry.meaning)) {
            Some(number) => {
                if let Some(bad) = table.holder(number).filter(|holder| holder.fault.is_some())
                    && given.is_some()
                {
                    let message = format!("this cannot be read, but `no {number}` removes it");
                    let help = "if the device refused it, delete it, since it then took no number";
                    self.outcomes.warn(Fault::new(bad.at, message).help(help));
                }
                let had_remark = table.remove_remark(number);
                table.remove(number) || had_remark
            }
            None => false,
        };
        if was_there {
            return;
        }
        if given.is_none() && entry.fault.is_some() {
            // It may be another spelling of an entry that is there.
            return table.add_refused(None, entry);
        }
        let fault = Fault::new(text, "this removes nothing, since the list has no such entry");
        self.outcomes.warn(fault.help("write the entry as the list has it, or give its number"));
    }

    fn add_remark(&mut self, given: Option<u64>, text: &'a str, line: &'a str) {
        let holds_number = self.remarks_hold_numbers();
        let replaces = self.dialect() == Dialect::IosXr;
        let table = &mut self.state.table;
        match given {
            Some(number) if replaces && table.remove(number) => {
                table.add_remark(number, text);
                let fault = Fault::new(line, "this remark replaces the entry that had its number");
                self.outcomes.warn(fault.help("to keep both, give it another number"));
            }
            Some(number) => table.add_remark(number, text),
            None if holds_number => table.add_remark(table.next_number(true), text),
            None => {}
        }
    }

    fn remove_remark(&mut self, given: Option<u64>, text: &'a str) -> Parsed<'a, ()> {
        let table = &mut self.state.table;
        if given.is_none() {
            self.groups.budget.spend(table.remark_count(), text)?;
        }
        if let Some(number) = given.or_else(|| table.find_remark(text)) {
            table.remove_remark(number);
        }
        Ok(())
    }

    /// Carries out `resequence`, whose `arguments` are the first number and the step.
    fn resequence(&mut self, arguments: &'a str) -> Parsed<'a, ()> {
        let mut words = Words::new(arguments.split('!').next().unwrap_or(arguments));
        let first = words.number().unwrap_or(10);
        let step = words.number().unwrap_or(10);
        if !words.is_empty() || step == 0 {
            return Err(Fault::expected("the first sequence number and the step", arguments));
        }
        self.groups.budget.spend(self.state.table.len(), arguments)?;
        let remarks_hold_numbers = self.remarks_hold_numbers();
        self.state.table.resequence(first.into(), step.into(), remarks_hold_numbers);
        Ok(())
    }
}
