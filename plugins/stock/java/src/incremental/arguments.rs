//! The options of javac under which a part of a module compiles as it does within the whole.

use jhost_java_modules::edits;

use super::{Result, doubt};

/// How their names start. Any other may change where javac looks, or what it checks.
const UNDERSTOOD: [&str; 30] = [
    "--add-exports",
    "--add-modules",
    "--add-opens",
    "--add-reads",
    "--enable-preview",
    "--limit-modules",
    "--module-version",
    "--release",
    "--source",
    "--target",
    "-A",
    "-J",
    "-Werror",
    "-XDignore.symbol.file",
    "-XDstringConcat",
    "-Xdiags",
    "-Xdoclint:none",
    "-Xlint",
    "-Xmaxerrs",
    "-Xpkginfo",
    "-deprecation",
    "-encoding",
    "-g",
    "-implicit",
    "-nowarn",
    "-parameters",
    "-proc:",
    "-source",
    "-target",
    "-verbose",
];
const SOURCE_PATH: [&str; 2] = ["--source-path", "-sourcepath"];
/// Below this limit, the files of a run may well decide which warnings javac gets to.
const MANY_WARNINGS: u32 = 1000;

pub fn check(arguments: &[String]) -> Result<()> {
    for option in edits::group(arguments.to_vec()) {
        let starts = |starts: &[&str]| starts.iter().any(|start| option[0].starts_with(start));
        let is_understood = match &option[..] {
            [name, limit] if name == "-Xmaxwarns" => {
                limit.parse().is_ok_and(|it| MANY_WARNINGS <= it)
            }
            _ => starts(&UNDERSTOOD) && !starts(&SOURCE_PATH),
        };
        if !is_understood {
            return doubt(format!("with `{}`, javac may need to see every file", option.join(" ")));
        }
    }
    Ok(())
}

/// Whether javac may warn of a class that is declared in another's file.
pub fn lints_auxiliary_classes(arguments: &[String]) -> bool {
    let lints = arguments.iter().filter_map(|argument| argument.strip_prefix("-Xlint"));
    let mut keys = lints.flat_map(|keys| keys.trim_start_matches(':').split(','));
    keys.any(|key| matches!(key, "" | "all" | "auxiliaryclass"))
}
