//! What is wrong with a declaration.

#[derive(Debug, PartialEq)]
pub struct ConfigError {
    /// Some of the keys that lead to the wrong word, outermost first, and then that word.
    pub key: Vec<String>,
    pub message: String,
    pub hint: String,
}

impl ConfigError {
    pub fn new(key: &[&str], message: impl Into<String>, hint: impl Into<String>) -> Self {
        let key = key.iter().map(|&word| word.to_owned()).collect();
        Self { key, message: message.into(), hint: hint.into() }
    }

    /// Requires `name`, which stands below the keys `above`, to be one of the `declared` names of
    /// its kind. `user` says who named it.
    pub fn unless_declared(
        kind: &str,
        above: &[&str],
        name: &str,
        declared: &[String],
        user: &str,
    ) -> Result<(), Self> {
        if declared.iter().any(|known| known == name) {
            return Ok(());
        }
        let hint = match jhost_text::suggestion(name, declared.iter().map(String::as_str)) {
            Some(guess) => format!("did you mean `{guess}`?"),
            None if declared.is_empty() => format!("there is no {kind} yet; declare one"),
            None => format!("the {kind}s are: {}", declared.join(", ")),
        };
        let message = format!("the {kind} `{name}` is not declared, but {user} names it");
        Err(Self::new(&[above, &[name]].concat(), message, hint))
    }
}
