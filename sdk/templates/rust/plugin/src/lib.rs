//! Generates a Java class with one constant for each text file.

use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};
use serde::Deserialize;

jhost_sdk::plugin! {
    step "constants" => constants, "Turns text files into Java constants";
}

/// The step's `config` in jhost.toml.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    class: String,
}

fn constants(context: &Context) -> Result<Tree> {
    let Config { class } = context.config()?;
    let texts = context.input("texts")?;

    let mut source = match class.rsplit_once('.') {
        Some((package, name)) => format!("package {package};\n\npublic final class {name} {{\n"),
        None => format!("public final class {class} {{\n"),
    };
    for file in texts.files() {
        let text = texts.read_text(&file.path)?;
        if text.trim().is_empty() {
            let error = Diagnostic::error(format!("{} is empty", file.path));
            return Err(error.hint("write a text in it, or delete it").into());
        }
        let stem = std::path::Path::new(&file.path).file_stem().unwrap_or_default();
        let constant = stem.to_string_lossy().to_uppercase();
        let literal = serde_json::to_string(text.trim())?;
        source += &format!("    public static final String {constant} = {literal};\n");
    }
    source += "}\n";

    let output = TreeBuilder::new();
    output.write(&format!("sources/{}.java", class.replace('.', "/")), source)?;
    output.finish()
}
