//! `java-extras:check`: runs a tool on a module's files, in a copy of the project.

mod findings;
pub mod table;

use jhost_build_model::{
    folders::{PROJECT_ROOT, SOURCES},
    path::join,
};
use jhost_java_modules::Inputs;
use jhost_sdk::{
    Context, Diagnostic, Error, Result, Tree, effects, options, project, tools::Outcome,
};
use serde::{Deserialize, Serialize};
use table::{CHECKERS, Checker, Kind};

use crate::tool;

const REPORTS: &str = "reports";
const REWRITE: [&str; 2] = ["format.rewrite", "jenesis.format.rewrite"];
/// The Java formatters parse with javac's own parser.
const OF_JAVAC: [&str; 7] = ["api", "code", "file", "main", "parser", "tree", "util"];

#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Config {
    pub tool: String,
    /// The tool's settings, and the module's source folders, from the project's root.
    pub file: String,
    pub roots: Vec<String>,
    pub arguments: Vec<String>,
    /// Whether a linter's findings fail the build.
    pub strict: bool,
    /// The module that is mutated.
    pub tested: Option<String>,
}

pub fn run(context: &Context) -> Result<Tree> {
    let (config, module): (Config, _) = (context.config()?, tool::module(context)?);
    let checker = CHECKERS.iter().find(|checker| checker.name == config.tool);
    let checker = checker.ok_or_else(|| {
        Diagnostic::invalid_config(&[&config.tool], format!("there is no tool `{}`", config.tool))
    })?;
    let files = own_files(context, &config, checker)?;
    if files.is_empty() {
        return Ok(Tree::empty());
    }
    let report =
        format!("{}{}", module.name, if checker.kind == Kind::Linter { ".xml" } else { "" });
    let path = Vec::from_iter(module.class_path.iter().map(|entry| context.location(entry)));
    let (classes, folder) =
        ("${in}/classes/classes", config.file.rsplit_once('/').map_or(".", |it| it.0));
    let fill = |word: &str| match word {
        "{files}" => files.clone(),
        word => vec![
            (word.replace("{config}", &format!("{PROJECT_ROOT}/{}", config.file)))
                .replace("{report}", &format!("${{work}}/{REPORTS}/{report}"))
                .replace("{classes}", classes)
                .replace("{class-path}", &[&path[..], &[classes.into()]].concat().join(":"))
                .replace("{class-path,}", &path.join(","))
                .replace("{files,}", &files.join(","))
                .replace(
                    "{roots,}",
                    &config.roots.iter().map(|it| join(".", it)).collect::<Vec<_>>().join(","),
                ),
        ],
    };
    let exports = OF_JAVAC
        .map(|it| format!("--add-exports=jdk.compiler/com.sun.tools.javac.{it}=ALL-UNNAMED"));
    // Checkstyle's settings name their neighbours by this property.
    let options = [&exports[..], &[format!("-Dconfig_loc={PROJECT_ROOT}/{folder}")]].concat();
    let command = tool::command(context, &options, checker.class)?;
    command.args(checker.arguments.split_whitespace().flat_map(fill)).args(&config.arguments);
    let tested =
        config.tested.iter().filter_map(|name| module.class_path.iter().find(|it| it.id == *name));
    command.args(tested.map(|entry| format!("--mutableCodePaths={}", context.location(entry))));
    command.project(&["**/target/**", ".git/**"], &Tree::empty(), &[]);
    let outcome = command.workdir("project").collect(REPORTS).run()?;

    let reports = outcome.collected.subtree(REPORTS);
    if reports.contains(&report) {
        effects::place(&format!("target/{REPORTS}/{}/{report}", checker.name), &reports, &report);
    }
    match checker.kind {
        Kind::Linter => lint(checker, &config, &outcome, reports.read(&report).ok(), &files)?,
        _ if outcome.exit_code != 0 => return Err(tool::failure(checker.name, &outcome).into()),
        Kind::Formatter => compare(checker, &outcome, &files)?,
        Kind::Mutator => {
            let printed = tool::printed(&outcome);
            let summary =
                printed.lines().rfind(|line| line.contains("Generated") && line.contains("Killed"));
            if let Some(summary) = summary {
                Diagnostic::note(summary.trim_start_matches(['>', ' '])).emit();
            }
        }
    }
    Ok(Tree::empty())
}

/// The module's files in the tool's language, without those that steps have generated.
fn own_files(context: &Context, config: &Config, checker: &Checker) -> Result<Vec<String>> {
    let (ending, mut files) = (format!(".{}", checker.extension), Vec::new());
    for file in context.input(SOURCES)?.subtree(SOURCES).files() {
        // Not every tool can parse a module's declaration.
        if file.path.ends_with(&ending) && file.path != jhost_java_modules::SOURCE_FILE {
            for path in config.roots.iter().map(|root| join(root, &file.path)) {
                if project::kind(&path)?.is_some() {
                    files.push(path);
                }
            }
        }
    }
    Ok(files)
}

fn lint(
    checker: &Checker,
    config: &Config,
    outcome: &Outcome,
    report: Option<Vec<u8>>,
    files: &[String],
) -> Result<()> {
    let findings = report.and_then(|bytes| findings::read(&bytes, files));
    // Each of these tools has its own status for findings, so only one without any is known to have broken.
    let findings = findings.filter(|all| outcome.exit_code == 0 || !all.is_empty());
    for finding in findings.ok_or_else(|| tool::failure(checker.name, outcome))? {
        let message = format!("{} [{}: {}]", finding.message, checker.name, finding.rule);
        let said =
            if config.strict { Diagnostic::error(message) } else { Diagnostic::warning(message) };
        said.at(finding.path, finding.line, finding.column).emit();
    }
    Ok(())
}

fn compare(checker: &Checker, outcome: &Outcome, files: &[String]) -> Result<()> {
    let (written, mut changed) = (outcome.written(), outcome.replaced());
    changed.retain(|old| {
        files.contains(&old.path)
            && written.stat(&old.path).is_some_and(|new| new.digest != old.digest)
    });
    if changed.is_empty() {
        return Ok(());
    }
    if REWRITE.iter().any(|name| options::property(name).is_some_and(|it| it != "false")) {
        changed.iter().for_each(|old| effects::write(&old.path, Some(&old.digest), &written));
        return Ok(());
    }
    for old in changed {
        let before = project::read(&old.path)?.unwrap_or_default();
        let same = before.iter().zip(written.read(&old.path)?).take_while(|(a, b)| *a == b);
        let line = same.filter(|(byte, _)| **byte == b'\n').count() as u32 + 1;
        let error = Diagnostic::error(format!("{} would lay this out differently", checker.name));
        error.at(old.path, line, 0).hint(format!("`jhost -D{}` does so", REWRITE[0])).emit();
    }
    Err(Error::reported())
}
