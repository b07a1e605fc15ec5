//! Surefire's patterns for test classes and methods.
//!
//! The launcher has the last word, because `%regex[]` is in Java's dialect and only a framework
//! knows its methods. Globs are tried here as well, so that no JVM starts in vain.

use jhost_ant_patterns::Glob;

const DEFAULT_INCLUDES: &str = "Test*, *Test, *Tests, *TestCase";
const DEFAULT_EXCLUDES: &str = "*$*";

#[derive(Debug, Default)]
pub struct Selection {
    pub includes: Vec<Pattern>,
    pub excludes: Vec<Pattern>,
}

#[derive(Debug)]
pub struct Pattern {
    /// Over a class file's path without the extension; nothing for a `%regex[]`.
    glob: Option<Glob>,
    /// A Java regular expression over a class file's path.
    pub class: String,
    /// One over method names; empty for whole classes.
    pub method: String,
}

impl Selection {
    /// From the includes and excludes of a project.
    pub fn configured(includes: &[String], excludes: &[String]) -> Self {
        let mut selection = Self::default();
        selection.add(&includes.join(","), true);
        if selection.includes.is_empty() {
            selection.add(DEFAULT_INCLUDES, true);
        }
        let excludes = excludes.join(",");
        selection.add(if excludes.is_empty() { DEFAULT_EXCLUDES } else { &excludes }, false);
        selection
    }

    /// From a filter such as that of `--test`, which replaces both.
    pub fn filtered(filter: &str) -> Self {
        let mut selection = Self::default();
        selection.add(filter, true);
        if selection.includes.is_empty() {
            selection.add("*", true);
        }
        selection
    }

    /// Whether the launcher could select a class, given as `a/b/Name`.
    pub fn may_include(&self, class: &str) -> bool {
        let matches = |pattern: &Pattern| pattern.glob.as_ref().map(|glob| glob.matches(class));
        let excludes =
            |pattern: &Pattern| pattern.method.is_empty() && matches(pattern) == Some(true);
        self.includes.iter().any(|pattern| matches(pattern) != Some(false))
            && !self.excludes.iter().any(excludes)
    }

    fn add(&mut self, list: &str, include: bool) {
        for text in split(list) {
            match text.strip_prefix('!') {
                Some(negated) => self.excludes.push(Pattern::parse(negated.trim_start())),
                None if include => self.includes.push(Pattern::parse(text)),
                None => self.excludes.push(Pattern::parse(text)),
            }
        }
    }
}

/// Splits at commas outside brackets.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_u32;
    let is_separator = move |character| {
        match character {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    };
    list.split(is_separator).map(str::trim).filter(|text| !text.is_empty())
}

impl Pattern {
    fn parse(text: &str) -> Self {
        let wrapped = |prefix| text.strip_prefix(prefix)?.strip_suffix(']');
        if let Some(regex) = wrapped("%regex[") {
            let (class, method) = regex.split_once('#').unwrap_or((regex, ""));
            let class = if class.is_empty() { ".*" } else { class };
            return Self { glob: None, class: class.into(), method: method.into() };
        }
        let text = wrapped("%ant[").unwrap_or(text);
        let (class, methods) = text.split_once('#').unwrap_or((text, ""));
        let path = class_glob(class.trim());
        let methods: Vec<_> = methods.split('+').map(|name| translate(name.trim(), ".")).collect();
        Self { glob: Some(Glob::new(&path)), class: class_regex(&path), method: methods.join("|") }
    }
}

/// `Name`, `a.b.Name` and `b/Name.java` all find `a/b/Name`.
fn class_glob(class: &str) -> String {
    let stem = [".java", ".class", ".*"].iter().find_map(|suffix| class.strip_suffix(suffix));
    let path = stem.unwrap_or(class).replace(['.', '\\'], "/");
    let rest = if path.is_empty() || path.ends_with('/') { "**" } else { "" };
    format!("**/{path}{rest}")
}

fn class_regex(glob: &str) -> String {
    let (folders, name) = glob.rsplit_once('/').unwrap_or(("", glob));
    let folder = |folder| match folder {
        "" => String::new(),
        "**" => "(?:.*/)?".into(),
        _ => translate(folder, "[^/]") + "/",
    };
    let name = translate(name, if name == "**" { "." } else { "[^/]" });
    format!("{}{name}\\.class", folders.split('/').map(folder).collect::<String>())
}

/// Wildcards as a regular expression, in which `any` matches one character.
fn translate(wildcards: &str, any: &str) -> String {
    let translate = |character| match character {
        '*' => format!("{any}*"),
        '?' => any.into(),
        _ if char::is_ascii_punctuation(&character) => format!("\\{character}"),
        _ => character.into(),
    };
    wildcards.chars().map(translate).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_surefires() {
        let selection = Selection::configured(&[], &[]);
        for class in ["TestA", "a/BTest", "a/b/CTests", "a/DTestCase"] {
            assert!(selection.may_include(class), "{class}");
        }
        for class in ["a/Helper", "a/AIT", "a/ATest$InnerTest", "Test/Helper"] {
            assert!(!selection.may_include(class), "{class}");
        }
    }

    #[test]
    fn a_class_has_many_spellings() {
        for filter in ["ATest", "p.q.ATest", "q/ATest.java", "**/A*.class", "p.**", "p/", "#m"] {
            assert!(Selection::filtered(filter).may_include("p/q/ATest"), "{filter}");
        }
        for filter in ["Test", "r.ATest", "*Test, !A*", "!p/**"] {
            assert!(!Selection::filtered(filter).may_include("p/q/ATest"), "{filter}");
        }
    }

    #[test]
    fn what_only_java_can_decide_is_left_to_it() {
        let selection = Selection::filtered("%regex[.*a{1,2}#b.*], !%regex[.*], !ATest#one+t?o*");
        assert!(selection.may_include("ATest"));
        let regexes = |pattern: &Pattern| format!("{} {}", pattern.class, pattern.method);
        assert_eq!(regexes(&selection.includes[0]), ".*a{1,2} b.*");
        assert_eq!(regexes(&selection.excludes[1]), r"(?:.*/)?ATest\.class one|t.o.*");
    }
}
