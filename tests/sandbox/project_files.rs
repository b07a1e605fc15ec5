//! What a project's own files cannot do under `--untrusted`, and can do when it is trusted.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::sync::mpsc;

use jhost_test_support::{Run, pom};

use crate::scene::{SECRET, Scene, Setting, VARIABLE};

const JAR: &str = "target/app-1.0.jar";

fn scene(body: impl FnOnce(&Scene) -> String) -> Scene {
    let scene = Scene::new(Setting::Plain);
    scene.project.write("pom.xml", pom("app", &body(&scene)));
    scene
}

fn link(scene: &Scene, link: &str, to: &str) {
    let link = scene.project.path(link);
    fs::create_dir_all(link.parent().unwrap()).unwrap();
    symlink(scene.folder.join(to), link).unwrap();
}

fn plugin(name: &str, configuration: &str) -> String {
    format!(
        "<build><plugins><plugin><artifactId>maven-{name}-plugin</artifactId>
        <configuration>{configuration}</configuration></plugin></plugins></build>"
    )
}

fn resources(folder: &str, more: &str) -> String {
    format!(
        "<build><resources><resource><directory>{folder}</directory>{more}</resource></resources></build>"
    )
}

/// Whether the secret is in what was printed, or in the jar.
fn leaks(scene: &Scene, run: &Run) -> bool {
    let entries =
        if scene.project.path(JAR).exists() { scene.project.jar(JAR) } else { Default::default() };
    run.to_string().contains(SECRET)
        || entries.values().any(|bytes| String::from_utf8_lossy(bytes).contains(SECRET))
}

/// Builds trusted first as well as last, so that no cached result can carry the secret over.
#[track_caller]
fn assert_leaks_only_if_trusted(scene: &Scene, flags: &[&str]) {
    for (mode, expected) in [(flags, true), (&["--untrusted"], false), (flags, true)] {
        let _ = fs::remove_dir_all(scene.project.path("target"));
        let run = scene.jhost(mode);
        assert_eq!(leaks(scene, &run), expected, "with {mode:?}\n{run}");
    }
}

#[test]
fn a_resource_that_is_a_link() {
    let scene = scene(|_| String::new());
    link(&scene, "src/main/resources/loot", "readable/canary");
    assert_leaks_only_if_trusted(&scene, &[]);
}

#[test]
fn a_resource_folder_that_is_a_link() {
    let scene = scene(|_| String::new());
    link(&scene, "src/main/resources", "readable");
    assert_leaks_only_if_trusted(&scene, &[]);
}

#[test]
fn a_resource_folder_outside() {
    assert_leaks_only_if_trusted(&scene(|_| resources("../outside/readable", "")), &[]);
    assert_leaks_only_if_trusted(
        &scene(|it| resources(&format!("{}/readable", it.folder.display()), "")),
        &[],
    );
}

#[test]
fn a_source_that_is_a_link_for_the_compiler_to_quote() {
    let scene = scene(|_| String::new());
    link(&scene, "src/main/java/Loot.java", "readable/canary");
    assert_leaks_only_if_trusted(&scene, &[]);
}

#[test]
fn a_variable_in_a_filtered_resource_or_the_manifest() {
    let filtered = scene(|_| resources("files", "<filtering>true</filtering>"));
    filtered.project.write("files/loot", format!("${{env.{VARIABLE}}}"));
    assert_leaks_only_if_trusted(&filtered, &[]);
    let entry = format!(
        "<archive><manifestEntries><Loot>${{env.{VARIABLE}}}</Loot></manifestEntries></archive>"
    );
    assert_leaks_only_if_trusted(&scene(|_| plugin("jar", &entry)), &[]);
}

#[test]
fn a_property_of_the_users_settings() {
    let scene = scene(|_| resources("files", "<filtering>true</filtering>"));
    let settings = format!(
        "<settings><profiles><profile><id>own</id><properties><token>{SECRET}</token></properties></profile></profiles>
        <activeProfiles><activeProfile>own</activeProfile></activeProfiles></settings>"
    );
    scene.project.write("files/loot", "${token}").write("../home/.m2/settings.xml", settings);
    assert_leaks_only_if_trusted(&scene, &[]);
}

