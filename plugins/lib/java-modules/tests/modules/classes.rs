//! `module-info.class`, and the module that a jar is.

use jhost_java_modules::class::{self, Changes};
use jhost_java_modules::identity::{self, Naming};
use jhost_java_modules::source;

use crate::fixture::{class_file, jar};
use crate::sources::FULL;

#[test]
fn a_class_file_says_what_its_source_says() {
    let declared = source::parse(FULL.as_bytes()).unwrap().descriptor;
    assert_eq!(class::read(&class_file(FULL)).unwrap(), declared);
}

#[test]
fn rewriting_changes_what_was_asked_and_is_idempotent() {
    let changes = Changes {
        jdk_version: None,
        version: Some("1.2".into()),
        main_class: Some("demo.Main".into()),
        requires: [("transitive.x".into(), "3".into()), ("absent".into(), "4".into())].into(),
        packages: Some(vec!["demo".into()]),
    };
    let rewritten = class::rewrite(&class_file(FULL), &changes).unwrap();
    let mut expected = class::read(&class_file(FULL)).unwrap();
    (expected.version, expected.main_class) = (changes.version.clone(), changes.main_class.clone());
    expected.requires[2].version = Some("3".into());
    assert_eq!(class::read(&rewritten).unwrap(), expected);
    assert_eq!(class::rewrite(&rewritten, &changes).unwrap(), rewritten);
}

fn name(file: &str, entries: &[(&str, &str)]) -> Option<(String, Naming)> {
    let identity = identity::of_jar(&jar(entries)[..], file, 17).unwrap();
    identity.map(|identity| (identity.descriptor.name, identity.naming))
}

#[test]
fn a_multi_release_jar_has_the_newest_descriptor_that_the_jdk_reads() {
    let mut entries = vec![
        ("META-INF/versions/9/module-info.class", "module nine {}"),
        ("META-INF/versions/11/module-info.class", "module eleven {}"),
        ("META-INF/versions/21/module-info.class", "module later {}"),
    ];
    assert_eq!(name("x.jar", &entries), Some(("x".into(), Naming::FileName)));
    entries.push(("META-INF/MANIFEST.MF", "Multi-Release: true\nAutomatic-Module-Name: auto\n"));
    assert_eq!(name("x.jar", &entries), Some(("eleven".into(), Naming::Declared)));
    assert_eq!(name("x.jar", &entries[2..]), Some(("auto".into(), Naming::Manifest)));
}

#[test]
fn a_file_name_loses_its_version() {
    let named = |file| name(file, &[("a.txt", "")]).map(|(name, _)| name);
    assert_eq!(named("g/1/commons-lang3-3.20.0.jar").unwrap(), "commons.lang3");
    assert_eq!(named("foo--bar-1.0-SNAPSHOT.jar").unwrap(), "foo.bar");
    assert_eq!(named("scala_2.13-1.0.jar"), None);
}
