//! Documents as people save them, and as nobody should.

use jhost_xml::{Charset, MAX_BYTES, MAX_DEPTH, escape, parse};

fn name(bytes: &[u8]) -> String {
    parse("f", bytes).unwrap().root.value("name").unwrap().to_owned()
}

fn error(text: &str) -> String {
    parse("f", text.as_bytes()).unwrap_err().to_string()
}

fn declared(encoding: &str, name: &[u8]) -> Vec<u8> {
    [
        format!("<?xml version='1.0' encoding='{encoding}'?><p><name>").as_bytes(),
        name,
        b"</name></p>",
    ]
    .concat()
}

#[test]
fn follows_marks_and_declarations() {
    let text = "<?xml version=\"1.0\" encoding=\"UTF-16\"?>\r\n<p><name>Bjørn €</name></p>";
    for charset in [Charset::UTF_8, Charset::UTF_16BE, Charset::UTF_16LE] {
        for mark in ["", "\u{feff}"] {
            let bytes = charset.encode_or(&format!("{mark}{text}"), String::from);
            assert_eq!(name(&bytes), "Bjørn €");
            let document = parse("f", &bytes).unwrap();
            assert_eq!(document.encode(&document.text), bytes);
        }
    }
    assert_eq!(name(&declared("ISO-8859-1", b"\xf8\x80")), "ø\u{80}");
    assert_eq!(name(&declared("windows-1252", b"\xf8\x80")), "ø€");
    assert_eq!(name(&declared("GBK", b"\xd6\xd0")), "中");
    assert_eq!(
        error("<?xml version='1.0' encoding='x'?><p/>"),
        "f:1:1: the encoding `x` is not supported"
    );
}

#[test]
fn invalid_bytes_are_replaced_and_located() {
    let document = parse("f", b"<p>\n<name>Bj\xf8rn</name></p>").unwrap();
    assert_eq!(document.root.value("name"), Some("Bj\u{fffd}rn"));
    assert_eq!(document.damage.unwrap().to_string(), "f:2:9");
}

#[test]
fn a_character_that_the_charset_lacks_is_saved_as_a_reference() {
    let document = parse("f", &declared("ISO-8859-1", b"x")).unwrap();
    assert_eq!(document.encode("ø€"), b"\xf8&#8364;");
}

#[test]
fn joins_and_trims_text() {
    assert_eq!(
        name(b"<p><name>\r\n a&oslash;&#x41;&#66;<!--c--> <![CDATA[<&>]]>\r\nb </name></p>"),
        "aøAB <&>\nb"
    );
    assert_eq!(name(b"<p><name xml:space='preserve'> a </name></p>"), " a ");
}

#[test]
fn remembers_places_spans_and_comments() {
    let document = parse("f", "<p>\r\n ø<a k='&lt;'>x</a>\r<b/><!-- c --></p>".as_bytes()).unwrap();
    let [a, b] = &document.root.children[..] else { panic!() };
    assert_eq!((a.location.to_string(), b.location.to_string()), ("f:2:3".into(), "f:3:1".into()));
    assert_eq!(&document.text[a.span.clone()], "<a k='&lt;'>x</a>");
    assert_eq!(&document.text[a.content.clone()], "x");
    assert_eq!(a.attribute("k"), Some("<"));
    assert_eq!(&document.text[document.root.comments[0].span.clone()], "<!-- c -->");
}

#[test]
fn errors_point_at_the_fault() {
    for (text, expected) in [
        ("<p>\n <a>\n </p>", "f:3:2: expected </a>, found </p>"),
        ("<p>\n <a>", "f:2:2: <a> is never closed"),
        ("<p>a & b</p>", "f:1:6: this `&` starts no entity"),
        ("<p>1 < 2</p>", "f:1:6: this `<` does not start a valid tag"),
        ("<p/>\n<q/>", "f:2:1: <q> stands after the end of <p>"),
        ("<p/>\n x", "f:2:2: text stands outside the document's root element"),
        ("<p a=1/>", "f:1:1: <p> has a malformed or repeated attribute"),
        ("", "f:1:1: the file holds no XML element"),
    ] {
        assert_eq!(error(text), expected);
    }
}

#[test]
fn declared_entities_are_never_expanded() {
    for declaration in ["SYSTEM 'secret.txt'", "'lol'"] {
        let text = format!("<!DOCTYPE p [<!ENTITY e {declaration}>]>\n<p>&e;</p>");
        assert_eq!(error(&text), "f:2:4: the entity `&e;` is unknown");
    }
}

#[test]
fn size_and_depth_are_limited() {
    assert!(error(&"<a>".repeat(MAX_DEPTH + 1)).contains("deeper than the limit of 200"));
    assert!(error(&" ".repeat(MAX_BYTES + 1)).contains("larger than the limit of 16 MiB"));
}

#[test]
fn escaped_text_reads_back() {
    let mut random = fastrand::Rng::with_seed(1);
    let parts = ["<", ">", "&", "&amp;", "'", "\"", "]]>", "\r\n", "ø", "𝄞", " ", "a"];
    for _ in 0..1_000 {
        let text: String =
            (0..random.usize(..12)).map(|_| parts[random.usize(..parts.len())]).collect();
        let escaped = escape(&text);
        let root =
            parse("f", format!("<p xml:space='preserve' a='{escaped}'>{escaped}</p>").as_bytes())
                .unwrap()
                .root;
        assert_eq!((root.text.as_str(), root.attribute("a")), (text.as_str(), Some(text.as_str())));
    }
}

#[test]
fn damaged_documents_give_a_tree_or_a_located_error() {
    let sample = "<?xml version='1.0' encoding='UTF-8'?><!DOCTYPE p []><p a='&lt;'>ø<!--c--><b/><![CDATA[x]]>&#65;</p>";
    jhost_fuzz::fuzz(&[sample.as_bytes()], &[b"<", b">", b"&", b"</", b"]]>", b"--"], |bytes| {
        let parsed = parse("f", bytes);
        match &parsed {
            Ok(document) => assert!(document.text[document.root.span.clone()].starts_with('<')),
            Err(error) => assert!(error.location.line > 0 && error.location.column > 0),
        }
        parsed.is_ok()
    });
}