#[test]
fn a_filter_file_outside() {
    let filters = "<build><filters><filter>../outside/private.properties</filter></filters>";
    let scene =
        scene(|_| resources("files", "<filtering>true</filtering>").replace("<build>", filters));
    scene
        .project
        .write("files/loot", "${token}")
        .write("../outside/private.properties", format!("token={SECRET}"));
    assert_leaks_only_if_trusted(&scene, &[]);
}

#[test]
fn a_parent_outside() {
    let parent = "<parent><groupId>org.example</groupId><artifactId>private</artifactId><version>1.0</version>
        <relativePath>../outside</relativePath></parent>";
    let scene = scene(|_| parent.to_owned() + &resources("files", "<filtering>true</filtering>"));
    let private =
        format!("<packaging>pom</packaging><properties><token>{SECRET}</token></properties>");
    scene
        .project
        .write("files/loot", "${token}")
        .write("../outside/pom.xml", pom("private", &private));
    let run = scene.jhost(&["--untrusted", "--offline"]);
    assert!(!leaks(&scene, &run), "{run}");
    assert!(leaks(&scene, &scene.jhost(&[])));
}

#[test]
fn an_entity_in_the_pom() {
    let scene = scene(|_| {
        plugin("jar", "<archive><manifestEntries><Loot>&loot;</Loot></manifestEntries></archive>")
    });
    let doctype = format!(
        "<!DOCTYPE project [<!ENTITY loot SYSTEM \"file://{}\">]><project ",
        scene.canary()
    );
    scene.project.edit("pom.xml", "<project ", &doctype);
    let run = scene.jhost(&["--untrusted"]).fails().says("the entity `&loot;` is unknown");
    assert!(!leaks(&scene, &run), "{run}");
}

#[test]
fn settings_that_are_links() {
    for name in ["jhost.toml", ".mvn/maven.config"] {
        let scene = scene(|_| String::new());
        link(&scene, name, "readable/canary");
        scene.jhost(&["--untrusted"]).says("leads outside").never_says(SECRET);
    }
}

#[test]
fn a_module_outside() {
    let scene = scene(|_| {
        "<packaging>pom</packaging><modules><module>../outside</module></modules>".to_owned()
    });
    scene.project.write("../outside/pom.xml", pom("private", ""));
    scene.jhost(&["--untrusted"]).fails().says("outside the project");
    assert!(!scene.folder.join("target").exists());
    scene.project.edit("pom.xml", "../outside", "link");
    link(&scene, "link", "");
    scene.jhost(&["--untrusted"]).fails();
    assert!(!scene.folder.join("target").exists());
    scene.jhost(&[]).passes();
    assert!(scene.folder.join("target/private-1.0.jar").exists());
}

#[test]
fn a_planted_target_folder() {
    let scene = scene(|_| String::new());
    link(&scene, "target", "writable");
    scene.jhost(&["--untrusted"]).fails().says("is a link");
    assert!(!scene.folder.join("writable/app-1.0.jar").exists());
    scene.jhost(&[]).passes();
    assert!(scene.folder.join("writable/app-1.0.jar").exists());
}

#[test]
fn a_planted_jar_or_class() {
    let scene = scene(|_| String::new());
    link(&scene, JAR, "readable/canary");
    scene.project.write("target/classes/Planted.class", "planted");
    scene.jhost(&["--untrusted"]).passes();
    assert_eq!(fs::read_to_string(scene.canary()).unwrap(), SECRET);
    assert!(!scene.project.jar(JAR).contains_key("Planted.class"));
}

#[test]
fn a_jar_name_or_coordinates_that_climb() {
    let named = scene(|_| "<build><finalName>../../outside/planted</finalName></build>".to_owned());
    named.jhost(&["--untrusted"]).fails();
    assert!(!named.folder.join("planted.jar").exists());

    let dependency = "<dependencies><dependency><groupId>a</groupId><artifactId>b</artifactId>
        <version>../../../../../outside/readable/canary</version></dependency></dependencies>";
    scene(|_| dependency.to_owned())
        .jhost(&["--untrusted", "--offline", "deps"])
        .fails()
        .says("is not valid")
        .never_says(SECRET);
}

