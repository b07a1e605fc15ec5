//! What is wrong with a declaration.

/// The message first quotes the word at fault and then the keys above it, by which the host finds
/// its line.
#[derive(Debug, PartialEq)]
pub struct Mistake {
    pub message: String,
    pub hint: String,
}

impl Mistake {
    pub fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { message: message.into(), hint: hint.into() }
    }

    /// Requires `name` to be one of the `declared` names of its kind. `user` says who named it.
    pub fn unless_declared(
        kind: &str,
        name: &str,
        declared: &[String],
        user: &str,
    ) -> Result<(), Self> {
        if declared.iter().any(|known| known == name) {
            return Ok(());
        }
        let hint = match nearest(name, declared) {
            Some(guess) => format!("did you mean `{guess}`?"),
            None if declared.is_empty() => format!("there is no {kind} yet; declare one"),
            None => format!("the {kind}s are: {}", declared.join(", ")),
        };
        Err(Self::new(format!("the {kind} `{name}` is not declared, but {user} names it"), hint))
    }
}

/// The name that was probably meant, if any is close.
pub fn nearest<'a>(typed: &str, names: &'a [String]) -> Option<&'a String> {
    let distances = names.iter().map(|name| (strsim::osa_distance(typed, name), name));
    let (distance, name) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= typed.len().div_ceil(3)).then_some(name)
}
