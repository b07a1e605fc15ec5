//! What `jhost variants` prints, and how mistakes are shown.

use jhost_test_support::Project;
use serde_json::{Value, json};

const WEB: &str = r#"layout = "none"
[variants]
layers = ["main", "test", "generated", "rjs", "cjs"]
roles = ["production", "test", "tool"]
[variants.variant.browser]
production = ["main", "generated", "rjs"]
test = ["main", "test", "generated", "rjs"]
[variants.variant.nodejs]
production = ["main", "generated", "cjs"]
test = ["main", "test", "generated", "cjs"]
tool = ["main", "generated", "cjs"]
"#;

fn web(rules: &[&str]) -> Project {
    let project = Project::new();
    let rules: String = rules.iter().map(|rule| format!("[[variants.rules]]\n{rule}\n")).collect();
    project.write("jhost.toml", format!("{WEB}{rules}"));
    project
}

fn views(project: &Project, flags: &[&str]) -> Value {
    let run = project.jhost(&[&["variants", "--json"], flags].concat()).passes();
    serde_json::from_str(&run.stdout).unwrap()
}

/// Lines such as `browser/main: production test`.
fn summary(view: &Value, key: &str, members: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let line = |it: &Value| {
        let members: Vec<_> = it[members].as_array().unwrap().iter().map(text).collect();
        format!("{}/{}: {}", text(&it["variant"]), text(&it[key]), members.join(" "))
    };
    view.as_array().unwrap().iter().map(line).collect()
}

#[test]
fn the_relation_gives_exactly_its_units_and_projections() {
    let views = views(&web(&[]), &[]);
    let units = [
        "browser/main: production test",
        "browser/test: test",
        "browser/generated: production test",
        "browser/rjs: production test",
        "nodejs/main: production test tool",
        "nodejs/test: test",
        "nodejs/generated: production test tool",
        "nodejs/cjs: production test tool",
    ];
    let projections = [
        "browser/production: main generated rjs",
        "browser/test: main test generated rjs",
        "nodejs/production: main generated cjs",
        "nodejs/test: main test generated cjs",
        "nodejs/tool: main generated cjs",
    ];
    assert_eq!(summary(&views["units"], "layer", "roles"), units);
    assert_eq!(summary(&views["projections"], "role", "layers"), projections);
}

#[test]
fn precedence_holds_whatever_the_order_in_the_file() {
    let rules = [
        "variant = 'browser'\nbase = 'v'\noutputs = ['v']\nsets.ts = ['v']",
        "layer = 'main'\nbase = 'l'\noutputs = ['l']",
        "unit = 'browser/main'\nbase = 'u'",
    ];
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let unit = &views(&web(&order.map(|index| rules[index])), &[])["units"][0];
        let effective = json!([unit["base"], unit["outputs"], unit["sets"]]);
        assert_eq!(effective, json!(["u", ["l"], { "ts": ["u/v"] }]), "{order:?}");
    }
}

#[test]
fn the_table_names_the_rule_behind_each_setting() {
    let project = web(&["layer = 'cjs'\nadd.outputs = ['dts']", "variant = '*'\noutputs = ['js']"]);
    let run = project.jhost(&["variants", "--role", "tool"]).passes();
    run.prints("  nodejs/tool  main, generated, cjs\n")
        .prints("  nodejs/cjs  in production, test, tool; sees main, generated\n")
        .prints("    base = \"src/cjs\"        # default\n")
        .prints("    outputs = [\"js\",\"dts\"]  # rule 2: variant * + rule 1: layer cjs\n")
        .never_says("browser")
        .never_says("nodejs/test");
}

#[test]
fn an_undeclared_name_is_an_error_at_its_line() {
    // Each of these words also stands earlier in the file, as a name of another kind.
    let project = web(&[]);
    project.edit("jhost.toml", "\"test\", \"generated\", \"cjs\"]", "\"tool\"]");
    let message = "the layer `tool` is not declared, but the role `test` of the variant `nodejs`";
    project.jhost(&[]).exits(2).says("jhost.toml:10:17").says(message);

    let project = web(&[]);
    project.edit("jhost.toml", "tool = ", "rjs = ");
    let message = "the role `rjs` is not declared, but the variant `nodejs`";
    project.jhost(&["variants"]).exits(2).says("jhost.toml:11:1").says(message);

    web(&["variant = 'browser'", "layer = 'browser'"]).jhost(&[]).exits(2).says("jhost.toml:15:9");
    web(&["unit = 'browser/cjs'"]).jhost(&[]).exits(2).says("jhost.toml:13:8");
    web(&["layer = 'mian'"]).jhost(&[]).exits(2).says("did you mean `main`?");
    web(&["layer = 'main'\nbsae = 'x'"]).jhost(&[]).exits(2).says("did you mean `base`?");
}

#[test]
fn an_unknown_selection_is_an_error() {
    let project = web(&[]);
    project.jhost(&["--variant", "nodjs"]).exits(2).says("did you mean `nodejs`?");
    project.jhost(&["variants", "--role", "tol"]).exits(2).says("did you mean `tool`?");
    let run = project.jhost(&["--variant", "browser", "--role", "tool"]).exits(2);
    run.says("no selected variant has the role tool");
    project.jhost(&[]).passes().says("nothing builds the variants");
}

#[test]
fn a_project_without_variants_never_loads_the_plug_in() {
    let project = Project::example("modular");
    project.jhost(&["variants"]).exits(2).says("this project has no variants");
    project.jhost(&["--variant", "pro"]).exits(2).says("this project has no variants");
    project.write("broken.wasm", "not a component");
    project.write("jhost.toml", "[plugins.variants]\npath = 'broken.wasm'");
    project.jhost(&["compile"]).passes();
}
