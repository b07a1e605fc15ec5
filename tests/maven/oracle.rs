//! Maven and jhost build the same tree, and the jars must agree.

use std::collections::BTreeMap;

use jhost_test_support::maven;

use super::*;

const BODY: &str = r#"<name>Ø and more</name>
  <organization><name>Example</name></organization>
  <properties>
    <maven.compiler.release>11</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <p>pom</p>
    <windows>C:\a\b</windows>
  </properties>
  <build>
    <finalName>${project.artifactId}</finalName>
    <filters><filter>values.properties</filter></filters>
    <resources>
      <resource><directory>res</directory><filtering>true</filtering><excludes><exclude>raw/</exclude></excludes></resource>
      <resource><directory>res/raw</directory><targetPath>META-INF/raw</targetPath></resource>
      <resource><directory>${basedir}</directory><includes><include>NOTICE*</include></includes></resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <configuration><escapeString>\</escapeString><delimiters><delimiter>#{*}</delimiter></delimiters></configuration>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration><parameters>true</parameters><excludes><exclude>**/Draft*</exclude></excludes></configuration>
        <executions><execution>
          <id>seventeen</id>
          <goals><goal>compile</goal></goals>
          <configuration>
            <release>17</release>
            <multiReleaseOutput>true</multiReleaseOutput>
            <compileSourceRoots><root>${basedir}/src/main/java17</root></compileSourceRoots>
          </configuration>
        </execution></executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration><archive>
          <manifest>
            <mainClass>a.A</mainClass>
            <addDefaultImplementationEntries>true</addDefaultImplementationEntries>
            <addDefaultSpecificationEntries>true</addDefaultSpecificationEntries>
          </manifest>
          <manifestEntries><Zone>${p}</Zone><Built-For>${os.name}</Built-For></manifestEntries>
          <manifestSections><manifestSection>
            <name>a/</name><manifestEntries><Sealed>true</Sealed></manifestEntries>
          </manifestSection></manifestSections>
        </archive></configuration>
      </plugin>
    </plugins>
  </build>"#;

/// Text that is dense with delimiters and names. It has no escapes, since after a replacement
/// between two delimiters Maven removes some other character in place of the escape.
fn puzzles() -> String {
    let parts = [
        "${",
        "}",
        "@",
        "#{",
        "p",
        "${p}",
        "@p@",
        "#{p}",
        "${windows}",
        "filed",
        " ",
        "ø",
        "\r\n",
        "\n",
    ];
    let mut random = fastrand::Rng::with_seed(5);
    (0..20_000).map(|_| parts[random.usize(..parts.len())]).collect()
}

/// Each entry as text that can be shown, without the line that names the tool.
fn contents(project: &Project) -> BTreeMap<String, Vec<String>> {
    let lines = |bytes: Vec<u8>| {
        let lines =
            bytes.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"Created-By:"));
        lines.map(|line| line.escape_ascii().to_string()).collect()
    };
    project.jar("target/app.jar").into_iter().map(|(name, bytes)| (name, lines(bytes))).collect()
}

#[test]
fn the_jar_equals_maven_s() {
    let project = Project::new();
    project.write("pom.xml", pom("app", BODY)).write("res/puzzles.txt", puzzles());
    for (path, text) in [
        ("values.properties", "filed=${p} and ${other}\nother=${project.version}\np=file"),
        ("NOTICE.txt", "${p}"),
        ("res/escapes.txt", r"\${p} \#{p} \@p@ \\${p} \x"),
        (
            "res/fields.txt",
            "${name} ${pom.groupId} ${project.organization.name} ${java.version} ${filed} ${project.url}",
        ),
        ("res/unknown.txt", "${baseUri} @baseUri@ ${build.timestamp} ${build.number}"),
        ("res/raw/[id]/{a}.txt", "${p}"),
        ("res/.gitignore", ""),
        ("res/.gitkeep", ""),
        ("res/old.txt~", ""),
        ("res/CVS/Root", ""),
        ("res/a/package.html", ""),
        (
            "src/main/java/a/A.java",
            "package a; public class A { int twice(int number) { return 2 * number; } }",
        ),
        ("src/main/java/a/Draft.java", "not Java yet"),
        ("src/main/java/a/notes.txt", ""),
        ("src/main/java/a/package-info.java", "/** Documented. */ package a;"),
        ("src/main/java17/a/B.java", "package a; record B(A a) {}"),
    ] {
        project.write(path, text);
    }
    let output = maven().arg("package").current_dir(project.root()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    let expected = contents(&project);

    project.remove("target").jhost(&[]).passes().never_says("warning");
    let actual = contents(&project);
    assert_eq!(actual.keys().collect::<Vec<_>>(), expected.keys().collect::<Vec<_>>());
    for (name, lines) in &expected {
        for (number, (actual, expected)) in actual[name].iter().zip(lines).enumerate() {
            assert_eq!(actual, expected, "line {} of {name}", number + 1);
        }
        assert_eq!(actual[name].len(), lines.len(), "{name}");
    }
}
