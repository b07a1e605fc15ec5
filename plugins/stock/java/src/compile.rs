//! `java:compile`: incremental where that is sure to equal a clean build, and whole otherwise.

use jhost_conventions::compile::CompileConfig;
use jhost_conventions::folders::{CLASSES, GENERATED};
use jhost_conventions::path::join;
use jhost_modules::CLASS_FILE;
use jhost_modules::class::{self, Changes};
use jhost_sdk::{Context, Diagnostic, Error, Result, Tree, TreeBuilder};

use crate::incremental::{self, State, Stop};
use crate::javac::{Javac, Run};
use crate::messages::{Kind, Message};
use crate::sources::Sources;
use crate::{messages, package_info};

pub fn step(context: &Context) -> Result<Tree> {
    let config: CompileConfig = context.config()?;
    let hint = config.compilation.hint.as_ref();
    let compiled = match config.compilation.advisory_arguments.is_empty() {
        true => compile(context, &config),
        false => compile_with_advice(context, &config),
    };
    compiled.inspect_err(|_| hint.into_iter().for_each(|it| Diagnostic::warning(it).emit()))
}

/// javac writes no class after an error, so a run that fails is made again without those options.
fn compile_with_advice(context: &Context, config: &CompileConfig) -> Result<Tree> {
    let (sources, mut strict) = (Sources::gather(context, config)?, config.clone());
    strict.compilation.arguments.splice(..0, config.compilation.advisory_arguments.clone());
    if sources.selected.is_empty() {
        return Ok(Tree::empty());
    }
    let javac = Javac::new(context, &strict, &sources)?;
    let Some(run) = javac.compile_all()? else { return Ok(Tree::empty()) };
    if run.succeeded {
        let output = TreeBuilder::new();
        let made = accept(&javac, run, "several modules are compiled together", &output)?;
        return assemble(&javac, made, &output);
    }
    let output = compile(context, config)?;
    let errors = run.messages.into_iter().filter(|message| message.kind == Kind::Error);
    messages::emit(&Vec::from_iter(errors.map(Message::into_warning)));
    Ok(output)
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
    let Some(run) = javac.compile_all()? else { return Ok((Tree::empty(), Tree::empty())) };
    accept(javac, run, reason, output)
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
