//! Small projects that several suites start from.

use crate::{Project, fixture_plugin, pom};

pub const CORE_SOURCE: &str = "core/src/main/java/core/Core.java";
/// The jars of [`Project::reactor`].
pub const REACTOR_JARS: [&str; 3] =
    ["core/target/core-1.0.jar", "app/target/app-1.0.jar", "solo/target/solo-1.0.jar"];

impl Project {
    /// Three modules without downloads: `app` uses `core`, and `solo` stands alone.
    pub fn reactor() -> Self {
        let project = Self::new();
        project.write_reactor();
        project
    }

    pub fn write_reactor(&self) -> &Self {
        let modules = "<packaging>pom</packaging><modules><module>core</module><module>app</module><module>solo</module></modules>";
        let release = "<maven.compiler.release>${level}</maven.compiler.release><level>17</level>";
        let plain = format!("<properties>{release}</properties>");
        let app = format!(
            "<properties>{release}<mainClass>app.App</mainClass></properties><dependencies><dependency>\
             <groupId>org.example</groupId><artifactId>core</artifactId><version>1.0</version></dependency></dependencies>"
        );
        self.write("pom.xml", pom("parent", modules))
            .write("core/pom.xml", pom("core", &plain))
            .write(CORE_SOURCE, "package core;\npublic class Core {\n  public static int answer() { return 41; }\n}\n")
            .write("core/src/main/java/core/Spare.java", "package core; class Spare {}")
            .write("core/src/main/resources/core/notes.txt", "notes")
            .write("app/pom.xml", pom("app", &app))
            .write(
                "app/src/main/java/app/App.java",
                "package app; public class App { public static void main(String[] args) {\n\
                 System.out.println(core.Core.answer()); System.exit(args.length); } }",
            )
            .write("solo/pom.xml", pom("solo", &plain))
            .write("solo/src/main/java/solo/Solo.java", "package solo; public class Solo {}")
    }

    /// A project without Java, whose graph is the `nodes` of this TOML; see the fixture `unruly`.
    pub fn with_graph(toml: &str) -> Self {
        let project = Self::new();
        project.write("unruly.wasm", fixture_plugin("unruly"));
        project.write(
            "jhost.toml",
            format!("{toml}\n[plugins.project]\npath = 'unruly.wasm'\ngrants.project = true\n"),
        );
        project
    }
}
