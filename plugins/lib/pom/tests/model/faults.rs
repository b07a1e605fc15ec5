//! POMs that are wrong, by mistake or on purpose.

use jhost_pom::paths;

use super::*;

#[test]
fn mistakes_are_named_at_their_place() {
    for (body, expected) in [
        ("<dependancies/>", "pom.xml:2:1: <dependancies> does not belong in <project>"),
        ("<build/><build/>", "pom.xml:2:9: <project> has a second <build>"),
        ("<modules>core</modules>", "pom.xml:2:1: <modules> holds the stray text `core`"),
        (
            "<modelVersion>4.1.0</modelVersion>",
            "pom.xml:2:1: model version `4.1.0` is not supported",
        ),
        (
            "<modules><module>a</module></modules>",
            "pom.xml:2:10: a project with modules cannot have packaging `jar`",
        ),
        (&dependencies(&["a"]), "pom.xml:2:15: the dependency g:a has no version"),
        (
            &dependencies(&["a:${v}"]),
            "pom.xml:2:15: the version of the dependency g:a uses `${v}`, which is not defined",
        ),
        (
            &dependencies(&["a:1<!--Checksum/SHA-1/x-->"]),
            "pom.xml:2:93: `SHA-1/x` is not a checksum",
        ),
        (&parent("base"), "pom.xml:2:1: the parent g:base:1 was not found; tried nowhere"),
        (
            "<properties><a>${b}</a><b>${a}</b></properties>",
            "pom.xml:1:1: `${b}` refers to itself: b -> a -> b",
        ),
    ] {
        assert_eq!(Fake::new(body).error(), expected);
    }
}

#[test]
fn coordinates_that_would_climb_a_path_are_refused_before_any_request() {
    let bodies = [
        dependencies(&["..:1"]),
        dependencies(&["a:.."]),
        dependencies(&["a:1/../2"]),
        dependencies(&["a:1<classifier>../x</classifier>"]),
        parent(".."),
        managed(&[&import("../a")]),
    ];
    let own =
        [pom("..", ""), pom("a", "").replace(">1<", ">..<"), pom("a", "").replace(">g<", ">..<")];
    for text in bodies.iter().map(|body| pom("app", body)).chain(own) {
        let fake = Fake::default().with("pom.xml", &text);
        assert!(fake.error().ends_with("is not valid"), "{text}");
        assert_eq!(fake.asked.borrow().len(), 0);
    }
}

#[test]
fn circles_of_parents_and_imports_are_printed() {
    let parents = Fake::new(&parent("a")).publish("a", &parent("b")).publish("b", &parent("a"));
    assert!(parents.error().ends_with("pom.xml -> g:a:1 -> g:b:1 -> g:a:1"));
    let imports = Fake::new(&managed(&[&import("a")])).publish("a", &managed(&[&import("a")]));
    assert!(imports.error().ends_with("the imports never end: g:a:1 -> g:a:1"));
}

#[test]
fn doubling_properties_hit_a_limit() {
    for seed in ["", &"x".repeat(1000)] {
        let levels: String =
            (1..60).map(|n| format!("<p{n}>${{p{0}}}${{p{0}}}</p{n}>", n - 1)).collect();
        let error = Fake::new(&format!("<properties><p0>{seed}</p0>{levels}</properties>")).error();
        assert!(error.contains("expands beyond the limits"), "{error}");
    }
}

#[test]
fn paths_resolve_without_the_file_system() {
    for (path, expected, outside) in [
        ("src/./main\\java/", "a/src/main/java", false),
        ("/<project>/a/../b", "b", false),
        ("..", "", false),
        ("../../x", "../x", true),
        ("/<project>/../x", "../x", true),
        ("/<project>x", "/<project>x", true),
        ("C:\\x", "C:/x", true),
        ("../C:/x", "C:/x", true),
    ] {
        assert_eq!(paths::resolve("a", path), expected);
        assert_eq!(paths::in_project("a", path).is_none(), outside, "{path}");
    }
}

#[test]
fn any_values_give_a_model_or_a_located_error() {
    let template = parent("base")
        + "<properties><a>?</a><b>?</b></properties><build><directory>?</directory><finalName>?</finalName></build>\
           <profiles><profile><activation><jdk>?</jdk><file><exists>?</exists></file><os><family>?</family></os>\
           </activation></profile></profiles><!--jenesis.pin ?-->"
        + &dependencies(&["a:1?<scope>?</scope>"]);
    let parts = [
        "${",
        "}",
        "${a}",
        "${b}",
        "${project.build.directory}",
        "[",
        ",",
        ")",
        "!",
        "..",
        "/",
        "ø",
        "1",
        " ",
    ];
    let mut random = fastrand::Rng::with_seed(4);
    let mut built = 0;
    for _ in 0..2_000 {
        let mut value = || {
            (0..random.usize(..4)).map(|_| parts[random.usize(..parts.len())]).collect::<String>()
        };
        let body: String =
            template.split_inclusive('?').map(|part| part.replace('?', &value())).collect();
        match Fake::new(&body).publish("base", "").try_build("pom.xml") {
            Ok(_) => built += 1,
            Err(Failure::Invalid(error)) => assert!(error.location.line > 0, "{error}"),
            Err(other) => panic!("{other:?}"),
        }
    }
    assert!(built > 200, "only {built} models were valid");
}

#[test]
fn fuzzed_poms_give_a_model_or_an_error() {
    let body = format!(
        "{}<properties><a>${{b}}-${{project.version}}</a><b>${{env.CI}}</b></properties>{}{}
         <packaging>pom</packaging><modules><module>../m</module></modules>
         <build><directory>${{basedir}}/out</directory><plugins><plugin><artifactId>p</artifactId>
           <configuration><list combine.children='append'><item>${{a}}</item></list></configuration>
           <executions><execution><id>e</id><goals><goal>g</goal></goals></execution></executions>
         </plugin></plugins></build>
         <profiles><profile><id>p</id><activation><jdk>[1.8,18)</jdk><os><family>!windows</family></os>
           <property><name>!x</name></property><file><missing>${{basedir}}/f</missing></file>
         </activation><properties><b>2</b></properties></profile></profiles>",
        parent("base"),
        managed(&[&import("bom")]),
        dependencies(&["lib", "other:${a}<scope>test</scope>"]),
    );
    let words = ["${", "}", "${a}", "${b}", "${project.", "[", ",", ")", "!", "..", "/", "&#", "ø"];
    let sample = pom("app", &body);
    jhost_fuzz::fuzz(&[sample.as_bytes()], &words.map(str::as_bytes), |bytes| {
        let files = Fake::default().with("pom.xml", &String::from_utf8_lossy(bytes));
        let files = files.publish("base", "").publish("bom", &managed(&["lib:2"]));
        files.try_build("pom.xml").is_ok()
    });
}
