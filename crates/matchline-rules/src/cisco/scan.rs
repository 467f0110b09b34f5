//! Finding the lines of access lists and object groups among everything else in a configuration.
//!
//! Nothing is parsed here beyond what says where a line belongs, so a list that the user did not
//! pick causes no errors.
//!
//! Pasting loses indentation, and no parser knows every command. So a line that is not understood
//! never ends a list by itself. It stays undecided until a later line shows what it was:
//!
//! ```text
//! ip access-list extended A
//! permit tcp any any eq 22
//! Connection reset             an entry follows, so this is within the list: a warning
//! permit tcp any any eq 80
//! mls qos                      no entry follows, so this is a command of its own
//! interface Vlan1              a known command ends the list
//! ```

use super::banner;
use super::chain;
use super::dialect::{Dialect, Form, Signs};
use super::foreign::{self, Foreign};
use super::heading::Heading;
use super::line;
use super::outcomes::Outcomes;
use super::piece;
use super::script::{Change, List, Origin, Statement, Subject, Suspicion};
use super::session::Session;
use super::transaction::{Step, Transaction};
use super::words::Words;
use crate::collector::Outcome;
use crate::diagnostic::Diagnostic;
use crate::fault::Fault;
use crate::limits;
use crate::source::Source;
use crate::terminal::{Kind, Line, Prompt, Transcript};

/// The most lines that are kept: room for each rule to have a remark.
const MOST_KEPT: usize = 2 * limits::RULES;

/// What a file says of lists and groups. Its other lines have their outcomes.
pub(super) struct Script<'a> {
    /// In the order of their lines, for each subject.
    pub(super) statements: Vec<Statement<'a>>,
    pub(super) signs: Signs,
    /// The first line that begins a banner with no end.
    pub(super) open_banner: Option<u32>,
}

pub(super) fn scan<'a>(
    source: &'a Source,
    outcomes: &mut Outcomes<'a>,
) -> Result<Script<'a>, Diagnostic> {
    let mut scanner = Scanner {
        transcript: Transcript::new(&source.text),
        outcomes,
        statements: Vec::new(),
        signs: Signs::default(),
        session: Session::default(),
        origin: Origin::default(),
        block: Block::Top,
        heading_indent: None,
        suspended: None,
        undecided: Vec::new(),
        ended: None,
        last_entry: None,
        transaction: Transaction::default(),
        is_paging: false,
        open_banner: None,
    };
    while let Some(line) = scanner.transcript.next() {
        let Some(commands) = chain::split(line) else {
            scanner.take(line, source)?;
            continue;
        };
        for command in commands {
            scanner.take(command, source)?;
            // A wrapped entry is known by its line, which here it would share with others.
            scanner.last_entry = None;
        }
    }
    scanner.enter(Block::Top);
    let Scanner { statements, signs, open_banner, .. } = scanner;
    Ok(Script { statements, signs, open_banner })
}

