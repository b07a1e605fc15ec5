//! What plug-ins are told of the variables that give options to Maven's JVM.

/// How the properties start that set up that JVM, Maven's log or its transfers. Some hold passwords.
const OF_THE_MACHINE: &str = "aether. ftp. gpg.passphrase http. https. jansi. java. javax. jdk. jenesis. \
    maven.artifact. maven.repo. maven.resolver. maven.wagon. org.slf4j. settings. socks style. sun. \
    user.dir user.home";
/// Unlike `MAVEN_OPTS`, these also reach each JVM that Maven starts.
const OF_EVERY_JVM: [&str; 3] = ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"];

/// Maven's script splits it at blanks, whatever quotes it holds.
pub fn maven_opts() -> Vec<String> {
    those_that_count(variable("MAVEN_OPTS").split_whitespace().map(str::to_owned))
}

/// Each option as `NAME=option`, without its quotes.
pub fn jvm_variables() -> Vec<String> {
    let options = |name: &'static str| {
        let words = those_that_count(jhost_fetch::jvm_words(&variable(name)).into_iter());
        words.into_iter().map(move |word| format!("{name}={word}"))
    };
    OF_EVERY_JVM.into_iter().flat_map(options).collect()
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

/// Properties, and the `--add-…` options. The others size the JVM, or name files of this machine.
fn those_that_count(mut words: impl Iterator<Item = String>) -> Vec<String> {
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        let is_of_build = |name: &str| !OF_THE_MACHINE.split(' ').any(|it| name.starts_with(it));
        match word.starts_with("--add-") {
            true if !word.contains('=') => {
                kept.extend(words.next().map(|it| format!("{word}={it}")))
            }
            false if !word.strip_prefix("-D").is_some_and(is_of_build) => {}
            _ => kept.push(word),
        }
    }
    kept
}
