//! The `Class-Path` of jars among the project's files, which javac and the JVM follow.

use jhost_archive::Archive;
use jhost_sdk::project;

/// A jar, followed by all that its manifest leads to, in the order in which the JDK looks.
/// A folder ends in a slash.
pub fn with_class_path(jar: &str) -> Vec<String> {
    let (mut found, mut pending) = (Vec::new(), vec![jar.to_owned()]);
    while let Some(path) = pending.pop() {
        if !found.contains(&path) {
            pending.extend(named_by(&path).unwrap_or_default().into_iter().rev());
            found.push(path);
        }
    }
    found
}

/// The JDK passes over what is absent, and reports a jar that is damaged.
fn named_by(jar: &str) -> Option<Vec<String>> {
    if jar.ends_with('/') {
        return None;
    }
    let bytes = project::read(jar).ok()??;
    let manifest = Archive::open(bytes.as_slice()).ok()?.manifest().ok()??;
    let entries = manifest.get("Class-Path")?.split_whitespace();
    let relative = entries.filter(|entry| !entry.starts_with('/') && !entry.contains(':'));
    let paths = relative.map(|entry| beside(jar, &entry.replace("%20", " ")));
    let exists =
        |path: &String| project::kind(path.trim_end_matches('/')).is_ok_and(|it| it.is_some());
    Some(paths.filter(exists).collect())
}

fn beside(jar: &str, entry: &str) -> String {
    let mut names: Vec<_> = jar.split('/').collect();
    names.pop();
    for name in entry.split('/') {
        match name {
            "" | "." => {}
            ".." if names.last().is_some_and(|last| *last != "..") => drop(names.pop()),
            _ => names.push(name),
        }
    }
    let is_folder = matches!(entry.rsplit('/').next(), Some("" | "." | ".."));
    names.join("/") + if is_folder { "/" } else { "" }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_entry_starts_at_the_folder_of_its_jar() {
        let entries = ["b.jar", "./x/b.jar", "../../b.jar", ".", "conf/", ".."];
        let expected = ["lib/b.jar", "lib/x/b.jar", "../b.jar", "lib/", "lib/conf/", "/"];
        assert_eq!(entries.map(|entry| super::beside("lib/a.jar", entry)), expected);
    }
}
