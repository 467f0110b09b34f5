//! The plain assignments of a `snort.lua`. Nothing is run.

use winnow::Result;
use winnow::ascii::{multispace0, till_line_ending};
use winnow::combinator::{alt, delimited, opt, preceded};
use winnow::prelude::*;
use winnow::token::{any, rest, take_until, take_while};

use super::variables::Found;
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token<'a> {
    Comment,
    /// A name, a keyword or a number.
    Word(&'a str),
    String(&'a str),
    Sign(&'a str),
}

/// The assignments of strings, numbers and other variables, alone or joined by `..`.
pub(super) fn definitions(source: &Source) -> Vec<Found> {
    let mut text = source.text.as_str();
    let tokens = std::iter::from_fn(|| token(&mut text).ok());
    let tokens: Vec<Token<'_>> = tokens.filter(|token| *token != Token::Comment).collect();
    let assignments = (0..tokens.len()).filter_map(|at| match tokens[at..] {
        [Token::Word(name), Token::Sign("="), ref after @ ..] => {
            let value = value(name, after)?;
            Some(Found { name: name.into(), value, line: source.line_of(name) })
        }
        _ => None,
    });
    assignments.collect()
}

/// The expression that `tokens` begin with, spelled as a list.
fn value(name: &str, mut tokens: &[Token<'_>]) -> Option<String> {
    let mut value = String::new();
    loop {
        match *tokens.first()? {
            Token::String(text) => value += text,
            Token::Word(number) if number.starts_with(|c: char| c.is_ascii_digit()) => {
                value += number
            }
            Token::Word(other) => value += &format!("$({other})"),
            _ => return None,
        }
        match tokens[1..] {
            [Token::Sign(".."), ref after @ ..] => tokens = after,
            // More follows that only Lua could work out. To use the variable is then an error.
            [
                Token::Sign("(" | "." | "[" | ":" | "+" | "-" | "*") | Token::Word("or" | "and"),
                ..,
            ] => {
                return Some("<computed-in-Lua>".into());
            }
            // `nets = { HOME_NET = HOME_NET }` hands a variable on, and defines nothing.
            _ => return (value != format!("$({name})")).then_some(value),
        }
    }
}

fn token<'a>(input: &mut &'a str) -> Result<Token<'a>> {
    let quoted =
        |quote| delimited(quote, take_while(0.., move |c| c != quote && c != '\n'), opt(quote));
    let kinds = alt((
        ("--", alt((long_string, till_line_ending))).value(Token::Comment),
        alt((long_string, quoted('\''), quoted('"'))).map(Token::String),
        take_while(1.., |c: char| c.is_ascii_alphanumeric() || c == '_').map(Token::Word),
        alt(("..", "==", "~=", "<=", ">=", any.take())).map(Token::Sign),
    ));
    preceded(multispace0, kinds).parse_next(input)
}

/// `[[text]]`, with as many `=` between the closing brackets as between the opening ones.
fn long_string<'a>(input: &mut &'a str) -> Result<&'a str> {
    let level = delimited('[', take_while(0.., '='), '[').parse_next(input)?;
    let end = format!("]{level}]");
    alt(((take_until(0.., &*end), &*end).map(|(text, _)| text), rest)).parse_next(input)
}
