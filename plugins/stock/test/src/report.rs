//! Surefire's XML reports, and a list of outcomes that is the same for every run.

use std::collections::BTreeMap;

use crate::events::{Event, Kind};

/// Leaves room for `TEST-` and `.xml` in the 255 bytes of a file name.
const LONGEST_NAME: usize = 240;

/// The reports by file name: one for each class.
pub fn xml_files<'a>(tests: impl Iterator<Item = &'a Event>) -> BTreeMap<String, String> {
    let mut suites: BTreeMap<String, Vec<&Event>> = BTreeMap::new();
    for test in tests.filter(|test| !test.class.is_empty()) {
        suites.entry(file_name(&test.class)).or_default().push(test);
    }
    suites.into_iter().map(|(file, tests)| (file, suite(&tests))).collect()
}

/// A line for each test, sorted.
pub fn outcomes(tests: &[Event]) -> String {
    let line = |test: &Event| {
        let outcome = element(test.kind).unwrap_or("passed");
        format!("{outcome} {}\n", test.title().replace(char::is_control, " "))
    };
    let mut lines: Vec<_> = tests.iter().map(line).collect();
    lines.sort();
    lines.concat()
}

/// An engine may call a class anything, so the name is made safe.
fn file_name(class: &str) -> String {
    let name = class.replace(|c: char| !c.is_alphanumeric() && !".$_-".contains(c), "_");
    format!("TEST-{}.xml", &name[..name.floor_char_boundary(LONGEST_NAME)])
}

fn element(kind: Kind) -> Option<&'static str> {
    match kind {
        Kind::Skipped => Some("skipped"),
        Kind::Failure => Some("failure"),
        Kind::Error => Some("error"),
        _ => None,
    }
}

fn suite(tests: &[&Event]) -> String {
    let count = |kind| tests.iter().filter(|test| test.kind == kind).count();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuite version=\"3.0.2\"{} time=\"{}\" tests=\"{}\" errors=\"{}\" skipped=\"{}\" failures=\"{}\">\n\
         {}</testsuite>\n",
        attribute("name", tests.first().map_or("", |test| &test.class)),
        seconds(tests.iter().fold(0, |sum, test| test.millis.saturating_add(sum))),
        tests.len(),
        count(Kind::Error),
        count(Kind::Skipped),
        count(Kind::Failure),
        tests.iter().map(|test| case(test)).collect::<String>(),
    )
}

fn case(test: &Event) -> String {
    let mut body = String::new();
    if let Some(tag) = element(test.kind) {
        body += &format!("    <{tag}{}>{}</{tag}>\n", cause(test), escape(&test.trace));
    }
    for attempt in &test.earlier {
        let kind = if attempt.kind == Kind::Failure { "Failure" } else { "Error" };
        let tag = format!("{}{kind}", if test.is_bad() { "rerun" } else { "flaky" });
        let trace = format!("    <stackTrace>{}</stackTrace>\n", escape(&attempt.trace));
        body +=
            &format!("    <{tag}{}>\n{trace}{}    </{tag}>\n", cause(attempt), printed(attempt));
    }
    body += &printed(test);
    let (name, class) = (attribute("name", &test.name), attribute("classname", &test.class));
    let end = if body.is_empty() { "/>".into() } else { format!(">\n{body}  </testcase>") };
    format!("  <testcase{name}{class} time=\"{}\"{end}\n", seconds(test.millis))
}

fn cause(test: &Event) -> String {
    let known = [("message", &test.message), ("type", &test.exception)];
    let known = known.into_iter().filter(|(_, value)| !value.is_empty());
    known.map(|(name, value)| attribute(name, value)).collect()
}

fn printed(test: &Event) -> String {
    let streams = [("system-out", &test.out), ("system-err", &test.err)];
    let streams = streams.into_iter().filter(|(_, text)| !text.is_empty());
    streams.map(|(tag, text)| format!("    <{tag}>{}</{tag}>\n", escape(text))).collect()
}

fn seconds(millis: u64) -> String {
    format!("{}.{:03}", millis / 1000, millis % 1000)
}

fn attribute(name: &str, value: &str) -> String {
    let value = escape(value).replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;");
    format!(" {name}=\"{value}\"")
}

/// Characters that XML cannot hold in any form are spelt as in Java.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\r' => escaped.push_str("&#13;"),
            '\n' | '\t' => escaped.push(character),
            ..' ' | '\u{fffe}' | '\u{ffff}' => escaped += &format!("\\u{:04x}", character as u32),
            _ => escaped.push(character),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_becomes_markup_or_a_path() {
        let text = || "\"/><x>]]>&\0".to_owned();
        let test = Event {
            kind: Kind::Failure,
            class: "../a".into(),
            name: text(),
            message: text(),
            trace: text(),
            out: text(),
            ..Event::default()
        };
        let files = xml_files([&test].into_iter());
        let xml = &files["TEST-.._a.xml"];
        assert_eq!(xml.matches("/&gt;&lt;x&gt;]]&gt;&amp;\\u0000").count(), 4);
        assert_eq!(xml.matches("=\"&quot;/").count(), 2);
        assert!(xml.contains("tests=\"1\" errors=\"0\" skipped=\"0\" failures=\"1\""));
    }
}
