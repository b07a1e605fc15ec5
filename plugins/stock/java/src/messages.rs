//! Cuts what javac prints into messages, each with its source line and caret.

use std::collections::BTreeSet;

use jhost_sdk::Diagnostic;
use serde::{Deserialize, Serialize};

/// Where javac sees the project's root.
pub const PROJECT: &str = "${in}/project";
/// As many as javac shows by default.
const MAX_WARNINGS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Message {
    pub kind: Kind,
    /// From the project's root; empty if the message is about no file of the project.
    pub path: String,
    line: u32,
    column: u32,
    text: String,
}

impl Message {
    pub fn warning(text: String) -> Self {
        Self::new(Kind::Warning, text)
    }

    pub fn new(kind: Kind, text: String) -> Self {
        Self { kind, path: String::new(), line: 0, column: 0, text }
    }

    pub fn into_warning(self) -> Self {
        Self { kind: Kind::Warning, ..self }
    }

    /// What it says, apart from where.
    pub fn headline(&self) -> &str {
        self.text.lines().next().unwrap_or_default()
    }

    /// Whether javac gave it on opening a class, which any source file may have caused.
    pub fn is_about_class_file(&self) -> bool {
        self.headline().contains(".class") || self.text.starts_with("unknown enum constant")
    }

    /// Reads `[path[:line]: ]kind: text`.
    fn start(line: &str) -> Option<Self> {
        let labels =
            [("error: ", Kind::Error), ("warning: ", Kind::Warning), ("Note: ", Kind::Note)];
        let found =
            labels.iter().filter_map(|&(label, kind)| Some((line.split_once(label)?, kind)));
        let ((place, text), kind) = found.min_by_key(|((place, _), _)| place.len())?;
        if place.is_empty() {
            return Some(Self::new(kind, text.into()));
        }
        let place = place.strip_suffix(": ").filter(|place| place.starts_with(['$', '/']))?;
        let numbered =
            place.rsplit_once(':').and_then(|(path, line)| Some((path, line.parse().ok()?)));
        let (path, line) = numbered.unwrap_or((place, 0));
        Some(match path.strip_prefix(PROJECT).and_then(|path| path.strip_prefix('/')) {
            Some(path) => Self { path: path.into(), line, ..Self::new(kind, text.into()) },
            None => Self::new(kind, format!("{place}: {text}")),
        })
    }

    fn diagnostic(&self) -> Diagnostic {
        let diagnostic = match self.kind {
            Kind::Error => Diagnostic::error(&self.text),
            Kind::Warning => Diagnostic::warning(&self.text),
            Kind::Note => Diagnostic::detail(&self.text),
        };
        match self.path.as_str() {
            "" if self.text.contains("java.lang.OutOfMemoryError") => {
                diagnostic.hint("give javac more memory with a compiler argument such as -J-Xmx4g")
            }
            "" => diagnostic,
            path => diagnostic.at(path, self.line, self.column),
        }
    }
}

/// Text that belongs to no message, such as the trace of a crash, becomes one of the kind `stray`.
pub fn parse(printed: &str, stray: Kind) -> Vec<Message> {
    let mut messages: Vec<Message> = Vec::new();
    let mut open = false;
    let mut lines = printed.lines().peekable();
    while let Some(line) = lines.next() {
        let caret = lines.peek().copied().filter(|next| next.trim_start() == "^");
        let current = messages.last_mut().filter(|_| open);
        match (current, caret) {
            // A source line can look like anything.
            (Some(message), Some(caret)) => {
                message.column = caret.len() as u32;
                message.text.extend(["\n", line, "\n", caret]);
                lines.next();
            }
            _ if is_trailer(line) => open = false,
            (current, _) => match (Message::start(line), current) {
                (None, Some(message)) => message.text.extend(["\n", line]),
                (started, _) => {
                    messages.push(started.unwrap_or_else(|| Message::new(stray, line.into())));
                    open = true;
                }
            },
        }
    }
    for message in &mut messages {
        message.text = message.text.replace(&format!("{PROJECT}/"), "").replace("${work}/", "");
    }
    // Threads that share a compilation all read the declarations, and all complain of them.
    let mut seen = BTreeSet::new();
    messages.retain(|message| seen.insert(message.clone()));
    messages
}

/// A line that ends a message: a count of messages, advice on javac's usage, or a blank.
fn is_trailer(line: &str) -> bool {
    let is_count = line.split_once(' ').is_some_and(|(count, what)| {
        count.parse::<u32>().is_ok() && matches!(what, "error" | "errors" | "warning" | "warnings")
    });
    is_count
        || line.is_empty()
        || line.starts_with("Usage: javac")
        || line.starts_with("use --help")
}

pub fn emit<'a>(messages: impl IntoIterator<Item = &'a Message>) {
    let mut warnings = 0;
    for message in messages {
        warnings += usize::from(message.kind == Kind::Warning);
        if message.kind != Kind::Warning || warnings <= MAX_WARNINGS {
            message.diagnostic().emit();
        }
    }
    if warnings > MAX_WARNINGS {
        Diagnostic::warning(format!("javac has {} more warnings", warnings - MAX_WARNINGS)).emit();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_keeps_its_source_line_and_gains_a_column() {
        let body = "cannot find symbol\nerror: x(\"a\");\n       ^\n  symbol:   method x(String)";
        let printed = format!(
            "warning: [options] old\n{PROJECT}/src/A.java:3: error: {body}\n\
             ${{work}}/generated/B.java:9: warning: an error: of sorts\n1 error\n2 warnings\n"
        );
        let error = Message {
            kind: Kind::Error,
            path: "src/A.java".into(),
            line: 3,
            column: 8,
            text: body.into(),
        };
        let generated = Message::warning("generated/B.java:9: an error: of sorts".into());
        assert_eq!(
            parse(&printed, Kind::Error),
            [Message::warning("[options] old".into()), error, generated]
        );
    }

    #[test]
    fn a_crash_is_not_lost_in_the_warning_before_it() {
        let printed =
            "warning: old\n\n\nThe system is out of resources.\njava.lang.StackOverflowError\n";
        let crash = Message::new(
            Kind::Error,
            "The system is out of resources.\njava.lang.StackOverflowError".into(),
        );
        assert_eq!(parse(printed, Kind::Error), [Message::warning("old".into()), crash]);
    }
}
