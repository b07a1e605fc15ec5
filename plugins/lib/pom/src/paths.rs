//! Paths as a POM sees them.
//!
//! Maven's `${basedir}` is absolute, and a build must not depend on where it was checked out. So
//! the project and the JDK lie at made-up absolute paths, which no real path can start with.

/// Stands for the folder in which the build was started.
pub const ROOT: &str = "/<project>";
/// Stands for `${java.home}`.
pub const JAVA_HOME: &str = "/<jdk>";

/// The `${basedir}` of a folder of the project.
pub fn basedir(dir: &str) -> String {
    if dir.is_empty() { ROOT.to_owned() } else { format!("{ROOT}/{dir}") }
}

/// The folder of a file; empty at the root.
pub fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(dir, _)| dir)
}

/// A path below a folder, which may be the root.
pub fn join(dir: &str, path: &str) -> String {
    if dir.is_empty() || path.is_empty() { format!("{dir}{path}") } else { format!("{dir}/{path}") }
}

pub fn is_absolute(path: &str) -> bool {
    path.starts_with(['/', '\\'])
        || matches!(path.as_bytes(), [drive, b':', ..] if drive.is_ascii_alphabetic())
}

/// Where a path in the POM of `dir` leads, from the project's root; nothing if it leads outside.
pub fn in_project(dir: &str, path: &str) -> Option<String> {
    match path.strip_prefix(ROOT) {
        Some(rest) if rest.is_empty() || is_absolute(rest) => normalize(rest),
        _ if is_absolute(path) => None,
        _ => normalize(&join(dir, path)),
    }
}

/// Resolves `.` and `..`, and takes either kind of slash; nothing if the path climbs out.
pub fn normalize(path: &str) -> Option<String> {
    let mut segments = Vec::new();
    for segment in path.split(['/', '\\']) {
        match segment {
            "" | "." => {}
            ".." => _ = segments.pop()?,
            _ => segments.push(segment),
        }
    }
    Some(segments.join("/"))
}
