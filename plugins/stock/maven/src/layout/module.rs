//! Follows Maven's lifecycle for one POM, and turns each execution into a part of a [`Module`].

use std::collections::BTreeMap;

use jhost_build_model::{
    jar::Jar,
    project::{Coordinates, Module, SourceSet, Task},
    resolution::{Sibling, Tool},
    resources::ResourceFolder,
};
use jhost_pom::{Error, Resource, paths};

use super::{
    Files,
    compiler::Compiler,
    dependencies, deployment, jar,
    lifecycle::{self, BUILD_HELPER, COMPILER, JAR, RESOURCES, SUREFIRE},
    mojo::Mojo,
    pom::{Pom, Warnings},
    program, published, resources,
    skipped::{self, Skipped},
    surefire, toolchains, understood,
};

/// The main code or the tests, as far as the lifecycle has come.
#[derive(Default)]
pub struct Side {
    /// Maven's folder for its classes.
    pub classes: String,
    pub roots: Vec<String>,
    pub resources: Vec<Resource>,
    pub set: SourceSet,
    /// That folder, once what it holds is known.
    pub present: Option<ResourceFolder>,
    pub jar: Option<Jar>,
}

pub struct Draft<'a> {
    pub module: Module,
    pub main: Side,
    pub test: Side,
    pub tools: BTreeMap<String, Tool>,
    pub files: &'a mut Files,
}

/// A module as its stand-ins alone would build it.
pub struct Described {
    pub module: Module,
    /// Whether it has something that no stand-in knows, and that may run.
    pub needs_maven: bool,
    /// What the stand-ins have to say. With real plug-ins they say it later, if it still holds.
    pub warnings: Vec<Error>,
    pub fault: Option<Error>,
}

pub fn describe(
    pom: &Pom<'_>,
    files: &mut Files,
    skipped: &mut Skipped,
) -> Result<Described, Error> {
    let (model, build) = (pom.model, pom.build());
    let side = |sources, classes, resources: &[Resource]| {
        Ok::<_, Error>(Side {
            classes: pom.folder(classes),
            roots: vec![pom.input(pom.build_value(sources), &model.location)?],
            resources: resources.to_vec(),
            ..Side::default()
        })
    };
    let mut draft = Draft {
        module: identity(pom),
        main: side("sourceDirectory", "outputDirectory", &build.resources)?,
        test: side("testSourceDirectory", "testOutputDirectory", &build.test_resources)?,
        tools: BTreeMap::new(),
        files,
    };
    let (warnings, mut fault, mut generators) = (Warnings::default(), None, Vec::new());
    let mut needs_maven = pom.policy.plugins && !matches!(&*model.packaging, "jar" | "pom");
    let early = Pom { warnings: &warnings, ..pom.clone() };
    for mojo in lifecycle::plan(&early) {
        if toolchains::is_selection(&mojo) {
            toolchains::select(&mojo)?;
            continue;
        }
        let may_run = pom.policy.runs(mojo.group(), mojo.artifact);
        needs_maven |= may_run && mojo.execution().stand_in().is_none();
        if mojo.phase == "install" {
            continue;
        }
        match draft.execute(&mojo) {
            Ok(true) => mojo.warn_of_undefined_folders(),
            Ok(false) if may_run => needs_maven = true,
            Ok(false) => generators.extend(skipped.add(&mojo)),
            Err(error) => fault = fault.or(Some(error)),
        }
    }
    if model.packaging == "bundle" && !pom.policy.plugins {
        skipped.record("maven-bundle-plugin", "bundle", &pom.name, true);
        let warning = model
            .location
            .error("packaging `bundle` is built as a plain jar, without OSGi headers");
        pom.warnings.add(warning);
    }
    for side in [&mut draft.main, &mut draft.test] {
        side.set.compilations.iter_mut().for_each(|it| it.hint = skipped::hint(&generators));
    }
    Ok(Described { module: draft.finish(pom)?, needs_maven, warnings: warnings.take(), fault })
}

fn identity(pom: &Pom<'_>) -> Module {
    let Coordinates { group, artifact, .. } = pom.model.coordinates.clone();
    let mut aliases = vec![format!("{group}:{artifact}"), format!(":{artifact}")];
    aliases.extend((!pom.dir.is_empty() && pom.dir != pom.name).then(|| pom.dir.to_owned()));
    Module {
        name: pom.name.clone(),
        aliases,
        dir: pom.dir.to_owned(),
        descriptor: pom.model.location.file.to_string(),
        coordinates: Coordinates { group, artifact, version: pom.version.to_owned() },
        ..Module::default()
    }
}

impl Side {
    /// All that has gone into its classes so far.
    fn content(&self) -> SourceSet {
        let mut content = self.set.clone();
        content.resources.folders.extend(self.present.clone());
        content
    }
}

