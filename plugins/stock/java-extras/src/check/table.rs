//! The tools that check a module, and how each is started.
//!
//! In arguments, `{config}`, `{report}`, `{classes}` and `{class-path}` stand for paths, and `{files}`
//! for one argument for each file. `{files,}`, `{roots,}` and `{class-path,}` are lists with commas,
//! the last without the module's own classes.

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Writes its findings to the report.
    Linter,
    /// Rewrites the files that are not in its format.
    Formatter,
    /// Runs the tests on altered classes, with the options in its settings.
    Mutator,
}

pub struct Checker {
    /// Also the group of its pins.
    pub name: &'static str,
    pub kind: Kind,
    /// The file among Jenesis's settings that turns it on, and the property that turns it off.
    pub file: &'static str,
    pub switch: &'static str,
    /// Where a project without a POM usually has that file.
    pub usual: &'static [&'static str],
    pub extension: &'static str,
    /// With versions that run on JDK 17.
    pub artifacts: &'static str,
    pub class: &'static str,
    pub arguments: &'static str,
}

pub const SCALAFMT_FILE: &str = ".scalafmt.conf";

const LINTER: Checker = Checker {
    name: "",
    kind: Kind::Linter,
    file: "",
    switch: "",
    usual: &[],
    extension: "java",
    artifacts: "",
    class: "",
    arguments: "",
};
const JAVA_FORMATTER: Checker = Checker {
    kind: Kind::Formatter,
    file: "javaformat.properties",
    switch: "format.java",
    arguments: "--replace {files}",
    ..LINTER
};
const KTLINT: Checker = Checker {
    name: "ktlint",
    file: ".editorconfig",
    switch: "source.ktlint",
    extension: "kt",
    artifacts: "com.pinterest.ktlint:ktlint-cli:1.8.0",
    class: "com.pinterest.ktlint.Main",
    arguments: "--editorconfig={config} --reporter=checkstyle,output={report} {files}",
    ..LINTER
};

pub const CHECKERS: [Checker; 12] = [
    Checker {
        name: "checkstyle",
        file: "checkstyle.xml",
        switch: "source.checkstyle",
        usual: &["config/checkstyle/checkstyle.xml", "checkstyle.xml"],
        artifacts: "com.puppycrawl.tools:checkstyle:12.3.1",
        class: "com.puppycrawl.tools.checkstyle.Main",
        arguments: "-c {config} -f xml -o {report} {files}",
        ..LINTER
    },
    Checker {
        name: "pmd",
        file: "pmd.xml",
        switch: "source.pmd",
        artifacts: "net.sourceforge.pmd:pmd-dist:7.25.0",
        class: "net.sourceforge.pmd.cli.PmdCli",
        arguments: "check --no-cache --no-progress -R {config} -f xml -r {report} -d {files,}",
        ..LINTER
    },
    Checker {
        name: "spotbugs",
        file: "spotbugs-exclude.xml",
        switch: "validator.spotbugs",
        artifacts: "com.github.spotbugs:spotbugs:4.10.2",
        class: "edu.umd.cs.findbugs.LaunchAppropriateUI",
        arguments: "-textui -xml:withMessages -output {report} -exclude {config} -auxclasspath {class-path} {classes}",
        ..LINTER
    },
    Checker {
        name: "detekt",
        file: "detekt.yml",
        switch: "source.detekt",
        extension: "kt",
        artifacts: "io.gitlab.arturbosch.detekt:detekt-cli:1.23.8",
        class: "io.gitlab.arturbosch.detekt.cli.Main",
        arguments: "--input {files,} --config {config} --report xml:{report}",
        ..LINTER
    },
    KTLINT,
    Checker {
        name: "scalastyle",
        file: "scalastyle-config.xml",
        switch: "source.scalastyle",
        extension: "scala",
        artifacts: "com.beautiful-scala:scalastyle_2.13:1.5.1",
        class: "org.scalastyle.Main",
        arguments: "--config {config} --xmlOutput {report} {files}",
        ..LINTER
    },
    Checker {
        name: "codenarc",
        file: "codenarc.xml",
        switch: "source.codenarc",
        extension: "groovy",
        artifacts: "org.codenarc:CodeNarc:3.7.0-groovy-4.0 org.apache.groovy:groovy:4.0.28 org.slf4j:slf4j-simple:2.0.17",
        class: "org.codenarc.CodeNarc",
        arguments: "-sourcefiles={files,} -rulesetfiles=file:{config} -report=xml:{report}",
        ..LINTER
    },
    Checker {
        name: "google-java-format",
        artifacts: "com.google.googlejavaformat:google-java-format:1.28.0",
        class: "com.google.googlejavaformat.java.Main",
        ..JAVA_FORMATTER
    },
    Checker {
        name: "palantir-java-format",
        artifacts: "com.palantir.javaformat:palantir-java-format:2.103.0",
        class: "com.palantir.javaformat.java.Main",
        arguments: "--palantir --replace {files}",
        ..JAVA_FORMATTER
    },
    Checker {
        name: "ktlint-format",
        kind: Kind::Formatter,
        switch: "format.ktlint",
        arguments: "--editorconfig={config} -F {files}",
        ..KTLINT
    },
    Checker {
        name: "scalafmt-format",
        kind: Kind::Formatter,
        file: SCALAFMT_FILE,
        switch: "format.scalafmt",
        extension: "scala",
        artifacts: "org.scalameta:scalafmt-cli_2.13:3.11.1",
        class: "org.scalafmt.cli.Cli",
        arguments: "--non-interactive --config {config} {files}",
        ..LINTER
    },
    Checker {
        name: "pitest",
        kind: Kind::Mutator,
        file: "pitest.properties",
        switch: "mutate.pitest",
        artifacts: "org.pitest:pitest-command-line:1.30.2 org.pitest:pitest-junit5-plugin:1.2.3 \
                    org.junit.platform:junit-platform-launcher:6.1.3",
        class: "org.pitest.mutationtest.commandline.MutationCoverageReport",
        arguments: "--reportDir {report} --classPath {classes},{class-path,} --sourceDirs {roots,} --timestampedReports=false",
        ..LINTER
    },
];
