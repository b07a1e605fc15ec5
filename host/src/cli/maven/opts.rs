//! What plug-ins are told of the variables that give options to Maven's JVM.

/// How the properties start that set up that JVM, Maven's log or its transfers. Some hold passwords.
const OF_THE_MACHINE: &str = "aether. ftp. gpg.passphrase http. https. jansi. java. javax. jdk. jenesis. \
    maven.artifact. maven.repo. maven.resolver. maven.wagon. org.slf4j. settings. socks style. sun. \
    user.dir user.home";
/// Unlike `MAVEN_OPTS`, these also reach each JVM that Maven starts.
const OF_EVERY_JVM: [&str; 3] = ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"];

pub fn maven_opts() -> Vec<String> {
    words_that_count("MAVEN_OPTS")
}

/// Each as `NAME=value`.
pub fn jvm_variables() -> Vec<String> {
    let variables = OF_EVERY_JVM.iter().map(|name| (name, words_that_count(name)));
    let variables = variables.filter(|(_, words)| !words.is_empty());
    variables.map(|(name, words)| format!("{name}={}", words.join(" "))).collect()
}

/// Properties, and the `--add-…` options. The others size the JVM, or name files of this machine.
fn words_that_count(variable: &str) -> Vec<String> {
    let text = std::env::var(variable).unwrap_or_default();
    let (mut words, mut kept) = (text.split_whitespace(), Vec::new());
    while let Some(word) = words.next() {
        let is_of_build = |name: &str| !OF_THE_MACHINE.split(' ').any(|it| name.starts_with(it));
        match word.starts_with("--add-") {
            true if !word.contains('=') => {
                kept.extend(words.next().map(|it| format!("{word}={it}")))
            }
            false if !word.strip_prefix("-D").is_some_and(is_of_build) => {}
            _ => kept.push(word.to_owned()),
        }
    }
    kept
}
