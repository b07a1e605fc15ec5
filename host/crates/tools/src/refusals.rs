//! Finds evidence that the jail has refused a tool something, and tells the user how to grant it.

use std::path::{Path, PathBuf};

use crate::confinement::INPUTS;
use crate::{Mode, Tools};

const NO_NETWORK: [&str; 5] = [
    "Connection refused",
    "Network is unreachable",
    "Temporary failure in name resolution",
    "UnknownHostException",
    "UnresolvedAddressException",
];
const NO_WRITING: [&str; 1] = ["Read-only file system"];
const NO_ACCESS: [&str; 3] = ["AccessDenied", "Operation not permitted", "Permission denied"];
/// These count only beside a path that exists outside the jail.
const NO_FILE: [&str; 2] = ["No such file", "NoSuchFile"];

impl Tools {
    /// The grant to add, if the text of a failure shows that the jail was in the way.
    pub fn hint(&self, failure: &str) -> Option<String> {
        let (place, otherwise) = match self.policy().mode {
            Mode::Off => return None,
            Mode::Default => ("jhost.toml", ", or try --sandbox=off"),
            Mode::Untrusted => ("your own config", ""),
        };
        let grant = failure.lines().find_map(|line| self.refused(line))?;
        Some(format!(
            "the jail may have refused this; grant {grant} under `[sandbox]` in {place}{otherwise}"
        ))
    }

    fn refused(&self, line: &str) -> Option<String> {
        let shows = |signs: &[&str]| signs.iter().any(|sign| line.contains(sign));
        if shows(&NO_NETWORK) {
            (!self.policy().network).then(|| "`network = true`".to_owned())
        } else if shows(&NO_WRITING) {
            (!names_only_inputs(line)).then(|| "that folder in `write`".to_owned())
        } else if shows(&NO_ACCESS) {
            Some("`read`, `write`, `network` or `sockets`".to_owned())
        } else if shows(&NO_FILE) {
            let path = words(line).filter_map(outside).find(|path| path.exists())?;
            Some(format!("{} in `read`", path.display()))
        } else {
            None
        }
    }

    /// Those of the names that the user has as variables, and tools do not.
    pub fn withheld(&self, names: &[String]) -> Vec<String> {
        let policy = self.policy();
        let set = crate::policy::user_environment().map(|(name, _)| name);
        let hidden = set.filter(|name| policy.mode != Mode::Off && !policy.grants_variable(name));
        let mut withheld: Vec<_> = hidden.filter(|name| names.contains(name)).collect();
        withheld.sort();
        withheld
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '"', '\'', '`', '(', ')', ':', ','])
}

/// A tool's inputs are read-only whatever is granted.
fn names_only_inputs(line: &str) -> bool {
    let is_input = |word: &str| word.starts_with("${in}") || Path::new(word).starts_with(INPUTS);
    words(line).any(is_input) && words(line).all(|word| is_input(word) || outside(word).is_none())
}

/// What a path that a tool has printed would be without the jail.
fn outside(word: &str) -> Option<PathBuf> {
    let in_home = ["${home}", jhost_jail::HOME].iter().find_map(|home| word.strip_prefix(home));
    match in_home.and_then(|rest| rest.strip_prefix('/')) {
        Some(rest) => Some(std::env::home_dir()?.join(rest)),
        None => Some(Path::new(word)).filter(|it| it.has_root() && word != "/").map(Path::to_owned),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_to_the_inputs_is_told_from_one_that_can_be_granted() {
        for (paths, expected) in [
            ("${in}/a", true),
            ("'/jhost/in/a'", true),
            ("${in}/a -> /opt/a", false),
            ("/opt/a", false),
            ("a", false),
        ] {
            let line = format!("{paths}: Read-only file system");
            assert_eq!(names_only_inputs(&line), expected, "{line}");
        }
    }
}
