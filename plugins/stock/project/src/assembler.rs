//! The stock assembler: one module's steps, from its sources to its jar in `target`.

use jhost_assembly::Assembly;
use jhost_conventions::{folders::RESOLUTION_FILE, jar::Jar, resolution::Resolution};
use jhost_sdk::{Context, Graph, Result, options, project};
use jhost_wiring::{Common, classes_input};

use crate::{
    source_set::{Code, Wiring},
    steps::{Point, Scope, Slot, Steps, slots::Slots},
};

/// The node that stands for the tests which another module runs for this one.
const SHARED_TESTS: &str = "shared-tests";

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let assembly: Assembly = context.config()?;
    let Steps { steps } = context.config()?;
    let module = &assembly.module;
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;
    let common = Common::begin(context, graph, &assembly, &resolution)?;
    let slots = Slots { graph, steps: steps.iter().collect(), dir: &module.dir };
    let wiring = Wiring { graph, assembly: &assembly, resolution: &resolution, common, slots };
    let Code { sources, classes: main } = wiring.source_set(&module.main, None)?;
    let mut checks = wiring.checks(&sources, &main, None)?;
    classes_input(&graph.task("abi", "java:abi"), "classes", &main);
    graph.publish("abi", "abi");
    let has_tests = wiring.has_test_sources()?;
    let Code { sources, classes: tests } = match has_tests || module.test_jar.is_some() {
        true => wiring.source_set(&module.test, Some(&main))?,
        false => Code::default(),
    };
    checks.extend(wiring.checks(&sources, &tests, Some(&main))?);
    main.iter().for_each(|reference| graph.publish("classes", reference));
    tests.iter().for_each(|reference| graph.publish("test-classes", reference));
    let runs = match has_tests && !options::flag("skip-tests") {
        true => wiring.test_runs(&main, &tests)?,
        false => Vec::new(),
    };
    if let Some(reference) = &module.tested_by {
        graph.task(SHARED_TESTS, "gate").after(reference);
        checks.push(SHARED_TESTS.to_owned());
    }
    let tested = [main.as_slice(), &tests, &runs, &checks].concat();
    // Classes that are compiled elsewhere belong to the goals of that module.
    let is_own = |reference: &&String| Some(*reference) != module.main.compiled.as_ref();
    graph.goal("compiled", main.iter().filter(is_own));
    graph.goal("tested", tested.iter().filter(is_own));
    tested.iter().for_each(|reference| graph.output(reference));

    if let Some(jar) = &module.jar {
        wiring.package(Scope::Main, jar, &wiring.common.describe(main)?, &tested)?;
    }
    if let Some(jar) = &module.test_jar {
        wiring.package(Scope::Test, jar, &tests, &tested)?;
    }
    Ok(())
}

impl Wiring<'_> {
    fn has_test_sources(&self) -> Result<bool> {
        for root in self.assembly.module.test.compilations.iter().flat_map(|it| &it.roots) {
            if project::kind(root)?.is_some() {
                return Ok(true);
            }
        }
        Ok(self.steps_at(Point::GenerateSources, Scope::Test).next().is_some())
    }

    /// Returns the steps that run tests.
    fn test_runs(&self, main: &[String], tests: &[String]) -> Result<Vec<String>> {
        self.common.test_runs(main, tests, &[], |name, config| {
            self.slots.add(Slot::Test, name, "test:run", config)
        })
    }

    /// Packs a jar, which reaches `target` only once the module's tests have passed.
    fn package(
        &self,
        scope: Scope,
        jar: &Jar,
        content: &[String],
        tested: &[String],
    ) -> Result<()> {
        let slot = if scope == Scope::Main { Slot::Jar } else { Slot::TestJar };
        self.common.package(scope.prefix(), jar, content, tested, |name, jar| {
            self.slots.add(slot, name, "jar:pack", jar)
        })?;
        self.after_jar(scope, tested)
    }
}
