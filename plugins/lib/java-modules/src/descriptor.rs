//! What a module declares, whether it was read from source or from a class file.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Descriptor {
    pub name: String,
    pub open: bool,
    /// Only a class file has one.
    pub version: Option<String>,
    /// Only a class file has one.
    pub main_class: Option<String>,
    pub requires: Vec<Requires>,
    pub exports: Vec<Package>,
    pub opens: Vec<Package>,
    pub uses: Vec<String>,
    pub provides: Vec<Provides>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Requires {
    pub name: String,
    pub is_static: bool,
    pub transitive: bool,
    /// The version that the module was compiled against.
    pub version: Option<String>,
}

/// An exported or opened package.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Package {
    pub name: String,
    /// The modules that may use it; none means all.
    pub to: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Provides {
    pub service: String,
    pub with: Vec<String>,
}

/// Whether a module comes with the JDK.
///
/// The prefix `java.` does not settle it: `java.xml.bind`, `java.activation` and others are
/// ordinary jars.
pub fn is_platform(name: &str) -> bool {
    const STANDARD: &str = "base compiler datatransfer desktop instrument logging management \
        management.rmi naming net.http prefs rmi scripting se security.jgss security.sasl \
        smartcardio sql sql.rowset transaction.xa xml xml.crypto";
    match name.strip_prefix("java.") {
        Some(rest) => STANDARD.split(' ').any(|standard| standard == rest),
        None => name.starts_with("jdk."),
    }
}

/// Whether `name` is a series of Java identifiers joined by dots, as modules and classes have.
pub fn is_qualified_name(name: &str) -> bool {
    name.split('.').all(|part| {
        part.starts_with(starts_identifier)
            && part.chars().all(is_in_identifier)
            && !is_keyword(part)
    })
}

/// Whether the module system accepts `version`. It refuses a descriptor with any other.
pub fn is_version(version: &str) -> bool {
    let has_empty_part = match version.split_once(['-', '+']) {
        Some((_, rest)) => rest.is_empty() || rest.find('+') == Some(rest.len() - 1),
        None => false,
    };
    version.starts_with(|c: char| c.is_ascii_digit()) && !has_empty_part
}

pub(crate) fn starts_identifier(c: char) -> bool {
    is_in_identifier(c) && !c.is_numeric()
}

/// Beyond ASCII this accepts more than javac, which has the last word.
pub(crate) fn is_in_identifier(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$' || (!c.is_ascii() && !c.is_whitespace())
}

pub(crate) fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "_ abstract assert boolean break byte case catch char class const \
        continue default do double else enum extends false final finally float for goto if \
        implements import instanceof int interface long native new null package private protected \
        public return short static strictfp super switch synchronized this throw throws transient \
        true try void volatile while";
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn former_enterprise_modules_are_not_part_of_the_platform() {
        assert!(["java.base", "java.sql.rowset", "jdk.httpserver"].into_iter().all(is_platform));
        assert!(!["java.xml.bind", "java.activation", "javafx.base"].into_iter().any(is_platform));
    }

    #[test]
    fn names_are_identifiers_joined_by_dots() {
        assert!(["a", "org.slf4j", "größe.$x_1"].into_iter().all(is_qualified_name));
        assert!(
            !["", "a..b", "a.1b", "a-b", "a.native", "../a"].into_iter().any(is_qualified_name)
        );
    }

    #[test]
    fn versions_follow_the_module_system() {
        assert!(["1", "0-SNAPSHOT", "2.0.1+7", "33.0-jre"].into_iter().all(is_version));
        assert!(!["", "v1", "1-", "1+", "1-a+"].into_iter().any(is_version));
    }
}
