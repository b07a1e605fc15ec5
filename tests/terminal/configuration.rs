//! `jhost.toml` and `.mvn/maven.config`: mistakes in them, and the ways in which they get saved.

use jhost_test_support::{Project, REACTOR_JARS};

#[test]
fn a_mistake_is_shown_at_its_line_with_a_suggestion() {
    let project = Project::reactor();
    for (toml, place, hint) in [
        ("# note\n[sandbox]\nnetwrok = true", "jhost.toml:3:1", "did you mean `network`?"),
        ("\n[sandbx]\nnetwork = true", "jhost.toml:2:2", "did you mean `sandbox`?"),
        ("[java]\n\nadd-open = []", "jhost.toml:3:1", "did you mean `add-opens`?"),
        ("[java.arguments.javac]\nad = []", "jhost.toml:2:1", "did you mean `add`?"),
        ("[java]\nadd-opens = 'a/b=c'", "jhost.toml:2:13", "expected a sequence"),
        ("layout = 'mavne'", "jhost.toml:1:10", "did you mean `maven`?"),
        ("[limits]\nseconds = 'many'", "jhost.toml:2:11", "expected u64"),
        ("a = 1\nb = ", "jhost.toml:2:", "error"),
        ("version = 2", "jhost.toml:1:1", "upgrade jhost"),
        ("untrusted = false", "jhost.toml:1:1", "only your own configuration"),
        (
            "[[repositories]]\nid = 'a'\nurl = 'file:///a'\ntoken = 't'",
            "jhost.toml:1:3",
            "no credentials",
        ),
    ] {
        project.write("jhost.toml", toml).jhost(&[]).exits(2).says(place).says(hint);
    }
}

#[test]
fn the_file_may_be_saved_with_a_mark_as_utf16_or_with_crlf() {
    let text = "# größe\n[java.arguments.javac]\nadd = ['-g:none']\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let project = Project::reactor();
    project.write("jhost.toml", text).jhost(&["+solo"]).passes();
    let forms = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in forms {
        assert_eq!(
            project.write("jhost.toml", bytes).jhost(&["+solo"]).passes().executed(),
            [""; 0]
        );
    }
    assert!(project.remove("jhost.toml").jhost(&["+solo"]).passes().ran("build/solo/compile"));
    project
        .write("jhost.toml", b"\n# gr\xf6\xdfe\n")
        .jhost(&[])
        .exits(2)
        .says("jhost.toml:2")
        .says("save the file as UTF-8");
}

#[test]
fn maven_config_sets_properties_and_the_command_line_wins() {
    let project = Project::reactor();
    project.write(".mvn/maven.config", "-B\n-Dlevel=11\n--fail-never\n");
    let major = || project.jar(REACTOR_JARS[2])["solo/Solo.class"][7];
    project.jhost(&["+solo"]).passes().says("`--fail-never` is ignored");
    assert_eq!(major(), 55);
    project.jhost(&["+solo", "-Dlevel=17"]).passes();
    assert_eq!(major(), 61);
}
