//! Which entry goes on which path.

use jhost_build_model::path::{ModuleOptions, Placement};
use jhost_java_modules::paths::{Compile, Paths, Planner, Sources, Tested};

use crate::fixture::{Files, entry};

fn planner<'a>(inputs: &'a Files, options: &'a ModuleOptions) -> Planner<'a> {
    Planner { inputs, options, jdk: 17 }
}

fn line(paths: Paths) -> String {
    paths.arguments().join(" ")
}

fn compile(files: &Files, options: &ModuleOptions, request: Compile) -> Result<Paths, String> {
    let declares = files.0.contains_key("src/sources/module-info.java");
    let sources = [Sources { input: "src".into(), location: "src".into(), declares, module: None }];
    let dependencies = files.dependencies();
    planner(files, options).compile(&Compile {
        sources: &sources,
        dependencies: &dependencies,
        ..request
    })
}

fn run(files: &Files, options: &ModuleOptions) -> Paths {
    planner(files, options).run(&entry("main"), &files.dependencies()).unwrap()
}

fn test(files: &Files) -> String {
    let tested = [Tested { main: entry("main"), tests: entry("tests") }];
    line(planner(files, &ModuleOptions::default()).test(&tested, &files.dependencies()).unwrap())
}

fn placing(id: &str, placement: Placement) -> ModuleOptions {
    ModuleOptions { placement: [(id.into(), placement)].into(), ..ModuleOptions::default() }
}

#[test]
fn a_plain_compilation_opens_no_jar() {
    let files = Files::default().file("lib/broken.jar", "no zip");
    let paths = compile(&files, &ModuleOptions::default(), Compile::default()).unwrap();
    assert!(paths.warnings.is_empty());
    assert_eq!(line(paths), "--class-path broken.jar");
}

#[test]
fn a_module_gets_what_it_requires_and_nothing_else() {
    let files = Files::default()
        .file("src/sources/module-info.java", "module app { requires a; requires java.sql; }")
        .module("a", "requires b; requires static c;")
        .jar("b", &[("B.class", "")])
        .module("c", "");
    assert_eq!(
        line(compile(&files, &ModuleOptions::default(), Compile::default()).unwrap()),
        "--module-path a.jar:b.jar --class-path c.jar --add-modules a,b --add-reads a=ALL-UNNAMED"
    );
}

#[test]
fn tests_are_patched_into_the_module_unless_their_release_predates_modules() {
    let files =
        Files::default().file("main/module-info.class", "module app {}").module("junit", "");
    let (own, options) = ([entry("main")], ModuleOptions::default());
    let request = Compile { own: &own, tests: true, ..Compile::default() };
    assert_eq!(
        line(compile(&files, &options, request).unwrap()),
        "--module-path main --class-path junit.jar --patch-module app=src --add-reads app=ALL-UNNAMED"
    );
    let old = Compile { arguments: &["-target".into(), "1.8".into()], ..request };
    assert_eq!(line(compile(&files, &options, old).unwrap()), "--class-path main:junit.jar");
}

#[test]
fn a_late_descriptor_takes_in_the_earlier_classes() {
    let files = Files::default()
        .file("main/a/A.class", "")
        .file("src/sources/module-info.java", "module m {}");
    let request = Compile { own: &[entry("main")], ..Compile::default() };
    let paths = compile(&files, &ModuleOptions::default(), request).unwrap();
    assert_eq!(line(paths), "--patch-module m=main:src");
}

#[test]
fn white_box_tests_run_as_under_surefire() {
    let files = Files::default()
        .file("main/module-info.class", "module app {}")
        .file("tests/p/T.class", "")
        .module("junit", "");
    assert_eq!(
        test(&files),
        "--module-path main --class-path junit.jar --patch-module app=tests --add-modules app \
         --add-reads app=ALL-UNNAMED --add-opens app/p=ALL-UNNAMED"
    );
}

#[test]
fn an_engine_follows_its_api_to_the_module_path() {
    let files = Files::default()
        .file("tests/module-info.class", "module t { requires junit; }")
        .file("tests/p/T.class", "")
        .module("engine", "requires junit;")
        .module("junit", "exports internal to engine;")
        .module("other", "");
    assert_eq!(
        test(&files),
        "--module-path tests:engine.jar:junit.jar --class-path other.jar \
         --add-modules t,engine,junit --add-opens t/p=junit,ALL-UNNAMED"
    );
}

fn with_hidden_service() -> Files {
    let listed = [
        ("module-info.class", "module listed { provides a.S with l.L; }"),
        ("META-INF/services/a.S", "l.L"),
    ];
    Files::default()
        .file("main/App.class", "")
        .module("hidden", "requires api; provides a.S with h.H;")
        .jar("listed", &listed)
}

#[test]
fn a_plain_program_keeps_the_services_of_its_modules() {
    let files = with_hidden_service().module("api", "exports a;");
    assert_eq!(
        line(run(&files, &ModuleOptions::default())),
        "--module-path api.jar:hidden.jar --class-path main:listed.jar --add-modules api,hidden"
    );
    let paths = run(&files, &placing("g:hidden", Placement::ClassPath));
    assert!(paths.warnings.is_empty() && paths.module_path.is_empty());
}

#[test]
fn a_provider_that_could_not_be_resolved_stays_with_a_warning() {
    let paths = run(&with_hidden_service(), &ModuleOptions::default());
    assert!(paths.warnings[0].contains("it requires api"), "{:?}", paths.warnings);
    assert!(paths.module_path.is_empty());
}

#[test]
fn the_user_places_a_dependency_by_id_or_module_name() {
    let files =
        Files::default().jar("plain-1.0", &[("A.class", "")]).jar("1st", &[("A.class", "")]);
    for key in ["g:plain-1.0", "plain"] {
        let paths = compile(&files, &placing(key, Placement::ModulePath), Compile::default());
        assert_eq!(
            line(paths.unwrap()),
            "--module-path plain-1.0.jar --class-path 1st.jar --add-modules plain"
        );
    }
    let error = compile(&files, &placing("g:1st", Placement::ModulePath), Compile::default());
    assert!(error.unwrap_err().starts_with("g:1st cannot go on the module path"));
}

#[test]
fn each_tool_gets_the_declared_accesses_that_concern_it() {
    let options = ModuleOptions {
        add_reads: vec!["app=extra,java.sql".into(), "elsewhere=app".into()],
        add_exports: vec!["extra/e=app,elsewhere".into()],
        add_opens: vec!["java.base/java.lang=app".into()],
        ..ModuleOptions::default()
    };
    let files = Files::default()
        .file("src/sources/module-info.java", "module app {}")
        .file("main/module-info.class", "module app {}")
        .module("extra", "");
    let compiled = compile(&files, &options, Compile::default()).unwrap();
    assert_eq!(compiled.details.len(), 1);
    assert_eq!(
        line(compiled),
        "--module-path extra.jar --add-modules extra,java.sql --add-reads app=extra,java.sql \
         --add-exports extra/e=app"
    );
    assert_eq!(run(&files, &options).add_opens, ["java.base/java.lang=app"]);
}

#[test]
fn a_malformed_access_is_an_error() {
    let options = ModuleOptions { add_opens: vec!["java.base=app".into()], ..Default::default() };
    let error = compile(&Files::default(), &options, Compile::default()).unwrap_err();
    assert!(error.contains("`module/package=target`"), "{error}");
}
