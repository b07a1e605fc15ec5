//! A Java program that `resolver:closure` has fetched.

use jhost_build_model::{
    folders::RESOLUTION_FILE,
    module_facts::{MODULE_FILE, MODULE_INPUT, ModuleFacts},
    resolution::Resolution,
    toolchain::{JDK, TOOL_JVM},
};
use jhost_sdk::{
    Context, Diagnostic, Result, Tree,
    tools::{Command, Outcome},
};
use serde::Deserialize;

pub const INPUT: &str = "tool";

/// The jars of a closure that is mounted under the name of its input.
pub fn jars(context: &Context, input: &str) -> Result<Vec<String>> {
    let resolution: Resolution = context.input(input)?.read_json(RESOLUTION_FILE)?;
    Ok(resolution.files().map(|file| format!("${{in}}/{input}/{file}")).collect())
}

/// Starts a class of the input `tool`. Each input whose name can be a folder's is at `${in}/<name>`.
pub fn command(context: &Context, options: &[String], class: &str) -> Result<Command> {
    let command = java(context)?;
    command.args(options).args(["-cp", &jars(context, INPUT)?.join(":"), class]);
    Ok(command)
}

pub fn java(context: &Context) -> Result<Command> {
    let command = Command::new(JDK, "java");
    for name in context.input_names().iter().filter(|name| !name.contains(':')) {
        command.mount(name, &context.input(name)?);
    }
    command.args(TOOL_JVM);
    Ok(command)
}

/// Without a newer JDK's warnings about the tool's own code, which its user cannot mend.
pub fn printed(outcome: &Outcome) -> String {
    let printed = outcome.printed().replace("${work}/project/", "");
    let is_noise = |line: &&str| line.starts_with("WARNING: ") || line.starts_with("SLF4J");
    printed.lines().filter(|line| !is_noise(line)).collect::<Vec<_>>().join("\n").trim().to_owned()
}

pub fn failure(name: &str, outcome: &Outcome) -> Diagnostic {
    Diagnostic::error(
        format!("{name} exited with status {}\n{}", outcome.exit_code, printed(outcome)).trim(),
    )
}

/// What a step at one of a module's points is told.
pub fn module(context: &Context) -> Result<ModuleFacts> {
    context.input(MODULE_INPUT)?.read_json(MODULE_FILE)
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct Run {
    main_class: String,
    #[serde(default)]
    args: Vec<String>,
}

/// `java-extras:run`: the output is what the program writes to `${work}/out`, in which it starts.
pub fn run(context: &Context) -> Result<Tree> {
    let Run { main_class, args } = context.config()?;
    let outcome =
        command(context, &[], &main_class)?.args(args).collect("out").workdir("out").run()?;
    if outcome.exit_code != 0 {
        return Err(failure(&main_class, &outcome).into());
    }
    let printed = printed(&outcome);
    if !printed.is_empty() {
        Diagnostic::note(printed).emit();
    }
    Ok(outcome.collected.subtree("out"))
}
