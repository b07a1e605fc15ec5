//! The XML reports of linters: Checkstyle's, which several tools write, and those of PMD, SpotBugs
//! and CodeNarc.

use jhost_xml::Element;

#[derive(Debug, PartialEq)]
pub struct Finding {
    pub path: String,
    pub line: u32,
    pub column: u32,
    pub rule: String,
    pub message: String,
}

/// Nothing if it is no whole report. A path becomes that of one of the `files`, if it can.
pub fn read(report: &[u8], files: &[String]) -> Option<Vec<Finding>> {
    let mut findings = Vec::new();
    gather(&jhost_xml::parse("report", report).ok()?.root, "", &mut findings);
    for finding in &mut findings {
        let is_meant = |file: &&String| {
            let [whole, told] = [*file, &finding.path].map(|path| format!("/{path}"));
            whole.ends_with(&told) || told.ends_with(&whole)
        };
        if let Some(file) = files.iter().filter(is_meant).max_by_key(|file| file.len()) {
            finding.path.clone_from(file);
        }
    }
    Some(findings)
}

fn gather(element: &Element, path: &str, findings: &mut Vec<Finding>) {
    fn first<'a>(element: &'a Element, names: &[&str]) -> &'a str {
        names.iter().find_map(|name| element.attribute(name)).unwrap_or_default()
    }
    let (place, message) = match element.name.as_str() {
        "error" => (Some(element), first(element, &["message", "msg"])),
        "violation" => (Some(element), element.text.trim()),
        "Violation" => (Some(element), element.value("Message").unwrap_or_default()),
        "BugInstance" => {
            let place = element.child("SourceLine").or(element.find("Class/SourceLine"));
            (place, element.value("LongMessage").unwrap_or_default())
        }
        name => {
            let inner = match name {
                "file" | "File" => jhost_build_model::path::join(path, first(element, &["name"])),
                "Package" => first(element, &["path"]).into(),
                _ => path.into(),
            };
            return element.children.iter().for_each(|child| gather(child, &inner, findings));
        }
    };
    let of_place = |names| place.map_or("", |it| first(it, names));
    let rule = first(element, &["source", "rule", "ruleName", "type"]);
    findings.push(Finding {
        path: Some(of_place(&["sourcepath", "filename"]))
            .filter(|it| !it.is_empty())
            .unwrap_or(path)
            .into(),
        line: of_place(&["line", "beginline", "lineNumber", "start"]).parse().unwrap_or(0),
        column: of_place(&["column", "begincolumn"]).parse().unwrap_or(0),
        rule: rule.rsplit('.').next().unwrap_or_default().trim_end_matches("Check").into(),
        message: message.into(),
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_gives_the_file_the_line_and_the_rule() {
        let expected = Finding {
            path: "src/a/A.x".into(),
            line: 3,
            column: 0,
            rule: "R".into(),
            message: "m".into(),
        };
        for report in [
            "<checkstyle><file name='/w/src/a/A.x'><error line='3' message='m' source='p.RCheck'/></file></checkstyle>",
            "<pmd><file name='src/a/A.x'><violation beginline='3' rule='R'> m </violation></file></pmd>",
            "<b><BugInstance type='R'><LongMessage>m</LongMessage><SourceLine start='3' sourcepath='a/A.x'/></BugInstance></b>",
            "<c><Package path='src/a'><File name='A.x'><Violation ruleName='R' lineNumber='3'><Message>m</Message></Violation></File></Package></c>",
        ] {
            let files = ["src/b/A.x".to_owned(), "src/a/A.x".to_owned()];
            assert_eq!(
                read(report.as_bytes(), &files).unwrap().as_slice(),
                std::slice::from_ref(&expected),
                "{report}"
            );
        }
        assert_eq!(read(b"<checkstyle><file", &[]), None);
    }
}
