//! The manual says what the binary does.

use std::{collections::BTreeSet, fs, path::PathBuf, process::Command};

use jhost_test_support::{Project, binary, repository_root};
use serde_json::Value;

fn pages() -> Vec<(PathBuf, String)> {
    let docs =
        fs::read_dir(repository_root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([repository_root().join("README.md")]);
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect()
}

fn schema() -> Value {
    serde_json::from_slice(&fs::read(repository_root().join("docs/jhost.schema.json")).unwrap())
        .unwrap()
}

#[test]
fn the_first_steps_work_as_written() {
    let page = fs::read_to_string(repository_root().join("docs/getting-started.md")).unwrap();
    let project = Project::new();
    let path =
        format!("{}:{}", binary().parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell
        .args(["-ec", &blocks(&page, "sh").concat()])
        .current_dir(project.root())
        .env("PATH", path);
    let output =
        shell.env("HOME", project.home()).env("JHOST_CACHE", project.cache()).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
    assert!(
        printed.contains("Hello, Duke!") && printed.contains("Extra.java (added)"),
        "{printed}"
    );
}

#[test]
fn links_lead_to_files_and_headings() {
    for (page, text) in pages() {
        let targets = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file =
                if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            assert!(file.exists(), "{}: {target}", page.display());
            let slug = |heading: &str| {
                let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
                words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
            };
            let has_heading = || {
                fs::read_to_string(&file)
                    .unwrap()
                    .lines()
                    .any(|it| it.starts_with('#') && slug(it) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{}: {target}", page.display());
        }
    }
}

/// Every closed table of the schema, with the TOML header that opens one.
fn closed_tables(
    schema: &Value,
    node: &Value,
    path: &str,
    header: String,
    found: &mut Vec<(String, BTreeSet<String>)>,
) {
    let node = node["$ref"].as_str().map_or(node, |pointer| schema.pointer(&pointer[1..]).unwrap());
    let mut descend = |name: &str, child: &Value| {
        let path = format!("{path}{}{name}", if path.is_empty() { "" } else { "." });
        let outer = if header.contains("[[") { header.as_str() } else { "" };
        match child.get("items") {
            Some(item) => closed_tables(schema, item, &path, format!("{outer}[[{path}]]\n"), found),
            None => closed_tables(schema, child, &path, format!("{outer}[{path}]\n"), found),
        }
    };
    if node["additionalProperties"].is_object() {
        descend("any", &node["additionalProperties"]);
    }
    if let Some(properties) = node["properties"].as_object() {
        properties.iter().for_each(|(name, child)| descend(name, child));
        found.push((header, properties.keys().cloned().collect()));
    }
}

#[test]
fn the_schema_has_exactly_the_keys_that_jhost_reads() {
    let (schema, mut tables) = (schema(), Vec::new());
    closed_tables(&schema, &schema, "", String::new(), &mut tables);
    assert!(tables.len() > 15);
    let (modular, maven) = (Project::example("modular"), Project::example("hello"));
    for (header, keys) in tables {
        let project = if header.contains("[maven]") { &maven } else { &modular };
        project.write("jhost.toml", format!("{header}qqqqqqqqqqqq = 1"));
        let goal = if header.contains("release") { "stage" } else { "build" };
        let run = project.jhost(&[goal, "--skip-tests"]).exits(2).says("the choices are: ");
        let choices = run.stderr.split("the choices are: ").nth(1).unwrap().lines().next().unwrap();
        assert_eq!(
            choices.split(", ").map(str::to_owned).collect::<BTreeSet<_>>(),
            keys,
            "{header}"
        );
    }
}

/// Checks the keys of a document, at any depth.
fn assert_known(schema: &Value, node: &Value, value: &Value, origin: &str) {
    let node = node["$ref"].as_str().map_or(node, |pointer| schema.pointer(&pointer[1..]).unwrap());
    for item in value.as_array().into_iter().flatten() {
        assert_known(schema, &node["items"], item, origin);
    }
    for (key, child) in value.as_object().into_iter().flatten() {
        let rule = node["properties"].get(key).unwrap_or(&node["additionalProperties"]);
        assert_ne!(*rule, false, "{origin}: the schema lacks `{key}`");
        assert_known(schema, rule, child, origin);
    }
}

#[test]
fn the_manuals_settings_fit_the_schema() {
    let schema = schema();
    for (page, text) in pages() {
        for block in blocks(&text, "toml") {
            let origin = page.display().to_string();
            assert_known(
                &schema,
                &schema,
                &toml::from_str(block).unwrap_or_else(|error| panic!("{origin}: {error}")),
                &origin,
            );
        }
    }
}
