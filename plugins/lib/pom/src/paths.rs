//! Paths as a POM sees them.
//!
//! Maven's `${basedir}` is absolute, and a build must not depend on where it was checked out. So
//! the project and the JDK lie at made-up absolute paths, which no real path can start with.

pub use jhost_text::{below, join, parent};

/// Stands for the folder in which the build was started.
pub const ROOT: &str = "/<project>";
/// Stands for `${java.home}`.
pub const JAVA_HOME: &str = "/<jdk>";

/// The `${basedir}` of a folder of the project.
pub fn basedir(dir: &str) -> String {
    if dir.is_empty() { ROOT.to_owned() } else { format!("{ROOT}/{dir}") }
}

pub fn is_absolute(path: &str) -> bool {
    path.starts_with(['/', '\\'])
        || matches!(path.as_bytes(), [drive, b':', ..] if drive.is_ascii_alphabetic())
}

/// Where a path in the POM of `dir` leads, from the project's root. It may lead outside.
pub fn resolve(dir: &str, path: &str) -> String {
    match path.strip_prefix(ROOT) {
        Some(rest) if rest.is_empty() || is_absolute(rest) => simplify(&format!(".{rest}")),
        _ if is_absolute(path) => simplify(path),
        _ => simplify(&join(dir, path)),
    }
}

/// Like [`resolve`], but nothing if the path leads outside the project.
pub fn in_project(dir: &str, path: &str) -> Option<String> {
    Some(resolve(dir, path)).filter(|path| !is_outside(path))
}

/// A path below some folder, with or without a leading slash; nothing if it climbs out.
pub fn normalize(path: &str) -> Option<String> {
    in_project("", &format!("./{path}"))
}

/// Whether a resolved path leaves the folder from which it starts.
pub fn is_outside(path: &str) -> bool {
    is_absolute(path) || path == ".." || path.starts_with("../")
}

/// Takes either kind of slash, and leaves no `.`, and `..` only at the start.
fn simplify(path: &str) -> String {
    let mut segments = Vec::new();
    for segment in path.split(['/', '\\']) {
        match segment {
            "" | "." => {}
            ".." if segments.last().is_some_and(|last| *last != "..") => _ = segments.pop(),
            _ => segments.push(segment),
        }
    }
    let root = if path.starts_with(['/', '\\']) { "/" } else { "" };
    format!("{root}{}", segments.join("/"))
}
