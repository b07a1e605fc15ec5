//! Which executions the stand-ins object to, and how they follow the real plug-ins' versions.

use super::{super::lifecycle::*, *};

/// A plug-in in a version, with settings that apply to its default executions.
fn versioned(artifact: &str, version: &str, settings: &str) -> String {
    let version = format!("</artifactId><version>{version}</version>");
    plugin(artifact, settings, &[]).replacen("</artifactId>", &version, 1)
}

fn using(artifact: &str, version: &str, settings: &str) -> Fake {
    Fake::with_plugins(&[versioned(artifact, version, settings)])
}

/// What each warning says that jhost does not honour.
fn objections(fake: &Fake) -> Vec<String> {
    let what = |warning: &str| {
        Some(warning.strip_prefix("jhost does not honour ")?.rsplit_once(" of ")?.0.to_owned())
    };
    fake.warnings().iter().filter_map(|warning| what(warning)).collect()
}

#[test]
fn settings_that_change_the_result_are_objected_to() {
    #[rustfmt::skip]
    let cases = [
        (COMPILER, "<jdkToolchain>11</jdkToolchain>", "the text in <jdkToolchain>"),
        (COMPILER, "<fork>true</fork><executable>ecj</executable>", "<fork> with an <executable>"),
        (COMPILER, "<failOnError>false</failOnError>", "<failOnError>"),
        (COMPILER, "<release><a>8</a></release>", "the elements in <release>"),
        (COMPILER, "<compilerArguments>-g</compilerArguments>", "the text in <compilerArguments>"),
        (COMPILER, "<compilerArgs>-g<a>-g</a></compilerArgs>", "the text beside the elements in <compilerArgs>"),
        (COMPILER, "<compilerArgs><a implementation='x'>-g</a></compilerArgs>", "the attribute `implementation` in <a>"),
        (COMPILER, "<compilerArgs><a>--add-modules</a><a>m</a></compilerArgs>", "the record of `--add-modules` in META-INF/jpms.args"),
        (COMPILER, "<generatedSourcesDirectory>src/gen</generatedSourcesDirectory>", "<generatedSourcesDirectory>, outside the build folder,"),
        (RESOURCES, "<includeEmptyDirs>true</includeEmptyDirs>", "<includeEmptyDirs>"),
        (RESOURCES, "<filters><f>target/git.properties</f></filters>", "the generated file in <f>"),
        (RESOURCES, "<resources><r><directory>.</directory><include>A</include></r></resources>", "<include> in <r>"),
        (RESOURCES, "<resources><r><directory>a</directory><directory>b</directory></r></resources>", "the repeated <directory>"),
        (RESOURCES, "<resources><r><directory>a</directory><includes>A</includes></r></resources>", "the text in <includes>"),
        (SUREFIRE, "<parallel>methods</parallel>", "<parallel>"),
        (SUREFIRE, "<runOrder>failedfirst,random</runOrder>", "<runOrder>"),
        (SUREFIRE, "<failOnFlakeCount>2</failOnFlakeCount>", "<failOnFlakeCount>"),
        (SUREFIRE, "<statelessTestsetReporter><disable>true</disable></statelessTestsetReporter>", "<statelessTestsetReporter>"),
        (SUREFIRE, "<excludes><exclude/></excludes>", "the empty patterns in <excludes>"),
        (SUREFIRE, "<argLine>-Dr=${settings.localRepository}</argLine>", "`${settings.localRepository}` in <argLine>"),
        (SUREFIRE, "<systemPropertyVariables><a>${session.executionRootDirectory}</a></systemPropertyVariables>", "`${session.executionRootDirectory}` in <a>"),
        (SUREFIRE, "<environmentVariables><A>${project.artifact.file}</A></environmentVariables>", "`${project.artifact.file}` in <A>"),
        (JAR, "<archive><manifest><foo>1</foo></manifest></archive>", "<foo> in <manifest>"),
        (JAR, "<archive><index>true</index></archive>", "<index>"),
        (JAR, "<archive><manifestFile>target/osgi/M.MF</manifestFile></archive>", "the generated <manifestFile>"),
        (JAR, "<classifier>x</classifier>", "<classifier>"),
    ];
    for (artifact, settings, expected) in cases {
        assert_eq!(objections(&using(artifact, "", settings)), [expected], "{settings}");
    }
}

