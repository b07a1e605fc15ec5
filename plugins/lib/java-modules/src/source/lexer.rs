//! Splits source into tokens, each with the documentation comment that precedes it.

use super::text::{Char, Position, SyntaxError, is_line_end, starts_with, string_of};
use crate::descriptor::is_in_identifier;

#[derive(Debug)]
pub(super) struct Token<'a> {
    /// A word, a literal or one symbol; empty at the end of the file.
    pub text: String,
    pub offset: usize,
    pub at: Position,
    pub doc: Option<&'a [Char]>,
}

/// The last token is always the end of the file.
pub(super) fn tokens(chars: &[Char]) -> Result<Vec<Token<'_>>, SyntaxError> {
    let (mut tokens, mut doc, mut rest) = (Vec::new(), None, chars);
    while let Some(first) = rest.first() {
        let (lexeme, after) = rest.split_at(lexeme_length(rest)?);
        rest = after;
        if starts_with(lexeme, "///") || (starts_with(lexeme, "/**") && lexeme.len() > 4) {
            doc = Some(lexeme);
        } else if !is_blank(first) && !starts_with(lexeme, "//") && !starts_with(lexeme, "/*") {
            let text = string_of(lexeme);
            tokens.push(Token { text, offset: first.span.start, at: first.at, doc: doc.take() });
        }
    }
    let start = (0, Position { line: 1, column: 1 });
    let (offset, at) = chars.last().map_or(start, |last| (last.span.end, last.at));
    tokens.push(Token { text: String::new(), offset, at, doc: None });
    Ok(tokens)
}

/// Control-Z may end a file.
fn is_blank(c: &Char) -> bool {
    c.value.is_whitespace() || c.value == '\u{1a}'
}

fn lexeme_length(chars: &[Char]) -> Result<usize, SyntaxError> {
    let first = &chars[0];
    let unclosed = |what| SyntaxError { at: first.at, message: format!("this {what} never ends") };
    match first.value {
        '/' if starts_with(chars, "///") => Ok(markdown_length(chars)),
        '/' if starts_with(chars, "//") => Ok(line_length(chars)),
        '/' if starts_with(chars, "/*") => (2..chars.len())
            .find(|&index| starts_with(&chars[index..], "*/"))
            .map(|index| index + 2)
            .ok_or_else(|| unclosed("comment")),
        '"' if starts_with(chars, "\"\"\"") => {
            quoted_length(chars, "\"\"\"").ok_or_else(|| unclosed("text block"))
        }
        '"' => quoted_length(&chars[..line_length(chars)], "\"").ok_or_else(|| unclosed("string")),
        '\'' => {
            quoted_length(&chars[..line_length(chars)], "'").ok_or_else(|| unclosed("character"))
        }
        _ => Ok(chars.iter().take_while(|c| is_in_identifier(c.value)).count().max(1)),
    }
}

fn line_length(chars: &[Char]) -> usize {
    chars.iter().take_while(|c| !is_line_end(c)).count()
}

/// A Markdown comment goes on for as long as adjacent lines start with `///`.
fn markdown_length(chars: &[Char]) -> usize {
    let mut end = line_length(chars);
    loop {
        let next = end + chars[end..].iter().take_while(|c| is_blank(c)).count();
        let adjacent = chars.get(next).is_some_and(|c| c.at.line <= chars[end - 1].at.line + 1);
        if !adjacent || !starts_with(&chars[next..], "///") {
            return end;
        }
        end = next + line_length(&chars[next..]);
    }
}

fn quoted_length(chars: &[Char], quote: &str) -> Option<usize> {
    let mut index = quote.len();
    while !starts_with(chars.get(index..)?, quote) {
        index += if chars.get(index)?.value == '\\' { 2 } else { 1 };
    }
    Some(index + quote.len())
}
