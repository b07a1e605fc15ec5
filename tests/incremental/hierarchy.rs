//! Partial compilations of a module source hierarchy.

use jhost_test_support::{Project, Run};

const TAX: &str = "src/shop.model/main/shop/model/tax/Tax.java";
const ITEM: &str = "src/shop.model/main/shop/model/Item.java";
const INVOICE: &str = "src/shop.billing/main/shop/billing/Invoice.java";
const BASKETS: &str = "src/shop.model/test/shop/model/fixtures/Baskets.java";

/// A second build makes each partial compilation whole, and must come to the same.
fn build(project: &Project) -> Run {
    let run = project.jhost(&["-v", "--skip-tests"]);
    let verified = project.jhost(&["--skip-tests", "--verify-incremental"]);
    assert_eq!(verified.status, run.status, "{verified}");
    run
}

fn built(settings: &str) -> Project {
    let project = Project::example("hierarchy");
    project.write("jhost.toml", settings);
    build(&project).passes();
    project
}

#[test]
fn a_change_spreads_from_module_to_module() {
    let project = built("[modular]\nbroken-links = \"ignore\"");
    project.edit(TAX, "/ 100", "/ 50 / 2");
    build(&project).passes().says("/compile: compiled 4 of 7");
    project.edit(
        TAX,
        "added(long cents)",
        "added(double euros) { return 0; } static long old(long cents)",
    );
    build(&project).passes().says("/compile: compiled 5 of 7");
    project.edit(TAX, "public static long added", "static long added");
    build(&project).fails().says("Invoice.java");
}

#[test]
fn tests_of_one_module_are_compiled_against_those_of_another() {
    let project = built("");
    project.edit("src/shop.billing/test/shop/billing/InvoiceTest.java", "600", "300 * 2");
    build(&project).passes().says("test-compile: compiled 2 of 4");
    project.edit(BASKETS, "List<Item> breakfast()", "List<Item> breakfast(int... more)");
    build(&project).passes().says("test-compile: compiled 3 of 4");
    project.jhost(&["test"]).passes().says("3 tests passed");
}

#[test]
fn a_broken_link_is_named_for_exactly_as_long_as_it_is_broken() {
    const BROKEN: &str = "reference not found";
    let project = built("");
    project.edit(ITEM, "Invoice}", "Invoice#secret}");
    build(&project).passes().says("Item.java:4").says(BROKEN);
    project.edit(TAX, "/ 100", "/ 50 / 2");
    build(&project).passes().says("/compile: compiled 4 of 7").says("Item.java:4");
    project.edit(INVOICE, "items) {", "items) { private void secret() {}");
    build(&project).passes().never_says(BROKEN);

    project.edit(
        INVOICE,
        "private void secret() {}",
        "private void secret() {}\n/** {@link Gone} */ void b() {}",
    );
    build(&project).passes().says("Invoice.java:13");
    project.edit(INVOICE, "secret() {}", "secret() {\n}");
    build(&project).passes().says("Invoice.java:14").never_says("Invoice.java:13");
}

#[test]
fn a_class_that_two_modules_declare_compiles_the_whole() {
    let project = built("");
    for module in ["shop.model", "shop.till"] {
        project.write(&format!("src/{module}/main/inner/Own.java"), "package inner; class Own {}");
    }
    build(&project).passes().says("two files declare inner.Own");
}
