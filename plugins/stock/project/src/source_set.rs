//! The steps that turn a module's main or test sources and resources into classes.

use jhost_assembly::{Assembly, Wires};
use jhost_conventions::{
    compile::{Compilation, CompileConfig, Processors, SOURCES_INPUT},
    folders::{CLASSES, GENERATED, RESOURCES, SOURCES},
    project::SourceSet,
    resolution::Resolution,
};
use jhost_sdk::{Graph, Result};
use jhost_wiring::{Common, HIDDEN_FILES, Visibility, numbered};

use crate::steps::{Scope, Slot, points::scope_of, slots::Slots};

pub struct Wiring<'a> {
    pub graph: &'a Graph<'a>,
    pub assembly: &'a Assembly,
    pub resolution: &'a Resolution,
    pub common: Common<'a>,
    pub slots: Slots<'a>,
}

/// A tree that holds `sources/`, and the folder that messages call it by.
pub struct Root {
    pub origin: String,
    pub reference: String,
}

/// References that together hold `sources/`, and `classes/`.
#[derive(Default)]
pub struct Code {
    pub sources: Vec<String>,
    pub classes: Vec<String>,
}

impl Wiring<'_> {
    /// Tests come with the classes of `main`.
    pub fn source_set(&self, set: &SourceSet, main: Option<&[String]>) -> Result<Code> {
        let scope = scope_of(main);
        let (prefix, slot) =
            (scope.prefix(), if main.is_some() { Slot::TestCompile } else { Slot::Compile });
        let resources = self.resources(set, scope)?;
        let (mut sources, mut compiled) = (Vec::new(), Vec::<String>::new());
        for (index, compilation) in set.compilations.iter().enumerate() {
            let suffix = if index == 0 { String::new() } else { format!("-{}", compilation.id) };
            let name = format!("{prefix}compile{suffix}");
            let roots = self.roots(compilation, &set.foreign, scope, &suffix)?;
            if index == 0 {
                sources = roots.iter().map(|root| root.reference.clone()).collect();
                sources.iter().for_each(|it| self.graph.publish(&format!("{prefix}{SOURCES}"), it));
            }
            if set.compiled.is_some() {
                continue;
            }
            let (config, mut wires) = self.compile_config(compilation, main, &compiled)?;
            if self.common.may_process(compilation, visibility(main)) {
                resources
                    .iter()
                    .for_each(|reference| drop(wires.entry("", RESOURCES, reference, CLASSES)));
            }
            let node = self.slots.add(slot, &name, "java:compile", &config)?;
            for Root { origin, reference } in roots {
                node.input(&format!("{SOURCES_INPUT}{origin}"), &reference);
            }
            if compilation.processors != Processors::None {
                let settings = format!("{name}-settings");
                self.common.processor_settings(&node, &settings, &compilation.roots)?;
            }
            wires.connect(&node);
            if index == 0 {
                self.graph.publish(&format!("{prefix}{GENERATED}"), &format!("{name}#{GENERATED}"));
            }
            compiled.push(name);
        }
        let classes = resources.into_iter().chain(compiled).chain(set.compiled.clone()).collect();
        Ok(Code { sources, classes: self.transformed_classes(classes, main)? })
    }

    /// Generated sources join the first compilation, which is the one without a suffix.
    fn roots(
        &self,
        compilation: &Compilation,
        foreign: &[String],
        scope: Scope,
        suffix: &str,
    ) -> Result<Vec<Root>> {
        let mut left_out = HIDDEN_FILES.to_vec();
        left_out.extend(foreign.iter().map(String::as_str));
        let add = |(index, root): (usize, &String)| {
            let name = numbered(&format!("{}{SOURCES}{suffix}", scope.prefix()), index);
            self.graph.source(&name, root, SOURCES, &[], &left_out);
            Root { origin: root.clone(), reference: name }
        };
        let mut roots: Vec<_> = compilation.roots.iter().enumerate().map(add).collect();
        if suffix.is_empty() {
            roots.extend(self.generated_sources(scope)?);
        }
        self.transformed_sources(scope, suffix, roots)
    }

    fn compile_config(
        &self,
        compilation: &Compilation,
        main: Option<&[String]>,
        earlier: &[String],
    ) -> Result<(CompileConfig, Wires)> {
        let module = &self.assembly.module;
        let mut wires = Wires::default();
        let mut own = Vec::new();
        // Tests compile against whole classes: they may be patched into the module, and are rerun anyway.
        for (input, references) in [("main", main.unwrap_or_default()), ("earlier", earlier)] {
            own.extend(
                references.iter().map(|it| wires.entry(&module.name, input, it, CLASSES)).last(),
            );
        }
        let config = self.common.compile_config(compilation, visibility(main), own, &mut wires)?;
        Ok((config, wires))
    }

    /// Returns the references that hold the resources in `classes/`.
    fn resources(&self, set: &SourceSet, scope: Scope) -> Result<Vec<String>> {
        let prefix = scope.prefix();
        let (name, files) = (format!("{prefix}{RESOURCES}"), format!("{prefix}resource-files"));
        let mut references = self.common.resources(&set.resources, &files, &name)?;
        references.extend(self.generated_resources(scope)?);
        // As under Maven, the first folder that has a file wins.
        references.reverse();
        references.iter().for_each(|reference| self.graph.publish(&name, reference));
        Ok(references)
    }
}

fn visibility(main: Option<&[String]>) -> Visibility {
    if main.is_some() { Visibility::Tests } else { Visibility::Main }
}
