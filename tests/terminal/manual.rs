//! The manual's links, tables and settings are sound.

use std::{collections::BTreeSet, fs};

use jhost_test_support::{Project, repository_root};
use serde_json::Value;

use crate::pages::pages;

const LONGEST_CELL: usize = 120;

#[test]
fn links_lead_to_files_and_headings() {
    let slug = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    let mut broken = Vec::new();
    for page in pages() {
        let text = page.prose.join("\n");
        let targets = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = page.path.with_file_name(if file.is_empty() { page.name() } else { file });
            let has_heading = || {
                let text = fs::read_to_string(&file).unwrap();
                text.lines().any(|it| it.starts_with('#') && slug(it) == anchor)
            };
            if !file.exists() || !(anchor.is_empty() || has_heading()) {
                broken.push(format!("{}: {target}", page.name()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let readme = fs::read_to_string(repository_root().join("README.md")).unwrap();
    for page in pages().iter().filter(|page| page.name() != "README.md") {
        assert!(readme.contains(&format!("](docs/{})", page.name())), "{}", page.name());
    }
}

/// What a reader sees of Markdown: no link's target, and no marks.
fn visible(text: &str) -> String {
    let mut parts = text.split("](");
    let first = parts.next().unwrap().to_owned();
    let labels = parts.fold(first, |seen, part| seen + part.split_once(')').unwrap().1);
    labels.trim().replace(['`', '['], "").replace("**", "")
}

#[test]
fn no_table_cell_is_a_paragraph() {
    assert_eq!(visible(" [`a`](b.md#c) and **d** "), "a and d");
    let mut long = Vec::new();
    for page in pages() {
        for row in page.prose.iter().filter(|line| line.trim_start().starts_with('|')) {
            let cells = Vec::from_iter(row.replace("\\|", "/").split('|').map(visible));
            let cells = cells.iter().filter(|cell| cell.chars().count() > LONGEST_CELL);
            long.extend(cells.map(|cell| format!("{}: {cell}", page.name())));
        }
    }
    assert!(long.is_empty(), "{long:#?}");
}

fn schema() -> Value {
    serde_json::from_slice(&fs::read(repository_root().join("docs/jhost.schema.json")).unwrap())
        .unwrap()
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
    for block in pages().iter().flat_map(|page| &page.blocks).filter(|it| it.language == "toml") {
        let settings = toml::from_str(&block.text);
        let settings = settings.unwrap_or_else(|error| panic!("{}: {error}", block.place));
        assert_known(&schema, &schema, &settings, &block.place);
    }
}
