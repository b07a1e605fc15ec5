//! Reads the kind and the key out of an error that has only its text: that of a plug-in built before
//! the WIT had methods for them, or whose kit does not offer those.

use crate::{
    error::{Error, ErrorKind},
    events::Setting,
};

/// Such a message starts with its kind's heading. It quotes the wrong word first, and then the keys
/// above it; one of serde's goes on to list the choices.
pub fn classify(mut error: Error) -> Error {
    let diagnostic = &mut error.diagnostic;
    let heads =
        |kind: &ErrorKind| kind.heading().is_some_and(|it| diagnostic.message.starts_with(it));
    let kinds = [ErrorKind::Configuration, ErrorKind::Usage];
    error.kind = kinds.into_iter().find(heads).unwrap_or(ErrorKind::Failure);
    if error.kind == ErrorKind::Configuration {
        let message = diagnostic.message.replace("unknown field", "unknown key");
        let (subject, expected) = message.split_once(", expected ").unwrap_or((&message, ""));
        let choices = if subject.contains("unknown ") { quoted(expected) } else { Vec::new() };
        let key = quoted(subject).into_iter().rev().collect();
        diagnostic.message = if choices.is_empty() { &message } else { subject }.to_owned();
        diagnostic.setting = Some(Box::new(Setting { key, choices }));
    }
    error
}

/// An empty error stood for `errors-reported`.
pub fn means_reported(returned: &str) -> bool {
    returned.is_empty()
}

fn quoted(message: &str) -> Vec<String> {
    message.split(['`', '"']).skip(1).step_by(2).map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_prefixes_give_the_kind() {
        let kinds = ["invalid usage: a", "invalid configuration", "an invalid usage"];
        let kinds = kinds.map(|text| classify(text.into()).kind);
        assert_eq!(kinds, [ErrorKind::Usage, ErrorKind::Configuration, ErrorKind::Failure]);
    }

    #[test]
    fn quoted_words_give_the_key_and_the_choices() {
        let read = |text: &str| {
            let diagnostic = classify(format!("invalid configuration: {text}").into()).diagnostic;
            let Setting { key, choices } = *diagnostic.setting.unwrap();
            format!("{} | {} | {}", diagnostic.message, key.join("."), choices.join(" "))
        };
        assert_eq!(
            read("unknown field `a`, expected `b` or `c`"),
            "invalid configuration: unknown key `a` | a | b c"
        );
        assert_eq!(
            read("\"x\" in `list`, expected `1`"),
            "invalid configuration: \"x\" in `list`, expected `1` | list.x | "
        );
    }
}
