//! Which modules a build has, what they tell the resolver, and which paths they may name.

use jhost_build_model::resolution::Resolve;

use super::*;

const BASE: &str =
    "<parent><groupId>g</groupId><artifactId>base</artifactId><version>1.2.3</version></parent>";

fn modules(paths: &[&str]) -> String {
    let modules: String = paths.iter().map(|path| format!("<module>{path}</module>")).collect();
    format!("<packaging>pom</packaging><modules>{modules}</modules>")
}

fn managed(artifact: &str, more: &str) -> String {
    format!(
        "<dependencyManagement><dependencies><dependency><groupId>g</groupId><artifactId>{artifact}</artifactId>{more}\
         </dependency></dependencies></dependencyManagement>"
    )
}

fn resolve(module: Module) -> Resolve {
    serde_json::from_value(module.resolver.config).unwrap()
}

#[test]
fn nested_modules_find_parents_and_boms_that_are_listed_later() {
    let import = managed("base", "<version>1.2.3</version><type>pom</type><scope>import</scope>");
    let fake = Fake::new(&modules(&["libs", "other/base.xml"]))
        .with("libs/pom.xml", &pom("libs", &(modules(&["core/"]) + &import)))
        .with("libs/core/pom.xml", &pom("core", BASE))
        .with(
            "other/base.xml",
            &pom("base", &(modules(&[]) + &managed("x", "<version>7</version>"))),
        );
    let found = fake.layout().project.modules;
    let places: Vec<_> =
        found.iter().map(|module| format!("{}@{}", module.name, module.dir)).collect();
    assert_eq!(places, ["app@", "libs@libs", "core@libs/core", "base@other"]);
    assert!(found[0].jar.is_none() && found[0].main.compilations.is_empty());
    assert!(found.into_iter().skip(1).all(|module| resolve(module).managed[0].version == "7"));
}

#[test]
fn faults_of_the_reactor_point_at_the_module() {
    for (paths, expected) in [
        (&["../x"][..], "pom.xml:2:36: the module `../x` lies outside the project"),
        (&["/x"], "pom.xml:2:36: the module `/x` lies outside the project"),
        (&["b"], "pom.xml:2:36: the module `b` has no POM: b/pom.xml does not exist"),
        (&["."], "pom.xml:2:36: pom.xml is already part of the build"),
        (&["a"], "a/pom.xml:1:1: g:app:1.2.3 is also declared by pom.xml"),
    ] {
        assert_eq!(Fake::new(&modules(paths)).with("a/pom.xml", &pom("app", "")).error(), expected);
    }
}

#[test]
fn an_untrusted_project_names_no_path_outside() {
    for build in [
        "<sourceDirectory>../x</sourceDirectory>",
        "<resources><resource><directory>${basedir}/../x</directory></resource></resources>",
        "<filters><filter>../x</filter></filters><resources><resource><directory>r</directory>\
         <filtering>true</filtering></resource></resources>",
    ] {
        let fake = Fake::new(&format!("<build>{build}</build>")).with("../x", "");
        assert_eq!(fake.warnings(), [""; 0]);
        assert!(
            fake.pass("untrusted", "true").error().ends_with("`../x` lies outside the project")
        );
    }
}

#[test]
fn results_stay_in_a_target_folder() {
    let moved = Fake::new("<build><directory>../out</directory></build>");
    assert_eq!(moved.module().jar.unwrap().target, "target");
    assert!(moved.warnings().contains(&"what Maven writes to `../out` goes to `target`".into()));
    let beside = Fake::new("<build><outputDirectory>bin</outputDirectory></build>");
    assert!(
        beside
            .warnings()
            .contains(&"the classes that Maven writes to `bin` are not written".into())
    );
    let named = Fake::new("<build><finalName>../../x</finalName></build>");
    assert!(named.error().ends_with("`../../x.jar` cannot be the name of a jar"));
    let resource = "<resource><directory>r</directory><targetPath>../../x</targetPath></resource>";
    let climbing = Fake::new(&format!("<build><resources>{resource}</resources></build>"));
    assert_eq!((climbing.module().main.resources.folders.len(), climbing.warnings().len()), (0, 1));
}

#[test]
fn a_resource_folder_leaves_out_the_build_folder_whatever_its_name() {
    let resources = "<resources><resource><directory>.</directory></resource></resources>";
    let fake = Fake::new(&format!("<build><directory>out[1]</directory>{resources}</build>"));
    assert_eq!(fake.module().main.resources.folders[0].excludes.last().unwrap(), r"out\[1\]/**");
}

