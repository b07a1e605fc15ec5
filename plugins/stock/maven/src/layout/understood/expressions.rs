//! Tells the expressions to which Maven gives a value from those that are undefined there too.

/// Objects that Maven offers to a plug-in's settings.
const OBJECTS: &str = "session settings localRepository reactorProjects mojo mojoExecution plugin \
    executedProject project pom";
/// System properties of Maven's JVM, and what Surefire replaces itself. Each covers those below it.
const SYSTEM_PROPERTIES: &str = "user.home user.name user.language user.country user.timezone \
    java.io java.class java.library java.runtime java.specification java.vendor java.version.date \
    java.vm jdk.debug sun native.encoding stdout.encoding stderr.encoding maven.home maven.conf \
    maven.repo.local maven.build.version surefire.threadNumber";
/// What follows `project.` in a property's usual name, or in a field that is absent if not written.
const OPTIONAL_FIELDS: &str = "build.sourceEncoding build.outputTimestamp reporting.outputEncoding \
    description url inceptionYear organization";

/// What a filtered file can also name without `project.`, and only Maven's own objects hold.
const UNPREFIXED_FIELDS: &str = "activeProfiles artifact basedir compileSourceRoots dependencies \
    executionRoot file id model modules parent reporting";

/// The first part of an interpolated text that Maven would still replace.
pub fn only_for_maven(text: &str) -> Option<&str> {
    let mut expressions = text.match_indices("${").filter_map(|(start, _)| {
        let rest = &text[start..];
        Some(&rest[..=rest.find('}')?])
    });
    let known = expressions.find(|whole| is_known_to_maven(&whole[2..whole.len() - 1]));
    // In a plug-in's setting, Maven makes one dollar sign of two.
    known.or_else(|| text.contains("$$").then_some("$$"))
}

/// Whether Maven may have a value for a name in a filtered file, if the stand-in has none.
pub fn is_filtered_by_maven(name: &str) -> bool {
    is_known_to_maven(name) || starts_with_any(name, UNPREFIXED_FIELDS)
}

fn is_known_to_maven(name: &str) -> bool {
    match name.strip_prefix("project.").or_else(|| name.strip_prefix("pom.")) {
        Some(field) => !starts_with_any(field, OPTIONAL_FIELDS),
        None => starts_with_any(name, OBJECTS) || starts_with_any(name, SYSTEM_PROPERTIES),
    }
}

fn starts_with_any(name: &str, starts: &str) -> bool {
    let mut rests = starts.split(' ').filter_map(|start| name.strip_prefix(start));
    rests.any(|rest| rest.is_empty() || rest.starts_with(['.', '[', '/']))
}
