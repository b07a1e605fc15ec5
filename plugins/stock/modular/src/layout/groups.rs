//! Sorts modules into source hierarchies: those that `jhost.toml` describes, and those in
//! `src/<module>/main` and `test`, or in `src/main/<module>` and `src/test/<module>`. A module that
//! is declared in both `src/main/java` and `src/test/java` is a hierarchy of one.

use std::collections::BTreeMap;

use jhost_build_model::path::join;
use jhost_build_model::plan::{Folders, Member};
use jhost_java_modules::{SOURCE_FILE, source};
use jhost_sdk::{Diagnostic, Result, project};

use super::discover::{Unit, below};
use crate::settings::GroupSettings;

/// The name of the group in the root's own `src`.
const ROOT_GROUP: &str = "main";

pub struct Group<'a> {
    pub name: String,
    /// How messages refer to it.
    pub label: String,
    /// The folder in which its tests run.
    pub dir: String,
    pub settings: GroupSettings,
    pub members: Vec<(&'a Unit, Member)>,
}

impl Group<'_> {
    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().map(|(_, member)| member).find(|member| member.name == name)
    }
}

/// Makes each declaration among a member's tests the twin of the one in its main code.
pub fn pair(
    mut units: Vec<Unit>,
    configured: &BTreeMap<String, GroupSettings>,
) -> Result<Vec<Unit>> {
    for index in (0..units.len()).rev() {
        let unit = &units[index];
        let is_namesake = |other: &Unit| other.name() == unit.name() && other.root != unit.root;
        if unit.tags.test.is_some() || !units.iter().any(is_namesake) {
            continue;
        }
        let Some((.., settings)) = group_of(unit, configured)? else { continue };
        let is_in = |patterns: &[String], it: &Unit| {
            patterns.iter().any(|pattern| pattern.replace('*', it.name()) == it.root)
        };
        let main = units.iter().find(|other| is_namesake(other) && is_in(&settings.main, other));
        if let Some(root) = main.filter(|_| is_in(&settings.test, unit)).map(|it| it.root.clone()) {
            let twin = Some(Box::new(units.remove(index)));
            if let Some(main) = units.iter_mut().find(|it| it.root == root) {
                main.twin = twin;
            }
        }
    }
    Ok(units)
}

pub fn find<'a>(
    units: &'a [Unit],
    configured: &BTreeMap<String, GroupSettings>,
) -> Result<Vec<Group<'a>>> {
    configured.iter().try_for_each(|(name, settings)| check_patterns(name, settings))?;
    let mut groups = BTreeMap::<String, Group>::new();
    // A module that says which other it tests is built by itself, wherever it lies.
    let (apart, units): (Vec<_>, Vec<_>) = units.iter().partition(|unit| unit.tags.test.is_some());
    for &unit in &units {
        let Some((name, dir, settings)) = group_of(unit, configured)? else { continue };
        let member = member(unit, &settings, &apart)?;
        let label = format!("the group `{name}`");
        let group = Group { name: name.clone(), label, dir, settings, members: Vec::new() };
        groups.entry(name).or_insert(group).members.push((unit, member));
    }
    if let Some(name) = configured.keys().find(|name| !groups.contains_key(*name)) {
        let hint = "list its folders, as in `main = [\"src/*/main\"]`; a group that is found by \
                    convention is named after the folder that holds `src`, or `main` at the root";
        return Err(Diagnostic::error(format!("the group `{name}` has no module"))
            .hint(hint)
            .into());
    }
    for (owner, member) in groups.values().flat_map(|group| &group.members) {
        check_alone(owner, member, &units)?;
    }
    Ok(groups.into_values().collect())
}

fn check_patterns(group: &str, settings: &GroupSettings) -> Result<()> {
    let GroupSettings { main, test, generated, resources, test_resources, .. } = settings;
    for pattern in [main, test, generated, resources, test_resources].into_iter().flatten() {
        let is_plain = |part: &str| !matches!(part, "" | "." | "..") && !part.contains('*');
        if pattern.split('/').filter(|part| !is_plain(part)).ne(["*"]) {
            let message = format!("`{pattern}` in the group `{group}` is not a valid pattern");
            let hint = "write a path from the project's root with one `*` for the module's \
                        folder, such as `src/*/main`";
            return Err(Diagnostic::error(message).hint(hint).into());
        }
    }
    Ok(())
}

