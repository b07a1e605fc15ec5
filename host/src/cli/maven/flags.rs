//! Each flag of `mvn --help`: its spelling here, or why it has none.

use std::{ffi::OsString, path::Path};

use jhost_engine::{Diagnostic, Error};

use super::{PHASES, is_goal};

#[derive(Clone, Copy)]
enum Meaning {
    /// jhost's flag, and whether a value follows.
    Spelt(&'static str, bool),
    /// It asks for what jhost does anyway, or has no effect in Maven either.
    Harmless(bool),
    /// What to do instead.
    Refused(&'static str),
}

use Meaning::{Harmless, Refused, Spelt};

/// Who wrote the words. Where both tools have a flag, the command line means jhost's.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Jhost,
    Maven,
}

fn meaning(flag: &str, dialect: Dialect) -> Option<Meaning> {
    Some(match flag {
        "-am" => Spelt("--also-make", false),
        "-amd" => Spelt("--also-make-dependents", false),
        "-B" => Spelt("--batch-mode", false),
        "-c" => Spelt("--lax-checksums", false),
        "-f" | "--file" => Spelt("--file", true),
        "-fae" | "--fail-at-end" => Spelt("--keep-going", false),
        "-fn" => Spelt("--fail-never", false),
        "-gs" => Spelt("--global-settings", true),
        "-gt" => Spelt("--global-toolchains", true),
        "-l" | "--log-file" => Spelt("--log-file", true),
        "-N" => Spelt("--non-recursive", false),
        "-nsu" => Spelt("--no-snapshot-updates", false),
        "-P" => Spelt("--activate-profiles", true),
        "-pl" | "--projects" => Spelt("--projects", true),
        "-rf" => Spelt("--resume-from", true),
        "-t" => Spelt("--toolchains", true),
        "-V" => Spelt("--show-version", false),
        "-X" => Spelt("--verbose", false),
        "-C" if dialect == Dialect::Maven => Spelt("--strict-checksums", false),
        "--debug" if dialect == Dialect::Maven => Spelt("--verbose", false),
        "-ntp"
        | "--no-transfer-progress"
        | "-e"
        | "--errors"
        | "-ff"
        | "--fail-fast"
        | "-cpu"
        | "--check-plugin-updates"
        | "-npr"
        | "--no-plugin-registry"
        | "-npu"
        | "--no-plugin-updates"
        | "-up"
        | "--update-plugins"
        | "--raw-streams" => Harmless(false),
        "-T" | "--threads" | "-b" | "--builder" => Harmless(true),
        _ if flag
            .strip_prefix("-T")
            .is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit())) =>
        {
            Harmless(false)
        }
        "-ep" | "--encrypt-password" | "-emp" | "--encrypt-master-password" => {
            Refused("run it with `mvn`; jhost reads the passwords that Maven has encrypted")
        }
        "-itr" | "--ignore-transitive-repositories" => {
            Refused("give settings.xml a mirror of `*`, or set MAVEN_REPOSITORY_URI")
        }
        "-llr" | "--legacy-local-repository" => Refused("drop it; Maven 3.9 refuses it too"),
        _ => return None,
    })
}

/// Rewrites the flags of Maven's that have another spelling here.
pub fn respell(
    args: impl IntoIterator<Item = OsString>,
    dialect: Dialect,
) -> Result<Vec<OsString>, Error> {
    let mut args = args.into_iter().peekable();
    let mut respelled = Vec::new();
    while let Some(arg) = args.next() {
        let word = arg.to_str().unwrap_or_default();
        if word == "--" {
            respelled.extend([arg].into_iter().chain(args.by_ref()));
            break;
        }
        let (flag, attached) = word.split_once('=').map_or((word, None), |(a, b)| (a, Some(b)));
        let is_mavens =
            flag == "-C" && attached.is_none() && !args.peek().is_some_and(may_be_folder);
        let mut value = || attached.map(OsString::from).or_else(|| args.next());
        match meaning(flag, if is_mavens { Dialect::Maven } else { dialect }) {
            Some(Spelt(own, true)) => respelled.extend([own.into()].into_iter().chain(value())),
            Some(Spelt(own, false)) if attached.is_none() => respelled.push(own.into()),
            Some(Harmless(has_value)) => drop(has_value.then(value)),
            Some(Refused(instead)) => {
                let error = Diagnostic::error(format!("jhost cannot follow Maven's `{flag}`"));
                return Err(error.hint(instead).into());
            }
            _ => respelled.push(arg),
        }
    }
    Ok(respelled)
}

/// Whether the word after `-C` is its value. Maven's `-C` has none.
fn may_be_folder(word: &OsString) -> bool {
    let text = word.to_string_lossy();
    let is_mavens = text.starts_with('-')
        || ["clean", "deploy"].contains(&&*text)
        || PHASES.contains(&&*text)
        || is_goal(&text);
    !is_mavens || Path::new(word).is_dir()
}

/// What Maven's launcher puts before the arguments.
pub fn from_environment() -> Result<Vec<OsString>, Error> {
    let text = std::env::var("MAVEN_ARGS").unwrap_or_default();
    respell(text.split_whitespace().map(OsString::from), Dialect::Maven)
        .map_err(|error| error.prefixed("MAVEN_ARGS: "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn respelled(line: &str) -> String {
        let words = respell(line.split(' ').map(OsString::from), Dialect::Jhost).ok().unwrap();
        words.join(" ".as_ref()).into_string().unwrap()
    }

    #[test]
    fn values_and_a_programs_arguments_are_left_alone() {
        assert_eq!(
            respelled("-e -T 4 -T1C --threads=2 -pl a run -- -B -pl"),
            "--projects a run -- -B -pl"
        );
        assert_eq!(
            respelled("-pl -e -P -c -f=x -Da=b"),
            "--projects -e --activate-profiles -c --file x -Da=b"
        );
    }

    #[test]
    fn a_capital_c_without_a_folder_is_mavens() {
        assert_eq!(respelled("-C app -C verify"), "-C app --strict-checksums verify");
        assert_eq!(respelled("-C -q test -C"), "--strict-checksums -q test --strict-checksums");
    }
}
