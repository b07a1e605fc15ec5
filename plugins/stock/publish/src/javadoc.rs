//! `publish:javadoc`: takes the configuration and inputs of `java:compile`, and writes `javadoc/`.

use jhost_ant_patterns::Filter;
use jhost_build_model::{
    compile::{CompileConfig, SOURCES_INPUT},
    folders::{JAVADOC, SOURCES},
    toolchain::JDK,
};
use jhost_java_modules::{
    SOURCE_FILE, edits, jdk_release,
    paths::{Compile, Planner, Sources},
    source, tags,
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, tools};

/// A broken link is an error; a missing comment is the author's business.
const DEFAULTS: &str = "-quiet -notimestamp -Xdoclint:reference -docencoding UTF-8 -charset UTF-8";
/// What javadoc must know of the compiler's options.
const SHARED_OPTIONS: [&str; 3] = ["--release", "--source", "-encoding"];
const NOTHING_TO_DOCUMENT: &str = "No public or protected classes found";

/// One input of sources.
struct Root {
    origin: String,
    sources: Sources,
    tree: Tree,
    /// The `.java` files that are compiled.
    files: Vec<String>,
}

pub fn run(context: &Context) -> Result<Tree> {
    let config: CompileConfig = context.config()?;
    let roots = roots(context, &config)?;
    let files = documented_files(&roots, config.tests)?;
    if files.is_empty() {
        return Ok(Tree::empty());
    }

    let javadoc = tools::Command::new(jdk(&config)?, "javadoc");
    let options = edits::apply(&config.edits, options(context, &config, &roots)?);
    Diagnostic::detail(format!("javadoc {}", options.join(" "))).emit();
    javadoc.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC"]).args(options);
    javadoc.args(["-d", &format!("${{work}}/{JAVADOC}")]).args(files).collect(JAVADOC);
    for (index, root) in roots.iter().enumerate() {
        javadoc.mount(&mount_point(index), &root.tree);
    }
    for name in context.input_names().iter().filter(|name| !name.starts_with(SOURCES_INPUT)) {
        javadoc.mount(name, &context.input(name)?);
    }

    let outcome = javadoc.run()?;
    let to_origin = |text: String, root: &Root| {
        let folder = format!("{}/", root.origin);
        text.replace(&format!("{}/", root.sources.location), folder.trim_start_matches('/'))
    };
    let printed = roots.iter().fold(outcome.printed(), to_origin);
    let printed = printed.trim();
    if printed.contains(NOTHING_TO_DOCUMENT) {
        Diagnostic::warning("the Javadoc is empty: there is no public class").emit();
        return Ok(Tree::empty());
    }
    if outcome.exit_code != 0 {
        return Err(format!("javadoc failed:\n{printed}").into());
    }
    if !printed.is_empty() {
        Diagnostic::warning(printed).emit();
    }
    Ok(outcome.collected)
}

/// An origin cannot be used as it is: its `:` would split a path list.
fn mount_point(index: usize) -> String {
    format!(".sources-{index}")
}

fn roots(context: &Context, config: &CompileConfig) -> Result<Vec<Root>> {
    let filter = Filter::new(&config.compilation.includes, &config.compilation.excludes);
    let mut roots = Vec::new();
    for input in context.input_names() {
        let Some(origin) = input.strip_prefix(SOURCES_INPUT).map(String::from) else { continue };
        let tree = context.input(&input)?.subtree(SOURCES);
        let paths = tree.files().into_iter().map(|file| file.path);
        let files: Vec<_> =
            paths.filter(|path| path.ends_with(".java") && filter.accepts(path)).collect();
        let sources = Sources {
            location: format!("${{in}}/{}", mount_point(roots.len())),
            declares: files.iter().any(|file| file == SOURCE_FILE),
            module: config.source_modules.get(&input).cloned(),
            input,
        };
        roots.push(Root { origin, sources, tree, files });
    }
    Ok(roots)
}

/// Of a module's main code, only the packages that it exports to everyone.
fn documented_files(roots: &[Root], tests: bool) -> Result<Vec<String>> {
    let mut documented = Vec::new();
    for root in roots {
        let declares =
            |other: &&Root| other.sources.declares && other.sources.module == root.sources.module;
        let declaration = roots.iter().find(declares).filter(|_| !tests);
        let exported = declaration.map(exported_folders).transpose()?;
        let is_api = |file: &&String| match (file.rsplit_once('/'), &exported) {
            (Some((folder, _)), Some(exported)) => exported.iter().any(|it| it == folder),
            _ => true,
        };
        let location = &root.sources.location;
        documented
            .extend(root.files.iter().filter(is_api).map(|file| format!("{location}/{file}")));
    }
    Ok(documented)
}

fn exported_folders(root: &Root) -> Result<Vec<String>> {
    let exports = source::parse(&root.tree.read(SOURCE_FILE)?)?.descriptor.exports;
    let unqualified = exports.into_iter().filter(|package| package.to.is_empty());
    Ok(unqualified.map(|package| package.name.replace('.', "/")).collect())
}

fn options(context: &Context, config: &CompileConfig, roots: &[Root]) -> Result<Vec<String>> {
    let arguments = &config.compilation.arguments;
    let mut options: Vec<String> = DEFAULTS.split(' ').map(String::from).collect();
    for name in SHARED_OPTIONS {
        options
            .extend(edits::value_of(arguments, name).into_iter().flat_map(|it| [name.into(), it]));
    }
    options.extend(arguments.iter().filter(|argument| *argument == "--enable-preview").cloned());
    options.extend(config.tests.then(|| "-package".into()));
    for tag in build_tags(roots)? {
        options.extend(["-tag".into(), format!("{tag}:X")]);
    }

    let sources: Vec<_> = roots.iter().map(|root| root.sources.clone()).collect();
    let planner =
        Planner { inputs: context, options: &config.modules, jdk: jdk_release(jdk(config)?)? };
    let (own, dependencies) = (&config.own, &config.dependencies);
    let paths = planner.compile(&Compile {
        sources: &sources,
        own,
        dependencies,
        tests: config.tests,
        arguments,
    })?;
    paths.report();
    if paths.module.is_some() && paths.patches.is_empty() && paths.module_sources.is_empty() {
        let locations: Vec<_> = sources.iter().map(|root| root.location.as_str()).collect();
        options.extend(["-sourcepath".into(), locations.join(":")]);
    }
    // Its files alone would leave out a module that exports nothing.
    let group = paths.module_sources.iter().filter_map(|entry| Some(entry.split_once('=')?.0));
    let group: Vec<_> = group.collect();
    if !group.is_empty() {
        options.extend(["--module".into(), group.join(",")]);
    }
    options.extend(paths.arguments());
    Ok(options)
}

/// The tags that configure the build, which are left out of the pages.
fn build_tags(roots: &[Root]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for root in roots.iter().filter(|root| root.sources.declares) {
        let doc = source::parse(&root.tree.read(SOURCE_FILE)?)?.doc;
        names.extend(doc.into_iter().flat_map(|doc| doc.tags).map(|tag| tag.name));
    }
    names.retain(|name| tags::PREFIXES.iter().any(|prefix| name.starts_with(prefix)));
    names.sort();
    names.dedup();
    Ok(names)
}

/// That of the compiler, unless the default one is newer: old ones lack some of the options.
fn jdk(config: &CompileConfig) -> Result<&str> {
    let own = config.compilation.jdk();
    Ok(if jdk_release(own)? > jdk_release(JDK)? { own } else { JDK })
}
