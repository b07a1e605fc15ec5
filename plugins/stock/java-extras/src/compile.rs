//! `java-extras:compile`: the companions of javac. The compilation's id names the compiler.

use jhost_build_model::{
    compile::{CompileConfig, SOURCES_INPUT},
    folders::{CLASSES, SOURCES},
    path::{ArgumentEdits, PathEntry, join},
    toolchain::KOTLIN_VERSION,
};
use jhost_java_modules::{Inputs, SOURCE_FILE, edits};
use jhost_sdk::{Context, Diagnostic, Error, Result, Tree, TreeBuilder};

use crate::tool;

/// The input with the compiler's own plug-ins.
pub const PLUGINS: &str = "plugins";
const PROJECT: &str = "${in}/project/";

pub struct Language {
    pub name: &'static str,
    pub extension: &'static str,
    /// Its folder beside `java` in Maven's layout.
    pub folder: &'static str,
    pub compiler: Option<Compiler>,
}

pub struct Compiler {
    /// Also the group of its pins.
    pub id: &'static str,
    pub artifact: [&'static str; 3],
    /// Whether it reads Java's classes rather than its sources.
    pub follows_java: bool,
    /// The module without which no class of the language loads.
    library: &'static str,
    class: &'static str,
    arguments: &'static [&'static str],
    release: Option<&'static str>,
    plugin: &'static str,
}

pub static LANGUAGES: [Language; 4] = [
    Language {
        name: "Kotlin",
        extension: "kt",
        folder: "kotlin",
        compiler: Some(Compiler {
            id: "kotlinc",
            artifact: ["org.jetbrains.kotlin", "kotlin-compiler-embeddable", KOTLIN_VERSION],
            follows_java: false,
            library: "kotlin.stdlib",
            class: "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler",
            arguments: &["-no-stdlib", "-no-reflect"],
            release: Some("-Xjdk-release="),
            plugin: "-Xplugin=",
        }),
    },
    Language {
        name: "Scala",
        extension: "scala",
        folder: "scala",
        compiler: Some(Compiler {
            id: "scalac",
            artifact: ["org.scala-lang", "scala3-compiler_3", "3.8.4"],
            follows_java: false,
            library: "scala.library",
            class: "dotty.tools.dotc.Main",
            arguments: &["-color:never", "-encoding", "UTF-8"],
            release: Some("-release:"),
            plugin: "-Xplugin:",
        }),
    },
    Language {
        name: "Groovy",
        extension: "groovy",
        folder: "groovy",
        compiler: Some(Compiler {
            id: "groovyc",
            artifact: ["org.apache.groovy", "groovy", "5.1.3"],
            follows_java: true,
            library: "org.apache.groovy",
            class: "org.codehaus.groovy.tools.FileSystemCompiler",
            arguments: &["--encoding", "UTF-8"],
            release: None,
            plugin: "",
        }),
    },
    Language { name: "AspectJ", extension: "aj", folder: "aspect", compiler: None },
];

impl Language {
    /// A Groovy file without a package is taken for a script, which programs load as a resource.
    pub fn is_source(&self, path: &str, read: impl FnOnce() -> Result<Vec<u8>>) -> Result<bool> {
        let has_package = |text: Vec<u8>| {
            String::from_utf8_lossy(&text).lines().any(|it| it.starts_with("package "))
        };
        let is_its = path.rsplit_once('.').is_some_and(|(_, end)| end == self.extension);
        let is_text =
            ["doc-files", "snippet-files"].iter().any(|name| path.split('/').any(|it| it == *name));
        Ok(is_its && !is_text && (self.extension != "groovy" || has_package(read()?)))
    }
}

pub fn run(context: &Context) -> Result<Tree> {
    let config: CompileConfig = context.config()?;
    let known =
        LANGUAGES.iter().filter_map(|language| Some((language, language.compiler.as_ref()?)));
    let mut known = known.filter(|(_, compiler)| compiler.id == config.compilation.id);
    let (language, compiler) = known.next().ok_or("the compilation's id names no compiler")?;
    let (project, files) = sources(context, language, compiler)?;

    let (release, given) = split_release(config.compilation.arguments.clone());
    let of_groovy = release.iter().filter(|_| compiler.release.is_none());
    let options = Vec::from_iter(of_groovy.map(|it| format!("-Dgroovy.target.bytecode={it}")));
    let command = tool::command(context, &options, compiler.class)?;
    let located = |entries: &[PathEntry]| {
        let present = entries.iter().filter(|it| context.stat(&it.input, &it.path).is_some());
        Vec::from_iter(present.map(|entry| context.location(entry)))
    };
    let mut path = [located(&config.own), located(&config.dependencies)].concat();
    if compiler.id == "scalac" {
        lend_scala_3_library(context, &mut path)?;
    }
    command.args(["-classpath", &path.join(":"), "-d", "${work}/classes"]).args(compiler.arguments);
    command
        .args(compiler.release.zip(release).map(|(option, release)| format!("{option}{release}")));
    if context.optional_input(PLUGINS).is_some() {
        command.args(
            tool::jars(context, PLUGINS)?.iter().map(|jar| format!("{}{jar}", compiler.plugin)),
        );
    }
    let outcome =
        command.args(given).args(files).mount("project", &project).collect(CLASSES).run()?;

    let printed = tool::printed(&outcome);
    let has_error = report(&printed, outcome.exit_code != 0);
    if outcome.exit_code == 0 {
        return Ok(outcome.collected);
    }
    let is_library =
        |it: &PathEntry| it.id == compiler.library || it.id.starts_with(compiler.artifact[0]);
    if !config.dependencies.iter().any(is_library) {
        let message = format!("{} needs its standard library", language.name);
        return Err(Diagnostic::error(message)
            .hint(format!("add `requires {};`", compiler.library))
            .into());
    }
    Err(if has_error { Error::reported() } else { tool::failure(compiler.id, &outcome).into() })
}

