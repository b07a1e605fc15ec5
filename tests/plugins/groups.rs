//! `[[steps]]` in a module source hierarchy.

use crate::{example_with, substitute, write};

#[test]
fn a_members_sources_are_transformed_before_the_group_compiles_them() {
    let step =
        substitute("at = 'transform-sources'\nmodules = ['shop.till']", "sources", "aaa", "bbb");
    let project = example_with("hierarchy", &step);
    for (module, folder) in [("shop.till", "shop/till"), ("shop.model", "shop/model")] {
        let source = format!("package {module}; class Text {{ String text = \"aaa\"; }}");
        project.write(&format!("src/{module}/main/{folder}/Text.java"), source);
    }
    project.jhost(&["--skip-tests"]).passes().never_says("warning");
    let class = |jar, file: &str| String::from_utf8_lossy(&project.jar(jar)[file]).into_owned();
    assert!(class("target/shop.till.jar", "shop/till/Text.class").contains("bbb"));
    assert!(class("target/shop.model.jar", "shop/model/Text.class").contains("aaa"));
}

#[test]
fn the_points_of_tests_stand_in_a_member() {
    let test = r#"package shop.model; class MadeTest { @org.junit.jupiter.api.Test void runs() {
        assert "aaa".equals("c".repeat(3)) && MadeTest.class.getResource("case.txt") != null; } }"#;
    let at = |point: &str| {
        format!("name = '{point}'\nat = '{point}'\nscope = 'test'\nmodules = ['shop.model']")
    };
    let steps = [
        write(&at("generate-sources"), "sources/shop/model/MadeTest.java", &test.replace('\n', "")),
        write(&at("generate-resources"), "resources/shop/model/case.txt", ""),
        substitute(&at("transform-classes"), "classes", "bbb", "ccc"),
        format!("[[steps]]\ntask = 'box:forbid'\n{}\nconfig.word = 'oops'\n", at("check")),
    ];
    let project = example_with("hierarchy", &steps.concat());
    project.jhost(&[]).fails().says("MadeTest");

    let early = substitute(&at("transform-sources"), "sources", "aaa", "bbb");
    project.write("jhost.toml", project.read("jhost.toml") + &early);
    project.jhost(&[]).passes().never_says("warning");
    for class in ["shop.model.MadeTest", "shop.model.tax.TaxTest", "shop.billing.InvoiceTest"] {
        assert!(project.path(&format!("target/test-reports/group-main/TEST-{class}.xml")).exists());
    }
    project.write("src/shop.model/test/shop/model/Note.java", "// oops");
    project.jhost(&[]).fails().says("Note.java says oops");
}

#[test]
fn the_tools_of_a_group_are_changed_for_all_its_members() {
    let steps = [
        substitute("wrap = 'compile'\nmodules = ['main']", "wrapped", "aaa", "bbb"),
        substitute("wrap = 'test-compile'", "wrapped", "aaa", "bbb"),
        "[[steps]]\ntask = 'box:twice'\nreplace = 'test'\n".into(),
        write("at = 'generate-resources'\nmodules = ['main']", "resources/note.txt", ""),
    ];
    let project = example_with("hierarchy", &steps.concat());
    let source = "package shop.till; class Text { String text = \"aaa\"; }";
    let run = project.write("src/shop.till/main/shop/till/Text.java", source).jhost(&[]).passes();
    assert!(run.ran("build/group-main/test-compile@wrapped"));
    assert!(run.ran("build/group-main/test/second"));
    let till = project.jar("target/shop.till.jar");
    assert!(String::from_utf8_lossy(&till["shop/till/Text.class"]).contains("bbb"));
    assert!(till.contains_key("note.txt"));
    assert!(project.jar("target/shop.model.jar").contains_key("note.txt"));

    project.edit(
        "jhost.toml",
        "'compile'\nmodules = ['main']",
        "'compile'\nmodules = ['shop.till']",
    );
    project.jhost(&[]).exits(2).says("compiled with its group").says("name group-main");
}
