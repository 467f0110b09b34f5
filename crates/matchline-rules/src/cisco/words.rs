//! A command line, read a word at a time. Keywords are in any letter case.

/// Whether `word` is `keyword`, or a start of it.
pub(super) fn is_short_for(word: &str, keyword: &str) -> bool {
    !word.is_empty() && keyword.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word))
}

/// The one of `keywords` that `word` is, or else the only one that it is short for.
pub(super) fn expand(
    word: &str,
    keywords: impl IntoIterator<Item = &'static str>,
) -> Option<&'static str> {
    let mut found = None;
    let mut is_ambiguous = false;
    for keyword in keywords.into_iter().filter(|keyword| is_short_for(word, keyword)) {
        if keyword.len() == word.len() {
            return Some(keyword);
        }
        is_ambiguous |= found.is_some_and(|earlier| earlier != keyword);
        found = Some(keyword);
    }
    if is_ambiguous { None } else { found }
}

pub(super) fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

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

    /// As [`one_of`](Self::one_of), but the word may be short for the keyword.
    pub(super) fn one_of_short(&mut self, keywords: &[&'static str]) -> Option<&'static str> {
        self.take_if(|word| expand(word, keywords.iter().copied()))
    }

    /// Takes the next word if it is at least the first `letters` of `keyword`.
    pub(super) fn eat_short(&mut self, keyword: &str, letters: usize) -> bool {
        let is_keyword = self.peek().len() >= letters && is_short_for(self.peek(), keyword);
        if is_keyword {
            self.take();
        }
        is_keyword
    }

    /// What follows the next word.
    pub(super) fn after_word(mut self) -> Self {
        self.take();
        self
    }

    /// Each word that is left.
    pub(super) fn iter(self) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
        self.0.split_ascii_whitespace()
    }

    /// Takes the `10` or `sequence 10` that an entry or a member may begin with.
    pub(super) fn sequence(&mut self) -> Option<u32> {
        let mut after = *self;
        after.eat_short("sequence", 1);
        let number = after.number()?;
        *self = after;
        Some(number)
    }

    /// Takes the next word if it is a decimal number.
    pub(super) fn number(&mut self) -> Option<u32> {
        self.take_if(|word| word.parse().ok().filter(|_| !word.starts_with('+')))
    }
}
