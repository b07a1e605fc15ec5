//! The annotation processors that most projects use.

use super::*;

const LOMBOK: &str = "org.projectlombok:lombok:1.18.42";

const SOURCE: &str = r#"package app;

import com.google.auto.service.AutoService;
import java.util.ServiceLoader;
import org.mapstruct.Mapper;
import org.mapstruct.factory.Mappers;

@AutoService(Runnable.class)
public class Main implements Runnable {
    @lombok.Value
    public static class Car {
        String make;
    }

    public record View(String make) {}

    @Mapper
    public interface Views {
        View of(Car car);
    }

    @Override
    public void run() {
        System.out.println(Mappers.getMapper(Views.class).of(new Car("Saab")));
    }

    public static void main(String[] args) {
        ServiceLoader.load(Runnable.class).forEach(Runnable::run);
    }
}
"#;

fn project(dependencies: &[&str], processors: &[&str]) -> Project {
    let list = |tag, ids: &[&str]| {
        ids.iter().map(|id| format!("<{tag}>{}</{tag}>", coordinates(id))).collect::<String>()
    };
    let paths = format!(
        "<annotationProcessorPaths>{}</annotationProcessorPaths>",
        list("path", processors)
    );
    let body = format!(
        "<properties><maven.compiler.release>17</maven.compiler.release><mainClass>app.Main</mainClass></properties>
  <dependencies>{}</dependencies>
  <build><plugins>{}</plugins></build>",
        list("dependency", dependencies),
        plugin("maven-compiler-plugin", &paths)
    );
    let project = Project::new();
    project.write("pom.xml", pom("app", &body));
    project
}

#[test]
fn lombok_mapstruct_and_auto_service_work_together() {
    let project = project(
        &[
            LOMBOK,
            "org.mapstruct:mapstruct:1.6.3",
            "com.google.auto.service:auto-service-annotations:1.1.1",
        ],
        &[
            LOMBOK,
            "org.mapstruct:mapstruct-processor:1.6.3",
            "com.google.auto.service:auto-service:1.1.1",
        ],
    );
    project
        .write("src/main/java/app/Main.java", SOURCE)
        .jhost(&["run"])
        .passes()
        .prints("View[make=Saab]");
}

#[test]
fn lombok_is_found_on_the_class_path_and_reads_its_configuration() {
    let project = project(&[LOMBOK], &[]);
    project.write("lombok.config", "lombok.accessors.fluent = true\n").write(
        "src/main/java/app/Main.java",
        "package app; public class Main { @lombok.Getter int answer = 42;
           public static void main(String[] args) { System.out.println(new Main().answer()); } }",
    );
    project.jhost(&["run"]).passes().prints("42");
}

#[test]
fn a_processor_on_the_class_path_reads_the_module_s_resources() {
    let project = project(&["ch.qos.cal10n:cal10n-api:0.8.1"], &[]);
    project.write("src/main/resources/colors_en.properties", "RED=red").write(
        "src/main/java/app/Color.java",
        r#"package app; import ch.qos.cal10n.*;
           @BaseName("colors") @LocaleData(@Locale("en")) public enum Color { RED }"#,
    );
    project.jhost(&[]).passes();
    project
        .write("src/main/resources/colors_en.properties", "BLUE=blue")
        .jhost(&[])
        .fails()
        .says("RED");
}
