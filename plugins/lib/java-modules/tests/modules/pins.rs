//! Both grammars of pins, and the choice among guarded ones.

use jhost_java_modules::pin::{Pin, select};

#[test]
fn every_form_is_printed_in_its_shortest_spelling() {
    let cases = [
        ("main/module/a.b 1", "a.b 1"),
        ("main/maven/g/a/jar 1", "g/a 1"),
        (
            "main/maven/g/a/jar/natives 1 [ Linux , x86_64 ]",
            "main/maven/g/a/jar/natives 1 [linux,x86_64]",
        ),
        ("tool/module/a :linux:2", "tool/module/a :linux:2"),
        ("a :linux", "a :linux"),
    ];
    for (written, printed) in cases {
        assert_eq!(Pin::parse(written).unwrap().to_string(), printed);
    }
}

#[test]
fn checksums_are_normalised() {
    let pin = Pin::parse(&format!("a 1 sha256/{}", "AB".repeat(32))).unwrap();
    assert_eq!(pin.checksum, Some(format!("SHA-256/{}", "ab".repeat(32))));
}

#[test]
fn nothing_in_a_pin_can_leave_a_repository() {
    for text in ["a ..", "a 1/../..", "../a 1", "g/.. 1", "a :../x:1", "a 1 SHA-256/ab", "a 1 [x"] {
        assert!(Pin::parse(text).is_err(), "{text}");
    }
}

fn selected(pins: &[&str]) -> Result<Vec<String>, String> {
    let pins: Vec<Pin> = pins.iter().map(|text| Pin::parse(text).unwrap()).collect();
    Ok(select(&pins, &["linux".into(), "x86_64".into()])?.iter().map(Pin::to_string).collect())
}

#[test]
fn the_longest_matching_guard_wins_and_then_the_last_line() {
    let pins = ["a 1 [linux,x86_64]", "a 2 [linux]", "a 3", "b 1", "b 2", "b 3 [macos]"];
    assert_eq!(selected(&pins).unwrap(), ["a 1 [linux,x86_64]", "b 2"]);
}

#[test]
fn a_tie_fails_only_if_it_matters() {
    assert_eq!(selected(&["a 1 [linux]", "a 1 [x86_64]"]).unwrap().len(), 1);
    assert!(selected(&["a 1 [linux]", "a 2 [x86_64]"]).unwrap_err().contains("both apply"));
}
