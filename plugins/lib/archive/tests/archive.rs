//! Round trips, damaged archives and manifests.

use std::{cell::Cell, collections::BTreeMap};

use jhost_archive::*;

fn sample() -> Vec<u8> {
    let files = BTreeMap::from([
        ("A.txt".to_string(), Vec::new()),
        ("a/b/Größe.class".to_string(), b"class ".repeat(100)),
        (MANIFEST_PATH.to_string(), b"Main-Class: a.B\r\n".to_vec()),
    ]);
    write_jar(&files, Timestamp::default()).unwrap()
}

#[test]
fn a_jar_starts_with_its_manifest_and_lists_its_folders() {
    let jar = sample();
    let archive = Archive::open(jar.as_slice()).unwrap();
    let names: Vec<_> = archive.entries().iter().map(|entry| entry.name.as_str()).collect();
    assert_eq!(names, ["META-INF/", MANIFEST_PATH, "A.txt", "a/", "a/b/", "a/b/Größe.class"]);
    assert_eq!(archive.read("a/b/Größe.class").unwrap(), Some(b"class ".repeat(100)));
    assert_eq!(archive.read("A.txt").unwrap(), Some(Vec::new()));
    assert_eq!(archive.read("missing").unwrap(), None);
    assert_eq!(archive.manifest().unwrap().unwrap().get("main-class"), Some("a.B"));
}

#[test]
fn a_launch_script_and_a_comment_are_skipped() {
    let mut jar = [b"#!/bin/sh\n".as_slice(), &sample()].concat();
    jar.truncate(jar.len() - 2);
    jar.extend(b"\x05\0hello");
    assert!(Archive::open(jar.as_slice()).unwrap().manifest().unwrap().is_some());
}

#[test]
fn more_than_65535_entries_survive() {
    let mut writer = Writer::new(Timestamp::default());
    let mut zip = Vec::new();
    for number in 0..70_000 {
        zip.extend(writer.entry(&number.to_string(), &Packed::default()).unwrap());
    }
    zip.extend(writer.finish());
    assert_eq!(Archive::open(zip.as_slice()).unwrap().entries().len(), 70_000);
}

#[test]
fn an_entry_beyond_four_gigabytes_is_read_without_the_rest() {
    let huge = Packed { size: 5 << 30, packed_size: 5 << 30, ..Packed::default() };
    let mut writer = Writer::new(Timestamp::default());
    let start = writer.entry("huge", &huge).unwrap().len() as u64 + huge.size;
    let (packed, data) = pack(b"small");
    let tail = [writer.entry("small", &packed).unwrap(), data.to_vec(), writer.finish()].concat();

    let bytes_read = Cell::new(0);
    let archive = Archive::open(Ranged(start + tail.len() as u64, |offset: u64, length: u64| {
        bytes_read.set(bytes_read.get() + length);
        tail.as_slice().read_range(offset - start, length)
    }))
    .unwrap();
    assert_eq!(archive.entry("huge").unwrap().packed, huge);
    assert_eq!(archive.read("small").unwrap().unwrap(), b"small");
    assert!(archive.read("huge").unwrap_err().to_string().contains("larger than 256 MB"));
    assert!(bytes_read.get() < 1000);
}

#[test]
fn damage_never_yields_wrong_content() {
    let jar = sample();
    for position in 0..jar.len() {
        assert!(Archive::open(&jar[..position]).is_err());
        for byte in [0x00, 0x7F, 0xFF] {
            let mut damaged = jar.clone();
            damaged[position] = byte;
            let read =
                Archive::open(damaged.as_slice()).and_then(|jar| jar.read("a/b/Größe.class"));
            if let Ok(Some(content)) = read {
                assert_eq!(content, b"class ".repeat(100));
            }
        }
    }
}

#[test]
fn manifests_wrap_between_characters_and_read_back() {
    let mut manifest = Manifest::default();
    manifest.main.set("Manifest-Version", "1.0");
    manifest.main.set("Title", &"ø".repeat(100));
    manifest.section("a/b/").set("Sealed", "true");
    let text = String::from_utf8(manifest.to_bytes().unwrap()).unwrap();
    assert!(text.lines().all(|line| line.len() <= 72));
    assert_eq!(Manifest::parse(text.as_bytes()).unwrap(), manifest);
}

#[test]
fn a_value_cannot_add_an_attribute() {
    let mut manifest = Manifest::default();
    manifest.main.set("Title", "x\nMain-Class: Evil");
    assert_eq!(Manifest::parse(&manifest.to_bytes().unwrap()).unwrap().get("Main-Class"), None);
    manifest.main.set("Bad name", "x");
    assert!(manifest.to_bytes().is_err());
}

#[test]
fn a_malformed_manifest_names_the_line() {
    let error = Manifest::parse(b"A: b\n c\nnonsense\n").unwrap_err();
    assert_eq!(error.to_string(), "line 3: expected `Name: value`");
}

#[test]
fn fuzzed_jars_are_refused_or_read() {
    let signatures: [&[u8]; 5] =
        [b"PK\x01\x02", b"PK\x03\x04", b"PK\x05\x06", b"PK\x06\x06", b"PK\x06\x07"];
    jhost_fuzz::fuzz(&[&sample()], &signatures, |bytes| {
        let Ok(archive) = Archive::open(bytes) else { return false };
        let unreadable = archive.entries().iter().filter(|it| archive.read_entry(it).is_err());
        archive.manifest().is_ok() & (unreadable.count() == 0)
    });
}
