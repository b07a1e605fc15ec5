//! The `jenesis.*` settings that concern the host, in both of Jenesis's spellings.
//! Plug-ins read the others as properties.

use std::{
    collections::{BTreeMap, VecDeque},
    num::NonZeroU64,
    path::{Path, PathBuf},
};

use jhost_engine::{Diagnostic, Error};

use super::Flags;
use crate::text::read_project_text;

const PROPERTIES_FILE: &str = "jenesis.properties";
const SETTINGS_FOLDER: &str = "build.jenesis";
const PROFILES: &str = "jenesis.project.properties";
/// Tells plug-ins of those, with all that they name in turn.
const ACTIVE_PROFILES: &str = "jenesis.project.profiles";
const JACOCO: &str = "jenesis.observe.jacoco";
const DEFAULT_IMAGE: &str = "debian:stable-slim";
/// Settings that the fetcher or a plug-in reads, or that matter only beside another.
const READ_ELSEWHERE: &str = "execute.docker execute.docker.image executor.rebuild java.test \
    maven.local maven.token maven.uri module.local module.token module.uri print.docker \
    print.progress project.digest project.docker project.docker.image project.documentation \
    project.metadata project.pinAlgorithm project.root project.sources project.stageTests \
    project.version repository.insecure stage.tests test.filter project.properties project.profiles \
    project.configuration project.boms compliance observe.jacoco mutate.pitest sbom.cyclonedx \
    validator.spotbugs format.java format.ktlint format.scalafmt format.rewrite source.checkstyle \
    source.pmd source.detekt source.ktlint source.scalastyle source.scalafmt source.codenarc";

type Properties = BTreeMap<String, String>;

pub fn root(flags: &Flags) -> Option<PathBuf> {
    flags.user_properties.get("jenesis.project.root").map(PathBuf::from)
}

/// Reads the project's file and its profiles. An earlier profile wins, and each wins over the file.
pub fn read_properties(
    flags: &mut Flags,
    root: &Path,
    untrusted: bool,
) -> Result<Vec<Diagnostic>, Error> {
    let mut warnings = Vec::new();
    let own = read_file(root, PROPERTIES_FILE, untrusted)?.unwrap_or_default();
    let mut pending: VecDeque<_> =
        [&flags.user_properties, &own].into_iter().flat_map(profiles_in).collect();
    let (mut names, mut layers) = (Vec::new(), Vec::new());
    while let Some(name) = pending.pop_front() {
        if names.contains(&name) {
            continue;
        }
        if name.contains(['/', '\\']) {
            return Err(format!("`{name}` cannot be the name of a profile").into());
        }
        let file = format!("jenesis-{name}.properties");
        match read_file(root, &file, untrusted)? {
            Some(properties) => {
                pending.extend(profiles_in(&properties));
                layers.push(properties);
            }
            None if root.join(SETTINGS_FOLDER).join(&name).is_dir() => {}
            None => warnings.push(Diagnostic::warning(format!(
                "the profile `{name}` has neither a {file} nor a folder in {SETTINGS_FOLDER}"
            ))),
        }
        names.push(name);
    }
    flags.properties.extend(own.into_iter().chain(layers.into_iter().rev().flatten()));
    let is_wanted = flags
        .user_properties
        .get(JACOCO)
        .or(flags.properties.get(JACOCO))
        .is_none_or(|it| it != "false");
    let mut folders =
        names.iter().map(String::as_str).chain([""]).map(|it| root.join(SETTINGS_FOLDER).join(it));
    flags.coverage |= is_wanted && folders.any(|folder| folder.join("jacoco.properties").is_file());
    if !names.is_empty() {
        flags.properties.insert(ACTIVE_PROFILES.to_owned(), names.join(","));
    }
    Ok(warnings)
}

