//! The settings of maven-compiler-plugin.

use std::collections::BTreeMap;

use jhost_ant_patterns::Filter;
use jhost_build_model::{
    class_folders::ClassFolders,
    compile::{Compilation, PLUGINS, PROCESSORS, Processors},
    path::is_in_target,
    project::SourceSet,
    resolution::Tool,
};
use jhost_java_modules::Descriptor;
use jhost_pom::{Dependency, Error, paths};

use super::{
    dependencies, globs,
    handover::with_jvm_variables,
    jar, jvm_options,
    mojo::Mojo,
    pom::ONLY_IN_TARGET,
    toolchains,
    understood::{self, Version},
};

/// The real plug-in copies these to `META-INF/jpms.args`, if their values follow separately.
const RECORDED_OPTIONS: [&str; 6] = [
    "--upgrade-module-path",
    "--add-exports",
    "--add-reads",
    "--add-modules",
    "--limit-modules",
    "--patch-module",
];

/// The options of a JVM that let processors and javac's plug-ins into its modules.
const ACCESS_OPTIONS: [&str; 4] = ["--add-exports", "--add-opens", "--add-modules", "--add-reads"];
/// The worker needs javac's messages in English and in UTF-8.
const LOCALE_OPTIONS: [&str; 4] =
    ["-Duser.language", "-Duser.country", "-Duser.region", "-Dfile.encoding"];

pub struct Compiler<'a> {
    pub mojo: &'a Mojo<'a>,
    pub tests: bool,
}

/// Whether a pattern spells out another extension than that of Java's sources.
fn names_other_files(pattern: &str) -> bool {
    let extension = pattern.rsplit_once('.').map(|(_, extension)| extension);
    extension.is_some_and(|it| it != "java" && it.chars().all(char::is_alphanumeric))
}

/// Maven runs javac in its own JVM. These of that JVM's options can matter to it.
fn for_compiler(options: Vec<String>) -> Vec<String> {
    let (mut options, mut kept) = (options.into_iter(), Vec::new());
    while let Some(option) = options.next() {
        let name = option.split('=').next().unwrap_or_default();
        let is_property = name.starts_with("-D") && !LOCALE_OPTIONS.contains(&name);
        if ACCESS_OPTIONS.contains(&&*option) {
            kept.extend(options.next().map(|value| format!("-J{option}={value}")));
        } else if is_property || ACCESS_OPTIONS.contains(&name) || name.starts_with("-Xss") {
            kept.push(format!("-J{option}"));
        }
    }
    kept
}

