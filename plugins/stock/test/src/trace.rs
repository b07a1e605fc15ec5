//! Cuts a Java stack trace down to the user's code, and finds its frames in the user's files.

use std::collections::BTreeMap;

use jhost_build_model::path::join;

use crate::forks::outermost;

const PLUMBING: [&str; 9] = [
    "org.junit.",
    "junit.framework.",
    "org.testng.",
    "org.hamcrest.",
    "jhost.launcher.",
    "java.lang.reflect.",
    "java.lang.invoke.",
    "jdk.internal.reflect.",
    "sun.reflect.",
];
const MOST_FRAMES: usize = 12;

/// The paths of a module's source files, by file name.
pub struct Sources(BTreeMap<String, Vec<String>>);

impl Sources {
    pub fn new(paths: impl Iterator<Item = String>) -> Self {
        let mut by_name: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for path in paths.filter(|path| path.ends_with(".java")) {
            by_name.entry(path.rsplit('/').next().unwrap_or("").into()).or_default().push(path);
        }
        Self(by_name)
    }

    /// The innermost line of the test's own class, or else of any source file.
    pub fn locate(&self, trace: &str, test_class: &str) -> Option<(&str, u32)> {
        let frames = || trace.lines().filter_map(Frame::parse);
        let in_test = frames().filter(|frame| outermost(frame.class) == outermost(test_class));
        in_test.chain(frames()).find_map(|frame| Some((self.find(&frame)?, frame.line)))
    }

    /// Drops the framework's frames, and those that only lead up to the user's code.
    pub fn trim(&self, trace: &str) -> String {
        let lines: Vec<_> = trace.lines().map(|line| (line, Frame::parse(line))).collect();
        let mut kept = Vec::new();
        for run in lines.chunk_by(|a, b| a.1.is_some() && b.1.is_some()) {
            let is_own = |frame: &Frame| self.find(frame).is_some();
            let last_own = run.iter().rposition(|(_, frame)| frame.as_ref().is_some_and(is_own));
            let relevant = run.iter().take(last_own.map_or(usize::MAX, |index| index + 1));
            let shown = relevant.filter_map(|(line, frame)| match frame {
                Some(frame) if frame.is_plumbing() && !is_own(frame) => None,
                Some(_) => Some(format!("    {}", line.trim_start())),
                None if line.starts_with('\t') && line.ends_with(" more") => None,
                None => Some(line.replace('\t', "    ")),
            });
            kept.extend(shown.take(MOST_FRAMES));
        }
        kept.join("\n")
    }

    fn find(&self, frame: &Frame) -> Option<&str> {
        let package = frame.class.rsplit_once('.').map_or("", |(package, _)| package);
        let relative = join(&package.replace('.', "/"), frame.file);
        let suffix = format!("/{relative}");
        let is_it =
            |path: &&String| path.ends_with(&suffix) || **path == relative || **path == frame.file;
        self.0.get(frame.file)?.iter().find(is_it).map(String::as_str)
    }
}

struct Frame<'a> {
    class: &'a str,
    file: &'a str,
    line: u32,
}

impl<'a> Frame<'a> {
    /// Reads `at module/a.b.Class.method(File.java:12)`.
    fn parse(text: &'a str) -> Option<Self> {
        let frame = text.strip_prefix('\t')?.trim_start().strip_prefix("at ")?;
        let (method, place) = frame.strip_suffix(')')?.rsplit_once('(')?;
        let class = method.rsplit_once('.')?.0.rsplit('/').next()?;
        let (file, line) = place.split_once(':').unwrap_or((place, ""));
        Some(Self { class, file, line: line.parse().unwrap_or(0) })
    }

    fn is_plumbing(&self) -> bool {
        PLUMBING.iter().any(|package| self.class.starts_with(package))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRACE: &str = "java.lang.AssertionError: odd
\tat org.junit.Assert.fail(Assert.java:89)
\tat app@1.0/p.Checks.even(Checks.java:5)
\tat app@1.0/p.ATest$1.run(ATest.java:12)
\tat java.base/java.lang.reflect.Method.invoke(Method.java:569)
\tat java.base/java.util.ArrayList.forEach(ArrayList.java:1511)
Caused by: java.io.IOException
\tat q.Library.read(Native Method)
\t... 3 more";

    fn sources() -> Sources {
        Sources::new(
            ["t/other/ATest.java", "t/p/ATest.java", "t/p/Checks.java"]
                .map(String::from)
                .into_iter(),
        )
    }

    #[test]
    fn only_the_users_part_of_a_trace_is_left() {
        let expected = "java.lang.AssertionError: odd
    at app@1.0/p.Checks.even(Checks.java:5)
    at app@1.0/p.ATest$1.run(ATest.java:12)
Caused by: java.io.IOException
    at q.Library.read(Native Method)";
        assert_eq!(sources().trim(TRACE), expected);
    }

    #[test]
    fn the_tests_own_line_is_preferred() {
        assert_eq!(sources().locate(TRACE, "p.ATest"), Some(("t/p/ATest.java", 12)));
        assert_eq!(sources().locate(TRACE, "p.Subclass"), Some(("t/p/Checks.java", 5)));
    }

    #[test]
    fn a_package_matches_whole_folder_names() {
        let sources =
            Sources::new(["t/app/ATest.java", "t/p/ATest.java"].map(String::from).into_iter());
        assert_eq!(sources.locate(TRACE, "p.ATest"), Some(("t/p/ATest.java", 12)));
    }
}
