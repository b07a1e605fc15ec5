//! What an author is told when a plug-in cannot be compiled.

use crate::kit::{compiling, with_compilers};

#[test]
fn a_missing_compiler_comes_with_the_command_that_installs_it() {
    for (language, file, command) in [
        ("python", "plugin.py", "install it with `pip install --target"),
        ("js", "plugin.js", "install it with `npm install --prefix"),
        ("c", "plugin.c", "install it with `cargo install wasm-component-ld"),
    ] {
        let project = compiling(language);
        project.write(&format!("plugin/{file}"), "");
        project.command(&[]).env("PATH", "").run().fails().says(command);
    }
}

#[test]
fn a_compile_error_has_the_authors_path_and_line() {
    let project = compiling("c");
    project.write("plugin/plugin.c", "\nint main(void) { return missing; }");
    with_compilers(&project, &[]).run().fails().says("plugin/plugin.c:2:25: error");
}

#[test]
fn a_capability_that_the_world_lacks_is_named() {
    for (language, file, source) in [
        ("python", "plugin.py", "from jhost import fetch"),
        ("js", "plugin.js", "import './jhost/fetch.js';"),
    ] {
        let project = compiling(language);
        project.write(&format!("plugin/{file}"), source);
        let run = with_compilers(&project, &[]).run().fails();
        run.says("add `import jhost:build/fetch@1.0.0;` to plugin/world.wit");
    }
}

#[test]
fn a_source_that_the_helper_would_hide_is_refused() {
    let project = compiling("python");
    project.write("plugin/plugin.py", "").write("plugin/jhost/mine.py", "");
    project.jhost(&[]).fails().says("`plugin/jhost` has the name of jhost's helper");
}
