//! The JVM that Maven would run in: its home, and the system properties that it would be given.

use std::path::{Path, PathBuf};

use jhost_pom::Platform;
use jhost_tools::Toolchain;

use crate::Options;

/// Splits `JAVA_TOOL_OPTIONS` and its like as a JVM does: at blanks, unless they are in quotes.
pub fn jvm_words(text: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for character in text.chars() {
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, _) if character.is_ascii_whitespace() => words.push(String::new()),
            _ => words.last_mut().into_iter().for_each(|word| word.push(character)),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

impl Options {
    pub(crate) fn java_home(&self) -> Option<PathBuf> {
        let launched = || Some(self.on_path("java").next()?.parent()?.parent()?.to_owned());
        let named = self.variable("JAVA_HOME").and_then(|home| Path::new(home).canonicalize().ok());
        // Its `keytool` runs outside the jail.
        let is_foreign = |home: &PathBuf| {
            self.untrusted && self.project_root.iter().any(|root| home.starts_with(root))
        };
        named.or_else(launched).filter(|home| !is_foreign(home))
    }

    /// From `-D`, `MAVEN_OPTS`, `.mvn/jvm.config` or `JAVA_TOOL_OPTIONS`, of which the first wins.
    pub(crate) fn jvm_property(&self, name: &str) -> Option<String> {
        let config = self.maven_file("jvm.config");
        let plain = [self.variable("MAVEN_OPTS"), config.as_deref()].into_iter().flatten();
        let mut lists = plain
            .map(|list| list.split_whitespace().map(str::to_owned).collect())
            .chain(self.variable("JAVA_TOOL_OPTIONS").map(jvm_words));
        let within = |words: Vec<String>| {
            let define = |word: &String| {
                Some(word.strip_prefix("-D")?.strip_prefix(name)?.strip_prefix('=')?.to_owned())
            };
            words.iter().rev().find_map(define)
        };
        self.property(name).map(String::from).or_else(|| lists.find_map(within))
    }

    /// What the settings can name as `${name}`.
    pub(crate) fn settings_property(&self, name: &str) -> Option<String> {
        let builtin = || match name.strip_prefix("env.") {
            Some(variable) => self.environment.get(variable).cloned(),
            None if name == "user.home" => self.home().map(|home| home.display().to_string()),
            None => self.jvm_property(name),
        };
        self.properties.get(name).cloned().or_else(builtin)
    }

    /// What a profile's conditions can test.
    pub(crate) fn system_property(&self, name: &str) -> Option<String> {
        self.settings_property(name).or_else(|| match name {
            "java.home" => self.java_home().map(|home| home.display().to_string()),
            _ if name.starts_with("os.") || name.starts_with("java.") => {
                self.platform().property(name)
            }
            _ => None,
        })
    }

    fn platform(&self) -> Platform {
        let facts = self.java_home().map(|home| Toolchain::facts_at("jdk", &home));
        let fact = |name| facts.as_ref().and_then(|it| it.get(name)).cloned().unwrap_or_default();
        Platform {
            os: std::env::consts::OS.to_owned(),
            arch: std::env::consts::ARCH.to_owned(),
            os_version: std::fs::read_to_string("/proc/sys/kernel/osrelease")
                .unwrap_or_default()
                .trim()
                .to_owned(),
            java_version: fact("version"),
            java_vendor: fact("vendor"),
        }
    }
}
