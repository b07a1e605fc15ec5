//! `module-info.java` and its Javadoc.

use jhost_java_modules::source::{ModuleSource, parse};
use jhost_java_modules::tags::Tags;

pub const FULL: &str = r#"// licence
import java.sql.Driver;
import static java.lang.annotation.ElementType.*;
import module java.base;

/**
 * Greets {@code people}. Works
 * <p>anywhere. {@code
 * @jhost.main not.a.Tag }
 *
 * @jenesis.release 17
 * @jhost.pin org.slf4j
 *     2.0.16
 * @author nobody
 * @jenesis.plug x
 */
@Deprecated(since = "a ) \" /* b", forRemoval = (')' > 1))
@Note("""
    ) \""" }
    """)
open module /* inline */ demo . app {
    requires static transitive org.slf4j;
    requires transitive;
    requires transitive transitive.x;
    exports demo.api to a, b.c;
    opens to to to;
    uses Driver;
    provides Driver.Inner with demo.One, demo.Two;
}
"#;

fn parsed(text: &str) -> ModuleSource {
    parse(text.as_bytes()).unwrap()
}

#[test]
fn reads_every_directive() {
    let module = parsed(FULL).descriptor;
    assert_eq!((module.name.as_str(), module.open), ("demo.app", true));
    let requires = module.requires.iter().map(|r| (r.name.as_str(), r.is_static, r.transitive));
    let expected =
        [("org.slf4j", true, true), ("transitive", false, false), ("transitive.x", false, true)];
    assert_eq!(requires.collect::<Vec<_>>(), expected);
    assert_eq!(module.exports[0].to, ["a", "b.c"]);
    assert_eq!((module.opens[0].name.as_str(), &*module.opens[0].to[0]), ("to", "to"));
    assert_eq!(module.uses, ["java.sql.Driver"]);
    assert_eq!(module.provides[0].service, "java.sql.Driver.Inner");
    assert_eq!(module.provides[0].with, ["demo.One", "demo.Two"]);
}

#[test]
fn reads_prose_and_tags_with_their_places() {
    let source = parsed(FULL);
    let (doc, tags) = (source.doc.as_ref().unwrap(), Tags::of(&source).unwrap());
    assert_eq!(doc.summary, "Greets people");
    assert_eq!(doc.body, "Works anywhere. @jhost.main not.a.Tag");
    assert!(FULL[doc.span.clone()].starts_with("/**") && FULL[..doc.span.end].ends_with("*/"));
    assert!(FULL[source.offset..].starts_with("@Deprecated"));
    assert_eq!((tags.release, tags.main), (Some(17), None));
    let (pin, tag) = &tags.pins[0];
    assert_eq!(pin.to_string(), "org.slf4j 2.0.16");
    assert_eq!(&FULL[tag.span.clone()], "@jhost.pin org.slf4j\n *     2.0.16");
    assert_eq!((tag.at.line, tag.at.column), (12, 4));
    assert_eq!(tags.unknown.iter().map(|tag| &tag.name).collect::<Vec<_>>(), ["jenesis.plug"]);
}

#[test]
fn only_the_comment_on_the_declaration_counts() {
    assert_eq!(parsed("/** @jhost.main a.B */ import a.B; module m {}").doc, None);
    assert_eq!(parsed("/**/ /* @jhost.main a.B */ module m { /** x */ }").doc, None);
    assert_eq!(parsed("/** One. */ /** Two. */ // x\nmodule m {}").doc.unwrap().summary, "Two");
}

#[test]
fn reads_markdown_comments() {
    let text = "/// Licence.\n\n/// A tool.\r\n///\r\n  /// @jhost.main a.B\r\nmodule m {}";
    let source = parsed(text);
    assert_eq!(Tags::of(&source).unwrap().main.as_deref(), Some("a.B"));
    let doc = source.doc.unwrap();
    assert_eq!((doc.markdown, doc.summary.as_str()), (true, "A tool"));
    assert!(text[doc.span].ends_with("a.B"));
}

#[test]
fn translates_unicode_escapes_before_anything_else() {
    let text = "// \\u000a \\uu006dodule gr\\u00f6\\ud801\\udc00 { // \\\\u000a }\n}";
    assert_eq!(parsed(text).descriptor.name, "grö𐐀");
}

#[test]
fn spans_count_bytes_in_any_encoding() {
    let bytes = b"\xef\xbb\xbf/** Gr\xf6\xdfe \xc3\xa4.\n @jhost.test m */ module t {}";
    let doc = parse(bytes).unwrap().doc.unwrap();
    assert_eq!(doc.summary, "Größe ä");
    assert_eq!(&bytes[doc.tags[0].span.clone()], b"@jhost.test m");
}

#[test]
fn errors_have_a_line_and_a_column() {
    let cases = [
        ("", "1:1: expected `module`, but the file ends"),
        ("module m {\r\n  requires a\r\n}", "3:1: expected `;`, found `}`"),
        ("module m { requires a.native; }", "1:23: expected a name, found `native`"),
        ("module my-app {}", "1:10: expected `{`, found `-`"),
        ("module m {} class X {}", "1:13: expected the end of the file, found `class`"),
        ("\n /* module m {}", "2:2: this comment never ends"),
        ("@A(\"x\n\") module m {}", "1:4: this string never ends"),
        ("// C:\\users\nmodule m {}", "1:6: `\\u` must be followed by four hexadecimal digits"),
    ];
    for (text, message) in cases {
        assert_eq!(parse(text.as_bytes()).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_malformed_tag_is_an_error() {
    let cases = [
        ("@jhost.release newest", "`newest` is not a Java release"),
        ("@jhost.main a/B", "`a/B` is not the name of a class"),
        ("@jhost.main a.B\n@jenesis.main a.C", "given twice"),
        ("@jenesis.pin org.slf4j", "a pin is a name, a version"),
        ("@jhost.alias a b", "expected `<module> <groupId>/<artifactId>"),
    ];
    for (tags, message) in cases {
        let error = Tags::of(&parsed(&format!("/** {tags} */ module m {{}}"))).unwrap_err();
        assert!(error.message.contains(message), "{error}");
    }
}
