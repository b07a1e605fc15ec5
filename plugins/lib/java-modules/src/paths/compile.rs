//! The paths of javac and javadoc.

use jhost_build_model::folders::SOURCES;
use jhost_build_model::path::{PathEntry, Placement, join};

use super::access::Access;
use super::graph::Graph;
use super::{Paths, Planner};
use crate::{Descriptor, SOURCE_FILE, edits, source};

/// One input that holds `sources/`.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub input: String,
    /// Where the tool finds that folder.
    pub location: String,
    /// Whether its `module-info.java` is among the files to compile.
    pub declares: bool,
    /// The module that it belongs to, where one run compiles several. The classes of each then
    /// land in a folder of its name.
    pub module: Option<String>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Compile<'a> {
    pub sources: &'a [Sources],
    /// Earlier classes of the same modules, such as the main classes when tests are compiled.
    pub own: &'a [PathEntry],
    pub dependencies: &'a [PathEntry],
    pub tests: bool,
    /// The other arguments, which tell whether the target release knows modules.
    pub arguments: &'a [String],
}

impl Planner<'_> {
    pub fn compile(&self, request: &Compile) -> Result<Paths, String> {
        let mut paths = Paths::default();
        let accesses = Access::declared(self.options, false)?;
        if predates_modules(request.arguments) {
            let entries = request.own.iter().chain(request.dependencies);
            paths.class_path.extend(entries.filter_map(|entry| self.location(entry)));
            return Ok(paths);
        }
        let own = if request.sources.iter().any(|sources| sources.module.is_some()) {
            self.place_group(request, &mut paths)?
        } else {
            self.place_single(request, &mut paths)?
        };
        let is_placed = self.options.placement.values().any(|to| *to == Placement::ModulePath);
        if own.is_empty() && !is_placed {
            paths.class_path.extend(request.dependencies.iter().filter_map(|e| self.location(e)));
            Access::grant(&accesses, |_| false, &mut paths);
            return Ok(paths);
        }
        paths.module = own.first().map(|module| module.name.clone());
        let mut graph = Graph::new(self, own, request.dependencies, &mut paths)?;
        Access::choose_read(&accesses, &mut graph);
        graph.place(self, &mut paths);
        if request.tests {
            for (module, _) in paths.patches.clone() {
                let sources = request.sources.iter().filter(|s| s.module.as_ref() == Some(&module));
                let packages = sources.flat_map(|s| self.packages(&s.input, SOURCES, ".java"));
                paths.grant_to_tests(&graph, &module, &packages.collect::<Vec<_>>());
            }
        }
        Access::grant(&accesses, |name| graph.has(name), &mut paths);
        Ok(paths)
    }

    /// Places earlier classes around at most one module in source form. Returns the own modules.
    fn place_single(
        &self,
        request: &Compile,
        paths: &mut Paths,
    ) -> Result<Vec<Descriptor>, String> {
        let declaring = request.sources.iter().find(|sources| sources.declares);
        let mut own = Vec::from_iter(declaring.map(|sources| self.parse(sources)).transpose()?);
        let mut loose = Vec::new();
        for entry in request.own {
            match self.declared(entry)? {
                Some(module) if own.iter().all(|known| known.name != module.name) => {
                    paths.module_path.extend(self.location(entry));
                    own.push(module);
                }
                _ => loose.extend(self.location(entry)),
            }
        }
        let Some(module) = own.first() else {
            paths.class_path = loose;
            return Ok(own);
        };
        if declaring.is_none() || !loose.is_empty() {
            let sources = request.sources.iter().map(|sources| sources.location.clone());
            loose.into_iter().chain(sources).for_each(|with| paths.patch(&module.name, with));
        }
        Ok(own)
    }

    /// Places a module source hierarchy: sources that declare no module patch a compiled one.
    fn place_group(&self, request: &Compile, paths: &mut Paths) -> Result<Vec<Descriptor>, String> {
        let mut own = Vec::new();
        for declaring in request.sources.iter().filter(|sources| sources.declares) {
            let module = self.parse(declaring)?;
            let roots = request.sources.iter().filter(|sources| sources.module == declaring.module);
            let roots: Vec<&str> = roots.map(|sources| sources.location.as_str()).collect();
            paths.module_sources.push(format!("{}={}", module.name, roots.join(":")));
            own.push(module);
        }
        for entry in request.own {
            let Some(module) = self.declared(entry)? else { continue };
            if own.iter().any(|declared| declared.name == module.name) {
                self.location(entry).into_iter().for_each(|with| paths.patch(&module.name, with));
                continue;
            }
            paths.module_path.extend(self.location(entry));
            paths.add_modules.push(module.name.clone());
            for sources in
                request.sources.iter().filter(|s| s.module.as_ref() == Some(&module.name))
            {
                paths.patch(&module.name, sources.location.clone());
            }
            own.push(module);
        }
        if paths.module_sources.is_empty() {
            // Only this option makes javac take several modules, even if it leads to none.
            paths.module_sources.extend(request.sources.first().map(|s| s.location.clone()));
        }
        Ok(own)
    }

    fn parse(&self, sources: &Sources) -> Result<Descriptor, String> {
        let bytes = self.inputs.read(&sources.input, &join(SOURCES, SOURCE_FILE))?;
        let origin = sources.input.split_once(':').map_or(&*sources.input, |(_, origin)| origin);
        let parsed = source::parse(&bytes.unwrap_or_default());
        Ok(parsed.map_err(|error| format!("{}:{error}", join(origin, SOURCE_FILE)))?.descriptor)
    }
}

fn predates_modules(arguments: &[String]) -> bool {
    let release =
        ["--release", "--target", "--source"].iter().find_map(|o| edits::value_of(arguments, o));
    release
        .is_some_and(|r| r.trim_start_matches("1.").parse().is_ok_and(|release: u32| release < 9))
}
