//! Sharing test classes out among JVMs.

use std::collections::BTreeSet;

use crate::{class, project};

#[test]
fn classes_share_as_many_jvms_as_the_pom_says() {
    let project = project(&[], "");
    class(&project, "Jvm", "class Jvm { static final Object ID = java.util.UUID.randomUUID(); }");
    let names = ["ATest", "BTest", "CTest"];
    for name in names {
        let test = "public void testIt() { System.out.print(Jvm.ID); }";
        class(&project, name, &format!("public class {name} {{ {test} }}"));
    }
    for (flag, expected) in [("-DforkCount=1", 1), ("-DforkCount=2", 2), ("-DreuseForks=false", 3)]
    {
        project.jhost(&["test", flag]).passes().says("3 tests passed");
        let printed = |name| {
            let report = project.read(&format!("target/surefire-reports/TEST-demo.{name}.xml"));
            report.split("system-out>").nth(1).unwrap().to_owned()
        };
        assert_eq!(BTreeSet::from(names.map(printed)).len(), expected, "{flag}");
    }
}
