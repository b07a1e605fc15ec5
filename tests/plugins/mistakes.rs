//! A mistake in `[plugins]` or `[[steps]]` is reported at its line.

use crate::{TOOLBOX, java_with_toolbox};

/// In each text, `!` starts the line that is to be blamed.
#[track_caller]
fn are_reported(start: &str, cases: &[(&str, &str)]) {
    let project = java_with_toolbox("1", "");
    for (text, message) in cases {
        let text = [TOOLBOX, start, text, "\n"].concat();
        let line = text.lines().position(|line| line.starts_with('!')).unwrap() + 1;
        project.write("jhost.toml", text.replace('!', ""));
        project.jhost(&[]).exits(2).says(&format!("jhost.toml:{line}:")).says(message);
    }
}

#[test]
fn in_a_declaration() {
    are_reported(
        "",
        &[
            ("[plugins.x]\n!pth = 'x.wasm'", "did you mean `path`?"),
            ("![plugins.x]\ngrants.fetch = true", "has no origin"),
            ("![plugins.x]\npath = 'a'\nsource = 'b'", "more than one origin"),
            ("![plugins.'a:b']\npath = 'a'", "cannot be a plug-in's name"),
            ("![plugins.'*']\ngrants.fetch = true", "in your own configuration"),
            ("[plugins.x]\n!maven = 'g:a'", "GROUP:ARTIFACT:VERSION"),
            ("[plugins.x]\n!url = 'x.wasm'", "plain URL of a file"),
            ("[plugins.x]\nmaven = 'g:a:1'\n!checksum = 'abc'", "SHA-256/"),
            ("[plugins.x]\n!source = '../x'", "inside a project"),
            ("![plugins.loader]\nsource = 'src'", "is needed to load plug-ins"),
            ("[plugins.x]\n!source = 'gone'\n[[steps]]\ntask = 'x:y'", "no folder `gone`"),
            ("[plugins.x]\n!source = 'src'\n[[steps]]\ntask = 'x:y'", "Cargo.toml, plugin.py"),
        ],
    );
}

#[test]
fn in_a_task() {
    are_reported(
        "[[steps]]\n",
        &[
            ("!task = 'write'", "names no plug-in"),
            ("!task = 'bx:write'", "unknown plug-in `bx`"),
            ("!task = 'box:wirte'", "did you mean `box:write`?"),
            ("!name = 'lost'", "has no task"),
            ("!task = 'box:write'\nat = 'check'\nwrap = 'jar'", "more than one of"),
            ("!task = 'box:write'\nscope = 'test'", "no use for `scope`"),
            ("!task = 'box:write'\nat = 'after-jar'\nscope = 'test'", "no place in any module"),
            (
                "task = 'box:pack'\nreplace = 'jar'\n[[steps]]\n!task = 'box:write'\nreplace = 'jar'",
                "already does",
            ),
        ],
    );
}

#[test]
fn in_the_rest_of_a_step() {
    are_reported(
        "[[steps]]\ntask = 'box:write'\n",
        &[
            ("!module = ['app']", "did you mean `modules`?"),
            ("!at = 'generate-source'", "did you mean `generate-sources`?"),
            ("!replace = 'jars'", "did you mean `jar`?"),
            ("at = 'check'\n!modules = ['ap']", "the modules are: app"),
            ("at = 'check'\n!name = 'compile'", "name of a stock step"),
            ("at = 'check'\n!files.classes = 'src'", "jhost's to wire"),
            ("!files.schema = 'shema'", "no file or folder `shema`"),
            ("!inputs.earlier = 'nowhere'", "names no step or module"),
            ("!place = 'docs'", "outside the target folder"),
            ("config.path = 'a'\n!config.txet = 'b'", "did you mean `text`?"),
        ],
    );
}

#[test]
fn output_in_the_wrong_folder_is_not_dropped_in_silence() {
    let step = "[[steps]]\ntask = 'box:write'\nat = 'generate-sources'\nconfig = { path = 'A.java', text = '' }\n";
    java_with_toolbox("1", step).jhost(&[]).fails().says("made `A.java`, but no `sources/`");
}
