//! Tells from a module's dependencies which framework its tests use, and what that still needs.

use jhost_build_model::resolution::{ArtifactLocation, Declared, Dependency, Pins};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Framework {
    Platform,
    TestNg,
    JUnit4,
    /// None at all: public `test*` methods.
    Plain,
}

/// A library as Maven and as the module system name it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Library {
    id: &'static str,
    module: &'static str,
}

const fn library(id: &'static str, module: &'static str) -> Library {
    Library { id, module }
}

const COMMONS: Library =
    library("org.junit.platform:junit-platform-commons", "org.junit.platform.commons");
const ENGINE: Library =
    library("org.junit.platform:junit-platform-engine", "org.junit.platform.engine");
const LAUNCHER: Library =
    library("org.junit.platform:junit-platform-launcher", "org.junit.platform.launcher");
const JUPITER_API: Library =
    library("org.junit.jupiter:junit-jupiter-api", "org.junit.jupiter.api");
const JUPITER_ENGINE: Library =
    library("org.junit.jupiter:junit-jupiter-engine", "org.junit.jupiter.engine");
const VINTAGE: Library =
    library("org.junit.vintage:junit-vintage-engine", "org.junit.vintage.engine");
const OPENTEST: Library = library("org.opentest4j:opentest4j", "org.opentest4j");
const GUARDIAN: Library = library("org.apiguardian:apiguardian-api", "org.apiguardian.api");
const JSPECIFY: Library = library("org.jspecify:jspecify", "org.jspecify");
const JQWIK_API: Library = library("net.jqwik:jqwik-api", "net.jqwik.api");
const JQWIK_ENGINE: Library = library("net.jqwik:jqwik-engine", "net.jqwik.engine");
const JUNIT: Library = library("junit:junit", "junit");
const JUNIT_DEP: Library = library("junit:junit-dep", "junit.dep");
const TESTNG: Library = library("org.testng:testng", "org.testng");

const PLATFORM: [Library; 8] =
    [LAUNCHER, ENGINE, COMMONS, JUPITER_API, JUPITER_ENGINE, OPENTEST, GUARDIAN, JSPECIFY];

/// Runs tests that were written against JUnit 3, whose own jar stays ahead of it.
const JUNIT_FOR_VERSION_3: &str = "4.13.2";

/// The frameworks of one module.
#[derive(Debug, Default, PartialEq)]
pub struct Setup {
    pub frameworks: Vec<Framework>,
    /// The project's own jars that the launcher is compiled against, as paths in a repository.
    pub jars: Vec<String>,
    /// What has to be fetched besides.
    pub missing: Vec<Declared>,
}

impl Setup {
    /// In Surefire's order of preference.
    pub fn of(dependencies: &[Dependency]) -> Result<Self, String> {
        let find = |library: Library| dependencies.iter().find(|found| library.is(found));
        let mut setup = Self::default();
        // A descriptor names only what is compiled against, so there an API stands for its engine.
        let required = |library| find(library).filter(|found| found.java_module.is_some());
        let api = find(JUPITER_API).or(required(JQWIK_API));
        if let Some(anchor) = find(ENGINE).or(api.and(find(COMMONS))) {
            setup.frameworks.push(Framework::Platform);
            for library in [LAUNCHER, ENGINE, COMMONS] {
                setup.provide(library, find(library), anchor)?;
            }
            if let (Some(api), None) = (find(JUPITER_API), find(JUPITER_ENGINE)) {
                setup.provide(JUPITER_ENGINE, None, api)?;
                // Surefire adds this engine only where it also adds Jupiter's.
                if find(JUNIT).or(find(JUNIT_DEP)).is_some() && find(VINTAGE).is_none() {
                    setup.provide(VINTAGE, None, api)?;
                }
            }
            if let (Some(api), None) = (required(JQWIK_API), find(JQWIK_ENGINE)) {
                setup.provide(JQWIK_ENGINE, None, api)?;
            }
            let has_vintage = find(VINTAGE).is_some()
                || setup.missing.iter().any(|it| VINTAGE.at(&it.version) == *it);
            if required(JUNIT).is_some() && !has_vintage {
                // Until 6, the platform's 1.x goes with the engines' 5.x.
                let version = anchor.version.strip_prefix("1.").map(|rest| format!("5.{rest}"));
                setup.provide(
                    VINTAGE,
                    None,
                    &Dependency {
                        version: version.unwrap_or(anchor.version.clone()),
                        ..anchor.clone()
                    },
                )?;
            }
            return Ok(setup);
        }
        if let Some(testng) = find(TESTNG) {
            setup.frameworks.push(Framework::TestNg);
            setup.provide(TESTNG, Some(testng), testng)?;
        }
        match find(JUNIT_DEP).or(find(JUNIT)) {
            Some(junit) if junit.version.starts_with("3.") => {
                setup.frameworks.push(Framework::JUnit4);
                setup.missing.push(JUNIT.at(JUNIT_FOR_VERSION_3));
            }
            Some(junit) => {
                setup.frameworks.push(Framework::JUnit4);
                setup.provide(JUNIT, Some(junit), junit)?;
            }
            None if setup.frameworks.is_empty() => setup.frameworks.push(Framework::Plain),
            None => {}
        }
        Ok(setup)
    }

