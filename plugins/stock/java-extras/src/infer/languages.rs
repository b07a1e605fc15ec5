//! Sources in other languages. Without a compiler they would be packed as resources, or left out.

use jhost_build_model::{
    path::{escape_glob, join},
    project::{Companion, SourceSet},
    resolution::Declared,
};
use jhost_java_modules::edits;
use jhost_sdk::{Diagnostic, Result, project};

use super::Inference;
use crate::{
    compile::{Compiler, LANGUAGES, Language, PLUGINS},
    tool,
};

/// A source file: its folder, and its path in that.
type Source = (String, String);

impl Inference<'_> {
    pub(super) fn add_languages(&mut self) -> Result<()> {
        let config = self.config;
        if !config.settings.languages.unwrap_or(!config.has_compilers) {
            return Ok(());
        }
        let mut sets =
            [std::mem::take(&mut self.module.main), std::mem::take(&mut self.module.test)];
        let mut shared = self.module.shared_tests.take();
        for set in sets.iter_mut().chain(&mut shared) {
            for (language, sources) in sources(set)? {
                match (&language.compiler, &sources[..]) {
                    (_, []) => {}
                    (Some(compiler), _) if set.compiled.is_none() && !config.has_variants => {
                        self.add_compiler(set, compiler, &sources)?
                    }
                    _ if config.has_steps => {}
                    (_, [(folder, file), ..]) => {
                        return Err(refusal(language, &join(folder, file)).into());
                    }
                }
            }
        }
        [self.module.main, self.module.test] = sets;
        self.module.shared_tests = shared;
        let is_used =
            |compiler: &str| super::code(self.module).companions.iter().any(|it| it.id == compiler);
        match self.module.compiler_plugins.iter().find(|(compiler, _)| !is_used(compiler)) {
            Some((compiler, plugin)) => {
                let message = format!(
                    "{} is a plug-in for `{compiler}`, which compiles nothing here",
                    plugin.artifact
                );
                Err(Diagnostic::error(message).at(&self.module.descriptor, 0, 0).into())
            }
            None => Ok(()),
        }
    }

    fn add_compiler(
        &mut self,
        set: &mut SourceSet,
        compiler: &Compiler,
        sources: &[Source],
    ) -> Result<()> {
        let Some(javac) = set.compilations.first_mut() else { return Ok(()) };
        for (folder, file) in sources {
            if !javac.roots.contains(folder) {
                javac.roots.push(folder.clone());
            }
            // By name for Groovy alone, whose scripts stay resources.
            let glob = match file.rsplit_once('.') {
                Some((_, extension)) if extension != "groovy" => format!("**/*.{extension}"),
                _ => escape_glob(file),
            };
            let beside = set
                .resources
                .folders
                .iter_mut()
                .filter(|it| it.dir == *folder && !it.excludes.contains(&glob));
            beside.for_each(|resources| resources.excludes.push(glob.clone()));
        }
        let [group, artifact, version] = compiler.artifact;
        let own = Declared::new(group, artifact, version);
        let pinned = self
            .module
            .tool_pins
            .iter()
            .find(|it| it.tool == compiler.id && it.artifact.is_like(&own));
        let version = pinned.map_or(version, |it| &it.artifact.version).to_owned();
        let mut inputs = vec![(tool::INPUT.to_owned(), self.tool(compiler.id, vec![own]))];
        let plugins = self.module.compiler_plugins.iter().filter(|(of, _)| of == compiler.id);
        // A compiler takes one jar for each plug-in. Those of its own makers have its version.
        let alone = |(_, it): &(_, Declared)| Declared {
            version: version.clone(),
            exclusions: vec!["*:*".into()],
            ..it.clone()
        };
        let plugins = Vec::from_iter(plugins.map(alone));
        if !plugins.is_empty() {
            inputs.push((PLUGINS.to_owned(), self.tool(compiler.id, plugins)));
        }

        let release = edits::value_of(&javac.arguments, "--release");
        let mut arguments =
            Vec::from_iter(release.into_iter().flat_map(|it| ["--release".to_owned(), it]));
        // Kotlin's list of top-level declarations has this name, and must not clash with another module's.
        if compiler.id == "kotlinc" {
            arguments.extend(["-module-name".to_owned(), self.module.name.clone()]);
        }
        arguments.extend(self.folders.arguments(compiler.id)?);
        set.companions.push(Companion {
            task: "java-extras:compile".into(),
            id: compiler.id.into(),
            arguments,
            inputs: inputs.into_iter().collect(),
            follows_java: compiler.follows_java,
        });
        Ok(())
    }
}

fn sources(set: &SourceSet) -> Result<Vec<(&'static Language, Vec<Source>)>> {
    let globs = LANGUAGES.each_ref().map(|language| format!("**/*.{}", language.extension));
    let left_out = [&set.foreign[..], &["**/.*/**".into()]].concat();
    let mut all = Vec::from_iter(LANGUAGES.iter().map(|language| (language, Vec::new())));
    for root in set.compilations.iter().take(1).flat_map(|it| &it.roots) {
        let beside = root
            .strip_suffix("/java")
            .into_iter()
            .flat_map(|set| LANGUAGES.iter().map(move |it| join(set, it.folder)));
        for folder in beside.chain([root.clone()]) {
            for file in project::find(&folder, &globs, &left_out)? {
                for (language, sources) in &mut all {
                    if language.is_source(&file, || {
                        Ok(project::read(&join(&folder, &file))?.unwrap_or_default())
                    })? {
                        sources.push((folder.clone(), file.clone()));
                    }
                }
            }
        }
    }
    Ok(all)
}

fn refusal(Language { name, compiler, .. }: &Language, path: &str) -> Diagnostic {
    let first = match compiler {
        Some(_) => {
            "make its module a plain one, without variants and outside a hierarchy".to_owned()
        }
        None => format!("build with a pom.xml that has a plug-in for {name}"),
    };
    let hint = format!(
        "{first}, add a step under [[steps]] that compiles it, or move the file out of the module's sources"
    );
    Diagnostic::error(format!("nothing compiles {name}, which {path} is written in"))
        .at(path, 0, 0)
        .hint(hint)
}
