//! The top of the graph.

use jhost_assembler_api::JavaSettings;
use jhost_build_model::{
    coverage::{self, COVERAGE},
    deployment::SHIPPING,
    folders::PROJECT_FILE,
    maven::{CORE, CORE_MARK, EXTENDED_FILE, GIT, POM_OPTION},
    path::all_in,
    project::{Project, TOOLS},
};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder, options, project};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::{
    choice, module_names,
    plugins::Plugins,
    steps::{self, Step, StockNode, replacements::Replacements},
    variants::Variants,
};

/// The layout of a project without Java: it finds no modules.
const NO_LAYOUT: &str = "none";
const LAYOUT: &str = "layout";
/// The layout with the steps that files and settings ask for, in a project without Java variants.
const WITH_EXTRAS: &str = "layout@extras";
const BARE_LAYOUT: &str = "layout@bare";
const MAVEN_LAYOUT: &str = "maven:layout";

/// The tables of `jhost.toml` that the host leaves to plug-ins.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Settings {
    layout: Option<String>,
    java: JavaSettings,
    maven: Map<String, Value>,
    modular: Map<String, Value>,
    release: Map<String, Value>,
    extras: Map<String, Value>,
    steps: Vec<Step>,
    plugins: Plugins,
    variants: Variants,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let settings: Settings = context.config()?;
    let Settings { steps, plugins, java, release, .. } = &settings;
    steps::check::declarations(steps, &plugins.names)?;
    plugins.wire(graph)?;
    let tools = steps::tools::wire(graph, steps)?;
    let (layout, has_modules) = wire_layout(graph, &settings)?;
    settings.variants.wire(graph)?;
    graph.task("catalog", "catalog").input_parts("layout", layout, [PROJECT_FILE]);

    if options::flag(COVERAGE) {
        let name = coverage::TOOLS.trim_start_matches('/');
        graph.task(name, "resolver:closure").config(&coverage::tools())?;
    }

    let on_project = |node: &jhost_sdk::Node, config: &Value| {
        node.input_parts("layout", layout, [PROJECT_FILE]).config(config).map(drop)
    };
    let resolving: Vec<_> =
        steps.iter().filter(|it| it.stock_node() == Some(StockNode::Resolve)).collect();
    on_project(&graph.module("resolve", "resolve"), &steps::with_steps(&json!({}), &resolving)?)?;
    let build = graph.module("build", "build");
    on_project(&build, &json!({ "java": java, "steps": steps }))?;
    settings.variants.check_before(&build, !steps.is_empty());
    module_names::check_before(graph, &build, &java.module_options(&[&java.test, &java.run]))?;
    if !has_modules {
        plugins.build_published_before(&build);
    }
    on_project(&graph.task(TOOLS, TOOLS), &json!({}))?;
    // Wildcards do not enter the rest: `::/jar` should neither start a program nor publish one.
    on_project(&graph.task("deps", "deps"), &json!({}))?;
    on_project(&graph.task("run", "run"), &json!(java))?;
    on_project(&graph.task("classpath", "classpath"), &json!(java))?;
    graph.task("doctor", "report").input_parts("layout", layout, [PROJECT_FILE]);
    let config = json!({ "release": release, "java": java, "files": plugins.published() });
    // No wildcard may reach these, so they are there only when they are named.
    let named = options::values(SHIPPING);
    let shipping =
        ["deploy", "bundle"].into_iter().filter(|goal| named.iter().any(|it| it == goal));
    for goal in ["stage", "export", "pin"].into_iter().chain(shipping) {
        let node = graph.task(goal, &format!("publish:{goal}"));
        node.input("layout", layout).config(&config)?;
        if goal == "pin" {
            plugins.pin_before(graph, &node, steps)?;
            node.after(TOOLS);
            for tool in &tools {
                node.after(tool);
            }
        }
    }
    graph.goal("compile", ["build/:/compiled"]);
    let check = choice::filter().map(|_| format!("build/{}", choice::FILTER_CHECK));
    graph.goal("test", ["build/:/tested"].into_iter().chain(check.as_deref()));
    graph.goal("javadoc", ["build/:/javadoc"]);
    Ok(())
}

