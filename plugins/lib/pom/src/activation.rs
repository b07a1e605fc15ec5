//! Which profiles are active.

use jhost_xml::{Element, Error};

use crate::{Profile, expand, paths, super_pom::RELEASE_PROFILE};

/// What the conditions of a profile are tested against.
pub struct Activator<'a> {
    /// Whether there is a file at a path, which starts at the project's root unless it is absolute.
    pub exists: &'a dyn Fn(&str) -> bool,
    pub matches_regex: &'a dyn Fn(&str, &str) -> bool,
    /// The ids given with `-P`. One that starts with `!` or `-` is switched off.
    pub selected: &'a [String],
    /// The value that a `<property>` condition sees.
    pub property: &'a dyn Fn(&str) -> Option<String>,
    /// The folder of the project being built, even for the profiles of its parents.
    pub dir: Option<&'a str>,
}

impl Activator<'_> {
    /// The active profiles of one POM. `own` gives that POM's properties, for expressions.
    pub fn in_pom<'p>(
        &self,
        profiles: &'p [Profile],
        own: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Vec<&'p Profile>, Error> {
        let mut active = Vec::new();
        for profile in profiles {
            if self.is_active(profile, own)? {
                active.push(profile);
            }
        }
        if active.is_empty() {
            active.extend(profiles.iter().filter(|profile| self.is_default(profile)));
        }
        Ok(active)
    }

    /// In the settings, a default profile stays active beside the others.
    pub fn in_settings<'p>(&self, profiles: &'p [Profile]) -> Result<Vec<&'p Profile>, Error> {
        let mut active = Vec::new();
        for profile in profiles {
            if self.is_default(profile) || self.is_active(profile, &|_| None)? {
                active.push(profile);
            }
        }
        Ok(active)
    }

    /// Whether the super POM's profile is active.
    pub fn is_release(&self) -> bool {
        let is_asked_for = || (self.property)("performRelease").is_some_and(|it| it == "true");
        !self.is_switched_off(RELEASE_PROFILE)
            && (self.is_selected(RELEASE_PROFILE) || is_asked_for())
    }

    fn is_selected(&self, profile: &str) -> bool {
        self.selected.iter().any(|id| id.trim_start_matches(['+', '?']) == profile)
    }

    fn is_switched_off(&self, profile: &str) -> bool {
        self.selected.iter().any(|id| id.strip_prefix(['!', '-']) == Some(profile))
    }

    fn is_default(&self, profile: &Profile) -> bool {
        let flag =
            profile.activation.as_ref().and_then(|activation| activation.value("activeByDefault"));
        flag.is_some_and(|flag| flag.eq_ignore_ascii_case("true"))
            && !self.is_switched_off(&profile.id)
    }

    fn is_active(
        &self,
        profile: &Profile,
        own: &dyn Fn(&str) -> Option<String>,
    ) -> Result<bool, Error> {
        if self.is_switched_off(&profile.id) {
            return Ok(false);
        }
        if self.is_selected(&profile.id) {
            return Ok(true);
        }
        let lookup = |name: &str| match name {
            "basedir" | "project.basedir" => self.dir.map(paths::basedir),
            _ => own(name).or_else(|| (self.property)(name)),
        };
        let mut active = false;
        for condition in profile.activation.iter().flat_map(|activation| &activation.children) {
            let expanded = |text: &str| {
                expand(text, &lookup).map_err(|message| condition.location.error(message))
            };
            let part = |name| condition.value(name).map(expanded).transpose();
            active = match condition.name.as_str() {
                "jdk" => jdk_matches(&expanded(&condition.text)?, &self.system("java.version")),
                "os" => {
                    self.os_matches(part("family")?, part("name")?, part("arch")?, part("version")?)
                }
                "property" => self.property_matches(condition, part("name")?, part("value")?)?,
                "file" => self.file_matches(part("exists")?, part("missing")?),
                _ => continue,
            };
            if !active {
                break;
            }
        }
        Ok(active)
    }

    fn system(&self, name: &str) -> String {
        (self.property)(name).unwrap_or_default().to_ascii_lowercase()
    }

    fn os_matches(
        &self,
        family: Option<String>,
        name: Option<String>,
        arch: Option<String>,
        version: Option<String>,
    ) -> bool {
        let tests = [
            family
                .map(|family| holds(&family, |family| is_family(family, &self.system("os.name")))),
            name.map(|name| {
                holds(&name, |name| name.eq_ignore_ascii_case(&self.system("os.name")))
            }),
            arch.map(|arch| {
                holds(&arch, |arch| arch.eq_ignore_ascii_case(&self.system("os.arch")))
            }),
            version.map(|version| match version.strip_prefix("regex:") {
                Some(pattern) => (self.matches_regex)(pattern, &self.system("os.version")),
                None => holds(&version, |version| {
                    version.eq_ignore_ascii_case(&self.system("os.version"))
                }),
            }),
        ];
        tests.contains(&Some(true)) && !tests.contains(&Some(false))
    }

    fn property_matches(
        &self,
        condition: &Element,
        name: Option<String>,
        value: Option<String>,
    ) -> Result<bool, Error> {
        let name = name
            .ok_or_else(|| condition.location.error("this <property> condition has no <name>"))?;
        let actual = (self.property)(name.strip_prefix('!').unwrap_or(&name));
        Ok(match value.filter(|value| !value.is_empty()) {
            Some(value) => holds(&value, |value| actual.as_deref() == Some(value)),
            None => holds(&name, |_| actual.is_some_and(|actual| !actual.is_empty())),
        })
    }

    /// A published POM has no folder, and what it looks for elsewhere counts as missing.
    fn file_matches(&self, exists: Option<String>, missing: Option<String>) -> bool {
        let wanted = exists.is_some();
        let Some(path) = exists.or(missing) else { return false };
        match self.dir {
            Some(dir) => (self.exists)(&paths::resolve(dir, &path)) == wanted,
            None => paths::is_absolute(&path) && !wanted,
        }
    }
}

