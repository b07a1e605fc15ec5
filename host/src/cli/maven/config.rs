//! `.mvn/maven.config`.

use std::{ffi::OsString, path::Path};

use jhost_engine::{Diagnostic, Error};

use super::flags::{Dialect, respell};
use crate::{
    cli::{Flags, split_define},
    text::read_project_text,
};

const CONFIG_FILE: &str = ".mvn/maven.config";
/// Flags of Maven's that choose modules, which has happened by the time that the file is read.
const UNFOLLOWED: [(&str, &str); 5] = [
    ("--non-recursive", "-N"),
    ("--file", "-f"),
    ("--resume-from", "-rf"),
    ("--also-make-dependents", "-amd"),
    ("--projects", "-pl"),
];

/// Takes over the flags of `.mvn/maven.config`. The command line wins.
pub fn read_config(
    flags: &mut Flags,
    root: &Path,
    untrusted: bool,
) -> Result<Vec<Diagnostic>, Error> {
    // Maven looks upwards for the folder, so that a module can be built from its own.
    let start = root.join(flags.base());
    let folders = start.ancestors().take(if untrusted { 1 } else { usize::MAX });
    let Some(base) = folders.into_iter().find(|folder| folder.join(".mvn").is_dir()) else {
        return Ok(Vec::new());
    };
    let text = read_project_text(base, CONFIG_FILE, untrusted)?.unwrap_or_default();
    let in_file = |error: Error| error.prefixed(&format!("{CONFIG_FILE}: "));
    let mut words = respell(words(&text), Dialect::Maven)
        .map_err(in_file)?
        .into_iter()
        .map(|word| word.to_string_lossy().into_owned());
    let (mut profiles, mut warnings) = (Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let (flag, attached) = match word.split_once('=') {
            Some((flag, value)) if word.starts_with("--") => (flag, value),
            _ if word.starts_with("--") => (word.as_str(), ""),
            _ => word.split_at_checked(2).unwrap_or((&word, "")),
        };
        if let Some((_, flag)) = UNFOLLOWED.iter().find(|(long, _)| *long == flag) {
            let message = format!("{CONFIG_FILE}: jhost cannot follow `{flag}` here");
            let hint = "take it out of that file, and choose modules with `+module` or `-pl`";
            return Err(Diagnostic::error(message).hint(hint).into());
        }
        let mut value = || {
            if attached.is_empty() { words.next().unwrap_or_default() } else { attached.to_owned() }
        };
        match flag {
            "-D" | "--define" => flags.properties.extend([split_define(&value())]),
            "-P" | "--activate-profiles" => profiles.extend(value().split(',').map(str::to_owned)),
            "-o" | "--offline" => flags.offline = true,
            "-U" | "--update-snapshots" => flags.update = true,
            "--keep-going" => flags.keep_going = true,
            "--also-make" => flags.also_make = true,
            "-q" | "--quiet" | "--batch-mode" | "--show-version" | "--verbose" => {}
            "--color" => drop(value()),
            "--no-snapshot-updates" => flags.maven.no_snapshot_updates = true,
            "--strict-checksums" => flags.maven.strict_checksums |= !flags.maven.lax_checksums,
            "--lax-checksums" if !untrusted => flags.maven.lax_checksums = true,
            "--global-settings" if !untrusted => {
                let file = base.join(value());
                flags.maven.global_settings.get_or_insert(file);
            }
            "--toolchains" if !untrusted => {
                let file = base.join(value());
                flags.maven.toolchains.get_or_insert(file);
            }
            "--global-toolchains" if !untrusted => {
                let file = base.join(value());
                flags.maven.global_toolchains.get_or_insert(file);
            }
            "-s" | "--settings" if !untrusted => {
                let file = base.join(value());
                flags.settings.get_or_insert(file);
            }
            _ => warnings.push(Diagnostic::warning(format!("{CONFIG_FILE}: `{word}` is ignored"))),
        }
    }
    flags.profiles.splice(0..0, profiles);
    Ok(warnings)
}

/// Maven 3.9 takes one argument a line; before it, any white space divided them. A line of the
/// older kind shows itself by a second flag, or by a flag whose value stands apart.
fn words(text: &str) -> Vec<OsString> {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let split = |line: &str| -> Vec<OsString> {
        let is_one = line.split_whitespace().next().is_some_and(|first| first.contains('='))
            && !line.contains(" -");
        if is_one {
            vec![line.into()]
        } else {
            line.split_whitespace().map(OsString::from).collect()
        }
    };
    lines.flat_map(split).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_config_is_read_in_both_of_mavens_ways() {
        assert_eq!(
            words("# note\r\n-Dname=two words\r\n-Da=1 -Db=2\n-P dev\n"),
            ["-Dname=two words", "-Da=1", "-Db=2", "-P", "dev"]
        );
    }
}
