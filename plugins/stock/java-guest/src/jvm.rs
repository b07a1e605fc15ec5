//! One task in a JVM of its own. `sdk/java/jhost/Channel.java` is the other side.

use std::collections::BTreeMap;

use jhost_build_model::{
    folders::CLASSES,
    toolchain::{JDK, TOOL_JVM},
};
use jhost_sdk::{
    Context, Diagnostic, Error, Result, Tree, components, effects, environment, grants, options,
    progress, tools::Command,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{JARS, Task, graph::Addition};

const OUTPUT: &str = "out";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Message {
    Diagnostic(Said),
    Progress(String),
    Property(String),
    Option(String),
    Variable(String),
    Place(String, String),
    Print(String),
    Graph(Addition),
}

#[derive(Deserialize)]
struct Said {
    severity: Severity,
    message: String,
    path: Option<String>,
    line: u32,
    column: u32,
    hint: Option<String>,
    setting: Option<Setting>,
}

/// What an error in the configuration is about.
#[derive(Deserialize)]
struct Setting {
    key: Vec<String>,
    choices: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Severity {
    Error,
    Warning,
    Note,
    Detail,
}

pub struct Run {
    pub output: Tree,
    pub additions: Vec<Addition>,
}

/// Starts the API's main class, with `carried` at `${in}/plugin`.
pub fn command(carried: &Tree) -> Command {
    let jars = carried.subtree(JARS).files().into_iter().map(|jar| format!("{JARS}/{}", jar.path));
    let path =
        [CLASSES.to_owned()].into_iter().chain(jars).map(|it| format!("${{in}}/plugin/{it}"));
    let command = Command::new(JDK, "java");
    command.args(TOOL_JVM);
    command.mount("plugin", carried).args([
        "-cp",
        &path.collect::<Vec<_>>().join(":"),
        "jhost.Main",
    ]);
    command
}

pub fn run(task: &Task, context: &Context) -> Result<Run> {
    grants::need("tools");
    let (command, names) = (command(&components::carried()), context.input_names());
    // An input's name can be any text, which a folder's cannot.
    for (index, name) in names.iter().enumerate() {
        command.mount(&format!("inputs/{index}"), &context.input(name)?);
    }
    command.args(["run", &task.class, &task.method, "${in}/inputs", "${work}/out"]).collect(OUTPUT);
    let jvm = command.start()?;
    jvm.send(&json!({ "inputs": names, "config": context.config::<Value>()? }).to_string());

    let (mut additions, mut places, mut has_failed) = (Vec::new(), BTreeMap::new(), false);
    while let Some(text) = jvm.receive() {
        match serde_json::from_str(&text)? {
            Message::Diagnostic(said) => {
                has_failed |= said.severity == Severity::Error;
                said.emit();
            }
            Message::Progress(text) => progress(&text),
            Message::Property(name) => jvm.send(&json!(options::property(&name)).to_string()),
            Message::Option(name) => jvm.send(&json!(options::values(&name)).to_string()),
            Message::Variable(name) => jvm.send(&json!(environment::variable(&name)).to_string()),
            Message::Place(destination, path) => drop(places.insert(destination, path)),
            Message::Print(text) => effects::print(&text),
            Message::Graph(addition) => additions.push(addition),
        }
    }
    let outcome = jvm.finish()?;
    let (printed, output) = (outcome.printed(), outcome.collected.subtree(OUTPUT));
    places.iter().for_each(|(destination, path)| effects::place(destination, &output, path));
    if outcome.exit_code != 0 && !has_failed {
        return Err(format!("the plug-in exited with status {}\n{printed}", outcome.exit_code)
            .trim()
            .to_owned()
            .into());
    }
    if !printed.trim().is_empty() {
        Diagnostic::note(printed.trim_end()).emit();
    }
    if has_failed { Err(Error::reported()) } else { Ok(Run { output, additions }) }
}

impl Said {
    fn emit(self) {
        let mut diagnostic = match (self.severity, self.setting) {
            (_, Some(Setting { key, choices })) => {
                let key = Vec::from_iter(key.iter().map(String::as_str));
                Diagnostic::invalid_config(&key, self.message).choices(choices)
            }
            (Severity::Error, _) => Diagnostic::error(self.message),
            (Severity::Warning, _) => Diagnostic::warning(self.message),
            (Severity::Note, _) => Diagnostic::note(self.message),
            (Severity::Detail, _) => Diagnostic::detail(self.message),
        };
        if let Some(path) = self.path {
            diagnostic = diagnostic.at(path, self.line, self.column);
        }
        if let Some(hint) = self.hint {
            diagnostic = diagnostic.hint(hint);
        }
        diagnostic.emit();
    }
}
