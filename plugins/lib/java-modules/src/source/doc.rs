//! The documentation comment of a module: its prose and its block tags.

use std::ops::Range;

use super::text::{Char, Position, is_line_end, starts_with, string_of};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doc {
    /// The bytes of the comment, from `/**` to `*/`, or to the end of the last `///` line.
    pub span: Range<usize>,
    /// Whether it is written with `///`.
    pub markdown: bool,
    /// The first sentence, without its final dot.
    pub summary: String,
    /// The prose after the first sentence, on one line.
    pub body: String,
    pub tags: Vec<Tag>,
}

/// A block tag, such as `@jenesis.release 17`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    /// Without the `@`.
    pub name: String,
    /// With white space collapsed, also across lines.
    pub value: String,
    /// The bytes from the `@` to the last visible character of the value.
    pub span: Range<usize>,
    pub at: Position,
}

pub(super) fn parse(comment: &[Char]) -> Option<Doc> {
    let span = comment.first()?.span.start..comment.last()?.span.end;
    let markdown = starts_with(comment, "///");
    let inner = if markdown { comment } else { comment.get(2..comment.len() - 2)? };
    let (mut prose, mut tags, mut inline_depth) = (String::new(), Vec::<Tag>::new(), 0);
    for line in inner.split(is_line_end).map(|line| undecorated(line, markdown)) {
        let (Some(first), Some(last)) = (line.first(), line.last()) else { continue };
        let text = string_of(line);
        if let Some(tag) = text.strip_prefix('@').filter(|_| inline_depth == 0) {
            let (name, value) = tag.split_once(char::is_whitespace).unwrap_or((tag, ""));
            let span = first.span.start..last.span.end;
            tags.push(Tag { name: name.into(), value: joined("", value), span, at: first.at });
        } else if let Some(tag) = tags.last_mut() {
            tag.value = joined(&tag.value, &text);
            tag.span.end = last.span.end;
        } else {
            prose = joined(&prose, &text);
        }
        inline_depth = depth_after(&text, inline_depth);
    }
    let (summary, body) = split_sentence(&prose);
    Some(Doc { span, markdown, summary: plain(summary), body: plain(body), tags })
}

/// A line without its margin of blanks and stars or slashes.
fn undecorated(line: &[Char], markdown: bool) -> &[Char] {
    let margin = if markdown { '/' } else { '*' };
    let skip = |line: &[Char], skipped: &dyn Fn(char) -> bool| {
        line.iter().take_while(|c| skipped(c.value)).count()
    };
    let line = &line[skip(line, &char::is_whitespace)..];
    let line = &line[skip(line, &|c| c == margin)..];
    let line = &line[skip(line, &char::is_whitespace)..];
    &line[..line.iter().rposition(|c| !c.value.is_whitespace()).map_or(0, |last| last + 1)]
}

fn joined(text: &str, more: &str) -> String {
    text.split_whitespace().chain(more.split_whitespace()).collect::<Vec<_>>().join(" ")
}

/// How many braces of an inline tag are open. Inside one, `@` starts no block tag.
fn depth_after(line: &str, depth: usize) -> usize {
    line.char_indices().fold(depth, |depth, (index, c)| match c {
        '{' if depth > 0 || line[index..].starts_with("{@") => depth + 1,
        '}' => depth.saturating_sub(1),
        _ => depth,
    })
}

fn split_sentence(prose: &str) -> (&str, &str) {
    let end = [". ", "<p>"].iter().filter_map(|end| prose.find(end)).min();
    let (first, rest) = prose.split_at(end.unwrap_or(prose.len()));
    (first.trim_end().trim_end_matches('.'), rest.trim_start_matches('.'))
}

/// Text for a POM: inline tags are reduced to their content, and paragraph marks dropped.
fn plain(mut text: &str) -> String {
    let mut result = String::new();
    while let Some((before, tag)) = text.split_once("{@") {
        let Some((tag, after)) = tag.split_once('}') else { break };
        result.push_str(before);
        result.push_str(tag.split_once(' ').map_or("", |(_, content)| content));
        text = after;
    }
    joined("", &(result + text).replace("<p>", " ").replace("</p>", " "))
}