/// What the scanner makes of a line.
enum Fate<'a> {
    Irrelevant,
    Statement(Subject<'a>, Change, &'a str),
    Undecided,
    Warning(Fault<'a>),
    Error(Fault<'a>),
}

/// What the lines being read belong to.
#[derive(Clone, Copy)]
enum Block<'a> {
    /// No list or group.
    Top,
    In(Subject<'a>),
    Foreign,
}

struct Scanner<'a, 'o> {
    transcript: Transcript<'a>,
    outcomes: &'o mut Outcomes<'a>,
    statements: Vec<Statement<'a>>,
    signs: Signs,
    session: Session<'a>,
    /// Where the session was at the last heading or prompt. No listing begins within a list.
    origin: Origin<'a>,
    block: Block<'a>,
    /// How far the block's heading is indented, while lines that are indented more belong to it.
    heading_indent: Option<usize>,
    /// The block that was being edited when a `show` command was typed.
    suspended: Option<Block<'a>>,
    /// The lines since the block's last own line that are not understood.
    undecided: Vec<Line<'a>>,
    /// The list or group that was read last, and the line that ended it.
    ended: Option<(Subject<'a>, Line<'a>)>,
    /// The line before, if it is an entry or a piece of one.
    last_entry: Option<(Subject<'a>, Line<'a>)>,
    transaction: Transaction,
    /// A pager's prompt was the last thing printed.
    is_paging: bool,
    open_banner: Option<u32>,
}

impl<'a> Scanner<'a, '_> {
    /// Reads a line, or one command of a chain, and records its fate.
    fn take(&mut self, line: Line<'a>, source: &Source) -> Result<(), Diagnostic> {
        match self.read(line) {
            Fate::Irrelevant => self.outcomes.settle(line.number, Outcome::Irrelevant),
            Fate::Statement(subject, change, text) => {
                self.state(line.number, subject, change, text)
            }
            Fate::Undecided => self.undecided.push(line),
            Fate::Warning(fault) => self.outcomes.warn(fault),
            Fate::Error(fault) => return Err(source.diagnose(fault)),
        }
        let kept = self.statements.len() + self.undecided.len();
        if kept + self.outcomes.warning_count() > MOST_KEPT {
            return Err(limits::too_many_rules(&source.name));
        }
        Ok(())
    }

    fn read(&mut self, line: Line<'a>) -> Fate<'a> {
        self.is_paging |= line.follows_pager;
        let fate = match line.kind {
            Kind::Noise => return Fate::Irrelevant,
            Kind::Text => {
                self.session.read_text(Words::new(line.text));
                self.read_text(line)
            }
            Kind::Typed(prompt) => self.read_typed(line, prompt),
            Kind::Refused { reply } => {
                let named = Heading::of(Words::new(line.text)).map(|heading| heading.subject);
                if let Some(subject) = named.or(self.open_subject()) {
                    self.state(line.number, subject, Change::Suspect(Suspicion::Refusal), reply);
                }
                Fate::Irrelevant
            }
            Kind::Reply => self.suspect(line, Suspicion::Reply),
        };
        self.is_paging = false;
        fate
    }

    fn read_typed(&mut self, line: Line<'a>, prompt: Prompt<'a>) -> Fate<'a> {
        let command = Words::new(line.text);
        self.signs.read_line(Words::new(prompt.host));
        if self.is_paging
            && let Some(subject) = self.current_subject()
        {
            self.state(line.number, subject, Change::Suspect(Suspicion::Omission), prompt.host);
        }
        if command.is_empty() {
            return Fate::Irrelevant;
        }
        let only_prints = self.session.read_command(prompt, command);
        self.origin = self.session.origin();
        if let Some(block) = self.suspended.take().filter(|_| prompt.mode.is_some()) {
            self.enter(block);
        }
        if only_prints {
            self.suspended = prompt.mode.map(|_| self.block);
            self.last_entry = None;
            return self.end_block(line);
        }
        let is_list_line = Heading::of(command).is_some() || line::is_like_entry(command);
        let fate = self.read_text(line);
        if prompt.mode.is_none() && !is_list_line && matches!(fate, Fate::Undecided) {
            return self.end_block(line);
        }
        fate
    }

    fn read_text(&mut self, line: Line<'a>) -> Fate<'a> {
        let words = Words::new(line.text);
        self.signs.read_line(words);
        if line::is_omission(words) {
            return self.suspect(line, Suspicion::Omission);
        }
        let last_entry = self.last_entry.take();
        if words.rest().starts_with(['!', '#']) {
            self.heading_indent = None;
            return Fate::Irrelevant;
        }
        if let Some(heading) = Heading::of(words) {
            return self.read_heading(line, heading);
        }
        if let Some((subject, before)) = last_entry
            && let Some(joint) = piece::joint(before, line, self.transcript)
        {
            self.check_for_interruption(line, false);
            self.last_entry = Some((subject, line));
            return Fate::Statement(subject, Change::Continue(joint), words.rest());
        }
        let is_xr = self.signs.dialect(Form::Unheaded) == Dialect::IosXr;
        let is_exec = matches!(line.kind, Kind::Typed(Prompt { mode: None, .. }));
        if let Some(step) = Step::of(words, is_xr && !is_exec) {
            match self.transaction.take(step, words.rest(), &mut self.statements, self.outcomes) {
                Ok(()) if matches!(step, Step::Discard) => return self.end_block(line),
                Ok(()) => {}
                Err(fault) => return Fate::Error(fault),
            }
        }
        if let Some(length) = banner::length(words, self.transcript) {
            self.end_block(line);
            return match length {
                Ok(length) => self.skip_lines(length),
                Err(fault) => {
                    self.open_banner.get_or_insert(line.number);
                    Fate::Warning(fault)
                }
            };
        }
        match self.block {
            Block::In(subject) => self.read_in_block(line, subject),
            Block::Foreign if foreign::may_be_own(words) => {
                self.check_for_interruption(line, false);
                Fate::Irrelevant
            }
            Block::Foreign | Block::Top => self.read_outside(line),
        }
    }

    fn read_heading(&mut self, line: Line<'a>, heading: Heading<'a>) -> Fate<'a> {
        let Heading { subject, change, text, .. } = heading;
        self.end_block(line);
        if heading.opens_block() {
            self.block = Block::In(subject);
            self.heading_indent = Some(line.indent());
        }
        self.session.read_heading(&heading);
        self.origin = self.session.origin();
        if let Subject::List(list) = subject
            && matches!(change, Change::Open | Change::Add)
        {
            self.signs.read_heading(list.form);
        }
        self.note_entry(line, subject, Words::new(text));
        Fate::Statement(subject, change, text)
    }

    /// Reads a line that follows the heading of a list or a group.
    fn read_in_block(&mut self, line: Line<'a>, subject: Subject<'a>) -> Fate<'a> {
        let words = Words::new(line.text);
        let mut rest = words;
        if matches!(subject, Subject::List(_))
            && rest.eat_short("resequence", 3)
            && (rest.is_empty() || { rest }.number().is_some())
        {
            // This is how EOS has it.
            return Fate::Statement(subject, Change::Resequence, rest.rest());
        }
        let is_own = match subject {
            Subject::List(_) => line::is_like_entry(words),
            Subject::Group(group) => line::is_like_member(words, group.kind),
        };
        if is_own {
            return self.edit(line, subject);
        }
        if line::is_like_entry(words) {
            // No group has entries.
            return self.read_outside(line);
        }
        if line::keeps_mode(words) {
            return Fate::Irrelevant;
        }
        let is_piece = piece::is_piece(words);
        let is_elsewhere = line::is_command(words)
            || Foreign::of(words).is_some()
            || line::is_misspelt_numbered_entry(words);
        if is_elsewhere && !is_piece {
            self.end_block(line);
            return self.read_outside(line);
        }
        if line.may_end_message && !is_piece && !line::is_like_list_line(words) {
            return self.suspect(line, Suspicion::Intruder);
        }
        // Under an undecided line these may be that line's own.
        if self.undecided.is_empty() {
            let is_deeper = self.heading_indent.is_some_and(|heading| line.indent() > heading);
            if is_deeper || is_piece || line::is_like_list_line(words) || line::holds_entry(words) {
                return self.edit(line, subject);
            }
        }
        if let Some(fault) = piece::stray(line) {
            return Fate::Warning(fault);
        }
        Fate::Undecided
    }

    /// Makes `line` a change to the open list or group.
    fn edit(&mut self, line: Line<'a>, subject: Subject<'a>) -> Fate<'a> {
        for intruder in std::mem::take(&mut self.undecided) {
            let change = Change::Suspect(Suspicion::Intruder);
            self.state(intruder.number, subject, change, intruder.text.trim_ascii());
        }
        self.ended = None;
        let mut words = Words::new(line.text);
        let change = if words.eat("no") { Change::Remove } else { Change::Add };
        self.note_entry(line, subject, words);
        Fate::Statement(subject, change, words.rest())
    }

    /// Reads a line that is in no list or group.
    fn read_outside(&mut self, line: Line<'a>) -> Fate<'a> {
        let words = Words::new(line.text);
        if foreign::is_other_permission(words) {
            return Fate::Irrelevant;
        }
        let is_entry = line::is_like_entry(words);
        self.check_for_interruption(line, is_entry);
        if is_entry {
            let subject = Subject::List(List::UNHEADED);
            self.enter(Block::In(subject));
            return self.edit(line, subject);
        }
        if let Some(foreign) = Foreign::of(words) {
            self.block = Block::Foreign;
            if foreign == Foreign::Addresses {
                self.ended = None;
            }
            return Fate::Irrelevant;
        }
        if line::is_command(words) {
            self.block = Block::Top;
        }
        piece::stray(line).map_or(Fate::Irrelevant, Fate::Warning)
    }

    /// Suspects the line that ended the last list or group, if `line` looks like more of that.
    fn check_for_interruption(&mut self, line: Line<'a>, is_entry: bool) {
        let Some((subject, end)) = self.ended else { return };
        let is_own = match subject {
            Subject::List(_) => is_entry,
            Subject::Group(group) => line::is_like_member(Words::new(line.text), group.kind),
        };
        if is_own && end.number != line.number {
            let change = Change::Suspect(Suspicion::Interruption);
            self.state(end.number, subject, change, end.text.trim_ascii());
        }
        // Further on, an address is most likely a line of the command that ended the group.
        let is_past = line.indent() > end.indent() && matches!(subject, Subject::Group(_));
        if is_own || is_past {
            self.ended = None;
        }
    }

    /// Remembers `line` if its `edit` is an entry, since the next line may be the rest of it.
    fn note_entry(&mut self, line: Line<'a>, subject: Subject<'a>, edit: Words<'a>) {
        let is_entry = line::is_entry(edit);
        if is_entry {
            self.last_entry = Some((subject, line));
        }
        if line.is_cut && (is_entry || matches!(subject, Subject::Group(_))) {
            self.state(line.number, subject, Change::Suspect(Suspicion::Cut), edit.rest());
        }
    }

    fn skip_lines(&mut self, count: usize) -> Fate<'a> {
        for _ in 0..count {
            if let Some((number, _)) = self.transcript.next_verbatim() {
                self.outcomes.settle(number, Outcome::Irrelevant);
            }
        }
        Fate::Irrelevant
    }

    fn open_subject(&self) -> Option<Subject<'a>> {
        match self.block {
            Block::In(subject) if self.undecided.is_empty() => Some(subject),
            _ => None,
        }
    }

    /// The open list or group, or else the numbered list that the line before was in.
    fn current_subject(&self) -> Option<Subject<'a>> {
        self.open_subject().or(self.last_entry.map(|(subject, _)| subject))
    }

    fn suspect(&self, line: Line<'a>, suspicion: Suspicion) -> Fate<'a> {
        match self.current_subject() {
            Some(subject) => {
                Fate::Statement(subject, Change::Suspect(suspicion), line.text.trim_ascii())
            }
            None => Fate::Irrelevant,
        }
    }

    fn state(&mut self, line: u32, subject: Subject<'a>, change: Change, text: &'a str) {
        self.statements.push(Statement { line, text, subject, change, origin: self.origin });
    }

    /// Leaves the open list or group, if there is one, because of `line`.
    fn end_block(&mut self, line: Line<'a>) -> Fate<'a> {
        let ended = match self.block {
            Block::In(subject) => Some((subject, line)),
            _ => self.ended,
        };
        self.enter(Block::Top);
        self.ended = ended;
        Fate::Irrelevant
    }

    fn enter(&mut self, block: Block<'a>) {
        // No line of the old block followed these, so they are commands of their own.
        for command in self.undecided.drain(..) {
            self.outcomes.settle(command.number, Outcome::Irrelevant);
        }
        self.block = block;
        self.heading_indent = None;
        self.ended = None;
    }
}
