//! What a parser has to say about a piece of text, before it is tied to a file and a line.

use std::fmt;

/// How many names a misspelt word in a rule is compared with, so that a file full of errors does
/// not take quadratic time.
pub(crate) const CANDIDATES: usize = 300;

/// The result of parsing text that lives for `'a`.
pub(crate) type Parsed<'a, T> = Result<T, Fault<'a>>;

/// A complaint about `at`, which is a slice of the text being parsed.
#[derive(Clone, Debug)]
pub(crate) struct Fault<'a> {
    pub(crate) at: &'a str,
    /// Boxed, so that the results that parsers pass around stay small.
    pub(crate) complaint: Box<Complaint>,
}

/// The words of a [`Fault`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Complaint {
    pub(crate) message: String,
    /// Where the cause is, if not at the mark.
    pub(crate) note: Option<String>,
    pub(crate) help: Option<String>,
    /// The cause lies outside the rule, so thousands of rules may fail alike and one is shown.
    pub(crate) is_shared: bool,
}

impl<'a> Fault<'a> {
    #[cold]
    pub(crate) fn new(at: &'a str, message: impl Into<String>) -> Self {
        Self { at, complaint: Box::new(Complaint { message: message.into(), ..<_>::default() }) }
    }

    /// `found` stands where `what` should. It is empty if the text ended.
    #[cold]
    pub(crate) fn expected(what: impl fmt::Display, found: &'a str) -> Self {
        if found.is_empty() {
            Self::new(found, format!("expected {what}, found nothing"))
        } else {
            Self::new(found, format!("expected {what}, found {}", Quoted(found)))
        }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.complaint.help = Some(help.into());
        self
    }

    /// Moves the mark from a copy of the text to the text in the file.
    pub(crate) fn moved<'b>(self, locate: impl FnOnce(&'a str) -> &'b str) -> Fault<'b> {
        Fault { at: locate(self.at), complaint: self.complaint }
    }

    pub(crate) fn shared(mut self) -> Self {
        self.complaint.is_shared = true;
        self
    }

    /// Suggests the one of `known` that the marked text is most likely a misspelling of.
    pub(crate) fn suggest<'k>(self, known: impl IntoIterator<Item = &'k str>) -> Self {
        match nearest(self.at, known.into_iter().take(CANDIDATES)) {
            Some(name) => self.help(format!("did you mean {}?", Quoted(name))),
            None => self,
        }
    }
}

/// The one of `known` that `word` is most likely a misspelling of.
pub(crate) fn nearest<'k>(word: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    const LONGEST: usize = 64;
    if word.is_empty() || word.len() > LONGEST {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = |name: &str| word.len().max(name.len()).div_ceil(3);
    let known = known.into_iter().filter(|name| name.len().abs_diff(word.len()) <= allowed(name));
    let scored = known.map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name));
    let (distance, name) = scored.min()?;
    (distance <= allowed(name) && distance < word.len()).then_some(name)
}

/// A user's text in a message: in backticks, cut short if long, and with no control characters.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = &self.0[..self.0.floor_char_boundary(60)];
        let more = if shown.len() < self.0.len() { "..." } else { "" };
        write!(f, "`{}{more}`", printable(shown))
    }
}

/// `text` with the characters that would steer a terminal written as escapes.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match c {
            '\t' => shown.push(' '),
            _ if c.is_control() || reorders => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}
