//! Writes pins into a POM, so that Maven resolves the same class path as before.
//!
//! An artifact whose version nothing manages gets an entry in `<dependencyManagement>`. Any other
//! entry would hide what a BOM or a parent says about it, exclusions and scope included, so those
//! artifacts get a line in the `<!--jenesis.pin-->` comment, which binds only their checksum. So do
//! those of which a module's variants have several versions.

use jhost_build_model::resolution::Declared;
use jhost_java_modules::pin::{MAIN_GROUP, Pin, Target};
use jhost_xml::{Comment, Document, Element};

use super::lines::{self, Line};
use crate::xml::{self, Editor, nest, value};

/// The group of the comment's lines for the module's own dependencies.
const MANAGED_GROUP: &str = "managed";
const OPENERS: [&str; 2] = ["jenesis.pin", "jhost.pin"];

/// `managed` is the module's effective management.
pub fn pin(document: &Document, wanted: &[Pin], managed: &[Declared]) -> Vec<u8> {
    let (project, mut editor) = (&document.root, Editor::new(document));
    // Children and importers would inherit the entries of such a POM.
    let is_inherited = project.value("packaging") == Some("pom");
    let (mut entries, mut for_comment) = (Vec::new(), Vec::new());
    for pin in wanted {
        let is_same = |other: &&Declared| names(pin, &other.group, &other.artifact);
        let managed: Vec<_> = managed.iter().filter(is_same).collect();
        if pin.group != MAIN_GROUP {
            for_comment.push(pin.clone());
        } else if has_rival(pin, wanted) {
            for_comment.push(Pin { group: MANAGED_GROUP.into(), ..pin.clone() });
        } else if managed.is_empty() && !is_inherited {
            entries.push(pin);
        } else if !update_entry(&mut editor, project, pin, &managed) {
            for_comment.push(Pin { group: MANAGED_GROUP.into(), ..pin.clone() });
        }
    }
    entries.sort_by_cached_key(|pin| pin.token());
    add_entries(&mut editor, project, entries.into_iter().map(entry).collect());
    update_comment(&mut editor, project, &for_comment);
    editor.finish()
}

/// Whether another version of the same artifact is wanted too. An entry could hold only one.
fn has_rival(pin: &Pin, wanted: &[Pin]) -> bool {
    wanted.iter().any(|other| {
        (&other.group, &other.target, &other.classifier)
            == (&pin.group, &pin.target, &pin.classifier)
            && other.version != pin.version
    })
}

fn names(pin: &Pin, group_id: &str, artifact_id: &str) -> bool {
    matches!(&pin.target, Target::Maven { group, artifact, .. } if group == group_id && artifact == artifact_id)
}

/// The type and classifier as a `<dependency>` states them.
fn variant(pin: &Pin) -> (&str, &str) {
    match &pin.target {
        Target::Maven { kind, .. } if kind == "test-jar" && pin.classifier == "tests" => (kind, ""),
        Target::Maven { kind, .. } if kind != "jar" => (kind, &pin.classifier),
        _ => ("", &pin.classifier),
    }
}

fn checksum_comment(pin: &Pin) -> String {
    format!("<!--Checksum/{}-->", pin.checksum.as_deref().unwrap_or_default())
}

fn entry(pin: &Pin) -> String {
    let Target::Maven { group, artifact, .. } = &pin.target else { return String::new() };
    let (kind, classifier) = variant(pin);
    let values = [
        value("groupId", group),
        value("artifactId", artifact),
        value("version", &pin.version),
        value("type", kind),
        value("classifier", classifier),
        checksum_comment(pin),
    ];
    nest("dependency", values)
}

/// Brings an entry that already has a checksum up to date. Says whether there was one.
fn update_entry(editor: &mut Editor, project: &Element, pin: &Pin, managed: &[&Declared]) -> bool {
    let is_checksum = |comment: &&Comment| comment.text.trim_start().starts_with("Checksum/");
    let is_it = |entry: &&Element| {
        let text = |name| entry.value(name).unwrap_or_default();
        let kind = if text("type") == "jar" { "" } else { text("type") };
        names(pin, text("groupId"), text("artifactId"))
            && (kind, text("classifier")) == variant(pin)
    };
    let entry = project.items("dependencyManagement/dependencies").iter().find(is_it);
    let parts =
        entry.and_then(|entry| entry.child("version").zip(entry.comments.iter().find(is_checksum)));
    let Some((version, comment)) = parts else { return false };

    if version.text.contains("${") {
        if managed.iter().any(|effective| effective.version != pin.version) {
            return false;
        }
    } else if version.text != pin.version {
        editor.replace(version, &value("version", &pin.version));
    }
    if comment.text.trim().strip_prefix("Checksum/") != pin.checksum.as_deref() {
        editor.splice(comment.span.clone(), checksum_comment(pin));
    }
    true
}

fn add_entries(editor: &mut Editor, project: &Element, entries: String) {
    if entries.is_empty() {
        return;
    }
    if let Some(list) = project.find("dependencyManagement/dependencies") {
        return editor.append(list, &entries);
    }
    let list = nest("dependencies", [entries]);
    match (project.child("dependencyManagement"), project.child("dependencies")) {
        (Some(management), _) => editor.append(management, &list),
        (None, Some(next)) => editor.insert_before(next, &nest("dependencyManagement", [list])),
        (None, None) => editor.append(project, &nest("dependencyManagement", [list])),
    }
}

