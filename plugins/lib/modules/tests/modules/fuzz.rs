//! Seeded mutations of valid input: whatever the bytes, no parser panics or loses its place.

use fastrand::Rng;
use jhost_modules::class::{self, Changes};
use jhost_modules::pin::Pin;
use jhost_modules::tags::Tags;
use jhost_modules::{identity, source};

use crate::fixture::{class_file, jar};
use crate::sources::FULL;

const FRAGMENTS: [&[u8]; 14] = [
    b"\\u", b"\\ud800", b"\\", b"/*", b"*/", b"///", b"\"\"\"", b"\r", b"\n@", b"{@", b"\xff",
    b"/", b":", b"[",
];

/// Calls `check` with mutants of `original`, and expects it to accept some and refuse some.
fn fuzz(original: &[u8], check: impl Fn(&[u8]) -> bool) {
    const ROUNDS: u64 = 3000;
    let accepted = (0..ROUNDS).filter(|&seed| check(&mutant(original, &mut Rng::with_seed(seed))));
    assert!((1..ROUNDS).contains(&(accepted.count() as u64)));
}

fn mutant(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(..4)).min(bytes.len());
        match rng.u8(..8) {
            0 => bytes.truncate(start),
            1..4 => bytes[start..end].fill_with(|| rng.u8(..)),
            _ => drop(bytes.splice(start..end, FRAGMENTS[rng.usize(..FRAGMENTS.len())].to_vec())),
        }
    }
    bytes
}

#[test]
fn module_sources() {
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
