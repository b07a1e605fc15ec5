//! A stand-in for Spring PetClinic, which is not published: its kind of libraries and plug-ins.

use std::path::Path;

use super::{Project, Site, build, enforcer, named, plugin, pom, write};

const BOOT: &str = "org.springframework.boot";
const CONTROLLERS: usize = 30;

const CHECKS: &str = r#"<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN" "configuration_1_3.dtd">
<module name="Checker"><module name="NewlineAtEndOfFile"/></module>"#;

const APPLICATION: &str = "package bench;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

@SpringBootApplication
public class Application {

\tpublic static void main(String[] args) {
\t\tSpringApplication.run(Application.class, args);
\t}

}
";

impl Project {
    pub fn service(dir: &Path) -> Self {
        let starter = |name: &str| format!("{BOOT}:spring-boot-starter-{name}");
        let starters = ["web", "data-jpa", "validation", "thymeleaf", "actuator", "cache"]
            .map(|name| format!("<dependency>{}</dependency>", named(&starter(name))));
        let body = format!(
            "<parent>{}<relativePath/></parent><dependencies>{}</dependencies>{}",
            named(&starter("parent:3.5.16")),
            starters.concat(),
            build(&plugins())
        );
        write(&dir.join("pom.xml"), &pom("service", &body));
        write(&dir.join("checks.xml"), CHECKS);
        let source = |name: &str| dir.join(format!("src/main/java/bench/{name}.java"));
        write(&source("Application"), APPLICATION);
        for index in 0..CONTROLLERS {
            write(&source(&format!("Page{index}")), &controller(index));
        }
        Self {
            name: "A Spring Boot service".into(),
            modules: 1,
            flags: &[],
            jar: dir.join("target/service-1.jar"),
            dir: dir.into(),
            body: Site::new(source("Page0"), "public String show() {"),
            member: Site::new(source("Page1"), "new ArrayList<>();"),
        }
    }
}

fn plugins() -> String {
    let own = "org.apache.maven.plugins";
    let early = |plugin: String| plugin.replace("<goals>", "<phase>validate</phase><goals>");
    let checks = "<configLocation>checks.xml</configLocation>";
    [
        enforcer("3.5.0"),
        early(plugin("io.spring.javaformat:spring-javaformat-maven-plugin:0.0.47", "validate", "")),
        early(plugin(&format!("{own}:maven-checkstyle-plugin:3.6.0"), "check", checks)),
        // The parent adds `repackage`, and binds CycloneDX.
        plugin(&format!("{BOOT}:spring-boot-maven-plugin"), "build-info", ""),
        plugin("org.jacoco:jacoco-maven-plugin:0.8.14", "prepare-agent", ""),
        format!("<plugin>{}</plugin>", named("org.cyclonedx:cyclonedx-maven-plugin")),
    ]
    .concat()
}

fn controller(index: usize) -> String {
    format!(
        "package bench;

import java.util.ArrayList;
import java.util.List;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class Page{index} {{

\tprivate final List<String> names = new ArrayList<>();

\t@GetMapping(\"/{index}\")
\tpublic String show() {{
\t\treturn String.join(\", \", this.names);
\t}}

}}
"
    )
}