fn update_comment(editor: &mut Editor, project: &Element, wanted: &[Pin]) {
    let written: Vec<Line> =
        project.comments.iter().flat_map(|comment| lines_of(editor.text(), comment)).collect();
    let merged = lines::merge(&written, wanted);
    // A comment cannot hold two dashes in a row.
    let spell = |pin: &Pin| pin.to_string().replace("--", "-&#45;");
    for (pin, span) in merged.changed {
        editor.splice(span, spell(&pin));
    }
    if merged.added.is_empty() {
        return;
    }
    let (newline, unit) = (editor.newline, editor.unit);
    let indent = written.last().and_then(|(_, span)| xml::indentation(editor.text(), span.start));
    let indent = indent.map_or(unit.repeat(2), String::from);
    let lines: String =
        merged.added.iter().map(|pin| format!("{newline}{indent}{}", spell(pin))).collect();
    let (end, text) = match written.last() {
        Some((_, span)) => (span.end, lines),
        None => {
            let comment = format!("{newline}{unit}<!--{}{lines}{newline}{unit}-->", OPENERS[0]);
            (editor.end_of_content(project), comment)
        }
    };
    editor.splice(end..end, text);
}

/// The pins of a comment. The layout has already refused a line that is none.
fn lines_of(text: &str, comment: &Comment) -> Vec<Line> {
    let end = comment.span.end - "-->".len();
    let inner = text[comment.span.start + "<!--".len()..end].trim_start();
    let Some(body) = OPENERS.iter().find_map(|opener| inner.strip_prefix(opener)) else {
        return Vec::new();
    };
    let mut next = end - body.len();
    let parse = |line: &str| {
        let start = next + (line.len() - line.trim_start().len());
        next += line.len();
        Some((Pin::parse(&line.replace("&#45;", "-")).ok()?, start..start + line.trim().len()))
    };
    body.split_inclusive('\n').filter_map(parse).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `#` stands for a checksum, and `managed` lists the artifacts that are managed beforehand.
    fn check(before: &str, wanted: &[&str], managed: &[&str], after: &str) {
        let full = |text: &str| text.replace('#', &format!("SHA-1/{}", "a".repeat(40)));
        let wanted: Vec<_> = wanted.iter().map(|text| Pin::parse(&full(text)).unwrap()).collect();
        let run = |bytes: &[u8], managed: &[&str]| {
            let managed: Vec<_> =
                managed.iter().map(|name| Declared::new("g", name, "1")).collect();
            pin(&jhost_xml::parse("pom.xml", bytes).unwrap(), &wanted, &managed)
        };
        let pinned = run(full(before).as_bytes(), managed);
        assert_eq!(String::from_utf8_lossy(&pinned), full(after));
        assert_eq!(run(&pinned, &["a", "b"]), pinned);
    }

    #[test]
    fn management_goes_before_the_dependencies_in_the_files_style() {
        check(
            "<project>\r\n\t<dependencies/>\r\n</project>",
            &["g/a 1 #"],
            &[],
            &"<project>
\t<dependencyManagement>
\t\t<dependencies>
\t\t\t<dependency>
\t\t\t\t<groupId>g</groupId>
\t\t\t\t<artifactId>a</artifactId>
\t\t\t\t<version>1</version>
\t\t\t\t<!--Checksum/#-->
\t\t\t</dependency>
\t\t</dependencies>
\t</dependencyManagement>
\t<dependencies/>
</project>"
                .replace('\n', "\r\n"),
        );
    }

    #[test]
    fn what_is_managed_already_and_tools_go_into_the_comment() {
        check(
            "<project>\n  <name/>\n</project>",
            &["g/b 1 #", "tool/maven/g/t 1 #", "tool/maven/g/t 2 #"],
            &["b"],
            "<project>\n  <name/>\n  <!--jenesis.pin\n    managed/maven/g/b 1 #\n    \
             tool-2/maven/g/t 2 #\n    tool/maven/g/t 1 #\n  -->\n</project>",
        );
    }

    #[test]
    fn two_versions_of_an_artifact_go_into_the_comment() {
        check(
            "<project>\n  <name/>\n</project>",
            &["g/a 1 #", "g/a 2 #"],
            &[],
            "<project>\n  <name/>\n  <!--jenesis.pin\n    managed-2/maven/g/a 2 #\n    \
             managed/maven/g/a 1 #\n  -->\n</project>",
        );
    }

    #[test]
    fn a_new_version_replaces_the_old_pin() {
        let pom = |version: &str, sum: &str| {
            format!(
                "<project><dependencyManagement><dependencies><dependency><groupId>g</groupId>\
                 <artifactId>a</artifactId><version>{version}</version><!--Checksum/{sum}-->\
                 </dependency></dependencies></dependencyManagement>\
                 <!--jhost.pin managed/maven/g/b {version} {sum} --></project>"
            )
        };
        check(&pom("1", "MD5/00"), &["g/a 2 #", "g/b 2 #"], &["a", "b"], &pom("2", "#"));
    }
}