    /// Takes the project's jar of a library, or else asks for it in the version of `anchor`.
    fn provide(
        &mut self,
        library: Library,
        own: Option<&Dependency>,
        anchor: &Dependency,
    ) -> Result<(), String> {
        match own.map(|own| &own.location) {
            Some(ArtifactLocation::Repository(download)) => self.jars.push(download.path.clone()),
            _ if anchor.version.is_empty() => {
                return Err(format!(
                    "{} is needed in the version of {}, which is unknown: pin that version",
                    library.id, anchor.artifact
                ));
            }
            _ => self.missing.push(library.at(&anchor.version)),
        }
        Ok(())
    }
}

/// Fits what is missing to the project: it brings none of the platform's jars that the project has,
/// and where only another patch release of it is pinned, that one is taken.
pub fn fit(missing: &mut Declared, dependencies: &[Dependency], pins: &Pins) {
    let present = PLATFORM.iter().filter(|library| dependencies.iter().any(|it| library.is(it)));
    missing.exclusions.extend(present.map(|library| library.id.to_owned()));
    let id = missing.id();
    if let Some((series, _)) = id.rsplit_once('.').filter(|_| !pins.contains_key(&id)) {
        let mut pinned =
            pins.keys().filter(|it| it.rsplit_once('.').is_some_and(|(start, _)| start == series));
        let version = pinned.next_back().and_then(|it| it.rsplit(':').next());
        missing.version = version.unwrap_or(&missing.version).to_owned();
    }
}

impl Library {
    fn is(self, dependency: &Dependency) -> bool {
        let by_id = self.id.split_once(':') == Some((&dependency.group, &dependency.artifact));
        dependency.location != ArtifactLocation::Nowhere
            && (by_id || dependency.java_module.as_deref() == Some(self.module))
    }

    fn at(self, version: &str) -> Declared {
        let (group, artifact) = self.id.split_once(':').unwrap_or_default();
        Declared::new(group, artifact, version)
    }
}

/// Whether a jar that was fetched as `group:artifact` repeats a class path entry of the project.
pub fn repeats(fetched: &str, entry_id: &str) -> bool {
    let same_module = |library: &Library| library.id == fetched && library.module == entry_id;
    (fetched == entry_id && fetched != JUNIT.id) || PLATFORM.iter().any(same_module)
}

#[cfg(test)]
mod tests {
    use jhost_build_model::resolution::Download;

    use super::{Framework::*, *};

    fn setup(libraries: &[(Library, &str)]) -> (Vec<Framework>, Vec<String>) {
        let dependency = |&(library, version): &(Library, &str)| {
            let Declared { group, artifact, version, .. } = library.at(version);
            let location = ArtifactLocation::Repository(Download::default());
            Dependency { group, artifact, version, location, ..Dependency::default() }
        };
        let setup = Setup::of(&libraries.iter().map(dependency).collect::<Vec<_>>()).unwrap();
        let missing = setup.missing.iter().map(|it| format!("{} {}", it.artifact, it.version));
        (setup.frameworks, missing.collect())
    }

    #[test]
    fn the_api_alone_gets_engines_and_a_launcher_of_its_release() {
        let (frameworks, missing) =
            setup(&[(JUPITER_API, "5.9.3"), (COMMONS, "1.9.3"), (JUNIT, "4.12")]);
        assert_eq!(frameworks, [Platform]);
        let expected = [
            "junit-platform-launcher 1.9.3",
            "junit-platform-engine 1.9.3",
            "junit-jupiter-engine 5.9.3",
            "junit-vintage-engine 5.9.3",
        ];
        assert_eq!(missing, expected);
    }

    #[test]
    fn other_frameworks_need_nothing_more() {
        assert_eq!(setup(&[(COMMONS, "1.9.3"), (JUNIT, "4.12")]), (vec![JUnit4], vec![]));
        assert_eq!(setup(&[(JUNIT, "4.12"), (TESTNG, "7.5")]), (vec![TestNg, JUnit4], vec![]));
        assert_eq!(setup(&[]), (vec![Plain], vec![]));
    }
}
