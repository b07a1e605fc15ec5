//! Keeps the clock and the machine out of artifacts, and the checkout's path unless a POM asks for it.

use jhost_build_model::maven::REPOSITORY;
use jhost_pom::paths::{JAVA_HOME, ROOT};
use jhost_pom::{Error, Location};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::{Deserialize, Serialize};

/// Stands for `${maven.build.timestamp}` until it is known whether that reaches an artifact.
pub const BUILD_TIME: &str = "<build time>";

const LOCAL_REPOSITORY: &str = "${settings.localRepository}";

/// What `java.net.URI` escapes in a path.
const NOT_IN_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Folders of the machine, which Maven knows and a portable build does not.
pub const MACHINE_FOLDERS: [&str; 2] = ["user.home", "settings.localRepository"];

/// A warning, if a text that has been interpolated still names one of the machine's folders.
pub fn undefined_folder(text: &str, location: impl FnOnce() -> Location) -> Option<Error> {
    let name = MACHINE_FOLDERS.iter().find(|name| text.contains(&format!("${{{name}}}")))?;
    let warning = location().error(format!("`${{{name}}}` is not defined, though it is in Maven"));
    Some(warning.hint(format!("pass -D{name}=FOLDER, or start from ${{project.basedir}}")))
}

/// What a module writes where Maven would write an absolute path or the current time.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Substitutes {
    /// The way from the module's folder, where its tests run, to the project's root.
    pub root: String,
    pub build_time: String,
}

/// How a value differs from Maven's: a predicate for a warning, and a hint.
pub type Departure = (String, &'static str);

impl Substitutes {
    /// `checkout` gives the project's absolute path, where that may be written.
    pub fn apply(
        &self,
        value: &str,
        checkout: impl FnOnce() -> Option<String>,
    ) -> (String, Option<Departure>) {
        let value = match value.contains(ROOT).then(checkout).flatten() {
            Some(path) => {
                let address = format!("file://{}", utf8_percent_encode(&path, NOT_IN_URI));
                value.replace(&format!("file://{ROOT}"), &address).replace(ROOT, &path)
            }
            None => value.to_owned(),
        };
        let departure = if value.contains(ROOT) {
            Some((
                "gets a path from the module's folder, where Maven writes an absolute one"
                    .to_owned(),
                "a test can get the absolute path from Surefire's <systemPropertyVariables>",
            ))
        } else if value.contains(JAVA_HOME) {
            Some((
                "keeps `${java.home}`, where Maven writes an absolute path".to_owned(),
                "read the system property `java.home` when the program runs",
            ))
        } else if value.contains(REPOSITORY) {
            Some((
                format!("keeps `{LOCAL_REPOSITORY}`, where Maven writes an absolute path"),
                "a test can get the path from Surefire's <systemPropertyVariables>",
            ))
        } else if value.contains(BUILD_TIME) {
            Some((
                format!("gets the fixed time {}, where Maven reads the clock", self.build_time),
                "set `project.build.outputTimestamp` to choose the time",
            ))
        } else {
            None
        };
        // After two slashes, a relative path would be taken for a host's name.
        let value = value.replace(&format!("file://{ROOT}"), &format!("file:{ROOT}"));
        let value = value.replace(ROOT, &self.root).replace(JAVA_HOME, "${java.home}");
        let value = value.replace(REPOSITORY, LOCAL_REPOSITORY);
        (value.replace(BUILD_TIME, &self.build_time), departure)
    }
}
