//! Reading a configuration into a type.

use serde::de::DeserializeOwned;

use crate::{Diagnostic, Result, mismatch::Mismatch};

/// Parses JSON that came from `jhost.toml`. The host shows an error in it at its line there.
pub fn parse_config<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| {
        let mismatch =
            serde_json::from_str(json).ok().and_then(|value| Mismatch::find::<T>(&value));
        // The position is one in the JSON, which the user never sees.
        let position = format!(" at line {} column {}", error.line(), error.column());
        let plain = || serde::de::Error::custom(error.to_string().replace(&position, ""));
        let Mismatch { message, key, choices } = mismatch.unwrap_or_else(plain);
        let key = Vec::from_iter(key.iter().map(String::as_str));
        Diagnostic::invalid_config(&key, message).choices(choices).into()
    })
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;
    use serde_json::json;

    use super::*;

    #[derive(Default, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Config {
        size: Option<u8>,
        mode: Option<Mode>,
        parts: Vec<Config>,
    }

    #[derive(Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Mode {
        Fast,
    }

    #[test]
    fn a_mismatch_has_its_key_and_the_choices() {
        let find = |value| {
            Mismatch::find::<Config>(&value)
                .map(|it| [it.key.join("."), it.choices.join(" "), it.message])
        };
        assert_eq!(find(json!({ "size": 1, "mode": "fast", "parts": [{ "size": null }] })), None);
        assert_eq!(
            find(json!({ "parts": [{}, { "sise": 1 }] })).unwrap(),
            ["parts.sise", "size mode parts", "unknown key `sise`"]
        );
        assert_eq!(
            find(json!({ "mode": "slow" })).unwrap(),
            ["mode.slow", "fast", "unknown variant `slow`"]
        );
        assert_eq!(
            find(json!({ "size": 300 })).unwrap(),
            ["size.300", "", "invalid value: integer `300`, expected u8"]
        );
    }
}