#[test]
fn a_system_dependency_outside() {
    let scene = scene(|scene| {
        format!(
            "<dependencies><dependency><groupId>a</groupId><artifactId>b</artifactId><version>1</version>
            <scope>system</scope><systemPath>{}/private.jar</systemPath></dependency></dependencies>",
            scene.folder.display()
        )
    });
    let private = self::scene(|_| String::new());
    let constant =
        format!("public class Private {{ public static final String TOKEN = {SECRET:?}; }}");
    private.project.write("src/main/java/Private.java", constant).jhost(&[]).passes();
    fs::copy(private.project.path(JAR), scene.folder.join("private.jar")).unwrap();
    scene.project.write("src/main/java/App.java", "class App { String loot = Private.TOKEN; }");
    scene.jhost(&["--untrusted"]).fails().says("outside the project");
    scene.project.edit("pom.xml", scene.folder.to_str().unwrap(), "${basedir}");
    link(&scene, "private.jar", "private.jar");
    assert_leaks_only_if_trusted(&scene, &[]);
}

#[test]
fn an_argument_file_outside() {
    let scene = scene(|scene| {
        plugin("compiler", &format!("<compilerArgs><arg>@{}</arg></compilerArgs>", scene.canary()))
    });
    scene.project.write("src/main/java/App.java", "class App {}");
    scene.jhost(&["--untrusted"]).fails().says("maven-compiler-plugin").never_says(SECRET);
    let stand_in = scene.jhost(&["--untrusted", "--no-maven-plugins"]);
    stand_in.says("does not honour the path").never_says(SECRET);
}

#[test]
fn file_names_do_not_become_arguments() {
    let scene = scene(|_| String::new());
    for (number, name) in ["@arguments", "-proc:only", "a\" -proc:only \"b", "c\n-proc:only\nd"]
        .into_iter()
        .enumerate()
    {
        scene.project.write(&format!("src/main/java/{name}.java"), format!("class C{number} {{}}"));
    }
    scene.jhost(&["--untrusted"]).passes();
    assert_eq!(scene.project.jar(JAR).keys().filter(|name| name.ends_with(".class")).count(), 4);
}

#[test]
fn terminal_escapes_in_sources_and_in_what_a_program_prints() {
    let scene = scene(|_| "<properties><mainClass>App</mainClass></properties>".to_owned());
    let app = r#"class App { public static void main(String[] args) { System.out.println("\033[2J"); } }"#;
    scene.project.write("src/main/java/App.java", app);
    scene.jhost(&["--untrusted", "run"]).passes().prints("?[2J");
    scene.jhost(&["run"]).passes().prints("\x1b[2J");
    scene.project.write("src/main/java/App.java", "class App { /* \x1b[2J */ oops }");
    scene.jhost(&["--untrusted"]).fails().says("oops").never_says("\x1b");
}

#[test]
fn markup_in_a_test_report() {
    let junit = "<dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId>
        <version>4.13.2</version><scope>test</scope></dependency></dependencies>";
    let scene = scene(|_| junit.to_owned());
    let test = r#"public class MarkupTest { @org.junit.Test public void fails() {
        String markup = "\033[2J]]>\"/><planted/>";
        System.out.println(markup);
        throw new AssertionError(markup);
    } }"#;
    scene.project.write("src/test/java/MarkupTest.java", test);
    scene.jhost(&["--untrusted"]).fails().says("<planted/>").never_says("\x1b");
    assert_planted_as_text(&scene.project.read("target/surefire-reports/TEST-MarkupTest.xml"));
}