/// Applies a test to a condition that a leading `!` reverses.
fn holds(condition: &str, test: impl FnOnce(&str) -> bool) -> bool {
    match condition.strip_prefix('!') {
        Some(condition) => !test(condition),
        None => test(condition),
    }
}

fn is_family(family: &str, os_name: &str) -> bool {
    match family.to_ascii_lowercase().as_str() {
        "unix" => !os_name.contains("windows"),
        "dos" | "winnt" => os_name.contains("windows"),
        family => os_name.contains(family),
    }
}

/// A prefix of the version, or a range. Maven reads only the first two bounds of a range, and
/// compares three numbers, so `(,17]` does not hold 17.0.1.
fn jdk_matches(condition: &str, version: &str) -> bool {
    if !condition.starts_with(['[', '(']) {
        return holds(condition, |prefix| version.starts_with(prefix));
    }
    let mut bounds = condition.split(',').map(str::trim);
    let (lower, upper) = (bounds.next().unwrap_or_default(), bounds.next().unwrap_or_default());
    let compare = |bound: &str| {
        let bound = bound.trim_matches(['[', '(', ')', ']', ' ']);
        (!bound.is_empty()).then(|| numbers(version).cmp(&numbers(bound)))
    };
    let above = compare(lower)
        .is_none_or(|order| order.is_gt() || (order.is_eq() && lower.starts_with('[')));
    let below =
        compare(upper).is_none_or(|order| order.is_lt() || (order.is_eq() && upper.ends_with(']')));
    above && below
}

fn numbers(version: &str) -> [u32; 3] {
    let mut parts = version.split(['.', '-', '_', '+']).map(|part| part.parse().unwrap_or(0));
    [(); 3].map(|()| parts.next().unwrap_or(0))
}
