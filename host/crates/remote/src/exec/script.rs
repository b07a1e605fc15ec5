//! The shell script that starts a tool on a worker, and the reading of what it printed.
//!
//! Tools are given absolute paths, and only the worker knows where the input root is. The script
//! uses nothing but the shell's own commands, as the root may hold little else.

use std::path::Path;

use jhost_store::{Digest, Store};
use jhost_tools::{Command, Outcome, Placeholders, Toolchain};
use serde::Deserialize;
use serde_json::json;

use crate::{Error, Result};

pub const SHELL: &str = "/bin/sh";
pub const SCRIPT: &str = "run.sh";
/// An output that holds the input root's path.
pub const ROOT_FILE: &str = "root";
pub const WORK: &str = "work";
pub const TOOLCHAIN: &str = "toolchain";
/// Stands for the input root's path until the script is quoted. No argument can hold it.
const ROOT: &str = "\0";

const FOLDERS: [(&str, &str); 6] = [
    ("${in}", "in"),
    ("${work}", WORK),
    ("${worker}", "worker"),
    ("${scratch}", "scratch"),
    ("${home}", "home"),
    ("${tmp}", "tmp"),
];

/// The folders of the input root. A worker that makes it `/` mounts its own `dev` and `proc`.
pub fn folders(command: &Command, store: &Store) -> Result<Vec<(&'static str, Digest)>> {
    let tool = |error: jhost_tools::Error| Error::Other(error.to_string());
    let empty = FOLDERS
        .iter()
        .map(|(_, folder)| *folder)
        .chain(["dev", "proc"])
        .map(|it| (it, Digest::EMPTY_TREE));
    let filled = [
        ("in", command.inputs(store).map_err(tool)?),
        (WORK, command.initial_work(store).map_err(tool)?),
    ];
    Ok(empty
        .chain(filled)
        .chain(command.worker.iter().map(|worker| ("worker", worker.files)))
        .collect())
}

fn placeholders(root: &str, installed: Option<&str>) -> Result<Placeholders> {
    let home = installed.map_or(format!("{root}/{TOOLCHAIN}"), str::to_owned);
    let mut folders = FOLDERS
        .iter()
        .map(|(word, folder)| (*word, format!("{root}/{folder}")))
        .chain([("${toolchain}", home)]);
    let placeholders = folders.try_fold(Placeholders::default(), |placeholders, (word, path)| {
        placeholders.with(word, Path::new(&path))
    });
    placeholders.map_err(|error| Error::Other(error.to_string()))
}

pub fn write(command: &Command, toolchain: &Toolchain, installed: Option<&str>) -> Result<String> {
    let placeholders = placeholders(ROOT, installed)?;
    let word = |text: &str| quote(&placeholders.expand(text));
    let (program, relocate) =
        toolchain.program(&command.program).map_err(|error| Error::Other(error.to_string()))?;
    let program =
        Path::new("${toolchain}").join(program.strip_prefix(&toolchain.home).unwrap_or(&program));
    let program = program.to_string_lossy();

    let mut lines = vec![
        format!("# {} {}", toolchain.name, toolchain.identity),
        "set -e".to_owned(),
        "root=${PWD%/}".to_owned(),
    ];
    let unsure = |error| {
        Error::Other(format!("cannot compare the farm's {} with yours: {error}", toolchain.name))
    };
    if let Some(home) = installed
        && let Some((file, text)) = toolchain.release_notice().map_err(unsure)?
    {
        let complaint =
            format!("the {} at {home} is not the same build as the client's", toolchain.name);
        let found = format!("\"$(cat {})\"", quote(&format!("{home}/{file}")));
        lines.push(format!(
            "[ {found} = {} ] || {{ echo {} >&2; exit 1; }}",
            quote(text.trim_end_matches('\n')),
            quote(&complaint)
        ));
    }
    let fixed = [
        ("HOME", "${home}"),
        ("TMPDIR", "${tmp}"),
        ("TZ", "UTC"),
        ("LANG", "C.UTF-8"),
        ("PATH", "${toolchain}/bin:/usr/bin:/bin"),
    ];
    let own = command.env.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let variables =
        fixed.into_iter().chain(toolchain.variable().map(|name| (name, "${toolchain}"))).chain(own);
    lines.extend(
        variables.map(|(name, value)| format!("export {}", word(&format!("{name}={value}")))),
    );
    lines.push(format!("cd {}", word(&format!("${{work}}/{}", command.workdir))));
    lines.push(format!("[ -x {0} ] || {{ echo {0} cannot be run >&2; exit 1; }}", word(&program)));
    lines.push(format!("printf %s \"$root\" > \"$root\"/{ROOT_FILE}"));

    let args = command.worker.as_ref().map_or(&command.args, |worker| &worker.args);
    let start: Vec<_> = [word(&program)]
        .into_iter()
        .chain(relocate.iter().chain(args).map(|arg| word(arg)))
        .collect();
    lines.push(match command.worker {
        // A worker that gets one request, and then the end of its input.
        Some(_) => {
            let request =
                json!({ "id": 1, "args": placeholders.expand_all(&command.args) }).to_string();
            format!(
                "printf '%s\\n' {} | {}",
                quote(&request.replace("\\u0000", ROOT)),
                start.join(" ")
            )
        }
        None => format!("exec {}", start.join(" ")),
    });
    Ok(lines.join("\n") + "\n")
}

fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''").replace(ROOT, "'\"$root\"'"))
}

#[derive(Deserialize)]
struct Response {
    exit: i32,
    #[serde(default)]
    stdout: String,
    #[serde(default)]
    stderr: String,
}

/// Makes a remote outcome read as a local one would.
pub fn interpret(
    command: &Command,
    mut outcome: Outcome,
    root: &str,
    installed: Option<&str>,
) -> Result<Outcome> {
    if command.worker.is_some() {
        let response: Response = serde_json::from_slice(&outcome.stdout).map_err(|_| {
            Error::Other(format!(
                "`{}` gave no answer: {}",
                command.program,
                String::from_utf8_lossy(&outcome.stderr).trim()
            ))
        })?;
        (outcome.exit_code, outcome.stdout, outcome.stderr) =
            (response.exit, response.stdout.into(), response.stderr.into());
    }
    let placeholders = placeholders(root, installed)?;
    Ok(Outcome {
        stdout: placeholders.conceal(&outcome.stdout),
        stderr: placeholders.conceal(&outcome.stderr),
        ..outcome
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn quoted_text_reaches_a_program_unchanged_but_for_the_root() {
        let text = format!("it's $HOME `id` \\ \"{ROOT}/x\"\n*");
        let script = format!("root='/r t'; printf %s {}", quote(&text));
        let printed =
            std::process::Command::new(SHELL).args(["-c", &script]).output().unwrap().stdout;
        assert_eq!(String::from_utf8(printed).unwrap(), text.replace(ROOT, "/r t"));
    }
}