impl Compiler<'_> {
    /// The run that this execution makes of the `roots`, unless it is skipped.
    pub fn compilation(
        &self,
        roots: &[String],
        tools: &mut BTreeMap<String, Tool>,
    ) -> Result<Option<Compilation>, Error> {
        let mojo = self.mojo;
        let (skip, property) =
            if self.tests { ("skip", "maven.test.skip") } else { ("skipMain", "maven.main.skip") };
        if mojo.switch(skip, property, false) {
            return Ok(None);
        }
        understood::check(mojo);
        let Some(output) = self.output() else { return Ok(None) };
        let roots = self.roots(roots)?;
        let (includes, excludes) =
            if self.tests { ("testIncludes", "testExcludes") } else { ("includes", "excludes") };
        let patterns = |name| globs::ant_only(&mojo.list(name), mojo, mojo.location_of(name));

        if let Some(other) = mojo.list(includes).iter().find(|it| names_other_files(it)) {
            mojo.warn(mojo.location_of(includes), &format!("`{other}` as a Java source"));
        }

        let mut arguments = self.language_arguments();
        if self.descriptor(&roots).is_some() && self.switch("useModuleVersion", true) {
            let version = mojo.setting("moduleVersion", "maven.compiler.moduleVersion");
            let version = version.unwrap_or_else(|| mojo.pom.version.to_owned());
            if mojo.version() >= Version::new(3, 8, 1) && jhost_java_modules::is_version(&version) {
                arguments.extend(["--module-version".to_owned(), version]);
            }
        }
        arguments.extend(self.option_arguments());
        arguments.extend(self.free_arguments());
        let toolchain = toolchains::of(mojo)?.map(|toolchain| toolchain.name);
        let is_forked = self.switch("fork", false) || toolchain.is_some();
        arguments.extend(for_compiler(match is_forked {
            true => with_jvm_variables(mojo.pom.world, Vec::new()),
            false => jvm_options(mojo.pom.world),
        }));
        self.warn_of_the_rest(&roots, &arguments);
        Ok(Some(Compilation {
            id: mojo.node_name(),
            advisory_arguments: Vec::new(),
            roots,
            includes: patterns(includes),
            excludes: patterns(excludes),
            processors: self.processors(tools)?,
            sees_properties: !is_forked,
            arguments,
            output,
            hint: None,
            toolchain,
            jdk_module_version: self.jdk_module_version(),
            package_info_stubs: self
                .switch("createMissingPackageInfoClass", !mojo.is_older_than(3, 10)),
        }))
    }

    /// For the sources that processors write.
    pub fn generated_folder(&self) -> String {
        let (setting, default) = match self.tests {
            true => ("generatedTestSourcesDirectory", "generated-test-sources/test-annotations"),
            false => ("generatedSourcesDirectory", "generated-sources/annotations"),
        };
        let pom = self.mojo.pom;
        let given = self.mojo.text(setting).map(|folder| paths::resolve(pom.dir, &folder));
        given.unwrap_or_else(|| paths::join(&pom.folder("directory"), default))
    }

    /// Nothing unless each is a folder of its own, below one to which the host writes.
    pub fn class_folders(&self) -> Option<ClassFolders> {
        let (pom, tests) = (self.mojo.pom, self.tests);
        let [build, main, test] =
            ["directory", "outputDirectory", "testOutputDirectory"].map(|it| pom.folder(it));
        let generated = self.generated_folder();
        let is_apart = |a: &str, b: &str| paths::below(a, b).or(paths::below(b, a)).is_none();
        let is_own =
            |folder: &&String| paths::below(&build, folder).is_some_and(|it| !it.is_empty());
        let is_plain = is_in_target(&build)
            && !paths::is_outside(&build)
            && [&main, &test, &generated].iter().all(is_own)
            && is_apart(&main, &test)
            && [&main, &test].iter().all(|classes| is_apart(classes, &generated));
        let (folder, location) = (if tests { &test } else { &main }, &pom.model.location);
        if !is_plain && pom.may_leave_target() {
            pom.leave_target(folder, location);
        } else if !is_plain && !pom.is_late {
            let message = format!("the classes that Maven writes to `{folder}` are not written");
            pom.warnings.add(location.error(message).hint(ONLY_IN_TARGET));
        }
        is_plain.then_some(ClassFolders {
            build,
            classes: if tests { test } else { main },
            generated,
            tests,
        })
    }

    /// The `module-info.java` that this run compiles for the main classes.
    pub fn descriptor(&self, roots: &[String]) -> Option<String> {
        let filter = Filter::new(&self.mojo.list("includes"), &self.mojo.list("excludes"));
        let mut candidates =
            roots.iter().map(|root| paths::join(root, jhost_java_modules::SOURCE_FILE));
        let is_wanted = !self.tests && filter.accepts(jhost_java_modules::SOURCE_FILE);
        candidates.find(|path| is_wanted && self.mojo.pom.world.exists(path))
    }

    /// Under Maven, javac finds the service files among the module's own resources too.
    pub fn check_services(&self, compilation: &Compilation, content: &SourceSet) {
        let arguments = &compilation.arguments;
        let is_chosen = arguments.iter().any(|it| it == "-proc:none" || it == "-processor");
        let searched = [PLUGINS].into_iter().chain((!is_chosen).then_some(PROCESSORS));
        for service in searched.filter(|_| compilation.processors == Processors::Discovered) {
            if jar::has_resource(self.mojo, content, service) {
                self.mojo.warn(self.mojo.location, &format!("the module's own {service}"));
            }
        }
    }

    /// Without the resources in its output folder, javac takes a package of them to be empty.
    pub fn allow_for_opened_resources(
        &self,
        descriptor: &Descriptor,
        content: &SourceSet,
        compilation: &mut Compilation,
    ) {
        let (mojo, roots) = (self.mojo, &compilation.roots);
        let has_only_resources = |folder: &String| {
            let has_sources = |root: &String| {
                mojo.pom.world.holds_files(&paths::join(root, folder), &["*.java".into()], &[])
            };
            jar::has_resource(mojo, content, folder) && !roots.iter().any(has_sources)
        };
        let mut folders = descriptor.opens.iter().map(|package| package.name.replace('.', "/"));
        let Some(folder) = folders.find(has_only_resources) else { return };
        // Another package may really be empty, which must then fail the build.
        if compilation.arguments.iter().any(|argument| argument == "-Werror") {
            mojo.warn(mojo.location, &format!("-Werror beside the opened resources in {folder}"));
        }
        compilation.arguments.push("-Xlint:-opens".to_owned());
    }

    /// For reproducible builds, the real plug-in keeps the JDK's own version out of a descriptor.
    fn jdk_module_version(&self) -> Option<String> {
        let time = self.mojo.setting("outputTimestamp", "project.build.outputTimestamp")?;
        let is_set = time.len() > 1 || time.starts_with(|it: char| it.is_ascii_digit());
        let applies = is_set && !self.tests && !self.mojo.is_older_than(3, 12);
        applies.then(|| self.level("release").unwrap_or_default())
    }

    /// A flag that the property `maven.compiler.<name>` also sets.
    fn switch(&self, name: &str, default: bool) -> bool {
        self.mojo.switch(name, &format!("maven.compiler.{name}"), default)
    }

    /// What the settings do only together, or only to some projects.
    fn warn_of_the_rest(&self, roots: &[String], arguments: &[String]) {
        let (mojo, pom) = (self.mojo, self.mojo.pom);
        let executable = || mojo.setting("executable", "maven.compiler.executable");
        let has_toolchain = || toolchains::of(mojo).is_ok_and(|it| it.is_some());
        if executable().is_some() && (self.switch("fork", false) || has_toolchain()) {
            mojo.warn(mojo.location_of("executable"), "<fork> with an <executable>");
        }
        if mojo.is_older_than(3, 8) && self.descriptor(roots).is_some() {
            mojo.warn(mojo.location, "a module-info.java under a version before 3.8");
        }
        let main = pom.folder("sourceDirectory");
        let has_descriptor =
            |root: &String| pom.world.exists(&paths::join(root, jhost_java_modules::SOURCE_FILE));
        if self.tests && roots.iter().chain([&main]).any(has_descriptor) {
            if !mojo.flag("useModulePath", true) {
                mojo.warn(mojo.location_of("useModulePath"), "<useModulePath>");
            } else if self.is_packed() {
                mojo.warn(mojo.location, "the record of a module's tests in META-INF/jpms.args");
            }
        }
        let property = "maven.compiler.outputDirectory";
        if !self.tests && !mojo.is_older_than(3, 12) && pom.property(property).is_some() {
            mojo.warn(mojo.location, &format!("the property `{property}`"));
        }
        let recorded = arguments.iter().find(|option| RECORDED_OPTIONS.contains(&option.as_str()));
        if let Some(option) = recorded.filter(|_| !mojo.is_older_than(3, 7) && self.is_packed()) {
            let what = format!("the record of `{option}` in META-INF/jpms.args");
            mojo.warn(mojo.location_of("compilerArgs"), &what);
        }
    }

    /// Whether the classes go into a jar.
    fn is_packed(&self) -> bool {
        !self.tests || self.mojo.pom.packs_tests()
    }

    fn roots(&self, default: &[String]) -> Result<Vec<String>, Error> {
        let (pom, location) = (self.mojo.pom, self.mojo.location_of("compileSourceRoots"));
        let given = self.mojo.list("compileSourceRoots");
        let given =
            given.iter().map(|root| pom.input(root, location)).collect::<Result<Vec<_>, _>>()?;
        let mut roots: Vec<String> = Vec::new();
        for root in if given.is_empty() { default } else { &given } {
            if !pom.is_generated(root) && !roots.contains(root) {
                roots.push(root.clone());
            }
        }
        Ok(roots)
    }

    /// The place among the module's classes; nothing for a run that writes somewhere else.
    fn output(&self) -> Option<String> {
        let mojo = self.mojo;
        if let Some(release) =
            self.level("release").filter(|_| mojo.flag("multiReleaseOutput", false) && !self.tests)
        {
            return Some(format!("META-INF/versions/{}", release.replace(['/', '\\', '.'], "_")));
        }
        let Some(given) = mojo.text("outputDirectory") else { return Some(String::new()) };
        let classes =
            mojo.pom.folder(if self.tests { "testOutputDirectory" } else { "outputDirectory" });
        let output =
            paths::below(&classes, &paths::resolve(mojo.pom.dir, &given)).map(str::to_owned);
        if output.is_none() {
            let what = format!("the execution `{}`, which writes outside {classes},", mojo.id);
            mojo.warn(mojo.location_of("outputDirectory"), &what);
        }
        output
    }

    /// `release`, `source` or `target`, each of which tests may have a value of their own for.
    fn level(&self, name: &str) -> Option<String> {
        let setting = |name: &str| self.mojo.setting(name, &format!("maven.compiler.{name}"));
        let (initial, rest) = name.split_at(1);
        let for_tests =
            self.tests.then(|| setting(&format!("test{}{rest}", initial.to_ascii_uppercase())));
        for_tests.flatten().or_else(|| setting(name))
    }

    fn default_level(&self) -> &'static str {
        match self.mojo.version().series() {
            (..3, _) | (3, ..8) => "1.5",
            (3, 8) => "1.6",
            (3, 9 | 10) => "1.7",
            _ => "1.8",
        }
    }

    fn language_arguments(&self) -> Vec<String> {
        let mut arguments = match self.level("release") {
            Some(release) => vec!["--release".to_owned(), release],
            None => {
                let level = |name| {
                    [
                        format!("-{name}"),
                        self.level(name).unwrap_or_else(|| self.default_level().to_owned()),
                    ]
                };
                ["source", "target"].into_iter().flat_map(level).collect()
            }
        };
        let encoding = self.mojo.setting("encoding", "encoding");
        let encoding = encoding.or_else(|| self.mojo.pom.property("project.build.sourceEncoding"));
        arguments.extend(["-encoding".to_owned(), encoding.unwrap_or_else(|| "UTF-8".to_owned())]);
        arguments
    }

    fn option_arguments(&self) -> Vec<String> {
        let mojo = self.mojo;
        let setting = |name: &str| mojo.setting(name, &format!("maven.compiler.{name}"));
        let debug =
            setting("debuglevel").map_or_else(|| "-g".to_owned(), |level| format!("-g:{level}"));
        let warns = self.switch("showWarnings", !mojo.is_older_than(3, 11))
            || self.switch("showDeprecation", false);
        let flags = [
            (self.switch("debug", true), debug.as_str()),
            (self.switch("parameters", false), "-parameters"),
            (self.switch("enablePreview", false), "--enable-preview"),
            (self.switch("showDeprecation", false), "-deprecation"),
            (!warns, "-nowarn"),
            (self.switch("failOnWarning", false), "-Werror"),
        ];
        let mut arguments: Vec<_> =
            flags.into_iter().filter(|(on, _)| *on).map(|(_, flag)| flag.to_owned()).collect();
        arguments.extend(setting("implicit").map(|policy| format!("-implicit:{policy}")));
        let proc = if mojo.is_older_than(3, 13) { mojo.text("proc") } else { setting("proc") };
        arguments.extend(proc.map(|mode| format!("-proc:{mode}")));
        let processors = mojo.list("annotationProcessors");
        if !processors.is_empty() {
            arguments.extend(["-processor".to_owned(), processors.join(",")]);
        }
        arguments
    }

    /// The arguments that the POM spells out, in any of its three ways.
    fn free_arguments(&self) -> Vec<String> {
        let mojo = self.mojo;
        let for_tests = |own: &'static str, shared| {
            if self.tests && mojo.find(own).is_some() { own } else { shared }
        };
        let mut arguments = Vec::new();
        let named = mojo.map(for_tests("testCompilerArguments", "compilerArguments"));
        for (name, value) in BTreeMap::from_iter(named) {
            match value.as_str() {
                "" => arguments.push(format!("-{name}")),
                _ if name.starts_with('A') => arguments.push(format!("-{name}={value}")),
                _ => arguments.extend([format!("-{name}"), value]),
            }
        }
        arguments.extend(mojo.text(for_tests("testCompilerArgument", "compilerArgument")));
        arguments.extend(mojo.list("compilerArgs"));
        self.without_paths(arguments)
    }

    /// The compiler sees only its inputs, so an option that names a file of the project cannot work.
    fn without_paths(&self, arguments: Vec<String>) -> Vec<String> {
        let mut kept: Vec<String> = Vec::new();
        for argument in arguments {
            if !(argument.starts_with('@')
                || argument.contains(paths::ROOT)
                || argument.contains(paths::JAVA_HOME))
            {
                kept.push(argument);
                continue;
            }
            let option = if argument.starts_with(['-', '@']) { None } else { kept.pop() };
            let option = option
                .as_deref()
                .unwrap_or_else(|| argument.split(['=', ' ']).next().unwrap_or_default());
            self.mojo.warn(
                self.mojo.location_of("compilerArgs"),
                &format!("the path in the argument `{option}`"),
            );
        }
        kept
    }

    /// They matter even under `-proc:none`: javac's plug-ins come the same way, and can start unasked.
    fn processors(&self, tools: &mut BTreeMap<String, Tool>) -> Result<Processors, Error> {
        let mojo = self.mojo;
        let declare = |path| dependencies::processor(mojo.pom, Dependency::read(path));
        let paths = mojo.items("annotationProcessorPaths").iter().map(declare);
        let tool = Tool {
            dependencies: paths.collect::<Result<_, _>>()?,
            managed: mojo.flag("annotationProcessorPathsUseDepMgmt", false),
        };
        if tool.dependencies.is_empty() {
            return Ok(Processors::Discovered);
        }
        let shared = tools.iter().find(|(_, known)| **known == tool).map(|(name, _)| name.clone());
        let name = shared.unwrap_or_else(|| match tools.len() {
            0 => "processors".to_owned(),
            count => format!("processors-{}", count + 1),
        });
        tools.insert(name.clone(), tool);
        Ok(Processors::Declared(name))
    }
}
