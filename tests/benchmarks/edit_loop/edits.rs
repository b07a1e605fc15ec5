//! Seeded edits of a project's main code and resources.

use std::{fs, path::Path};

use fastrand::Rng;
use jhost_test_support::names_below;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A statement that changes nothing.
    Body,
    Logic,
    Constant,
    Annotation,
    /// A name or a modifier that only reflection may miss.
    Declaration,
    Resource,
}

pub const FAULTS: [Kind; 5] =
    [Kind::Logic, Kind::Constant, Kind::Annotation, Kind::Declaration, Kind::Resource];

const SWAPS: [(&str, &str); 12] = [
    (" == ", " != "),
    (" != ", " == "),
    (" && ", " || "),
    (" || ", " && "),
    (" < ", " >= "),
    (" > ", " <= "),
    (" + 1", " + 2"),
    (" - 1", " - 2"),
    ("true", "false"),
    ("false", "true"),
    ("(!", "("),
    ("\");", "x\");"),
];

pub struct Edit {
    pub kind: Kind,
    pub path: String,
    pub line: usize,
    /// What takes that line's place.
    pub text: String,
}

impl Edit {
    pub fn apply(&self, file: &str) -> String {
        let mut lines: Vec<_> = file.split('\n').collect();
        lines[self.line] = &self.text;
        lines.join("\n")
    }
}

/// Every edit of a kind, in a random order. Some do not compile.
pub fn of_kind(root: &Path, kind: Kind, random: &mut Rng) -> Vec<Edit> {
    let folder = if kind == Kind::Resource { "src/main/resources" } else { "src/main/java" };
    let mut edits = Vec::new();
    for name in names_below(&root.join(folder)) {
        let path = format!("{folder}/{name}");
        let text = fs::read_to_string(root.join(&path)).unwrap_or_default();
        let (mut before, mut own) = ("", Vec::new());
        for (line, written) in text.split('\n').enumerate() {
            let texts = variants(kind, written, before).into_iter();
            own.extend(texts.map(|text| Edit { kind, path: path.clone(), line, text }));
            before = if written.trim().is_empty() { before } else { written };
        }
        // Only three edits of each resource, or one long style sheet would get all the faults.
        random.shuffle(&mut own);
        own.truncate(if kind == Kind::Resource { 3 } else { usize::MAX });
        edits.append(&mut own);
    }
    random.shuffle(&mut edits);
    edits
}

fn variants(kind: Kind, line: &str, before: &str) -> Vec<String> {
    let code = line.trim_start();
    let swap = |(old, new): &(&str, &str)| line.contains(old).then(|| line.replacen(old, new, 1));
    match kind {
        _ if code.is_empty() || code.starts_with(['*', '/', '#']) || code.contains("License") => {
            Vec::new()
        }
        Kind::Body
            if code.starts_with("return ") && before.trim_end().ends_with(['{', ';', '}']) =>
        {
            // No line is added, so the line numbers of the other edits stay right.
            vec![line.replacen("return ", "Long.hashCode(1L); return ", 1)]
        }
        Kind::Logic if !code.contains("static final") => SWAPS.iter().filter_map(swap).collect(),
        Kind::Constant if code.contains("static final") || code.contains(" = 5;") => {
            let swaps = [
                ("\";", "x\";"),
                ("0;", "1;"),
                ("1;", "2;"),
                ("3;", "4;"),
                ("4;", "5;"),
                ("5;", "1;"),
                (" = '", " = 1 + '"),
            ];
            swaps.iter().filter_map(swap).collect()
        }
        Kind::Annotation
            if code.starts_with('@')
                && !code.starts_with("@Override")
                && !code.starts_with("@Suppress") =>
        {
            [String::new()].into_iter().chain(swap(&("\")", "x\")"))).collect()
        }
        Kind::Declaration => {
            let swaps = [
                ("public ", "protected "),
                (" implements Serializable", ""),
                ("Cloneable, ", ""),
                ("private final ", "private final transient "),
                (" get", " fetch"),
                (" set", " put"),
            ];
            swaps
                .iter()
                .filter(|_| code.starts_with("p") && !code.contains('='))
                .filter_map(swap)
                .collect()
        }
        Kind::Resource => [String::new()].into_iter().chain(swap(&("e", "x"))).collect(),
        _ => Vec::new(),
    }
}
