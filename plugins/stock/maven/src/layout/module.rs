//! Follows Maven's lifecycle for one POM, and turns each execution into a part of a [`Module`].

use std::collections::BTreeMap;

use jhost_conventions::{
    jar::Jar,
    project::{Coordinates, Module, SourceSet, Task},
    resolution::{Sibling, Tool},
};
use jhost_pom::{Error, Resource, paths};

use super::{
    Files,
    compiler::Compiler,
    dependencies, jar,
    lifecycle::{self, BUILD_HELPER, COMPILER, JAR, RESOURCES, SUREFIRE},
    mojo::Mojo,
    pom::Pom,
    published, resources,
    skipped::Skipped,
    surefire, understood,
};

/// The main code or the tests, as far as the lifecycle has come.
struct Side {
    /// Maven's folder for its classes.
    classes: String,
    roots: Vec<String>,
    resources: Vec<Resource>,
    set: SourceSet,
    jar: Option<Jar>,
}

struct Draft<'a> {
    module: Module,
    main: Side,
    test: Side,
    tools: BTreeMap<String, Tool>,
    files: &'a mut Files,
}

pub fn describe(pom: &Pom<'_>, files: &mut Files, skipped: &mut Skipped) -> Result<Module, Error> {
    let (model, build) = (pom.model, pom.build());
    let side = |sources, classes, resources: &[Resource]| {
        Ok::<_, Error>(Side {
            classes: pom.folder(classes),
            roots: vec![pom.input(pom.build_value(sources), &model.place)?],
            resources: resources.to_vec(),
            set: SourceSet::default(),
            jar: None,
        })
    };
    let mut draft = Draft {
        module: identity(pom),
        main: side("sourceDirectory", "outputDirectory", &build.resources)?,
        test: side("testSourceDirectory", "testOutputDirectory", &build.test_resources)?,
        tools: BTreeMap::new(),
        files,
    };
    for mojo in lifecycle::plan(pom) {
        if draft.execute(&mojo)? {
            mojo.warn_of_undefined_folders();
        } else {
            skipped.add(&mojo);
        }
    }
    for extension in &build.extensions {
        let artifact = extension.rsplit(':').next().unwrap_or_default();
        // Wagons only carry files to and from repositories.
        if !artifact.contains("wagon") {
            skipped.record(artifact, "build extension", &pom.name, true);
        }
    }
    if model.packaging == "bundle" {
        skipped.record("maven-bundle-plugin", "bundle", &pom.name, true);
        let warning =
            model.place.error("packaging `bundle` is built as a plain jar, without OSGi headers");
        pom.warnings.add(warning);
    }
    draft.finish(pom)
}

fn identity(pom: &Pom<'_>) -> Module {
    let jhost_pom::Coordinates { group, artifact, .. } = pom.model.coordinates.clone();
    let mut aliases = vec![format!("{group}:{artifact}"), format!(":{artifact}")];
    aliases.extend((!pom.dir.is_empty() && pom.dir != pom.name).then(|| pom.dir.to_owned()));
    Module {
        name: pom.name.clone(),
        aliases,
        dir: pom.dir.to_owned(),
        descriptor: pom.model.place.file.to_string(),
        coordinates: Coordinates { group, artifact, version: pom.version.to_owned() },
        ..Module::default()
    }
}

impl Draft<'_> {
    /// Whether this is an execution that jhost carries out.
    fn execute(&mut self, mojo: &Mojo<'_>) -> Result<bool, Error> {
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
                self.side(tests).roots.push(mojo.pom.input(&source, mojo.place_of("sources"))?);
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
        if mojo.switch(
            "skip",
            if tests { "maven.test.skip" } else { "maven.resources.skip" },
            false,
        ) {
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
        let Some(compilation) = compiler.compilation(&roots, &mut self.tools)? else {
            return Ok(());
        };
        if let Some(path) = compiler.descriptor(&compilation.roots) {
            // If it is malformed, javac has the better message.
            let source = mojo.pom.world.file(&path).ok().flatten();
            let parsed = source.and_then(|bytes| jhost_modules::source::parse(&bytes).ok());
            self.module.java_module = parsed.map(|source| source.descriptor.name);
        }
        self.side(tests).set.compilations.push(compilation);
        Ok(())
    }

    fn pack(&mut self, mojo: &Mojo<'_>, tests: bool) -> Result<(), Error> {
        let side = if tests { &mut self.test } else { &mut self.main };
        let Some(jar) = jar::jar(mojo, &side.set, self.files)? else { return Ok(()) };
        match &side.jar {
            Some(first) if first.file_name != jar.file_name => {
                mojo.warn(
                    mojo.place,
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
        let mut attributes = self.main.jar.iter().flat_map(|jar| &jar.manifest);
        let main_class =
            attributes.find(|(name, _)| name == "Main-Class").map(|(_, class)| class.clone());
        let is_buildable = matches!(&*pom.model.packaging, "jar" | "pom" | "bundle");
        Ok(Module {
            main_class: main_class
                .or_else(|| pom.property("exec.mainClass").filter(|_| self.main.jar.is_some())),
            resolver: Task {
                task: "resolver:resolve".to_owned(),
                config: config.map_err(|error| pom.model.place.error(error.to_string()))?,
                reads: vec![Sibling::FOLDER.to_owned()],
            },
            assembler: (!is_buildable).then(|| "maven:unsupported-packaging".to_owned()),
            assembly: (!is_buildable).then_some(&*pom.model.packaging).into(),
            main: self.main.set,
            test: self.test.set,
            jar: self.main.jar,
            test_jar: self.test.jar,
            pom: Some(published),
            ..self.module
        })
    }
}
