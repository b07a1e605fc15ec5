//! What the settings of each Maven plug-in become.

use jhost_build_model::{compile::Processors, resolution::Resolve};

use super::{super::lifecycle::*, *};

fn joined(pairs: impl IntoIterator<Item = (String, String)>) -> String {
    pairs.into_iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_bare_pom_gets_the_default_lifecycle() {
    let fake = Fake::new("");
    let module = fake.module();
    assert_eq!(module.main.compilations[0].roots, ["src/main/java"]);
    assert_eq!(
        module.main.compilations[0].arguments.join(" "),
        "-source 1.8 -target 1.8 -encoding UTF-8 -g"
    );
    assert_eq!(module.test.resources.folders[0].dir, "src/test/resources");
    assert_eq!(module.test_runs[0].reports_dir, "target/surefire-reports");
    assert_eq!(module.jar.unwrap().file_name, "app-1.2.3.jar");
    assert_eq!(fake.warnings(), [""; 0]);
}

#[test]
fn compiler_settings_beat_properties_and_tests_may_differ() {
    let settings = "<release>11</release><debuglevel>lines</debuglevel><compilerArgs><arg>-Xlint</arg>\
        <arg>${unset}</arg></compilerArgs><compilerArguments><Akey>v</Akey></compilerArguments>";
    let module = Fake::with_plugins(&[plugin(COMPILER, settings, &[])])
        .define("maven.compiler.release", "8")
        .define("maven.compiler.testRelease", "17")
        .define("maven.compiler.parameters", "true")
        .module();
    let expected = "--release 11 -encoding UTF-8 -g:lines -parameters -Akey=v -Xlint";
    assert_eq!(module.main.compilations[0].arguments.join(" "), expected);
    assert_eq!(module.test.compilations[0].arguments[..2], ["--release", "17"]);
}

#[test]
fn a_further_execution_makes_a_multi_release_jar() {
    let nine = "<configuration><release>9</release><multiReleaseOutput>true</multiReleaseOutput><compileSourceRoots>\
        <root>${project.basedir}/src/main/java9</root></compileSourceRoots></configuration>";
    let module = Fake::with_plugins(&[plugin(
        COMPILER,
        "<release>8</release>",
        &[execution("java 9", "compile", nine)],
    )])
    .with("src/main/java9/module-info.java", "module a.b {}")
    .module();
    let [base, nine] = &module.main.compilations[..] else { panic!("{:?}", module.main) };
    assert_eq!((&*base.output, &*nine.output, &*nine.id), ("", "META-INF/versions/9", "java_9"));
    assert_eq!(nine.arguments.join(" "), "--release 9 -encoding UTF-8 --module-version 1.2.3 -g");
    assert_eq!(module.java_module.as_deref(), Some("a.b"));
    assert!(joined(module.jar.unwrap().manifest).ends_with("Multi-Release=true"));
}

#[test]
fn processor_paths_become_one_closure_with_managed_versions() {
    let path = "<groupId>p</groupId><artifactId>q</artifactId>";
    let compiler = plugin(
        COMPILER,
        &format!("<annotationProcessorPaths><path>{path}</path></annotationProcessorPaths>"),
        &[],
    );
    let build = format!("<build><plugins>{compiler}</plugins></build>");
    let module = Fake::new(&format!(
        "{build}<dependencyManagement><dependencies><dependency>{path}<version>4</version></dependency>\
         </dependencies></dependencyManagement>"
    ))
    .module();
    let resolve: Resolve = serde_json::from_value(module.resolver.config).unwrap();
    assert_eq!(resolve.tools["processors"].dependencies[0].version, "4");
    assert_eq!(module.test.compilations[0].processors, Processors::Declared("processors".into()));
    assert!(Fake::new(&build).error().contains("the processor path `p:q:` is incomplete"));
}

#[test]
fn build_helper_and_copy_resources_add_folders() {
    let sources = "<configuration><sources><s>gen</s><s>${project.build.directory}/x</s></sources></configuration>";
    let resources = |more| {
        format!(
            "<configuration>{more}<resources><resource><directory>extra</directory><targetPath>t</targetPath>\
            </resource></resources></configuration>"
        )
    };
    let copy = resources("<outputDirectory>target/test-classes/c</outputDirectory>")
        + "<phase>validate</phase>";
    let helper =
        [execution("a", "add-source", sources), execution("b", "add-resource", &resources(""))];
    let module = Fake::with_plugins(&[
        plugin(BUILD_HELPER, "", &helper),
        plugin(RESOURCES, "", &[execution("c", "copy-resources", &copy)]),
    ])
    .module();
    assert_eq!(module.main.compilations[0].roots, ["src/main/java", "gen"]);
    assert_eq!(
        (&*module.main.resources.folders[0].dir, &*module.main.resources.folders[0].target),
        ("extra", "t")
    );
    assert_eq!(module.test.resources.folders[1].target, "c/t");
}

#[test]
fn surefire_gets_portable_paths_and_no_undefined_arguments() {
    let settings = "<argLine>@{argLine} -Xmx1g '-Da=b c' @{late} -javaagent:${agent}</argLine><forkCount>1.5C</forkCount>\
        <systemPropertyVariables><dir>${basedir}/x</dir><none>${unset}</none></systemPropertyVariables>\
        <properties><configurationParameters>k = v</configurationParameters></properties>";
    let fake = Fake::with_plugins(&[plugin(SUREFIRE, settings, &[])])
        .define("late", "-ea")
        .pass("cores", "4");
    let run = fake.module().test_runs.remove(0);
    assert_eq!(run.jvm_arguments, ["-Xmx1g", "-Da=b c", "-ea"]);
    assert_eq!(joined(run.system_properties), "dir=${work}/project/x, none=");
    assert_eq!((joined(run.engine_parameters), run.forks), ("k=v".into(), 6));
    assert!(fake.warnings()[0].contains("`-javaagent:${agent}`"));
}

#[test]
fn a_late_property_that_nothing_sets_stays_as_it_is_written() {
    let fake = Fake::with_plugins(&[plugin(SUREFIRE, "<argLine>-Da=@{unset}</argLine>", &[])]);
    assert_eq!(fake.module().test_runs[0].jvm_arguments, ["-Da=@{unset}"]);
}

#[test]
fn skip_tests_still_compiles_them_and_maven_test_skip_does_not() {
    for (property, compilations) in [("skipTests", 1), ("maven.test.skip", 0)] {
        let module = Fake::new("").define(property, "true").module();
        assert_eq!((module.test_runs.len(), module.test.compilations.len()), (0, compilations));
    }
}

#[test]
fn the_manifest_has_maven_s_entries_in_maven_s_order() {
    let archive = "<archive><manifestEntries><Z>a\nb</Z><B>${basedir}/x</B></manifestEntries><manifest>\
        <mainClass>a.A</mainClass><addDefaultSpecificationEntries>true</addDefaultSpecificationEntries></manifest></archive>";
    let fake = Fake::with_plugins(&[plugin(JAR, archive, &[execution("t", "test-jar", "")])])
        .define("project.build.outputTimestamp", "2024-02-29T12:34:56Z");
    let module = fake.module();
    let jar = module.jar.unwrap();
    assert_eq!(
        joined(jar.manifest),
        "Created-By=jhost, Build-Jdk-Spec=17, Specification-Title=app, Specification-Version=1.2, Main-Class=a.A, \
         B=./x, Z=a b"
    );
    assert_eq!((jar.timestamp, module.main_class.as_deref()), (Some(1_709_210_096), Some("a.A")));
    assert_eq!(module.test_jar.unwrap().file_name, "app-1.2.3-tests.jar");
    assert!(
        fake.warnings()[0].starts_with("the manifest's B gets a path from the module's folder")
    );
}

#[test]
fn plugins_that_would_have_run_are_named_once_by_kind() {
    let runs =
        |artifact, settings, goal, more| plugin(artifact, settings, &[execution("e", goal, more)]);
    let fake = Fake::with_plugins(&[
        runs("maven-shade-plugin", "", "shade", ""),
        runs("maven-enforcer-plugin", "", "enforce", ""),
        runs("home-made-maven-plugin", "", "check", ""),
        runs("maven-pmd-plugin", "<skip>true</skip>", "check", ""),
        runs("maven-antrun-plugin", "", "run", "<phase>deploy</phase>"),
        plugin("exec-maven-plugin", "<mainClass>a.A</mainClass>", &[]),
    ]);
    let expected = "Maven would run plug-ins that jhost does not\n  may change the artifact: maven-shade-plugin\n  \
        only check or report: maven-enforcer-plugin, home-made-maven-plugin";
    assert_eq!(fake.warnings(), [expected]);
    assert!(fake.layout().project.report[1].ends_with("maven-shade-plugin (shade) in app"));
}

#[test]
fn a_setting_that_is_not_honoured_is_a_warning() {
    let fake = Fake::with_plugins(&[
        plugin(
            COMPILER,
            "<fork>true</fork><compilerArgs><a>--patch-module</a><a>m=${basedir}</a></compilerArgs>",
            &[],
        ),
        plugin(
            SUREFIRE,
            "<dependenciesToScan><d>g:a</d></dependenciesToScan><failIfNoTests>false</failIfNoTests>",
            &[],
        ),
    ]);
    let expected = [
        "jhost does not honour the path in the argument `--patch-module` of maven-compiler-plugin",
        "jhost does not honour <dependenciesToScan> of maven-surefire-plugin",
    ];
    assert_eq!(fake.warnings(), expected);
}

#[test]
fn a_bundle_keeps_the_headers_that_the_jvm_reads() {
    let instructions = "<instructions><Export-Package>a.*</Export-Package>\
        <Implementation-Version>${project.version}</Implementation-Version></instructions>";
    let plugins = plugin("maven-bundle-plugin", instructions, &[]);
    let fake = Fake::new(&format!(
        "<packaging>bundle</packaging><build><plugins>{plugins}</plugins></build>"
    ));
    let manifest = joined(fake.module().jar.unwrap().manifest);
    assert_eq!(manifest, "Created-By=jhost, Build-Jdk-Spec=17, Implementation-Version=1.2.3");
    assert!(fake.warnings()[0].contains("without OSGi headers"));
}