#[test]
fn settings_that_leave_the_result_alone_are_not() {
    #[rustfmt::skip]
    let cases = [
        (COMPILER, "3.14.0", "<fork>false</fork><executable/><compilerVersion/><maxmem>1g</maxmem>"),
        (COMPILER, "3.14.0", "<executable>ecj</executable><noSuchSetting><a b='c'/></noSuchSetting>"),
        (COMPILER, "3.8.1", "<incrementalExcludes><e>A.java</e></incrementalExcludes>"),
        (RESOURCES, "3.3.1", "<propertiesEncoding>${project.build.sourceEncoding}</propertiesEncoding>\
            <delimiters><d>@</d><d>${*}</d></delimiters><useDefaultDelimiters>false</useDefaultDelimiters>"),
        (SUREFIRE, "3.5.3", "<jvm>${commons.surefire.java}</jvm><runOrder>filesystem</runOrder>\
            <rerunFailingTestsCount>0</rerunFailingTestsCount><threadCount>4</threadCount>"),
        (SUREFIRE, "3.0.0-M5", "<consoleOutputReporter implementation='a.B'><c/></consoleOutputReporter>"),
        (SUREFIRE, "3.5.4", "<forkMode>never</forkMode>"),
        (JAR, "3.4.2", "<archive combine.children='append'><manifest><mainClass>${start-class}</mainClass></manifest></archive>"),
    ];
    for (artifact, version, settings) in cases {
        assert_eq!(using(artifact, version, settings).warnings(), [""; 0], "{settings}");
    }
}

#[test]
fn a_property_alone_can_give_a_setting() {
    for (name, value) in [
        ("failIfNoTests", "true"),
        ("surefire.skipAfterFailureCount", "1"),
        ("maven.test.additionalClasspath", "lib"),
        ("maven.compiler.compilerId", "eclipse"),
        ("maven.jar.attach", "false"),
    ] {
        let fake = Fake::new("").define(name, value);
        assert_eq!(objections(&fake), [format!("the property `{name}`")]);
    }
    let home = Fake::new("<properties><argLine>-Dh=${user.home}</argLine></properties>");
    assert_eq!(objections(&home), ["`${user.home}` in the property `argLine`"]);
    let outranked = using(SUREFIRE, "", "<parallel>none</parallel>").define("parallel", "all");
    assert_eq!(objections(&outranked), [""; 0]);
}

#[test]
fn the_plugin_itself_must_be_the_known_one() {
    for (artifact, version) in [
        (COMPILER, "4.0.0-beta-1"),
        (COMPILER, "3.16.0"),
        (RESOURCES, "2.6"),
        (SUREFIRE, "2.21.0"),
        (JAR, "3.1.1"),
        (JAR, "[3,)"),
    ] {
        assert_eq!(objections(&using(artifact, version, "")), [format!("the version {version}")]);
    }
    assert_eq!(objections(&using(SUREFIRE, "3.5.99", "<argLine>-ea</argLine>")), [""; 0]);
    assert_eq!(objections(&using(SUREFIRE, "3.5.99", "<foo>1</foo>")), ["<foo>"]);

    let with = |more: &str| {
        let more = format!("<plugin>{more}");
        Fake::with_plugins(&[versioned(SUREFIRE, "3.5.4", "").replace("<plugin>", &more)])
    };
    assert_eq!(objections(&with("<groupId>fork</groupId>")), ["the group fork"]);
    let provider = "<dependencies><dependency><groupId>g</groupId><artifactId>p</artifactId>\
        <version>1</version></dependency></dependencies>";
    assert_eq!(objections(&with(provider)), ["the <dependencies>"]);
    assert_eq!(objections(&with(provider).define("skipTests", "true")), [""; 0]);
}

