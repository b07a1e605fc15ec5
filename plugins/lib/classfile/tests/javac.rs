//! The parser and the ABI, checked against what javac writes and reads.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use jhost_classfile::{Behaviour, ClassFile, Declarations, Error, abi};

type Classes = BTreeMap<String, Vec<u8>>;

const LIBRARY: &str = include_str!("Library.java");
static COMPILED: LazyLock<Classes> =
    LazyLock::new(|| compile("Library", LIBRARY, &Classes::new(), &[]));

fn compile(name: &str, source: &str, class_path: &Classes, options: &[&str]) -> Classes {
    let dir = tempfile::tempdir().unwrap();
    let file = format!("{name}.java");
    fs::write(dir.path().join(&file), source).unwrap();
    for (name, bytes) in class_path {
        fs::write(dir.path().join(name), bytes).unwrap();
    }
    let javac = std::env::var_os("JAVA_HOME")
        .map_or("javac".into(), |home| Path::new(&home).join("bin/javac"));
    let mut javac = Command::new(javac);
    javac.args(["-J-XX:TieredStopAtLevel=1", "-g", "-cp", ".", "-d", "out", &file]).args(options);
    let output = javac.current_dir(&dir).output().expect("javac is on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let written = fs::read_dir(dir.path().join("out")).unwrap().map(Result::unwrap);
    written
        .map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap()))
        .collect()
}

fn reduce(bytes: &[u8]) -> Result<Option<Vec<u8>>, Error> {
    abi(&ClassFile::parse(bytes)?)?.map(|abi| abi.to_bytes()).transpose()
}

fn abis(classes: &Classes) -> Classes {
    classes
        .iter()
        .filter_map(|(name, bytes)| Some((name.clone(), reduce(bytes).unwrap()?)))
        .collect()
}

fn abis_after(edits: &[(&str, &str)]) -> Classes {
    let edited = edits.iter().fold(LIBRARY.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "Library.java lacks {old:?}");
        text.replace(old, new)
    });
    abis(&compile("Library", &edited, &Classes::new(), &[]))
}

#[test]
fn a_class_is_written_as_it_was_read() {
    for bytes in COMPILED.values() {
        assert_eq!(&ClassFile::parse(bytes).unwrap().to_bytes().unwrap(), bytes);
    }
    let library = ClassFile::parse(&COMPILED["Library.class"]).unwrap();
    assert_eq!(library.supertypes().unwrap(), ["java/util/ArrayList"]);
    let annotations = library.annotations(&library.methods[1].attributes).unwrap();
    assert_eq!(annotations, ["java/lang/Deprecated", "Library$Note"]);
}

#[test]
fn javac_cannot_tell_an_abi_from_its_class() {
    // With this option javac copies parameter names from the library into the client.
    let client = |library: &Classes| {
        compile("Client", include_str!("Client.java"), library, &["-parameters"])
    };
    assert_eq!(client(&abis(&COMPILED)), client(&COMPILED));
}

#[test]
fn an_abi_is_its_own_abi() {
    assert_eq!(abis(&abis(&COMPILED)), abis(&COMPILED));
}

#[test]
fn code_and_private_methods_are_no_part_of_it() {
    let code = "class Local { class Deeper {} }\n int more = new Object() { int one = 1; }.one;\n\
                Runnable task = () -> { assert more > 0; }; Map.Entry<T, Thread.State> entry = null;";
    let edits =
        [("/*body*/", code), ("/*member*/", "private void helper() {}"), ("/*secret*/", "+ 1")];
    assert_eq!(abis_after(&edits), abis(&COMPILED));
}

#[test]
fn each_changed_declaration_stands_out() {
    let edits = [
        ("1L << 40", "2L"),
        ("/*default*/", ", \"b\""),
        ("/*annotated*/", "@Checked"),
        ("String name", "String title"),
    ];
    let (before, after) = (abis(&COMPILED), abis_after(&edits));
    let mut changed = Vec::new();
    for (name, bytes) in &before {
        let [old, new] = [bytes, &after[name]]
            .map(|bytes| Declarations::of(ClassFile::parse(bytes).unwrap()).unwrap());
        assert!(old.has_header_of(&new));
        let pairs = old.fields.iter().zip(&new.fields).chain(old.methods.iter().zip(&new.methods));
        changed.extend(pairs.filter(|(old, new)| old != new).map(|(old, _)| old.name.clone()));
    }
    assert_eq!(changed, ["value", "WIDE", "<init>", "describe"]);
}

#[test]
fn a_class_that_is_cut_short_is_refused() {
    for original in COMPILED.values() {
        assert!((0..original.len()).step_by(7).all(|length| reduce(&original[..length]).is_err()));
    }
}

#[test]
fn fuzzed_classes_are_refused_or_reduced() {
    jhost_fuzz::fuzz(&Vec::from_iter(COMPILED.values().map(Vec::as_slice)), &[], |bytes| {
        let Ok(class) = ClassFile::parse(bytes) else { return false };
        let declarations = abi(&class).and_then(|abi| abi.map(Declarations::of).transpose());
        Behaviour::of(&class).is_ok() & class.to_bytes().is_ok() & declarations.is_ok()
    });
}

#[test]
fn filling_a_new_array_is_no_write_to_one() {
    let source = "class Arrays { static int[] all = new int[2];
        Object fills() { return java.util.List.of(String.format(\"\", 1, 2), new int[][] { { 1, 2 } }); }
        void writes() { all[0] = 1; }
        void adds() { all[0] += 1; }
        Object doesBoth() { return new int[] { all[0] = 1, 2 }; } }";
    let classes = compile("Arrays", source, &Classes::new(), &[]);
    let class = Behaviour::of(&ClassFile::parse(&classes["Arrays.class"]).unwrap()).unwrap();
    let writers = class.methods.iter().filter(|(_, method)| method.writes_arrays);
    assert_eq!(Vec::from_iter(writers.map(|(name, _)| name)), ["adds", "doesBoth", "writes"]);
}

#[test]
fn a_method_is_the_same_wherever_its_constants_lie_and_differs_by_each_jump() {
    const BODY: &str = r#"String s = "start";
        try { while (n > 9) { s += "loop"; if (n-- == 20) continue; s += "rest"; } s.length(); }
        catch (Error e) { s = "caught"; }
        switch (n) { case 1: case 2: s = "low"; case 3: s += "three"; }
        switch (n) { case 10: case 2000: s = "far"; case 30000: s += "last"; }
        return s;"#;
    let code = |constants: usize, body: &str| {
        let texts: String = (0..constants).map(|it| format!("\"{it}\",")).collect();
        let source = format!(
            "class Jumps {{ Object early() {{ return new String[] {{ {texts} }}; }}
             String late(int n) {{ {body} }} }}"
        );
        let classes = compile("Jumps", &source, &Classes::new(), &[]);
        let class = Behaviour::of(&ClassFile::parse(&classes["Jumps.class"]).unwrap()).unwrap();
        class.methods["late"].code.clone()
    };
    let original = code(0, BODY);
    assert_eq!(code(200, BODY), original);
    for (old, new) in [
        ("continue", "break"),
        (r#"case 2: s = "low";"#, r#"s = "low"; case 2:"#),
        (r#"case 2000: s = "far";"#, r#"s = "far"; case 2000:"#),
        ("case 2000", "case 2001"),
        ("case 1: case 2: s = \"low\"; case 3", "case 2: case 3: s = \"low\"; case 4"),
    ] {
        assert_ne!(code(0, &BODY.replace(old, new)), original, "{new}");
    }
}
