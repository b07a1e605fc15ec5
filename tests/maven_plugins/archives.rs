//! Packagings other than `jar`, and a descriptor that is added to a finished jar.

use crate::{oracle::assert_builds_as_maven, poms::Pom, *};

const MODULE: &str = "<overwriteExistingFiles>true</overwriteExistingFiles>\
    <module><moduleInfoSource>module example.named { exports named; }</moduleInfoSource></module>";

#[test]
#[ignore = "long: ./task test-long"]
fn an_ear_holds_a_war_that_holds_a_bundle_and_a_jar_from_moditect() {
    let bundle = Pom::new("osgi").packaging("bundle").plugin(
        "org.apache.felix:maven-bundle-plugin:5.1.9",
        "<extensions>true</extensions><configuration><instructions>\
         <Export-Package>osgi</Export-Package></instructions></configuration>",
    );
    // This packaging names no versions, so Maven would take the newest releases.
    let bundle = bundle
        .plugin(":maven-resources-plugin:3.4.0", "")
        .plugin(":maven-compiler-plugin:3.15.0", "")
        .plugin(":maven-surefire-plugin:3.5.4", "")
        .plugin(":maven-install-plugin:3.1.4", "")
        .plugin(":maven-deploy-plugin:3.1.4", "");
    let named = Pom::new("named").runs_in(
        "package",
        "org.moditect:moditect-maven-plugin:1.2.2.Final",
        "add-module-info",
        MODULE,
    );
    let web = Pom::new("web")
        .packaging("war")
        .depends("org.example:osgi:1.0")
        .depends("org.example:named:1.0")
        .configures(":maven-war-plugin:3.5.1", "<failOnMissingWebXml>false</failOnMissingWebXml>");
    let ear =
        Pom::new("ear").packaging("ear").depends_with("org.example:web:1.0", "<type>war</type>");
    let project = project(&[
        ("pom.xml", &Pom::aggregating(&["osgi", "named", "web", "ear"]).text()),
        ("osgi/pom.xml", &bundle.text()),
        ("osgi/src/main/java/osgi/Api.java", "package osgi; public interface Api {}"),
        ("named/pom.xml", &named.text()),
        ("named/src/main/java/named/Base.java", "package named; public class Base {}"),
        ("web/pom.xml", &web.text()),
        ("web/src/main/java/Page.java", "class Page extends named.Base implements osgi.Api {}"),
        ("web/src/main/webapp/index.html", "<p>Hello</p>"),
        ("ear/pom.xml", &ear.text()),
    ]);
    assert_builds_as_maven(&project, |built| {
        assert!(manifest(built, "osgi/target/osgi-1.0.jar").contains("Export-Package: osgi"));
        let war = "ear/target/ear-1.0.ear!/org.example-web-1.0.war!";
        let artifacts = oracle::artifacts(built);
        for path in [
            "index.html",
            "WEB-INF/classes/Page.class",
            "WEB-INF/lib/osgi-1.0.jar!/osgi/Api.class",
            "WEB-INF/lib/named-1.0.jar!/module-info.class",
        ] {
            assert!(artifacts.contains_key(&format!("{war}/{path}")), "{path} is not in the ear");
        }
    });
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_plugin_is_built_and_used_in_one_reactor() {
    assert_builds_as_maven(&probe::running("generate", Pom::new("app")), |built| {
        let descriptor = entry(built, probe::JAR, "META-INF/maven/plugin.xml");
        assert!(descriptor.contains("<goal>generate</goal>"), "{descriptor}");
        assert_eq!(probe::generated(built), "first edition, remembered, words");
    });
}