#[test]
fn a_toolchain_concerns_the_compiler_and_the_tests() {
    let wanted = "<toolchains><jdk><version>11</version><vendor>ONE</vendor></jdk></toolchains>";
    let toolchains = plugin("maven-toolchains-plugin", wanted, &[execution("t", "toolchain", "")]);
    let offering = |vendor: &str| {
        let jdk =
            format!(r#"{{"name":"jdk@11","provides":{{"version":"11","vendor":"{vendor}"}}}}"#);
        Fake::with_plugins(std::slice::from_ref(&toolchains)).pass("toolchains", &jdk)
    };
    let (module, warnings) = (offering("one").module(), offering("one").warnings());
    let jdks = [
        module.main.compilations[0].jdk(),
        module.test.compilations[0].jdk(),
        module.test_runs[0].jdk(),
    ];
    assert_eq!((jdks, warnings), (["jdk@11"; 3], Vec::new()));
    assert!(
        offering("two").error().contains("no JDK in toolchains.xml has version 11 and vendor ONE")
    );
}

#[test]
fn a_required_setting_must_be_there() {
    let helper = plugin(BUILD_HELPER, "", &[execution("a", "add-source", "")]);
    assert_eq!(objections(&Fake::with_plugins(&[helper])), ["the lack of <sources>"]);
}

#[test]
fn the_last_of_repeated_elements_counts() {
    let archive = "<archive><manifestEntries><From>base</From></manifestEntries>\
        <manifestEntries><Own>app</Own><Unset>${unset}</Unset></manifestEntries></archive>";
    let fake = using(JAR, "", archive);
    let own = [("Own", "app"), ("Unset", "")].map(|(name, value)| (name.into(), value.into()));
    assert_eq!(fake.module().jar.unwrap().manifest[2..], own);
    assert_eq!(fake.warnings(), [""; 0]);
}

#[test]
fn the_compiler_has_the_defaults_and_settings_of_its_version() {
    let settings = "<parameters>true</parameters><enablePreview>true</enablePreview>";
    for (version, expected) in [
        ("3.6.1", "-source 1.5 -target 1.5 -encoding UTF-8 -g -nowarn"),
        ("3.8.1", "-source 1.6 -target 1.6 -encoding UTF-8 -g -parameters -nowarn"),
        (
            "3.10.1",
            "-source 1.7 -target 1.7 -encoding UTF-8 -g -parameters --enable-preview -nowarn",
        ),
    ] {
        let module = using(COMPILER, version, settings).module();
        assert_eq!(module.main.compilations[0].arguments.join(" "), expected);
    }
}

#[test]
fn the_compiler_s_patterns_stay_ant_s() {
    let module = using(COMPILER, "", "<excludes><e>[old]/{a}*.java</e></excludes>").module();
    let filter = jhost_ant_patterns::Filter::new(&[""; 0], &module.main.compilations[0].excludes);
    assert!(!filter.accepts("[old]/{a}B.java") && filter.accepts("o/aB.java"));
}

#[test]
fn before_resources_3_4_the_first_unfiltered_copy_stays() {
    let order = |version, settings| {
        let folder = |dir, filtering| {
            format!(
                "<resource><directory>{dir}</directory><filtering>{filtering}</filtering></resource>"
            )
        };
        let folders = [folder("a", false), folder("f", true), folder("b", false)].concat();
        let plugin = versioned(RESOURCES, version, settings);
        let build =
            format!("<build><resources>{folders}</resources><plugins>{plugin}</plugins></build>");
        let folders = Fake::new(&build).module().main.resources.folders;
        folders.into_iter().map(|folder| folder.dir).collect::<String>()
    };
    assert_eq!(order("3.3.1", ""), "fab");
    assert_eq!(order("3.3.1", "<overwrite>true</overwrite>"), "bfa");
    assert_eq!(order("3.4.0", ""), "bfa");
}

#[test]
fn versions_differ_on_git_s_files() {
    let git = |excludes: &[String]| excludes.iter().filter(|it| it.starts_with("**/.git")).count();
    for (version, expected) in [("3.3.0", 2), ("3.3.1", 0), ("3.4.0", 1), ("3.5.0", 0)] {
        let module = using(RESOURCES, version, "").module();
        assert_eq!(git(&module.main.resources.folders[0].excludes), expected, "{version}");
    }
    for (version, expected) in [("3.2.0", 2), ("3.3.0", 0), ("3.4.2", 1)] {
        assert_eq!(git(&using(JAR, version, "").module().jar.unwrap().excludes), expected);
    }
    let copied = using(RESOURCES, "", "<addDefaultExcludes>false</addDefaultExcludes>").module();
    assert!(copied.jar.unwrap().excludes.contains(&"**/*~".to_owned()));
}

#[test]
fn an_old_testng_is_left_to_surefire() {
    let with = |version| {
        let id = "<groupId>org.testng</groupId><artifactId>testng</artifactId>";
        let dependency = format!("<dependency>{id}<version>{version}</version></dependency>");
        objections(&Fake::new(&format!("<dependencies>{dependency}</dependencies>")))
    };
    assert_eq!(with("5.14.9"), ["TestNG before version 6"]);
    assert_eq!(with("6.10"), [""; 0]);
}

#[test]
fn a_module_s_own_service_file_counts_where_javac_would_read_it() {
    use jhost_build_model::compile::{PLUGINS, PROCESSORS};
    let objects = |settings, service| {
        let fake = using(COMPILER, "", settings).with(&format!("src/main/resources/{service}"), "");
        objections(&fake) == [format!("the module's own {service}")]
    };
    assert!(objects("", PROCESSORS) && objects("<proc>none</proc>", PLUGINS));
    assert!(!objects("<proc>none</proc>", PROCESSORS));
}

#[test]
fn a_manifest_names_a_java_version_only_if_the_pom_does() {
    let version = |fake: Fake| {
        let manifest = fake.module().jar.unwrap().manifest;
        manifest.into_iter().find(|(name, _)| name == "Java-Version").map(|(_, value)| value)
    };
    assert_eq!(version(using(JAR, "3.5.0", "")), None);
    let fake = using(JAR, "3.5.0", "").define("maven.compiler.target", "1.8");
    assert_eq!(version(fake).as_deref(), Some("8"));
}
