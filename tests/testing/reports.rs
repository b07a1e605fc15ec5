//! Reads Surefire's XML reports, whichever tool wrote them.

use std::{fs, path::Path};

use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};

/// `<outcome> <class>#<name>` for each test of a module, sorted.
pub fn outcomes(module: &Path) -> Vec<String> {
    let mut outcomes = Vec::new();
    for entry in fs::read_dir(module.join("target/surefire-reports")).into_iter().flatten() {
        let path = entry.unwrap().path();
        if path.file_name().unwrap().to_string_lossy().starts_with("TEST-") {
            read(&fs::read_to_string(path).unwrap(), &mut outcomes);
        }
    }
    outcomes.sort();
    outcomes
}

fn read(xml: &str, outcomes: &mut Vec<String>) {
    let (mut reader, mut suite) = (Reader::from_str(xml), String::new());
    loop {
        let tag = match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return,
            _ => continue,
        };
        match tag.name().into_inner() {
            "testsuite" => suite = attribute(&tag, "name"),
            "testcase" => {
                // Surefire 3.5.4 puts a class's display name, if it has one, in place of its name.
                let class = Some(attribute(&tag, "classname")).filter(|class| !class.contains(' '));
                let class = class.as_ref().unwrap_or(&suite);
                outcomes.push(format!("passed {class}#{}", attribute(&tag, "name")));
            }
            outcome @ ("failure" | "error" | "skipped") => {
                let test = outcomes.last_mut().unwrap();
                *test = test.replacen("passed", outcome, 1);
            }
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> String {
    let attribute = tag.try_get_attribute(name).unwrap().unwrap();
    attribute.normalized_value(XmlVersion::Explicit1_0).unwrap().into_owned()
}