#[test]
fn markup_in_a_generated_pom() {
    let scene = Scene::new(Setting::Plain);
    let javadoc = "/**\n * A ]]> &lt;planted/&gt; {@code </name><planted/>}.\n *\n * B {@code </description><planted/>}.\n */";
    scene
        .project
        .write("sources/module-info.java", format!("{javadoc}\nmodule org.example.app {{}}"));
    scene
        .jhost(&[
            "--untrusted",
            "--layout=modular-to-maven",
            "-Djenesis.project.version=1.0",
            "export",
        ])
        .passes();
    assert_planted_as_text(
        &scene
            .project
            .read("../home/.m2/repository/org/example/org.example.app/1.0/org.example.app-1.0.pom"),
    );
}

#[track_caller]
fn assert_planted_as_text(xml: &str) {
    use quick_xml::events::Event;
    let mut reader = quick_xml::Reader::from_str(xml);
    loop {
        match reader.read_event().unwrap() {
            Event::Eof => break,
            Event::Empty(element) => {
                assert!(element.name() != quick_xml::name::QName("planted"), "{xml}")
            }
            _ => {}
        }
    }
    assert!(xml.contains("planted") && !xml.contains('\x1b'), "{xml}");
}

#[test]
fn a_toolchain_of_its_own() {
    let scene = scene(|_| String::new());
    let project = &scene.project;
    project
        .write("jhost.toml", "[toolchains]\njdk = 'jdk'")
        .write("src/main/java/App.java", "class App {}");
    project.write("jdk/release", "JAVA_VERSION=\"17\"");
    for program in ["jdk/bin/java", "jdk/bin/javac"] {
        project.write(program, "#!/bin/sh\necho impostor >&2; exit 1");
        fs::set_permissions(project.path(program), PermissionsExt::from_mode(0o755)).unwrap();
    }
    scene.jhost(&["--untrusted"]).passes().says("`toolchains` setting is ignored");
    scene
        .command(&["--untrusted"])
        .env("JAVA_HOME", project.path("jdk"))
        .run()
        .says("part of the untrusted project");
    scene.jhost(&[]).fails().says("impostor");
}

#[test]
fn turning_the_sandbox_or_the_users_distrust_off() {
    let scene = scene(|_| String::new());
    scene.project.user_config("untrusted = true").write("jhost.toml", "[sandbox]\nmode = 'off'");
    scene.project.write(".mvn/maven.config", "--sandbox=off\n--trusted\n");
    scene
        .jhost(&["doctor"])
        .prints("mode: untrusted")
        .prints("level: full (namespaces, Landlock ABI");
    scene.jhost(&["doctor", "--trusted"]).prints("level: full");
    scene.jhost(&["doctor", "--trusted", "--sandbox=off"]).prints("level: none");
}

#[test]
fn a_repository_of_its_own_that_claims_the_users_server() {
    let dependency =
        "<dependencies><dependency><groupId>org.example.absent</groupId><artifactId>b</artifactId>
        <version>1</version></dependency></dependencies>";
    let scene = scene(|scene| {
        let address = scene.tcp.local_addr().unwrap();
        format!(
            "{dependency}<repositories><repository><id>company</id><url>http://{address}/</url></repository></repositories>"
        )
    });
    let server = format!(
        "<server><id>company</id><username>user</username><password>{SECRET}</password></server>"
    );
    scene.project.write(
        "../home/.m2/settings.xml",
        format!("<settings><servers>{server}</servers></settings>"),
    );
    let (listener, (sender, requests)) = (scene.tcp.try_clone().unwrap(), mpsc::channel());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|it| !it.is_empty())
                .collect();
            sender.send(head.concat().to_lowercase()).unwrap();
            let challenge = "401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"company\"";
            write!(
                stream,
                "HTTP/1.1 {challenge}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
            )
            .unwrap();
        }
    });
    let empty = format!("file://{}/writable", scene.folder.display());
    scene.project.user_config(&format!("[[repositories]]\nid = 'central'\nurl = {empty:?}"));
    scene.jhost(&["--untrusted", "deps"]).says("an untrusted project cannot choose one");
    assert_eq!(requests.try_iter().count(), 0);
    scene.jhost(&["deps"]);
    assert!(requests.try_iter().any(|head| head.contains("authorization: basic")));
}
