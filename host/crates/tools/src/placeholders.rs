//! Turns words such as `${in}` into paths for a tool, and the paths that it prints back into words.

use std::path::Path;

use crate::{Error, Result};

/// Words and their paths, longest path first.
#[derive(Clone, Default)]
pub struct Placeholders(Vec<(&'static str, String)>);

impl Placeholders {
    pub fn with(mut self, word: &'static str, path: &Path) -> Result<Self> {
        self.0.push((word, text(path)?));
        self.0.sort_by_key(|(_, path)| std::cmp::Reverse(path.len()));
        Ok(self)
    }

    /// Other `${…}` stay as they are.
    pub fn expand(&self, mut text: &str) -> String {
        let mut expanded = String::with_capacity(text.len());
        while let Some(start) = text.find("${") {
            expanded.push_str(&text[..start]);
            text = &text[start..];
            let found = self.0.iter().find(|(word, _)| text.starts_with(word));
            let (word, path) = found.map_or(("$", "$"), |(word, path)| (word, path));
            expanded.push_str(path);
            text = &text[word.len()..];
        }
        expanded + text
    }

    pub fn expand_all(&self, texts: &[String]) -> Vec<String> {
        texts.iter().map(|text| self.expand(text)).collect()
    }

    /// Replaces a path only where it does not run on into a longer name.
    pub fn conceal(&self, mut printed: &[u8]) -> Vec<u8> {
        let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
        let begins_path =
            |byte: &u8| self.0.iter().any(|(_, path)| path.as_bytes().first() == Some(byte));
        let mut concealed = Vec::with_capacity(printed.len());
        while let Some(start) = printed.iter().position(begins_path) {
            concealed.extend_from_slice(&printed[..start]);
            printed = &printed[start..];
            let found = self.0.iter().find_map(|(word, path)| {
                let rest = printed
                    .strip_prefix(path.as_bytes())
                    .filter(|rest| !rest.first().is_some_and(is_name))?;
                Some((word.as_bytes(), rest))
            });
            let (replacement, rest) = found.unwrap_or(printed.split_at(1));
            concealed.extend_from_slice(replacement);
            printed = rest;
        }
        concealed.extend_from_slice(printed);
        concealed
    }
}

pub fn text(path: &Path) -> Result<String> {
    let not_text = || {
        Error::Policy(format!(
            "a tool cannot be given the path {}, which is not UTF-8",
            path.display()
        ))
    };
    path.to_str().map(str::to_owned).ok_or_else(not_text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn placeholders() -> Placeholders {
        let placeholders = Placeholders::default().with("${in}", Path::new("/x/in")).unwrap();
        placeholders.with("${work}", Path::new("/x/in/${in}")).unwrap()
    }

    #[test]
    fn words_expand_once() {
        assert_eq!(
            placeholders().expand("${in}/a:${work} ${other} $${in}${"),
            "/x/in/a:/x/in/${in} ${other} $/x/in${"
        );
    }

    #[test]
    fn the_longest_whole_path_is_concealed() {
        let printed = b"/x/in/A.java:1 /x/inner /x/in/${in}/o \xff /x/in";
        assert_eq!(
            placeholders().conceal(printed),
            b"${in}/A.java:1 /x/inner ${work}/o \xff ${in}"
        );
    }
}
