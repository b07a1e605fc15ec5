//! `java:worker`, which builds the Java program in `worker/`, and how that program is started.

use jhost_conventions::folders::{CLASSES, SOURCES};
use jhost_sdk::tools::{self, Command};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};

use crate::join;

macro_rules! embed {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../worker/", $name)))),+] };
}

const PROGRAM: [(&str, &str); 9] = embed!(
    "ClassDataArchive.java",
    "ClassPathEntry.java",
    "Compilation.java",
    "Platforms.java",
    "Protocol.java",
    "SourceScanner.java",
    "Survey.java",
    "WarmFileManager.java",
    "Worker.java"
);
const PLATFORM_SERVICE: &str = "META-INF/services/com.sun.tools.javac.platform.PlatformProvider";
const JAVAC_PACKAGES: [&str; 7] = ["api", "code", "file", "main", "platform", "tree", "util"];
const OLDEST_JDK: u32 = 17;

const ARCHIVE: &str = "${scratch}/javac.jsa";
/// How the options begin with which javac can be made to write outside its output folders.
const FILE_OPTIONS: [&str; 4] = ["-h", "-Xstdout", "-XD", "--debug"];

/// `docs/performance.md` gives the reason for each.
const JVM_OPTIONS: [&str; 10] = [
    "-Xms256m",
    "-Xmx2g",
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    // The JVM's own warnings would go to standard output, into the protocol.
    "-Xlog:disable",
    "-XX:+DisplayVMOutputToStderr",
    // `messages` reads javac's English.
    "-Duser.language=en",
    "-Duser.country=US",
    "-Dfile.encoding=UTF-8",
];

pub fn step(_: &Context) -> Result<Tree> {
    let jdk = jdk()?;
    if jdk < OLDEST_JDK {
        let hint = "set JAVA_HOME to a newer JDK, which can still compile for older releases";
        let message = format!("jhost needs JDK {OLDEST_JDK} or later, but found JDK {jdk}");
        return Err(Diagnostic::error(message).hint(hint).into());
    }
    let output = TreeBuilder::new();
    let javac = Command::new("jdk", "javac");
    for (name, text) in PROGRAM {
        output.write(&join(SOURCES, name), text)?;
        javac.arg(format!("${{in}}/program/{SOURCES}/{name}"));
    }
    // This run is short, and a user's very first build waits for it.
    javac.args([
        "-J-XX:TieredStopAtLevel=1",
        "-J-XX:+UseSerialGC",
        "-J-Xmn128m",
        "-J-XX:-UsePerfData",
    ]);
    // Inline concatenation spares each worker the start-up of method handles.
    javac.args(["-proc:none", "-encoding", "UTF-8", "-XDstringConcat=inline"]).args(exports());
    javac.args(["-d", "${work}/classes"]).mount("program", &output.finish()?).collect(CLASSES);
    let outcome = javac.run()?;
    if outcome.exit_code != 0 {
        return Err(
            format!("JDK {jdk} cannot compile the javac worker:\n{}", outcome.printed()).into()
        );
    }
    output.adopt("", &outcome.collected, "")?;
    output.write(&join(CLASSES, PLATFORM_SERVICE), "jhost.javac.Platforms\n")?;
    output.finish()
}

/// The arguments of `java`. A project's compilations share a worker exactly when these are the same.
pub fn startup_args(
    jvm_options: &[String],
    javac_options: &[String],
    processor_key: Option<&str>,
) -> Vec<String> {
    let writes_files =
        |option: &String| FILE_OPTIONS.iter().any(|prefix| option.starts_with(prefix));
    let mut args = Vec::from(JVM_OPTIONS.map(String::from));
    args.extend(exports());
    if let Some(key) = processor_key {
        args.push(format!("-Djhost.processors={key}"));
    } else if jvm_options.is_empty() && !javac_options.iter().any(writes_files) {
        // Every project's workers run what is in the archive, so none that a project can steer may
        // see its folder. Naming the JDK's own archive keeps that in use while ours is missing.
        args.push(format!("-XX:SharedArchiveFile=${{toolchain}}/lib/server/classes.jsa:{ARCHIVE}"));
        args.extend([
            format!("-Djhost.archive={ARCHIVE}"),
            "-Djhost.sources=${worker}/sources".into(),
        ]);
    }
    args.extend_from_slice(jvm_options);
    args.extend(["-cp", "${worker}/classes", "jhost.javac.Worker"].map(String::from));
    args
}

fn exports() -> impl Iterator<Item = String> {
    let export =
        |name| format!("--add-exports=jdk.compiler/com.sun.tools.javac.{name}=ALL-UNNAMED");
    JAVAC_PACKAGES.into_iter().map(export)
}

/// The JDK's feature release.
pub fn jdk() -> Result<u32> {
    let version = tools::fact("jdk", "version")?.unwrap_or_default();
    let feature = version.trim_start_matches("1.").split(|c: char| !c.is_ascii_digit()).next();
    let feature = feature.and_then(|feature| feature.parse().ok());
    Ok(feature.ok_or_else(|| {
        format!("cannot tell the release of the JDK from its version `{version}`")
    })?)
}
