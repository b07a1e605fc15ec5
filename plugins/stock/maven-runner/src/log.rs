//! Turns what Maven printed, and how it failed, into messages.

use jhost_build_model::maven::Location;
use jhost_sdk::{Diagnostic, Error, options};

use crate::messages::Failure;

/// Of a plug-in's own lines, `-v` shows the rest.
const WARNINGS_SHOWN: usize = 10;
const LAST_LINES_SHOWN: usize = 60;

/// What Java throws, and programs print, without a network.
const SIGNS_OF_NETWORK: [&str; 6] = [
    "UnknownHostException",
    "UnresolvedAddressException",
    "ConnectException",
    "Network is unreachable",
    "Could not resolve host",
    "EAI_AGAIN",
];

pub fn at(diagnostic: Diagnostic, location: Option<&Location>) -> Diagnostic {
    match location {
        Some(location) => diagnostic.at(&location.file, location.line, location.column),
        None => diagnostic,
    }
}

/// What the user is shown: paths start at the project's root.
pub fn readable(text: &str) -> String {
    text.replace(&format!("{}/", jhost_pom::paths::ROOT), "").replace(jhost_pom::paths::ROOT, ".")
}

/// Reports the log of something that passed.
pub fn report(subject: &str, log: &str) {
    let warnings = log.lines().filter_map(|line| {
        line.strip_prefix("[WARNING]").or(line.strip_prefix("[ERROR]")).map(str::trim)
    });
    let warnings: Vec<_> = warnings.filter(|line| !line.is_empty()).collect();
    if !warnings.is_empty() {
        let mut lines = warnings[..warnings.len().min(WARNINGS_SHOWN)].join("\n  ");
        if warnings.len() > WARNINGS_SHOWN {
            lines +=
                &format!("\n  and {} more lines; -v shows them", warnings.len() - WARNINGS_SHOWN);
        }
        Diagnostic::warning(format!("{subject}: {lines}")).emit();
    }
    if !log.trim().is_empty() {
        Diagnostic::detail(format!("{subject} printed:\n{}", log.trim_end())).emit();
    }
}

pub fn failure(subject: &str, location: Option<&Location>, failure: &Failure, log: &str) -> Error {
    Diagnostic::detail(format!("{subject} printed:\n{log}{}", failure.trace.trim_end())).emit();
    let mut lines: Vec<_> = log.lines().filter(|line| !is_noise(line)).collect();
    if lines.iter().any(|line| !line.starts_with("[INFO]")) {
        lines.retain(|line| !line.starts_with("[INFO]"));
    }
    let last = &lines[lines.len().saturating_sub(LAST_LINES_SHOWN)..];
    let said: String = last.iter().map(|line| format!("\n  {line}")).collect();
    let error =
        Diagnostic::error(format!("{subject} failed: {}{said}", readable(&failure.message)));
    at(error, location).hint(hint(&[log, &failure.trace].concat())).into()
}

/// Empty lines, and those of a stack trace.
fn is_noise(line: &str) -> bool {
    let text =
        line.split_once(']').filter(|_| line.starts_with('[')).map_or(line, |it| it.1).trim();
    text.is_empty()
        || text.starts_with("at ")
        || (text.starts_with("... ") && text.ends_with("more"))
}

fn hint(printed: &str) -> String {
    let file = || if options::flag("untrusted") { "your own configuration" } else { "jhost.toml" };
    let program =
        printed.split_once("Cannot run program \"").and_then(|(_, it)| it.split_once('"'));
    if let Some((program, _)) = program {
        format!(
            "the jail has no `{program}`; under [sandbox] in {}, grant its folder with \
             `read = [\"FOLDER\"]`, and `environment = [\"PATH\"]` to find it there",
            file()
        )
    } else if printed.contains("org.apache.maven.plugins.gpg.") {
        "no plug-in has your keys: `jhost deploy` and `jhost bundle` sign, and -Dgpg.skip builds without".to_owned()
    } else if SIGNS_OF_NETWORK.iter().any(|sign| printed.contains(sign)) {
        format!("the jail has no network; grant `network = true` under [sandbox] in {}", file())
    } else {
        "-v shows all that the plug-in printed, and its trace".to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn traces_and_empty_lines_are_noise() {
        for line in ["", "[INFO] ", "\tat a.B.c(B.java:1)", "\t... 12 more", "[ERROR]   at a.B"] {
            assert!(is_noise(line), "{line}");
        }
        for line in ["[ERROR] A.java:[3] attention", "plain", "attempt 2"] {
            assert!(!is_noise(line), "{line}");
        }
    }
}
