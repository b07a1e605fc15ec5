//! `java:compile`: incremental where that is sure to equal a clean build, and whole otherwise.

use jhost_build_model::compile::CompileConfig;
use jhost_build_model::folders::{CLASSES, GENERATED};
use jhost_build_model::path::join;
use jhost_java_modules::CLASS_FILE;
use jhost_java_modules::class::{self, Changes};
use jhost_sdk::{Context, Diagnostic, Error, Result, Tree, TreeBuilder};

use crate::incremental::{self, State, Stop};
use crate::javac::{Javac, Run};
use crate::messages::{Kind, Message};
use crate::sources::Sources;
use crate::{messages, package_info};

pub fn step(context: &Context) -> Result<Tree> {
    let config: CompileConfig = context.config()?;
    let result = compile(context, &config);
    if let (Err(_), Some(hint)) = (&result, &config.compilation.hint) {
        Diagnostic::warning(hint).emit();
    }
    result
}

fn compile(context: &Context, config: &CompileConfig) -> Result<Tree> {
    let sources = Sources::gather(context, config)?;
    if sources.selected.is_empty() {
        return Ok(Tree::empty());
    }
    let javac = Javac::new(context, config, &sources)?;
    let output = TreeBuilder::new();
    let made = match incremental::compile(&javac) {
        Ok(state) => conclude(context, state)?,
        Err(Stop::Doubt(reason)) => compile_all(&javac, &reason, &output)?,
        Err(Stop::Failed(error)) => return Err(error),
    };
    assemble(&javac, made, &output)
}

fn assemble(
    javac: &Javac,
    (mut classes, generated): (Tree, Tree),
    output: &TreeBuilder,
) -> Result<Tree> {
    let config = javac.config;
    if config.compilation.package_info_stubs {
        classes = package_info::add_missing(javac, &classes)?;
    }
    if let Some(version) = &config.compilation.jdk_module_version {
        classes = with_jdk_version(classes, version)?;
    }
    for (folder, content) in
        [(&*join(CLASSES, &config.compilation.output), classes), (GENERATED, generated)]
    {
        if !content.children("").is_empty() {
            output.adopt(folder, &content, "")?;
        }
    }
    output.finish()
}

fn with_jdk_version(classes: Tree, version: &str) -> Result<Tree> {
    if !classes.contains(CLASS_FILE) {
        return Ok(classes);
    }
    let changes = Changes { jdk_version: Some(version.to_owned()), ..Changes::default() };
    let patched = TreeBuilder::new();
    patched.adopt("", &classes, "")?;
    patched.write(CLASS_FILE, class::rewrite(&classes.read(CLASS_FILE)?, &changes)?)?;
    patched.finish()
}

/// Returns the classes and the generated sources, and adds any other files to `output`.
fn compile_all(javac: &Javac, reason: &str, output: &TreeBuilder) -> Result<(Tree, Tree)> {
    javac.context.start_afresh();
    let run =
        if javac.gives_advice() { compile_with_advice(javac)? } else { javac.compile_all()? };
    let Some(run) = run else { return Ok((Tree::empty(), Tree::empty())) };
    accept(javac, run, reason, output)
}

/// javac writes no class after an error, so a run that fails is made again without the advisory
/// arguments. If that one passes, the errors of the first become warnings.
fn compile_with_advice(javac: &Javac) -> Result<Option<Run>> {
    let mut strict = javac.config.clone();
    // A partial compilation must know every file that has a finding.
    let unlimited = ["-Xmaxerrs", "100000"].map(String::from);
    let advice = strict.compilation.advisory_arguments.clone().into_iter().chain(unlimited);
    strict.compilation.arguments.splice(..0, advice);
    let failed = match Javac::new(javac.context, &strict, javac.sources)?.compile_all()? {
        Some(run) if !run.succeeded => run,
        passed => return Ok(passed),
    };
    let mut run = javac.compile_all()?;
    if let Some(run) = run.as_mut().filter(|run| run.succeeded) {
        let errors = failed.messages.into_iter().filter(|message| message.kind == Kind::Error);
        run.messages.extend(errors.map(Message::into_warning));
    }
    Ok(run)
}

fn accept(javac: &Javac, run: Run, reason: &str, output: &TreeBuilder) -> Result<(Tree, Tree)> {
    let explain = |reason: &str| {
        let count = javac.sources.selected.len();
        Diagnostic::detail(format!("compiled all {count} source files: {reason}")).emit();
    };
    if !run.succeeded {
        explain(reason);
        messages::emit(&run.messages);
        return Err(Error::reported());
    }
    run.strays.deliver(output)?;
    match State::after_clean(javac, &run) {
        Ok(state) => {
            explain(reason);
            conclude(javac.context, state)
        }
        Err(Stop::Doubt(lasting_reason)) => {
            explain(&lasting_reason);
            messages::emit(&run.messages);
            Ok((run.classes, run.generated))
        }
        Err(Stop::Failed(error)) => Err(error),
    }
}

fn conclude(context: &Context, state: State) -> Result<(Tree, Tree)> {
    messages::emit(state.messages());
    state.keep(context)?;
    Ok((state.classes, state.generated))
}
