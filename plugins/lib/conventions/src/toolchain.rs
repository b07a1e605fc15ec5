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

/// The option with the user's variables that give options to every JVM.
pub const JVM_VARIABLES: &str = "jvm-variables";

/// Those variables, from the option's values, as far as `is_wanted` accepts their names.
pub fn jvm_variables(values: &[String], is_wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let pairs = values.iter().filter_map(|it| it.split_once('='));
    pairs.filter(|(name, _)| is_wanted(name)).map(|(a, b)| (a.to_owned(), b.to_owned())).collect()
}

/// The Kotlin compiler for a project that pins none.
pub const KOTLIN_VERSION: &str = "2.4.21";
