//! A module without a plan: its main code, then its tests.

use jhost_build_model::{
    compile::{Compilation, Processors},
    folders::{CLASSES, GENERATED, RESOURCES, SOURCES},
    project::{Companion, SourceSet},
};
use jhost_sdk::Result;

use super::{Built, Code};
use crate::{
    choice,
    steps::StepScope,
    wiring::{Compile, Wiring},
};

/// The node that stands for the tests which another module runs for this one.
const SHARED_TESTS: &str = "shared-tests";

impl Wiring<'_> {
    pub(super) fn source_sets(&self) -> Result<Built> {
        let module = &self.assembly.module;
        let Code { sources, classes: main } =
            self.source_set(&module.main, StepScope::Main, &[])?;
        let mut checks = self.checks(StepScope::Main, &sources, &main, &[])?;
        self.publish_classes(&main);

        let has_tests = self.has_test_sources([&module.test])?;
        let shared = module.shared_tests.as_ref().filter(|_| self.has_points(StepScope::Test));
        let own = (has_tests || module.test_jar.is_some()).then_some(&module.test);
        let Code { sources, classes: tests } = match shared.or(own) {
            Some(set) => self.source_set(set, StepScope::Test, &main)?,
            None => Code::default(),
        };
        checks.extend(self.checks(StepScope::Test, &sources, &tests, &main)?);
        self.publish_all("test-classes", &tests);

        let mut compiled = main.clone();
        compiled.extend(self.leave_classes(StepScope::Main, &main)?);
        let mut tested = compiled.clone();
        if shared.is_none() {
            tested.extend_from_slice(&tests);
            tested.extend(self.leave_classes(StepScope::Test, &tests)?);
        }
        if has_tests {
            tested.extend(self.test_runs(&main, &tests, &[])?);
        } else if module.tested_by.is_none() {
            choice::publish_no_match(self.graph, module)?;
        }
        tested.extend(checks);
        if let Some(reference) = &module.tested_by {
            self.graph.task(SHARED_TESTS, "gate").after(reference);
            tested.push(SHARED_TESTS.to_owned());
        }
        let content = module.jar.as_ref().map(|jar| self.describe(main.clone(), Some(jar)));
        let content = content.transpose()?.unwrap_or_default();
        Ok(Built { content, test_content: tests, compiled, tested })
    }

    /// Adds the step that brings classes to `target`, if the layout has a folder for them.
    fn leave_classes(&self, scope: StepScope, classes: &[String]) -> Result<Option<String>> {
        let (module, tests) = (&self.assembly.module, scope == StepScope::Test);
        let Some(folders) = module.class_folders.iter().find(|it| it.tests == tests) else {
            return Ok(None);
        };
        let name = format!("{}{CLASSES}@target", scope.prefix());
        let node = self.graph.task(&name, "place-classes");
        self.classes_input(node.config(folders)?, CLASSES, classes);
        let set = if tests { &module.test } else { &module.main };
        let is_compiled =
            !classes.is_empty() && set.compiled.is_none() && !set.compilations.is_empty();
        let first = is_compiled.then(|| format!("{}compile", scope.prefix()));
        self.folder_input(&node, GENERATED, GENERATED, first.as_slice());
        Ok(Some(name))
    }

    /// Returns its node, which is named after that of javac.
    fn companion(&self, javac: &str, companion: &Companion, given: Compile) -> Result<String> {
        let Companion { task, id, arguments, inputs, .. } = companion.clone();
        let name = format!("{javac}-{id}");
        let compilation =
            Compilation { id, arguments, processors: Processors::None, ..Compilation::default() };
        let node = self.compile(
            &name,
            &compilation,
            Compile { task: Some(&task), needs_code: true, ..given },
        )?;
        inputs.iter().for_each(|(input, reference)| _ = node.input(input, reference));
        Ok(name)
    }

    /// Tests come with the classes of `main`.
    fn source_set(&self, set: &SourceSet, scope: StepScope, main: &[String]) -> Result<Code> {
        let named = |name: &str| format!("{}{name}", scope.prefix());
        let own = self.resources(&set.resources, &named("resource-files"), &named(RESOURCES))?;
        let resources = [self.generated_resources(scope)?, own].concat();
        self.publish_all(&named(RESOURCES), &resources);

        let (mut sources, mut compiled) = (Vec::new(), Vec::new());
        for (index, compilation) in set.compilations.iter().enumerate() {
            let is_first = index == 0;
            let suffix = if is_first { String::new() } else { format!("-{}", compilation.id) };
            let mut roots =
                self.source_roots(&(named(SOURCES) + &suffix), &compilation.roots, &set.foreign);
            if is_first {
                roots.extend(self.generated_sources(scope)?);
            }
            let roots = self.transformed_sources(scope, &suffix, roots)?;
            if is_first {
                sources = roots.iter().map(|root| root.reference.clone()).collect();
                self.publish_all(&named(SOURCES), &sources);
            }
            if set.compiled.is_some() {
                continue;
            }
            let name = named("compile") + &suffix;
            let companions = if is_first { &set.companions[..] } else { &[] };
            let shared = Compile { scope, roots: &roots, main, ..Compile::default() };
            for companion in companions.iter().filter(|it| !it.follows_java) {
                compiled.push(self.companion(
                    &name,
                    companion,
                    Compile { earlier: &compiled, ..shared },
                )?);
            }
            let given = Compile {
                task: set.compiler(compilation),
                earlier: &compiled,
                resources: &resources,
                ..shared
            };
            self.compile(&name, compilation, given)?;
            if is_first {
                self.graph.publish(&named(GENERATED), &format!("{name}#{GENERATED}"));
            }
            compiled.push(name.clone());
            for companion in companions.iter().filter(|it| it.follows_java) {
                compiled.push(self.companion(
                    &name,
                    companion,
                    Compile { earlier: &compiled, ..shared },
                )?);
            }
        }
        let classes = resources.into_iter().chain(compiled).chain(set.compiled.clone()).collect();
        Ok(Code { sources, classes: self.transformed_classes(scope, "", classes, main)? })
    }
}