impl Draft<'_> {
    /// Whether this is an execution that jhost carries out.
    pub fn execute(&mut self, mojo: &Mojo<'_>) -> Result<bool, Error> {
        let tests = mojo.goal.contains("test");
        match (mojo.artifact, mojo.goal) {
            (BUILD_HELPER, "add-source" | "add-test-source") => self.add_sources(mojo, tests)?,
            (BUILD_HELPER, "add-resource" | "add-test-resource") => self.add_resources(mojo, tests),
            (RESOURCES, "resources" | "testResources" | "copy-resources") => {
                return self.copy_resources(mojo, tests);
            }
            (COMPILER, "compile" | "testCompile") => self.compile(mojo, tests)?,
            (SUREFIRE, "test") => self.module.test_runs.extend(surefire::test_run(mojo)?),
            (JAR, "jar" | "test-jar") => self.pack(mojo, tests)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn side(&mut self, tests: bool) -> &mut Side {
        if tests { &mut self.test } else { &mut self.main }
    }

    fn add_sources(&mut self, mojo: &Mojo<'_>, tests: bool) -> Result<(), Error> {
        let skip = if tests { "skipAddTestSource" } else { "skipAddSource" };
        if !mojo.switch(skip, &format!("buildhelper.{}.skip", mojo.goal.replace('-', "")), false) {
            understood::check(mojo);
            for source in mojo.list("sources") {
                self.side(tests).roots.push(mojo.pom.input(&source, mojo.location_of("sources"))?);
            }
        }
        Ok(())
    }

    fn add_resources(&mut self, mojo: &Mojo<'_>, tests: bool) {
        let skip = if tests { "skipAddTestResource" } else { "skipAddResource" };
        if !mojo.switch(skip, &format!("buildhelper.{}.skip", mojo.goal.replace('-', "")), false) {
            understood::check(mojo);
            self.side(tests).resources.extend(mojo.items("resources").iter().map(Resource::read));
        }
    }

    /// Whether the copies go among the classes, the only place to which jhost copies.
    fn copy_resources(&mut self, mojo: &Mojo<'_>, tests: bool) -> Result<bool, Error> {
        let property = if tests { "maven.test.skip" } else { "maven.resources.skip" };
        if mojo.switch("skip", property, false) {
            return Ok(true);
        }
        let declared = if mojo.goal == "copy-resources" {
            Vec::new()
        } else {
            self.side(tests).resources.clone()
        };
        let output =
            mojo.text("outputDirectory").map(|output| paths::resolve(mojo.pom.dir, &output));
        let output = output.unwrap_or_else(|| self.side(tests).classes.clone());
        let order =
            if tests { [&mut self.test, &mut self.main] } else { [&mut self.main, &mut self.test] };
        for side in order {
            if let Some(output) = paths::below(&side.classes, &output) {
                resources::add(mojo, &declared, &side.classes, output, &mut side.set.resources)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn compile(&mut self, mojo: &Mojo<'_>, tests: bool) -> Result<(), Error> {
        let (compiler, roots) = (Compiler { mojo, tests }, self.side(tests).roots.clone());
        let Some(mut compilation) = compiler.compilation(&roots, &mut self.tools)? else {
            return Ok(());
        };
        if self.side(tests).set.compilations.is_empty() {
            self.module.class_folders.extend(compiler.class_folders());
        }
        let content = self.side(tests).content();
        compiler.check_services(&compilation, &content);
        if let Some(path) = compiler.descriptor(&compilation.roots) {
            // If it is malformed, javac has the better message.
            let source = mojo.pom.world.file(&path).ok().flatten();
            let parsed = source.and_then(|bytes| jhost_java_modules::source::parse(&bytes).ok());
            if let Some(source) = &parsed {
                compiler.allow_for_opened_resources(&source.descriptor, &content, &mut compilation);
            }
            self.module.java_module = parsed.map(|source| source.descriptor.name);
        }
        let is_versioned = compilation.output.starts_with(jar::VERSIONS);
        if is_versioned && jar::has_versions(mojo, &content) {
            mojo.warn(mojo.location, "a release's use of the classes for earlier releases");
        }
        self.side(tests).set.compilations.push(compilation);
        Ok(())
    }

    fn pack(&mut self, mojo: &Mojo<'_>, tests: bool) -> Result<(), Error> {
        let side = if tests { &mut self.test } else { &mut self.main };
        let Some(jar) = jar::jar(mojo, &side.content(), self.files)? else { return Ok(()) };
        match &side.jar {
            Some(first) if first.file_name != jar.file_name => {
                mojo.warn(
                    mojo.location,
                    &format!("the execution `{}`, which makes a further jar,", mojo.id),
                );
            }
            _ => side.jar = Some(jar),
        }
        Ok(())
    }

    fn finish(self, pom: &Pom<'_>) -> Result<Module, Error> {
        let published = format!("modules/{}/pom.xml", pom.name);
        self.files.push((published.clone(), published::publishable(pom)?));
        let config = serde_json::to_value(dependencies::resolve(pom, self.tools)?);
        let main_class = self.main.jar.as_ref().and_then(Jar::main_class).map(str::to_owned);
        let is_buildable = matches!(&*pom.model.packaging, "jar" | "pom" | "bundle");
        Ok(Module {
            main_class: main_class
                .or_else(|| pom.property("exec.mainClass").filter(|_| self.main.jar.is_some())),
            resolver: Task {
                task: "resolver:resolve".to_owned(),
                config: config.map_err(|error| pom.model.location.error(error.to_string()))?,
                reads: vec![Sibling::FOLDER.to_owned()],
            },
            assembler: (!is_buildable).then(|| "maven:unsupported-packaging".to_owned()),
            assembly: (!is_buildable).then_some(&*pom.model.packaging).into(),
            main: self.main.set,
            test: self.test.set,
            jar: self.main.jar,
            test_jar: self.test.jar,
            program: program::of(pom)?,
            pom: Some(published),
            skips_install: lifecycle::skips_install(pom),
            deployment: deployment::of(pom)?,
            ..self.module
        })
    }
}
