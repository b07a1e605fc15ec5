//! What a module leaves in its `target` folder reaches the modules that are built after it.

use crate::{oracle::assert_builds_as_maven, poms::Pom, *};

const ANTRUN: &str = ":maven-antrun-plugin:3.1.0";

fn writing(text: &str) -> Pom {
    let echo = format!("<target><echo file='target/shared/word.txt'>{text}</echo></target>");
    Pom::new("first").runs_in("generate-resources", ANTRUN, "run", &echo)
}

/// `second` must get `word.txt` into its jar, also after `first` has come to write another word.
#[track_caller]
fn check(second: Pom, files: &[(&str, &str)]) {
    let project = project(files);
    project.write("pom.xml", Pom::aggregating(&["first", "second"]).text());
    project.write("first/pom.xml", writing("one").text()).write("second/pom.xml", second.text());
    let word = |built: &Project| entry(built, "second/target/second-1.0.jar", "word.txt");
    assert_builds_as_maven(&project, |built| assert_eq!(word(built), "one"));

    project.write("first/pom.xml", writing("two").text()).jhost(&[]).passes();
    assert_eq!(word(&project), "two");
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_sibling_s_results_serve_as_resources() {
    let resources =
        "<resources><resource><directory>../first/target/shared</directory></resource></resources>";
    check(Pom::new("second").depends("org.example:first:1.0").build(resources), &[]);
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_script_finds_the_results_of_a_module_that_it_names() {
    let script =
        "<project><copy file='../first/target/shared/word.txt' todir='target/classes'/></project>";
    let call = "<target><ant antfile='copy.xml'/></target>";
    let second = Pom::new("second").runs_in("process-classes", ANTRUN, "run", call);
    check(second, &[("second/copy.xml", script)]);
}
