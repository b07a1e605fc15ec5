//! jhost's flags for tests, where the real Surefire or Failsafe runs them.

use std::collections::BTreeSet;

use jhost_build_model::{
    coverage::{self, COVERAGE},
    maven::{Build, Execution},
    test,
};
use jhost_classfile::{ClassFile, Constant};
use jhost_pom::paths;
use jhost_sdk::{
    Context, Diagnostic, Result, Tree, TreeBuilder, options,
    tools::{self, Command},
};

use crate::messages::Request;

const CLASSES_AT_ONCE: usize = 256;

/// Each plug-in, the option that asks to debug it, and its property for further options of the JVM.
const PLUGINS: [(&str, &str, &str); 2] = [
    ("maven-surefire-plugin", "debug", "maven.surefire.debug"),
    ("maven-failsafe-plugin", "debug-integration", "maven.failsafe.debug"),
];
/// Where Failsafe notes how its tests went. Its result is 255 if any failed.
const SUMMARY_FILE: &str = "/failsafe-summary.xml";

pub fn runs_tests(execution: &Execution) -> bool {
    PLUGINS.iter().any(|(artifact, ..)| *artifact == execution.artifact)
}

/// Whether `--skip-tests` drops an execution. What `-DskipTests` does is up to the plug-in.
pub fn is_ruled_out(execution: &Execution) -> bool {
    runs_tests(execution) && options::flag("skip-tests") && !options::flag("skip-by-property")
}

/// Whether a flag changes how an execution runs its tests, so that no other run stands for it.
pub fn is_altered(execution: &Execution) -> bool {
    let mut own = PLUGINS.iter().filter(|(artifact, ..)| *artifact == execution.artifact);
    own.any(|(_, debug, _)| options::flag(debug) || options::flag(COVERAGE))
}

/// Passes the flags on as the properties that mean the same to these plug-ins.
pub fn prepare(
    context: &Context,
    build: &Build,
    request: &mut Request,
    command: &Command,
    overlay: &TreeBuilder,
) -> Result<()> {
    command.tolerate_limits();
    let agent = coverage_agent(context, build, request, overlay)?;
    let Request { properties, executions, .. } = request;
    properties.extend(test::filter(&options::values("test")).map(|it| ("test".into(), it)));
    for (artifact, debug, property) in PLUGINS {
        if executions.iter().any(|execution| execution.artifact == artifact) {
            let port = options::flag(debug).then(|| command.debug()).flatten();
            let added: Vec<_> = agent.iter().cloned().chain(port.map(test::debugger)).collect();
            properties.extend((!added.is_empty()).then(|| (property.into(), added.join(" "))));
        }
    }
    Ok(())
}

/// Says what the user must know of tests that the real plug-in has run on a module's `files`.
pub fn remark(files: &Tree) -> Result<()> {
    if options::prefers("affected") {
        let message =
            "all tests run: --affected cannot leave any out where Maven's own plug-in runs them";
        Diagnostic::note(message).hint("`jhost explain` says why it does").emit();
    }
    name_withheld(files)
}

/// The JVM's option, unless the project has JaCoCo's agent already.
fn coverage_agent(
    context: &Context,
    build: &Build,
    request: &Request,
    overlay: &TreeBuilder,
) -> Result<Option<String>> {
    let member = build.members.iter().find(|it| Some(&it.pom) == request.pom.as_ref());
    let Some((member, tools)) = member.zip(context.optional_input(COVERAGE)) else {
        return Ok(None);
    };
    let state = request.states.get(&member.pom);
    if state.iter().flat_map(|it| it.properties.values()).any(|it| coverage::is_agent(it)) {
        return Ok(None);
    }
    let jar = format!("{}/{COVERAGE}/jacoco-agent.jar", member.folder);
    overlay.adopt(&jar, &tools, &coverage::agent_jar())?;
    let data = paths::basedir(&format!("{}/{COVERAGE}/tests.exec", member.folder));
    Ok(Some(format!("\"-javaagent:{}=destfile={data}\"", paths::basedir(&jar))))
}

/// Warns of the hidden variables that the classes among `files` name. No agent tells here which
/// they really ask for.
fn name_withheld(files: &Tree) -> Result<()> {
    let mut classes = files.files();
    classes.retain(|file| file.path.ends_with(".class"));
    let mut names = BTreeSet::<String>::new();
    for batch in classes.chunks(CLASSES_AT_ONCE) {
        let batch = files.read_many(batch.iter().map(|file| &file.path))?;
        names.extend(batch.iter().flat_map(|class| variables_in(class)));
    }
    names.retain(|name| test::is_worth_granting(name));
    for name in tools::withheld_variables(names) {
        let (message, hint) = test::withheld(&name);
        Diagnostic::warning(message).hint(hint).emit();
    }
    Ok(())
}

/// The words in capitals of a class that reads the environment, or has a condition on it.
fn variables_in(class: &[u8]) -> Vec<String> {
    let Ok(class) = ClassFile::parse(class) else { return Vec::new() };
    let texts = class.pool.iter().filter_map(|constant| match constant {
        Constant::Utf8(bytes) => str::from_utf8(bytes).ok(),
        _ => None,
    });
    let texts: Vec<_> = texts.collect();
    let reads = texts.iter().any(|it| *it == "getenv" || it.ends_with("IfEnvironmentVariable;"));
    let is_name = |text: &&str| {
        text.starts_with(|c: char| c.is_ascii_uppercase())
            && text.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
    };
    texts.into_iter().filter(|_| reads).filter(is_name).map(str::to_owned).collect()
}

/// For settings under which Surefire and Failsafe print no line for each failed test.
pub fn tells_of_failures(written: &Tree, printed: &str) -> bool {
    let mut summaries = written.files().into_iter().filter(|it| it.path.ends_with(SUMMARY_FILE));
    let is_bad =
        |text: String| text.split(" result=\"").nth(1).is_some_and(|it| it.starts_with("255"));
    printed.contains("There are test failures")
        || printed.contains("There was a timeout")
        || summaries.any(|file| written.read_text(&file.path).is_ok_and(is_bad))
}