/// Returns the node that describes the project, and whether it may find any module.
fn wire_layout(graph: &Graph, settings: &Settings) -> Result<(&'static str, bool)> {
    let steps: Vec<_> =
        settings.steps.iter().filter(|it| it.stock_node() == Some(StockNode::Layout)).collect();
    let layout = choose_layout(settings)?;
    let (task, table) = match layout.as_str() {
        "maven" => (MAVEN_LAYOUT, &maven_table(settings)),
        "modular" | "modular-to-maven" => ("modular:layout", &settings.modular),
        NO_LAYOUT => ("no-layout", &Map::new()),
        other => {
            let error =
                Diagnostic::invalid_config(&["layout", other], format!("unknown layout `{other}`"));
            return Err(error
                .choices(["auto", "maven", "modular", "modular-to-maven", "none"])
                .into());
        }
    };
    let has_modules = layout != NO_LAYOUT || !steps.is_empty();
    let config = json!({ "layout": layout, "settings": table });
    let (mut node, mut last) = (settings.variants.layout_node(), LAYOUT);
    if layout != NO_LAYOUT && (task != MAVEN_LAYOUT || has_extras(settings)) {
        let inference = json!({
            "settings": settings.extras,
            "has-steps": !settings.steps.is_empty(),
            "has-variants": settings.variants.has_java(),
            "has-compilers": settings.steps.iter().any(Step::may_compile),
            "options": settings.java.module_options(&[&settings.java.run]),
        });
        let extended;
        if settings.variants.has_java() {
            // The extras come first, and take the name under which the variants read the layout.
            extended = node;
            node = BARE_LAYOUT;
        } else {
            extended = WITH_EXTRAS;
            last = WITH_EXTRAS;
        }
        graph.task(extended, "java-extras:infer").input("layout", node).config(&inference)?;
    }
    let node =
        Replacements { graph, steps, dir: "" }.add(StockNode::Layout, node, task, &config)?;
    if task == MAVEN_LAYOUT {
        graph.task(CORE.trim_start_matches('/'), "maven-runner:core");
        graph.task(GIT.trim_start_matches('/'), "maven-runner:git");
        graph.task("maven-choice", "maven:choice");
        graph.task("maven-extensions", "maven:extensions").config(&config)?;
        node.input_parts("extensions", "maven-extensions", [EXTENDED_FILE, CORE_MARK]);
    } else if options::flag("goal") {
        return Err(
            Diagnostic::invalid_usage("only a project with a pom.xml has Maven's goals").into()
        );
    } else if options::value("default-goal-of").is_some() {
        // The POM that the host has found is not what this project is built by.
        graph.constant("maven-choice", &jhost_sdk::Tree::empty());
    }
    Ok((last, has_modules))
}

/// With a POM, only `jhost.toml` or a sign of Jenesis asks for more than Maven would do.
fn has_extras(settings: &Settings) -> bool {
    let is_set = |name| options::property(name).is_some();
    ["build.jenesis", "build/jenesis", "jenesis.properties"].into_iter().any(project::is_there)
        || !settings.extras.is_empty()
        || ["jenesis.project.configuration", "jenesis.sbom.cyclonedx"].into_iter().any(is_set)
}

/// Variants and a project's own assemblers work from what the POM declares, and run no plug-ins.
fn maven_table(settings: &Settings) -> Map<String, Value> {
    let mut table = settings.maven.clone();
    let has_assembler =
        settings.steps.iter().any(|step| step.stock_node() == Some(StockNode::Assembler));
    if has_assembler || settings.variants.has_java() {
        table.insert("plugins".to_owned(), false.into());
    }
    table
}

pub fn no_layout(_: &Context) -> Result<Tree> {
    let tree = TreeBuilder::new();
    tree.write_json(PROJECT_FILE, &Project { layout: NO_LAYOUT.into(), ..Project::default() })?;
    tree.finish()
}

fn choose_layout(settings: &Settings) -> Result<String> {
    let chosen = options::value("layout").or(settings.layout.clone());
    Ok(match chosen.map(|name| name.to_lowercase().replace('_', "-")) {
        Some(name) if name != "auto" => name,
        _ if options::flag(POM_OPTION) || project::kind("pom.xml")?.is_some() => "maven".to_owned(),
        _ if has_work_but_no_java(settings)? => NO_LAYOUT.to_owned(),
        _ => "modular".to_owned(),
    })
}

/// Without any work, the modular layout is left to say what it was looking for.
fn has_work_but_no_java(settings: &Settings) -> Result<bool> {
    let sign_of_java = match settings.steps.iter().any(Step::is_free) {
        true => "**/module-info.java",
        false if settings.plugins.has_any_to_load() => "**/*.java",
        false => return Ok(false),
    };
    let mut skipped = Vec::from(["**/target/**", "**/.*/**", "**/fixtures/**"].map(str::to_owned));
    skipped.extend(settings.plugins.source_folders().map(|folder| all_in(&folder)));
    Ok(project::find("", &[sign_of_java.to_owned()], &skipped)?.is_empty())
}
