//! However a POM was saved, and wherever it lies, the result is that of the clean file.

use super::*;

const NAME: &str = "Bjørn & Co";

fn utf_16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

#[test]
fn a_pom_may_be_saved_in_any_of_the_usual_ways() {
    let clean = filtering_pom("<who>Bjørn &amp; Co</who>", "");
    let declared = |encoding| format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n{clean}");
    let project = Project::named("mein Projekt ø 项目");
    project.write("res/ø b.txt", "${who}");
    for bytes in [
        clean.clone().into(),
        format!("\u{feff}{clean}").into(),
        utf_16(&declared("UTF-16"), u16::to_le_bytes),
        utf_16(&clean, u16::to_be_bytes),
        latin_1(&declared("ISO-8859-1")),
        latin_1(&declared("windows-1252")),
        clean.replace('\n', "\r\n").into(),
        clean.replace('ø', "&oslash;").into(),
        clean.replace("Bjørn &amp; Co", "<![CDATA[Bjørn & Co]]>").into(),
        clean.replace('>', ">\n\t ").into(),
        clean.replace(" xmlns=\"http://maven.apache.org/POM/4.0.0\"", "").into(),
    ] {
        project.write("pom.xml", &bytes).jhost(&[]).passes().never_says("warning");
        assert_eq!(entry(&project, JAR, "ø b.txt"), NAME);
        assert_eq!(project.jar(JAR)["META-INF/maven/org.example/app/pom.xml"], bytes);
    }
}

#[test]
fn so_may_a_filter_file() {
    let project = filtering("", "<filters><filter>values.properties</filter></filters>");
    project.write("res/a.txt", "${who}");
    let clean = format!("who={NAME}\n");
    for bytes in [
        format!("\u{feff}{clean}").into(),
        utf_16(&clean, u16::to_le_bytes),
        latin_1(&clean),
        b"  who : Bj\\u00f8rn \\\r\n  & Co\r\n".to_vec(),
    ] {
        project.write("values.properties", bytes).jhost(&[]).passes();
        assert_eq!(entry(&project, JAR, "a.txt"), NAME);
    }
}

#[test]
fn a_code_page_that_is_not_declared_gets_a_warning() {
    let project = Project::new();
    project.write("pom.xml", latin_1(&pom("app", "<name>ø</name>")));
    project.jhost(&[]).passes().says("these bytes are not UTF-8").says("pom.xml:6:9");
}
