//! How the Java program in `worker/`, which keeps javac warm, is started.

use std::ops::RangeInclusive;

use jhost_sdk::tools::Command;
use jhost_sdk::{Result, TreeBuilder};

macro_rules! embed {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../worker/", $name)))),+] };
}

const PROGRAM: [(&str, &str); 14] = embed!(
    "Launcher.java",
    "META-INF/services/com.sun.tools.javac.platform.PlatformProvider",
    "jhost/javac/AskedProperties.java",
    "jhost/javac/ClassDataArchive.java",
    "jhost/javac/ClassPathEntry.java",
    "jhost/javac/Compilation.java",
    "jhost/javac/OrderedTypes.java",
    "jhost/javac/Platforms.java",
    "jhost/javac/Protocol.java",
    "jhost/javac/Share.java",
    "jhost/javac/SourceScanner.java",
    "jhost/javac/Survey.java",
    "jhost/javac/WarmFileManager.java",
    "jhost/javac/Worker.java"
);
const SOURCES: &str = "${worker}/jhost/javac";
const JAVAC_PACKAGES: [&str; 8] =
    ["api", "code", "comp", "file", "main", "platform", "tree", "util"];
/// The worker reaches into javac, so it runs only on the releases that it was written for.
pub const JDKS: RangeInclusive<u32> = 17..=25;

/// `docs/compilation.md` explains the choice of collector, heap and compiler.
const JVM_OPTIONS: [&str; 11] = [
    // Huge pages exist only on Linux.
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UseTransparentHugePages",
    "-XX:+UseSerialGC",
    "-Xmn192m",
    "-Xms320m",
    "-Xmx2g",
    "-XX:TieredStopAtLevel=1",
    "-XX:CompileThresholdScaling=0.3",
    "-XX:-UsePerfData",
    // The JVM's own warnings would go to standard output, into the protocol.
    "-Xlog:disable",
    "-XX:+DisplayVMOutputToStderr",
];

/// `messages` reads javac's English.
const LOCALE: [&str; 3] = ["-Duser.language=en", "-Duser.country=US", "-Dfile.encoding=UTF-8"];

/// For a worker that runs nothing but the JDK and itself.
const SHARED_OPTIONS: [&str; 5] = [
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
    // Naming the JDK's own archive keeps that in use for as long as ours is missing.
    "-XX:SharedArchiveFile=${toolchain}/lib/server/classes.jsa:${scratch}/javac.jsa",
    "-XX:+VerifySharedSpaces",
    "-Djhost.archive=${scratch}/javac.jsa",
];

/// How the options begin with which javac can be made to write outside its output folders.
const FILE_OPTIONS: [&str; 4] = ["-h", "-Xstdout", "-XD", "--debug"];

/// A request to the worker that suits these options of javac. A project's compilations share a
/// worker if their `-J` options and processors are the same.
pub fn command(jdk: &str, options: &[String], processor_key: Option<&str>) -> Result<Command> {
    let user_options: Vec<_> =
        options.iter().filter_map(|option| option.strip_prefix("-J")).collect();
    let writes_files =
        |option: &String| FILE_OPTIONS.iter().any(|prefix| option.starts_with(prefix));
    // Every project's workers run what is in the scratch folder, so one that a project can steer
    // must not see it, and keeps its classes in its own home folder.
    let is_steered =
        processor_key.is_some() || !user_options.is_empty() || options.iter().any(writes_files);
    let (classes, shared) =
        if is_steered { ("${home}", &[][..]) } else { ("${scratch}", &SHARED_OPTIONS[..]) };
    let exports = JAVAC_PACKAGES
        .map(|name| format!("--add-exports=jdk.compiler/com.sun.tools.javac.{name}=ALL-UNNAMED"));

    let mut args: Vec<String> = JVM_OPTIONS
        .iter()
        .chain(&LOCALE)
        .chain(shared)
        .chain(&user_options)
        .map(|&option| option.into())
        .collect();
    args.extend(processor_key.map(|key| format!("-Djhost.processors={key}")));
    args.extend(exports.clone());
    args.extend([
        format!("-Djhost.sources={SOURCES}"),
        format!("--class-path={classes}:${{worker}}"),
    ]);
    args.extend(["${worker}/Launcher.java", SOURCES, classes].map(String::from));
    args.extend(exports);

    let files = TreeBuilder::new();
    PROGRAM.iter().try_for_each(|(path, text)| files.write(path, text))?;
    let command = Command::new(jdk, "java");
    // In any other locale the JVM cannot open a file whose name is not ASCII.
    command.worker(args, &files.finish()?).env("LC_ALL", "C.UTF-8");
    Ok(command)
}

/// A javac of its own, for a JDK on which the worker cannot run.
pub fn plain(jdk: &str, options: &[String]) -> Command {
    let command = Command::new(jdk, "javac");
    let own = LOCALE.iter().chain(&["-XX:TieredStopAtLevel=1"]);
    command.args(own.map(|option| format!("-J{option}")));
    command.args(options.iter().filter(|option| option.starts_with("-J")));
    command
}
