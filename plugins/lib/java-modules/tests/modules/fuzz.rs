//! Seeded mutations of valid input: whatever the bytes, no parser panics or loses its place.

use jhost_java_modules::class::{self, Changes};
use jhost_java_modules::pin::Pin;
use jhost_java_modules::tags::Tags;
use jhost_java_modules::{identity, source};

use crate::fixture::{class_file, jar};
use crate::sources::FULL;

const FRAGMENTS: [&[u8]; 14] = [
    b"\\u", b"\\ud800", b"\\", b"/*", b"*/", b"///", b"\"\"\"", b"\r", b"\n@", b"{@", b"\xff",
    b"/", b":", b"[",
];

fn fuzz(original: &[u8], check: impl Fn(&[u8]) -> bool) {
    jhost_fuzz::fuzz(&[original], &FRAGMENTS, check);
}

#[test]
fn fuzzed_module_sources() {
    fuzz(FULL.as_bytes(), |bytes| {
        let Ok(source) = source::parse(bytes) else { return false };
        if let Some(doc) = &source.doc {
            assert!(doc.span.end <= source.offset && bytes[doc.span.start] == b'/');
            let inside =
                |tag: &source::Tag| doc.span.start < tag.span.start && tag.span.end <= doc.span.end;
            assert!(doc.tags.iter().all(|tag| inside(tag) && bytes[tag.span.start] == b'@'));
        }
        Tags::of(&source).is_ok()
    });
}

#[test]
fn pins_survive_printing() {
    for original in ["tool/maven/g/a/jar/c 1.0 MD5/ab [linux,x]", "main/module/a.b :c:1"] {
        fuzz(original.as_bytes(), |bytes| {
            let Ok(pin) = Pin::parse(&String::from_utf8_lossy(bytes)) else { return false };
            assert_eq!(Pin::parse(&pin.to_string()), Ok(pin));
            true
        });
    }
}

#[test]
fn class_files_that_can_be_read_can_be_rewritten() {
    let changes = Changes { version: Some("1".into()), ..Changes::default() };
    fuzz(&class_file(FULL), |bytes| {
        let rewritten = class::rewrite(bytes, &changes);
        assert_eq!(class::read(bytes).is_ok(), rewritten.is_ok());
        rewritten.is_ok()
    });
}

#[test]
fn jars() {
    let original =
        jar(&[("META-INF/MANIFEST.MF", "Multi-Release: true\n"), ("module-info.class", FULL)]);
    fuzz(&original, |bytes| identity::of_jar(bytes, "a-1.jar", 17).is_ok());
}