/// The name, the folder and the settings of the group that a module belongs to.
fn group_of(
    unit: &Unit,
    configured: &BTreeMap<String, GroupSettings>,
) -> Result<Option<(String, String, GroupSettings)>> {
    for (name, settings) in configured {
        let mut patterns = settings.main.iter().chain(&settings.test);
        match patterns.find_map(|pattern| capture(pattern, &unit.root)) {
            Some(folder) if folder == unit.name() => {
                return Ok(Some((name.clone(), String::new(), settings.clone())));
            }
            Some(folder) => return Err(misnamed(unit, folder).into()),
            None => {}
        }
    }
    let (root, java) = unit.root.strip_suffix("/java").map_or((&*unit.root, false), |r| (r, true));
    let parts: Vec<&str> = root.split('/').collect();
    let (dir, shape) = match &parts[..] {
        [dir @ .., "src", folder, "main" | "test"] if *folder == unit.name() => {
            (dir.join("/"), "src/*/SET")
        }
        [dir @ .., "src", "main" | "test", folder]
            if *folder == unit.name() && !java && has_tests_by_module(&dir.join("/"))? =>
        {
            (dir.join("/"), "src/SET/*")
        }
        [dir @ .., "src", "main" | "test"] if java && is_declared_twice(&dir.join("/"), unit)? => {
            (dir.join("/"), "src/SET")
        }
        _ => return Ok(None),
    };
    let name = if dir.is_empty() { ROOT_GROUP } else { &dir };
    let mut settings = configured.get(name).cloned().unwrap_or_default();
    let pattern = |tail: &str| join(&dir, &shape.replace("SET", tail));
    settings.main = vec![pattern(if java { "main/java" } else { "main" })];
    settings.test = vec![pattern(if java { "test/java" } else { "test" })];
    if java {
        settings.resources.push(pattern("main/resources"));
        settings.test_resources.push(pattern("test/resources"));
    }
    Ok(Some((name.into(), dir, settings)))
}

/// Without that, the modules in `src/main` have nothing to gain from being a group.
fn has_tests_by_module(dir: &str) -> Result<bool> {
    for declaration in project::find(&join(dir, "src/main"), &["*/module-info.java"], &[])? {
        let module = declaration.split('/').next().unwrap_or_default();
        let tests = join(dir, &format!("src/test/{module}"));
        if project::kind(&tests)?.is_some() && declared_in(&tests)?.is_none_or(|it| it == module) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_declared_twice(dir: &str, unit: &Unit) -> Result<bool> {
    let [main, test] = ["src/main/java", "src/test/java"].map(|it| declared_in(&join(dir, it)));
    Ok([main?, test?].iter().all(|name| name.as_deref() == Some(unit.name())))
}

fn declared_in(folder: &str) -> Result<Option<String>> {
    let text = project::read(&join(folder, SOURCE_FILE))?;
    Ok(text.and_then(|it| source::parse(&it).ok()).map(|it| it.descriptor.name))
}

fn misnamed(unit: &Unit, folder: &str) -> Diagnostic {
    let name = unit.name();
    unit.location()
        .error(format!("the module {name} lies in a folder called `{folder}`"))
        .hint("in a module source hierarchy, each folder has the name of its module")
}

/// The folder for which the `*` of a pattern stands in `path`.
fn capture<'a>(pattern: &str, path: &'a str) -> Option<&'a str> {
    let (before, after) = pattern.split_once('*')?;
    path.strip_prefix(before)?.strip_suffix(after).filter(|folder| !folder.contains('/'))
}

fn member(unit: &Unit, settings: &GroupSettings, apart: &[&Unit]) -> Result<Member> {
    let existing = |patterns: &[&Vec<String>]| -> Result<Vec<String>> {
        let mut folders = Vec::new();
        for folder in patterns.iter().copied().flatten().map(|p| p.replace('*', unit.name())) {
            if project::kind(&folder)?.is_some() && apart.iter().all(|it| it.root != folder) {
                folders.push(folder);
            }
        }
        Ok(folders)
    };
    let main = Folders {
        sources: existing(&[&settings.main, &settings.generated])?,
        resources: existing(&[&settings.resources])?,
    };
    let test = Folders {
        sources: existing(&[&settings.test])?,
        resources: existing(&[&settings.test_resources])?,
    };
    Ok(Member {
        name: unit.name().into(),
        test_only: test.sources.contains(&unit.root),
        has_test_descriptor: unit.twin.is_some(),
        main,
        test,
    })
}

/// A module's folders hold no second declaration, and no main code that would go unbuilt.
fn check_alone(owner: &Unit, member: &Member, units: &[&Unit]) -> Result<()> {
    let folders = || member.main.sources.iter().chain(&member.test.sources);
    let mut others = units.iter().filter(|unit| unit.root != owner.root);
    let hint = "a module has one descriptor in its main code, and may have one of the same name \
                in its tests";
    if let Some(other) = others.find(|unit| folders().any(|f| below(f, &unit.root).is_some())) {
        let message = format!("the module {} is already declared in {}", member.name, owner.path());
        return Err(other.location().error(message).hint(hint).into());
    }
    match member.main.sources.first() {
        Some(main) if member.test_only => {
            let message = format!("{main} has no module-info.java, but its tests have one");
            Err(owner.location().error(message).hint(hint).into())
        }
        _ => Ok(()),
    }
}
