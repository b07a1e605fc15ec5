//! The grammar of `.properties` files, and their encodings.

use jhost_properties::{Error, parse, read, stray_byte, write};

fn entries(bytes: &[u8]) -> Vec<String> {
    read(bytes).unwrap().into_iter().map(|(key, value)| format!("{key}|{value}")).collect()
}

#[test]
fn follows_the_grammar_of_java() {
    let text = b"# no \\\na=1\r\n b : 2 \rc 3\n! x\nd\ne\\ f\\:=g\\\n   #h\\\\\ni==\\t\\uD834\\uDD1E\\q\nj=\\";
    assert_eq!(entries(text), ["a|1", "b|2 ", "c|3", "d|", "e f:|g#h\\", "i|=\t𝄞q", "j|"]);
}

#[test]
fn reads_each_common_encoding() {
    let utf_16 =
        |unit: fn(u16) -> [u8; 2]| "\u{feff}k=ø".encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let samples = [
        "k=ø".into(),
        "\u{feff}k=ø".into(),
        b"k=\xf8".to_vec(),
        utf_16(u16::to_le_bytes),
        utf_16(u16::to_be_bytes),
    ];
    for bytes in samples {
        assert_eq!(entries(&bytes), ["k|ø"]);
        assert_eq!(stray_byte(&bytes), None);
    }
    assert_eq!(stray_byte(b"a=\xc3\xb8\nb=\xf8"), Some(2));
}

#[test]
fn a_bad_escape_names_its_line() {
    assert_eq!(parse("a=\\\n1\nb=C:\\users"), Err(Error { line: 3 }));
}

#[test]
fn what_is_written_reads_back_and_any_text_parses() {
    let mut random = fastrand::Rng::with_seed(3);
    let parts = [" ", "\t", "\n", "\r", "\\", "=", ":", "#", "!", "u", "0", "ø", "𝄞"];
    let mut text =
        || (0..random.usize(..8)).map(|_| parts[random.usize(..parts.len())]).collect::<String>();
    for _ in 0..5_000 {
        let expected = vec![(text(), text()), (text(), text())];
        assert_eq!(read(write(expected.clone()).as_bytes()).unwrap(), expected);
        let noise = text() + &text();
        assert!(parse(&noise).is_ok() || noise.contains('u'), "{noise:?}");
    }
}

#[test]
fn fuzzed_files_are_refused_or_survive_writing() {
    let sample = "# note\r\nname = Bj\\u00f8rn \\\n  and \\ud834\\udd1e\n! a\\:b:c\n\tø\\ x\n";
    let words: [&[u8]; 8] =
        [b"\\", b"\\u", b"\\ud800", b"\r", b"\n", b"=", b"\xff\xfe", b"\xef\xbb\xbf"];
    jhost_fuzz::fuzz(&[sample.as_bytes()], &words, |bytes| {
        let Ok(entries) = read(bytes) else { return false };
        assert_eq!(read(write(entries.clone()).as_bytes()).unwrap(), entries);
        true
    });
}