fn profiles_in(properties: &Properties) -> Vec<String> {
    let names = properties.get(PROFILES).into_iter().flat_map(|list| list.split(','));
    let names = names.map(|name| name.trim().trim_end_matches(".properties"));
    names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn read_file(root: &Path, file: &str, untrusted: bool) -> Result<Option<Properties>, Error> {
    let Some(text) = read_project_text(root, file, untrusted)? else { return Ok(None) };
    let entries = jhost_properties::parse(&text).map_err(|error| format!("{file}: {error}"))?;
    Ok(Some(entries.into_iter().map(|it| (it.key, it.value.trim().to_owned())).collect()))
}

pub fn apply_properties(flags: &mut Flags, untrusted: bool) -> Result<Vec<Diagnostic>, Error> {
    let mut warnings = Vec::new();
    let image = |flags: &Flags, name: &str| {
        Some(
            flags
                .properties
                .get(&format!("jenesis.{name}.image"))
                .map_or(DEFAULT_IMAGE, String::as_str)
                .to_owned(),
        )
    };
    for (key, value) in flags.properties.clone() {
        let Some(name) = key.strip_prefix("jenesis.") else { continue };
        let is_on = value != "false";
        let mut ignored =
            |why: &str| warnings.push(Diagnostic::warning(format!("`{key}` is ignored: {why}")));
        match name {
            "project.docker"
            | "execute.docker"
            | "project.docker.image"
            | "execute.docker.image"
            | "executor.timeout"
            | "project.target"
            | "cache.uri"
                if untrusted && !flags.user_properties.contains_key(&key) =>
            {
                flags.properties.remove(&key);
                ignored("an untrusted project cannot set it");
            }
            "project.layout" => drop(flags.layout.get_or_insert(value)),
            // In the older spelling, being set is enough.
            "project.skipTests" => flags.skip_tests = true,
            "test.skip" => flags.skip_tests |= is_on,
            "project.strictPinning" => flags.strict_pins |= is_on,
            "dependency.pin" if value == "strict" => flags.strict_pins = true,
            "dependency.pin" => ignored("pins are always verified"),
            "java.test" | "test.filter" if flags.test.is_empty() => {
                flags.test = value.split(',').map(test_pattern).collect();
            }
            "java.process" => flags.no_workers |= is_on,
            "process.factory" => flags.no_workers |= value == "fork",
            "verbose" | "print.command" | "print.process" | "print.fetch" | "print.cache"
            | "print.checksum" => {
                flags.verbose |= is_on && !flags.quiet;
            }
            "execute.module" => flags.run_module = Some(value),
            "execute.mainClass" => flags.run_class = Some(value),
            "executor.timeout" => {
                let invalid = || format!("`{key}={value}` is not a duration such as PT90S or PT5M");
                flags.timeout = NonZeroU64::new(seconds(&value).ok_or_else(invalid)?);
            }
            "executor.digest" => ignored("the cache always uses BLAKE3"),
            "executor.rebuild" if is_on => {
                ignored("results are never stale; `jhost cache clear` starts afresh")
            }
            "project.cache" | "project.artifacts" => ignored("set JHOST_CACHE to move the cache"),
            "project.target" if flags.reactor.is_some() => {
                ignored("with a POM, results go where Maven puts them")
            }
            "project.target" => flags.target = Some(PathBuf::from(value)),
            "project.watch" => ignored("use --watch"),
            "test.incremental" => flags.affected |= is_on,
            "cache.uri" => {
                match value.strip_prefix("file://").and_then(|folder| folder.parse().ok()) {
                    Some(folder) => drop(flags.remote_cache.get_or_insert(folder)),
                    None => ignored(
                        "--remote-cache takes a folder, or a server of the Remote Execution API",
                    ),
                }
            }
            _ if name.starts_with("platform.")
                || READ_ELSEWHERE.split(' ').any(|it| it == name) => {}
            _ => ignored("jhost has no such setting"),
        }
    }
    let is_on = |flags: &Flags, name: &str| {
        flags.properties.get(name).is_some_and(|value| value != "false")
    };
    if is_on(flags, "jenesis.project.docker") {
        flags.container = flags.container.take().or(image(flags, "project.docker"));
    }
    if is_on(flags, "jenesis.execute.docker") {
        flags.program_container = image(flags, "execute.docker");
    }
    Ok(warnings)
}

/// From `<class regex>[#method]` to a pattern of `--test`, whose expressions match class files.
fn test_pattern(entry: &str) -> String {
    let (class, method) =
        entry.trim().split_once('#').map_or((entry.trim(), None), |(c, m)| (c, Some(m)));
    let method = method.map(|name| format!("#{name}")).unwrap_or_default();
    format!("%regex[(?:{})\\.class{method}]", class.replace("\\.", "[./]"))
}

/// Reads the time part of an ISO 8601 duration.
fn seconds(duration: &str) -> Option<u64> {
    let mut rest = duration.to_ascii_uppercase().strip_prefix("PT")?.to_owned();
    let mut total = 0.0;
    for (unit, factor) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((amount, after)) = rest.split_once(unit) {
            total += amount.parse::<f64>().ok().filter(|amount| *amount >= 0.0)? * factor;
            rest = after.to_owned();
        }
    }
    rest.is_empty().then_some(total.ceil() as u64)
}

#[cfg(test)]
mod tests {
    #[test]
    fn durations() {
        let read = ["PT0S", "PT1M30S", "pt2h", "PT0.5S", "90", "PT5X"].map(super::seconds);
        assert_eq!(read, [Some(0), Some(90), Some(7200), Some(1), None, None]);
    }
}
