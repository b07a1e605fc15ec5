//! The JDK's own packagers.

use jhost_java_modules::identity::{self, Naming};
use jhost_sdk::{Context, Result, Tree, TreeBuilder, tools::Command};

use super::{Program, merge};
use crate::tool;

const STARTER: &str = include_str!("JdkTool.java");
const OUT: &str = "${work}/out";
/// The starter puts all of the JDK that a program can use in its place.
const WHOLE_JDK: &str = "ALL-LINKABLE";

pub fn jmod(context: &Context) -> Result<Tree> {
    let program = Program::of(context)?;
    let name =
        program.paths.module.as_ref().ok_or("only a module with a descriptor makes a JMOD file")?;
    let command = start(context, &program, "jmod")?;
    let own = jhost_java_modules::Inputs::location(context, &program.jars[0]);
    command.args(["create", "--class-path", &own, &format!("{OUT}/{name}.jmod")]);
    // JDK 17 has no such option, and stamps the entries with the time.
    command.args((program.jdk >= 19).then_some("--date=1980-01-01T00:00:02Z"));
    program.output(&finish("jmod", &command, "", None)?)
}

/// What cannot be linked lies beside the runtime in `app/`, and a script starts it.
pub fn jlink(context: &Context) -> Result<Tree> {
    let program = Program::of(context)?;
    let (name, command) = (program.artifact(), start(context, &program, "jlink")?);
    command.args(["--no-header-files", "--no-man-pages", "--output", &format!("{OUT}/{name}")]);
    if let Some(module) = linkable(context, &program)? {
        command.args(link_arguments(&program, module));
        if let Some(class) = &program.module.main_class {
            command.args([format!("--launcher={name}={module}/{class}")]);
        }
        let accesses = program.accesses();
        command
            .args((!accesses.is_empty()).then(|| format!("--add-options= {}", accesses.join(" "))));
        return program.output(&finish("jlink", &command, "images", None)?);
    }
    let ((jars, paths), more) = (program.laid_out(context)?, TreeBuilder::new());
    more.adopt(&format!("{name}/app"), &jars, "")?;
    if let Some(class) = &program.module.main_class {
        let script = format!("{name}/bin/{name}");
        more.write(&script, starting_script(&program, &paths, class))?;
        more.set_executable(&script)?;
    }
    command.args(["--add-modules", WHOLE_JDK]);
    program.output(&finish("jlink", &command, "images", Some(more.finish()?))?)
}

fn starting_script(program: &Program, jars: &[String], class: &str) -> String {
    let quoted = |word: &String| format!("'{}'", word.replace('\'', "'\\''"));
    let mut words = Vec::new();
    for (option, folder) in [("--module-path", "modulepath/"), ("--class-path", "classpath/")] {
        let path = Vec::from_iter(
            jars.iter()
                .filter(|it| it.starts_with(folder))
                .map(|it| format!("\"$home\"/app/{}", quoted(it))),
        );
        words.extend((!path.is_empty()).then(|| format!("{option} {}", path.join(":"))));
    }
    let roots = (!program.paths.add_modules.is_empty())
        .then(|| format!("--add-modules={}", program.paths.add_modules.join(",")));
    let rest =
        roots.into_iter().chain(program.accesses()).chain(program.paths.main_arguments(class));
    words.extend(rest.map(|word| quoted(&word)));
    format!(
        "#!/bin/sh\nhome=$(dirname \"$0\")/..\nexec \"$home/bin/java\" {} \"$@\"\n",
        words.join(" ")
    )
}

pub fn jpackage(context: &Context) -> Result<Tree> {
    let program = Program::of(context)?;
    let (name, class) = (program.artifact(), program.main_class()?);
    let command = start(context, &program, "jpackage")?;
    let lacks = |option: &str| !program.config.arguments.iter().any(|it| it == option);
    let number = program.module.version.split(|c: char| c != '.' && !c.is_ascii_digit()).next();
    let version =
        number.map(|it| it.trim_end_matches('.')).filter(|it| !it.is_empty()).unwrap_or("1.0");
    for (option, value) in [("--type", "app-image"), ("--name", name), ("--app-version", version)] {
        if lacks(option) {
            command.args([option, value]);
        }
    }
    command.args(["--dest", OUT]);
    if let Some(module) = linkable(context, &program)? {
        command
            .args(link_arguments(&program, module))
            .args(["--module", &format!("{module}/{class}")]);
        command
            .args(program.accesses().into_iter().flat_map(|it| ["--java-options".to_owned(), it]));
    } else {
        // Its launcher puts all jars of the input on the class path, in no certain order.
        command.mount("program", &merge::merge(context, &program)?);
        command.args(["--input", "${in}/program", "--main-jar", &format!("{name}-all.jar")]);
    }
    program.output(&finish("jpackage", &command, "apps", None)?)
}

/// The main module, if it and all that it needs have descriptors.
fn linkable<'a>(context: &Context, program: &'a Program) -> Result<Option<&'a str>> {
    for jar in &program.jars {
        if identity::of_entry(context, jar, program.jdk)?
            .is_none_or(|it| it.naming != Naming::Declared)
        {
            return Ok(None);
        }
    }
    Ok(program.paths.module.as_deref().filter(|_| program.paths.class_path.is_empty()))
}

fn link_arguments(program: &Program, module: &str) -> [String; 4] {
    let roots = [&[module.to_owned()], &program.paths.add_modules[..]].concat().join(",");
    ["--module-path".into(), program.paths.module_path.join(":"), "--add-modules".into(), roots]
}

fn start(context: &Context, program: &Program, name: &str) -> Result<Command> {
    let (command, starter) = (tool::java(context)?, TreeBuilder::new());
    starter.write("JdkTool.java", STARTER)?;
    command.mount("starter", &starter.finish()?).args(["${in}/starter/JdkTool.java", OUT, name]);
    command.args(&program.config.arguments).collect("out");
    Ok(command)
}

/// Returns what the tool has made, and `more`, in a folder.
fn finish(name: &str, command: &Command, folder: &str, more: Option<Tree>) -> Result<Tree> {
    let (outcome, output) = (command.run()?, TreeBuilder::new());
    if outcome.exit_code != 0 {
        return Err(tool::failure(name, &outcome).into());
    }
    for made in [outcome.collected.subtree("out")].iter().chain(&more) {
        output.adopt(folder, made, "")?;
    }
    output.finish()
}