/// The value of `--release`, which each compiler spells in its own way, and the other arguments.
fn split_release(arguments: Vec<String>) -> (Option<String>, Vec<String>) {
    let release = edits::value_of(&arguments, "--release");
    let removal = ArgumentEdits { remove: vec!["--release".into()], ..ArgumentEdits::default() };
    (release, edits::apply(&removal, arguments))
}

/// Scala 3 compiles nothing against the library of 2.13 alone, though much of its code runs on that.
fn lend_scala_3_library(context: &Context, path: &mut Vec<String>) -> Result<()> {
    let is_of_3 =
        |jar: &String| jar.contains("/scala-library-3.") || jar.contains("/scala3-library_3-");
    if !path.iter().any(is_of_3) && path.iter().any(|jar| jar.contains("/scala-library-")) {
        path.splice(0..0, tool::jars(context, tool::INPUT)?.into_iter().filter(is_of_3));
        let warning = Diagnostic::warning(
            "this Scala 3 code will run on the library of Scala 2, which lacks parts of Scala 3's",
        );
        warning.hint("pin `scala.library` to the compiler's version, 3.8 or newer").emit();
    }
    Ok(())
}

/// All sources at their paths in the project, and the arguments that name those to read.
fn sources(
    context: &Context,
    language: &Language,
    compiler: &Compiler,
) -> Result<(Tree, Vec<String>)> {
    let (project, mut files) = (TreeBuilder::new(), Vec::new());
    for input in context.input_names() {
        let Some(folder) = input.strip_prefix(SOURCES_INPUT) else { continue };
        let (folder, content) =
            (folder.trim_start_matches("../"), context.input(&input)?.subtree(SOURCES));
        project.adopt(folder, &content, "")?;
        for file in content.files().into_iter().filter(|it| !it.path.starts_with("META-INF/")) {
            let is_java =
                file.path.ends_with(".java") && file.path != SOURCE_FILE && !compiler.follows_java;
            if is_java || language.is_source(&file.path, || content.read(&file.path))? {
                files.push(format!("{PROJECT}{}", join(folder, &file.path)));
            }
        }
    }
    Ok((project.finish()?, files))
}

/// Emits each message that starts with `path:line:column: severity: `, and the rest as one.
/// Returns whether there was an error among them.
fn report(printed: &str, has_failed: bool) -> bool {
    let (mut messages, mut has_error) = (Vec::<(Option<Location>, String)>::new(), false);
    for line in printed.lines() {
        match (Location::starting(line), messages.last_mut()) {
            (None, Some((_, text))) => *text += &format!("\n{line}"),
            (None, None) => messages.push((None, line.into())),
            (Some((location, text)), _) => messages.push((Some(location), text.into())),
        }
    }
    for (location, text) in messages {
        let (is_error, text) =
            (location.as_ref().map_or(has_failed, |it| it.is_error), text.replace(PROJECT, ""));
        let said = if is_error { Diagnostic::error(text) } else { Diagnostic::warning(text) };
        location.into_iter().fold(said, |said, it| said.at(it.path, it.line, it.column)).emit();
        has_error |= is_error;
    }
    has_error
}

struct Location {
    path: String,
    line: u32,
    column: u32,
    is_error: bool,
}

impl Location {
    fn starting(line: &str) -> Option<(Self, &str)> {
        let mut parts = line.strip_prefix(PROJECT)?.splitn(5, ':');
        let (path, line, column) =
            (parts.next()?.into(), parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        Some((
            Self { path, line, column, is_error: parts.next()? == " error" },
            parts.next()?.trim_start(),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_release_is_taken_from_any_position() {
        for line in ["--release 17 -a", "-a --release 17", "-a --release=17"] {
            let (release, rest) = split_release(line.split(' ').map(String::from).collect());
            assert_eq!((release.as_deref(), rest.join(" ")), (Some("17"), "-a".into()), "{line}");
        }
    }
}