#[test]
fn the_published_pom_has_real_versions_and_is_otherwise_untouched() {
    let text = |version: &str, revision: &str| {
        format!(
            "<project>\r\n<!-- c --><groupId>g</groupId><artifactId>app</artifactId><version>{version}</version>\
             <name>${{project.version}}</name><properties><revision>{revision}</revision><sha1/></properties></project>"
        )
    };
    let layout = Fake::default()
        .with("pom.xml", &text("${revision}${sha1}", "1"))
        .define("revision", "2&3")
        .layout();
    let published =
        layout.files.iter().find(|(path, _)| Some(path) == layout.project.modules[0].pom.as_ref());
    assert_eq!(String::from_utf8_lossy(&published.unwrap().1), text("2&amp;3", "2&amp;3"));
}

#[test]
fn pins_choose_versions_by_platform_and_carry_checksums() {
    let checksum = format!("SHA-1/{}", "a".repeat(40));
    let body = managed("x", "<version>1</version><scope>test</scope>")
        + &format!("<!--jenesis.pin\ng/x 2\ng/x 3 {checksum} [linux]\n-->");
    let resolve = resolve(Fake::new(&body).pass("os", "linux").module());
    assert_eq!((&*resolve.managed[0].version, &*resolve.managed[0].scope), ("3", "test"));
    assert_eq!(resolve.pins["g:x:jar:3"], checksum);
}

#[test]
fn strict_pins_refuse_a_parent_without_a_checksum() {
    let strict = |body: &str| {
        Fake::new(body).with("g:base:1.2.3", &pom("base", "")).pass("strict-pins", "true")
    };
    assert!(strict(BASE).error().contains("the parent g:base:1.2.3: it has no checksum"));
    let pinned = strict(&BASE.replace("</parent>", "<!--Checksum/SHA-256/ab--></parent>"));
    assert_eq!(resolve(pinned.module()).pins["g:base:pom:1.2.3"], "SHA-256/ab");
}

#[test]
fn strict_pins_refuse_a_bom_without_a_checksum() {
    let import = managed("bom", "<version>1.2.3</version><type>pom</type><scope>import</scope>");
    let fake = Fake::new(&import).with("g:bom:1.2.3", &pom("bom", ""));
    assert!(fake.pass("strict-pins", "true").error().contains("g:bom:1.2.3: it has no checksum"));
}

#[test]
fn a_pin_supplies_a_missing_version() {
    let body = "<dependencies><dependency><groupId>g</groupId><artifactId>x</artifactId>\
        </dependency></dependencies><!--jenesis.pin\ng/x 2\n-->";
    assert_eq!(resolve(Fake::new(body).module()).dependencies[0].version, "2");
    assert_eq!(Fake::new(body).warnings(), ["only a pin gives g:x a version"]);
    assert!(Fake::new(&body.replace("g/x", "g/y")).error().contains("g:x has no version"));
}

#[test]
fn a_folder_of_the_machine_gets_a_warning_where_it_matters() {
    let setting = "<argLine>-Dcache=${user.home}/cache</argLine>";
    let warns = |fake: Fake| fake.warnings().iter().any(|it| it.contains("}` is not defined"));
    let with = |artifact| Fake::with_plugins(&[plugin(artifact, setting, &[])]);
    assert!(warns(with("maven-surefire-plugin")));
    assert!(!warns(with("maven-surefire-plugin").define("user.home", "/home")));
    assert!(!warns(with("maven-failsafe-plugin")));
    let sources = "<build><sourceDirectory>${settings.localRepository}/s</sourceDirectory></build>";
    assert!(warns(Fake::new(sources)));
}

#[test]
fn profiles_are_reported_and_an_unknown_one_is_a_warning() {
    let profile = r"<profile><id>new</id><activation><os><version>regex:6\..*</version></os></activation></profile>";
    let fake =
        Fake::new(&format!("<profiles>{profile}</profiles>")).pass("profile", "typo,?optional");
    assert_eq!(fake.warnings(), ["no POM has the profile `typo`"]);
    assert!(fake.layout().project.report[0].ends_with("with the profiles new"));
}

#[test]
fn a_version_override_reaches_every_published_pom() {
    let child = |parent: &str| format!("<project>{parent}<artifactId>a</artifactId></project>");
    let published = |parent: &str| {
        let fake = Fake::new(&modules(&["a"]))
            .with("a/pom.xml", &child(parent))
            .with("g:base:1.2.3", &pom("base", ""));
        let layout = fake.define("jenesis.project.version", "9").layout();
        assert_eq!(layout.project.modules[1].coordinates.version, "9");
        String::from_utf8(layout.files.last().unwrap().1.clone()).unwrap()
    };
    let own = BASE.replace("base", "app");
    assert_eq!(published(&own), child(&own.replace("1.2.3", "9")));
    assert_eq!(
        published(BASE),
        child(BASE).replace("</project>", "<version>9</version></project>")
    );
}
