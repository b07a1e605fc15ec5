//! What the tests need of the machine. `./task test` provides it; nothing is skipped without it.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

/// The checkout.
pub fn repository_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

/// The binary beside the running test, or the one that `JHOST_BIN` names.
pub fn binary() -> PathBuf {
    env::var_os("JHOST_BIN").map_or_else(|| profile_folder().join("jhost"), PathBuf::from)
}

pub(crate) fn profile_folder() -> PathBuf {
    env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

pub(crate) fn user_home() -> PathBuf {
    env::var_os("HOME").expect("HOME is set").into()
}

/// Where `./task` keeps the tools that it provides.
pub fn dev_home() -> PathBuf {
    let cache =
        env::var_os("XDG_CACHE_HOME").map_or_else(|| user_home().join(".cache"), PathBuf::from);
    env::var_os("JHOST_DEV_HOME").map_or_else(|| cache.join("jhost-dev"), PathBuf::from)
}

/// The local repository of the user who runs the tests.
pub fn local_repository() -> PathBuf {
    user_home().join(".m2/repository")
}

/// Maven 3.9, the oracle, in batch mode and with a JVM that starts quickly.
pub fn maven() -> Command {
    maven_with("-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
}

/// The same with the JVM's defaults, as a user has it.
pub fn untuned_maven() -> Command {
    maven_with("")
}

fn maven_with(jvm_options: &str) -> Command {
    let mvn = dev_home().join("maven/bin/mvn");
    assert!(mvn.exists(), "Maven 3.9 is missing: run the tests with `./task test`");
    // Java takes the account's home folder, whatever `HOME` says. The variable cannot hold a space.
    let home =
        Some(format!("-Duser.home={}", user_home().display())).filter(|it| !it.contains(' '));
    let mut command = Command::new(mvn);
    command.args(["-B", "-ntp"]);
    command.env("MAVEN_OPTS", format!("{jvm_options} {}", home.unwrap_or_default()));
    command
}

/// The home of a JDK of this feature release: `JDK<release>_HOME`, or one that is installed.
pub fn jdk(release: u32) -> PathBuf {
    let is_wanted = |home: &PathBuf| {
        let facts = std::fs::read_to_string(home.join("release")).unwrap_or_default();
        let facts = facts.replace("\"1.8.", "\"8.");
        let version =
            facts.split("JAVA_VERSION=\"").nth(1).and_then(|rest| rest.split(['.', '"']).next());
        version == Some(&release.to_string()) && home.join("bin/javac").exists()
    };
    let mut installed =
        std::fs::read_dir("/usr/lib/jvm").into_iter().flatten().map(|entry| entry.unwrap().path());
    let chosen = env::var_os(format!("JDK{release}_HOME")).map(PathBuf::from);
    let provided = dev_home().join(format!("jdks/{release}"));
    // These two are taken on trust if they have no `release` file, as those of conda-forge.
    let is_unmarked = |home: &PathBuf| !home.join("release").exists() && home.join("bin").exists();
    let named = chosen.into_iter().chain([provided]).find(|it| is_unmarked(it) || is_wanted(it));
    let home = named.or_else(|| installed.find(is_wanted));
    home.unwrap_or_else(|| {
        panic!("the tests need JDK {release}: install it, or set JDK{release}_HOME")
    })
}

/// A published file, which Maven fetches if need be: `group:artifact:version[:type[:classifier]]`.
pub fn artifact(coordinates: &str) -> PathBuf {
    let parts: Vec<_> = coordinates.split(':').collect();
    let (group, name, version) = (parts[0].replace('.', "/"), parts[1], parts[2]);
    let classifier = parts.get(4).map(|classifier| format!("-{classifier}")).unwrap_or_default();
    let extension = parts.get(3).unwrap_or(&"jar");
    let file = local_repository()
        .join(format!("{group}/{name}/{version}/{name}-{version}{classifier}.{extension}"));
    if !file.exists() {
        let mut get = maven();
        get.args([
            "-q",
            "dependency:get",
            "-Dtransitive=false",
            &format!("-Dartifact={coordinates}"),
        ]);
        let output = get.current_dir(env::temp_dir()).output().unwrap();
        assert!(
            file.exists(),
            "cannot fetch {coordinates}:\n{}",
            String::from_utf8_lossy(&output.stdout)
        );
    }
    file
}
