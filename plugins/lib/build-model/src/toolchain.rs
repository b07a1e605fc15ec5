//! The JDKs among which a project can choose.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The one that is used unless another is chosen.
pub const JDK: &str = "jdk";

/// One of the user's `toolchains.xml`: a value of the option `toolchains`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Toolchain {
    /// As the host knows it.
    pub name: String,
    pub provides: BTreeMap<String, String>,
}

/// The feature release in a version such as `1.8.0_412` or `17.0.2`.
pub fn release_in(version: &str) -> Option<u32> {
    let version = version.strip_prefix("1.").unwrap_or(version);
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// For a JVM that runs one tool and exits.
pub const TOOL_JVM: [&str; 3] =
    ["-XX:+UseSerialGC", "-XX:-UsePerfData", "-Djava.awt.headless=true"];

/// The option with the user's variables that give options to every JVM.
pub const JVM_VARIABLES: &str = "jvm-variables";

/// The options in those variables whose names `is_wanted` accepts, each with that name.
pub fn jvm_options(
    values: &[String],
    is_wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = (&str, &str)> {
    values.iter().filter_map(|it| it.split_once('=')).filter(move |(name, _)| is_wanted(name))
}

/// The same as variables, from which a JVM reads these very options.
pub fn jvm_variables(values: &[String], is_wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let mut variables = BTreeMap::<_, Vec<_>>::new();
    for (name, option) in jvm_options(values, is_wanted) {
        let needs_quotes = option.contains(|c: char| c.is_whitespace() || "\"'".contains(c));
        // There is no escape: a double quote must stand between single ones.
        let quoted = || format!("\"{}\"", option.replace('"', r#""'"'""#));
        variables.entry(name).or_default().push(if needs_quotes {
            quoted()
        } else {
            option.into()
        });
    }
    variables.into_iter().map(|(name, options)| (name.to_owned(), options.join(" "))).collect()
}

/// The Kotlin compiler for a project that pins none.
pub const KOTLIN_VERSION: &str = "2.4.21";
