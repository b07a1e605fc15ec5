//! Loading plug-ins, composing a build from them, and the `plugin` commands.

mod commands;
mod composing;
mod groups;
mod loading;
mod mistakes;
mod rust;
mod server;
mod tools;
mod trust;
mod tutorial;
mod variants;

use jhost_test_support::{Project, fixture_plugin, pom, sha256};

/// Declares the file that [`with_toolbox`] writes.
const TOOLBOX: &str = "[plugins.box]\npath = \"box.wasm\"\n";

/// Has the plug-in `box` write its version to `target/release.txt`.
const WRITE_RELEASE: &str = r#"
[[steps]]
task = "box:write"
config = { path = "release.txt", text = "<release>" }
place = "target"
"#;

/// The component of `tests/fixtures/toolbox`, in the version 1 or 2.
fn toolbox(release: u8) -> Vec<u8> {
    let (mut bytes, mark) = (fixture_plugin("toolbox"), b"toolbox-release-");
    let at = bytes.windows(mark.len()).position(|window| window == mark).unwrap();
    bytes[at + mark.len()] = b'0' + release;
    bytes
}

fn checksum(bytes: &[u8]) -> String {
    format!("SHA-256/{}", sha256(bytes))
}

/// A project without Java, whose jhost.toml declares `box` in two lines and goes on with `rest`.
fn with_toolbox(rest: &str) -> Project {
    let project = Project::new();
    project.write("box.wasm", toolbox(1)).write("jhost.toml", [TOOLBOX, rest].concat());
    project
}

/// The same with a Maven module `app`, whose main class prints an expression.
fn java_with_toolbox(expression: &str, rest: &str) -> Project {
    let project = with_toolbox(rest);
    project.write("pom.xml", pom("app", "<properties><mainClass>Main</mainClass></properties>"));
    project.write("src/main/java/Main.java", main_class(expression));
    project
}

/// One of the examples, with the plug-in `box` and these steps.
fn example_with(name: &str, steps: &str) -> Project {
    let project = Project::example(name);
    let own = if project.path("jhost.toml").exists() {
        project.read("jhost.toml")
    } else {
        String::new()
    };
    project.write("box.wasm", toolbox(1)).write("jhost.toml", [&own, TOOLBOX, steps].concat());
    project
}

/// A step that replaces bytes in one of its inputs. `keys` say where it stands.
fn substitute(keys: &str, input: &str, from: &str, to: &str) -> String {
    format!(
        "[[steps]]\ntask = 'box:substitute'\n{keys}\n\
         config = {{ input = '{input}', from = '{from}', to = '{to}' }}\n"
    )
}

/// A step that writes one file.
fn write(keys: &str, path: &str, text: &str) -> String {
    format!(
        "[[steps]]\ntask = 'box:write'\n{keys}\nconfig = {{ path = '{path}', text = '{text}' }}\n"
    )
}

fn main_class(expression: &str) -> String {
    format!(
        "public class Main {{
    public static void main(String[] args) throws Exception {{
        System.out.println({expression});
    }}
}}
"
    )
}
