//! Well-known paths inside the trees that steps exchange.

/// Source files, by package.
pub const SOURCES: &str = "sources";
/// Files that go on the class path unchanged, or filtered.
pub const RESOURCES: &str = "resources";
/// Class files and processed resources: one class path entry.
pub const CLASSES: &str = "classes";
/// Class files reduced to what a compiler can see of them.
pub const ABI: &str = "abi";
/// Sources that annotation processors wrote.
pub const GENERATED: &str = "generated";
/// The module's own jars.
pub const ARTIFACTS: &str = "artifacts";
/// Downloaded jars, each at its path in a repository.
pub const DEPENDENCIES: &str = "dependencies";
/// Generated API documentation.
pub const JAVADOC: &str = "javadoc";
/// Test reports.
pub const REPORTS: &str = "reports";
/// Marks that say whether a filter has matched any test.
pub const MATCHES: &str = "test-matches";

/// A layout's description of the project.
pub const PROJECT_FILE: &str = "project.json";
/// A resolver's answer for one module.
pub const RESOLUTION_FILE: &str = "resolution.json";

/// Stands for the project's root in settings, so that no absolute path enters a key.
pub const PROJECT_ROOT: &str = "${work}/project";
/// The option with the project's absolute path. Ask only where that path must enter a result.
pub const CHECKOUT: &str = "checkout";
