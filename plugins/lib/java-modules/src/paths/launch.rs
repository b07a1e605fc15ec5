//! The paths of a JVM that runs a program or its tests.

use jhost_build_model::path::PathEntry;

use super::access::Access;
use super::graph::Graph;
use super::{Paths, Planner, UNNAMED};
use crate::Descriptor;

/// The modules that create and call tests by reflection.
const FRAMEWORKS: [&str; 3] = ["org.junit.platform.commons", "junit", "org.testng"];

/// A module's classes and those of its tests. Either folder may be absent.
#[derive(Clone, Debug, Default)]
pub struct Tested {
    pub main: PathEntry,
    pub tests: PathEntry,
}

impl Planner<'_> {
    /// The paths for starting a class of `own`; see [`Paths::main_arguments`].
    pub fn run(&self, own: &PathEntry, dependencies: &[PathEntry]) -> Result<Paths, String> {
        let mut paths = Paths::default();
        let module = self.declared(own)?;
        let path = if module.is_some() { &mut paths.module_path } else { &mut paths.class_path };
        path.extend(self.location(own));
        self.launch(Vec::from_iter(module), dependencies, false, &mut paths)?;
        Ok(paths)
    }

    /// The paths for a test runner that starts from the class path. One JVM may test several
    /// modules. As with Surefire, tests that declare no module are patched into the one they test.
    pub fn test(&self, tested: &[Tested], dependencies: &[PathEntry]) -> Result<Paths, String> {
        let (mut paths, mut own, mut hosts) = (Paths::default(), Vec::new(), Vec::new());
        for unit in tested {
            let modules = self.place_tested(unit, &mut paths)?;
            hosts.extend(modules.first().map(|host| (host.name.clone(), &unit.tests)));
            own.extend(modules);
        }
        paths.add_modules.extend(own.iter().map(|module| module.name.clone()));
        let graph = self.launch(own, dependencies, true, &mut paths)?;
        let frameworks = FRAMEWORKS.into_iter().filter(|name| graph.has(name));
        let callers = frameworks.chain([UNNAMED]).collect::<Vec<_>>().join(",");
        for (module, tests) in hosts {
            let packages = self.packages(&tests.input, &tests.path, ".class");
            paths
                .add_opens
                .extend(packages.iter().map(|name| format!("{module}/{name}={callers}")));
            if paths.patches.iter().any(|(patched, _)| *patched == module) {
                paths.grant_to_tests(&graph, &module, &packages);
            }
        }
        Ok(paths)
    }

    /// The same with everything on the class path, whatever it declares.
    pub fn test_on_class_path(
        &self,
        tested: &[Tested],
        dependencies: &[PathEntry],
    ) -> Result<Paths, String> {
        let entries = tested.iter().flat_map(|unit| [&unit.tests, &unit.main]).chain(dependencies);
        let class_path = entries.filter_map(|entry| self.location(entry)).collect();
        let mut paths = Paths { class_path, ..Paths::default() };
        Access::grant(&Access::declared(self.options, true)?, |_| false, &mut paths);
        Ok(paths)
    }

    /// Returns the modules that the two folders declare, first the one that holds the tests.
    fn place_tested(&self, unit: &Tested, paths: &mut Paths) -> Result<Vec<Descriptor>, String> {
        let (main, tests) = (self.location(&unit.main), self.location(&unit.tests));
        let (module, location, patch) =
            match (self.declared(&unit.tests)?, self.declared(&unit.main)?) {
                (None, None) => {
                    paths.class_path.extend(tests.into_iter().chain(main));
                    return Ok(Vec::new());
                }
                (Some(host), Some(module)) if host.name != module.name => {
                    paths.module_path.extend(tests.into_iter().chain(main));
                    return Ok(vec![host, module]);
                }
                (Some(host), _) => (host, tests, main),
                (None, Some(module)) => (module, main, tests),
            };
        paths.module_path.extend(location);
        if let Some(patch) = patch {
            paths.patch(&module.name, patch);
        }
        Ok(vec![module])
    }

    fn launch<'d>(
        &self,
        own: Vec<Descriptor>,
        dependencies: &'d [PathEntry],
        tests: bool,
        paths: &mut Paths,
    ) -> Result<Graph<'d>, String> {
        let accesses = Access::declared(self.options, true)?;
        paths.module = own.first().map(|module| module.name.clone());
        let mut graph = Graph::new(self, own, dependencies, paths)?;
        Access::choose_read(&accesses, &mut graph);
        graph.choose_for_running(tests, paths);
        graph.place(self, paths);
        Access::grant(&accesses, |name| graph.has(name), paths);
        Ok(graph)
    }
}
