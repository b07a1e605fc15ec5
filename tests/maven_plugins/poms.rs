//! The parts from which the projects' POMs are put together.

pub use jhost_test_support::coordinates;

/// With these, both tools write the same bytes whenever they run.
const PROPERTIES: &str = "<maven.compiler.release>17</maven.compiler.release>\
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>\
    <project.build.outputTimestamp>2024-05-01T12:00:00Z</project.build.outputTimestamp>";

pub const JUNIT: &str = "junit:junit:4.13.2:test";
/// A library of a few classes, without dependencies.
pub const LIBRARY: &str = "org.opentest4j:opentest4j:1.3.0";
pub const ANTLR_RUNTIME: &str = "org.antlr:antlr4-runtime:4.13.2";

/// The POM of `org.example:<artifact>:1.0`. Each plug-in stands on a line of its own.
#[derive(Default)]
pub struct Pom {
    artifact: String,
    top: String,
    properties: String,
    dependencies: String,
    build: String,
    plugins: String,
}

impl Pom {
    pub fn new(artifact: &str) -> Self {
        Self { artifact: artifact.to_owned(), ..Self::default() }
    }

    pub fn aggregating(modules: &[&str]) -> Self {
        let modules: String = modules.iter().map(|it| format!("<module>{it}</module>")).collect();
        Self::new("all").packaging("pom").with(&format!("<modules>{modules}</modules>"))
    }

    pub fn packaging(self, packaging: &str) -> Self {
        self.with(&format!("<packaging>{packaging}</packaging>"))
    }

    /// Adds elements to `<project>`.
    pub fn with(mut self, elements: &str) -> Self {
        self.top += elements;
        self
    }

    pub fn property(mut self, name: &str, value: &str) -> Self {
        self.properties += &format!("<{name}>{value}</{name}>");
        self
    }

    pub fn depends(self, id: &str) -> Self {
        self.depends_with(id, "")
    }

    pub fn depends_with(mut self, id: &str, elements: &str) -> Self {
        self.dependencies += &format!("<dependency>{}{elements}</dependency>", coordinates(id));
        self
    }

    /// Adds elements to `<build>`.
    pub fn build(mut self, elements: &str) -> Self {
        self.build += elements;
        self
    }

    pub fn filtering(self) -> Self {
        self.build(
            "<resources><resource><directory>src/main/resources</directory>\
             <filtering>true</filtering></resource></resources>",
        )
    }

    pub fn plugin(mut self, id: &str, elements: &str) -> Self {
        self.plugins += &format!("\n    <plugin>{}{elements}</plugin>", coordinates(id));
        self
    }

    pub fn configures(self, id: &str, settings: &str) -> Self {
        self.plugin(id, &configuration(settings))
    }

    /// Runs goals in their own phases, as the execution `default`.
    pub fn runs(self, id: &str, goals: &str, settings: &str) -> Self {
        self.plugin(id, &executions(&[execution(goals, &configuration(settings))]))
    }

    pub fn runs_in(self, phase: &str, id: &str, goals: &str, settings: &str) -> Self {
        let elements = format!("<phase>{phase}</phase>{}", configuration(settings));
        self.plugin(id, &executions(&[execution(goals, &elements)]))
    }

    pub fn with_antlr(self) -> Self {
        self.depends(ANTLR_RUNTIME).runs("org.antlr:antlr4-maven-plugin:4.13.2", "antlr4", "")
    }

    pub fn with_templating(self) -> Self {
        self.runs("org.codehaus.mojo:templating-maven-plugin:3.0.0", "filter-sources", "")
    }

    pub fn text(&self) -> String {
        let Self { artifact, top, properties, dependencies, build, plugins } = self;
        let body = format!(
            "{top}
  <properties>{PROPERTIES}{properties}</properties>
  <dependencies>{dependencies}</dependencies>
  <build>{build}<plugins>{plugins}
  </plugins></build>"
        );
        jhost_test_support::pom(artifact, &body)
    }
}

pub fn configuration(settings: &str) -> String {
    format!("<configuration>{settings}</configuration>")
}

/// The `goals` are separated by blanks.
pub fn execution(goals: &str, elements: &str) -> String {
    let goals: String = goals.split(' ').map(|goal| format!("<goal>{goal}</goal>")).collect();
    format!("<execution><goals>{goals}</goals>{elements}</execution>")
}

pub fn executions(executions: &[String]) -> String {
    format!("<executions>{}</executions>", executions.concat())
}

/// For `<build>`, or as the whole of `.mvn/extensions.xml`.
pub fn extension(id: &str) -> String {
    format!("<extensions><extension>{}</extension></extensions>", coordinates(id))
}
