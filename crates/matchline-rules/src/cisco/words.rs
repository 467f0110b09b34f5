//! A command line, read a word at a time. Keywords are in any letter case.

/// What is left of a line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    pub(super) fn new(line: &'a str) -> Self {
        Self(line.trim_ascii())
    }

    pub(super) fn rest(self) -> &'a str {
        self.0
    }

    pub(super) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// The next word, which is empty at the end of the line.
    pub(super) fn peek(self) -> &'a str {
        let end = self.0.bytes().position(|byte| byte.is_ascii_whitespace());
        &self.0[..end.unwrap_or(self.0.len())]
    }

    pub(super) fn take(&mut self) -> &'a str {
        let word = self.peek();
        self.0 = self.0[word.len()..].trim_ascii_start();
        word
    }

    /// Takes the next word if `read` makes something of it.
    pub(super) fn take_if<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let value = read(self.peek())?;
        self.take();
        Some(value)
    }

    /// Takes the next word if it is one of `keywords`, and tells which.
    pub(super) fn one_of(&mut self, keywords: &[&'static str]) -> Option<&'static str> {
        self.take_if(|word| keywords.iter().copied().find(|known| known.eq_ignore_ascii_case(word)))
    }

    /// Whether the next word is one of `keywords`.
    pub(super) fn starts_with(mut self, keywords: &[&'static str]) -> bool {
        self.one_of(keywords).is_some()
    }

    /// Takes the next word if it is `keyword`.
    pub(super) fn eat(&mut self, keyword: &'static str) -> bool {
        self.one_of(&[keyword]).is_some()
    }

    /// Takes the next word if it is a decimal number.
    pub(super) fn number(&mut self) -> Option<u32> {
        self.take_if(|word| word.parse().ok().filter(|_| !word.starts_with('+')))
    }
}
