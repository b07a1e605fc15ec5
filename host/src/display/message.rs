//! One diagnostic as text.

use std::{borrow::Cow, path::Path};

use console::style;
use jhost_engine::{
    Diagnostic,
    events::{Location, Severity},
};

/// Lines longer than this are data, not something to point into.
const LONGEST_EXCERPT: usize = 200;

/// Makes a stranger's text safe for a terminal: nothing in it can move the cursor, change colours
/// or reorder what is shown.
pub fn escape(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t'))
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let shown = |c: char| if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() };
    text.replace("\r\n", "\n").chars().map(shown).collect::<String>().into()
}

/// With the project's `root`, a location comes with the line that it points at.
pub fn render(diagnostic: &Diagnostic, step: Option<&str>, root: Option<&Path>) -> String {
    let Diagnostic { severity, message, location, hint, .. } = diagnostic;
    let label = match severity {
        Severity::Error => style("error:").red(),
        Severity::Warning => style("warning:").yellow(),
        Severity::Note | Severity::Detail => style("note:").cyan(),
    };
    let origin = match (location, step) {
        (Some(location), _) => {
            format!("{}: ", style(escape(&locator(location))).bold().for_stderr())
        }
        (None, None | Some("/")) => String::new(),
        (None, Some(step)) => format!("{}: ", style(escape(step)).dim().for_stderr()),
    };
    let mut text = format!("{} {origin}{}", label.bold().for_stderr(), escape(message.trim_end()));
    // A message of several lines, such as a compiler's, brings its own excerpt.
    if let (Some(location), Some(root), false) = (location, root, message.trim_end().contains('\n'))
    {
        text.extend(excerpt(root, location));
    }
    if let Some(hint) = hint {
        text += &format!(
            "\n  {} {}",
            style("hint:").cyan().bold().for_stderr(),
            escape(hint).replace('\n', "\n        ")
        );
    }
    text
}

fn locator(Location { path, line, column }: &Location) -> String {
    let numbers = [line, column].into_iter().take_while(|number| **number > 0);
    numbers.fold(path.clone(), |text, number| format!("{text}:{number}"))
}

fn excerpt(root: &Path, location: &Location) -> Option<String> {
    // A plug-in chooses the path, so it must not be able to have any other file shown.
    let file =
        root.join(&location.path).canonicalize().ok().filter(|file| file.starts_with(root))?;
    let text = crate::text::read_project_text(root, file.to_str()?, true).ok()??;
    let line = text
        .lines()
        .nth((location.line as usize).checked_sub(1)?)
        .filter(|line| line.len() <= LONGEST_EXCERPT)?;
    let bar = style("|").blue().bold().for_stderr();
    let mut shown = format!("\n{:>5} {bar} {}", location.line, escape(line.trim_end()));
    if let Some(before) = (location.column as usize).checked_sub(1) {
        let indent: String =
            line.chars().take(before).map(|c| if c == '\t' { c } else { ' ' }).collect();
        shown += &format!("\n      {bar} {indent}{}", style("^").red().bold().for_stderr());
    }
    Some(shown)
}

#[cfg(test)]
mod tests {
    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(
            super::escape("a\x1b[2J\r\nb\r\u{9b}\u{202e}\té"),
            "a\\u{1b}[2J\nb\\r\\u{9b}\\u{202e}\té"
        );
    }
}
