//! Parents, expressions, management and imports.

use jhost_pom::{Coordinates, Element};

use super::*;

#[test]
fn a_child_s_dependencies_come_first_and_its_properties_reach_the_parent_s() {
    let base = format!(
        "<properties><v>1</v></properties>{}",
        dependencies(&["a:${v}", "b:1<scope>test</scope>"])
    );
    let child = format!(
        "{}<properties><v>2</v></properties>{}",
        parent("base"),
        dependencies(&["c:1", "b:3"])
    );
    let effective = Fake::new(&child).publish("base", &base).build();
    assert_eq!(listed(&effective), ["c:1:compile", "b:3:compile", "a:2:compile"]);
}

#[test]
fn expressions_take_their_values_in_maven_s_order() {
    let body = "<properties><project.version>no</project.version><d>pom</d><java.version>8</java.version></properties>\
        <build><directory>out</directory></build><licenses><license><name>MIT</name></license></licenses>\
        <name>${project.version} ${d} ${java.version} ${env.CI} ${artifactId} ${pom.groupId} ${none} \
        ${project.licenses[0].name} ${project.build.outputDirectory} ${basedir}</name>";
    let name = &Fake::new(body).define("d", "given").build().model.about["name"];
    assert_eq!(name, "1 given 8 yes app g ${none} MIT /<project>/out/classes /<project>");
}

#[test]
fn a_parent_s_version_may_be_a_property() {
    let root =
        pom("base", "<packaging>pom</packaging><properties><revision>2</revision></properties>");
    let child = format!("<project>{}<artifactId>app</artifactId></project>", parent("base"));
    let versioned = |text: &str| text.replace("<version>1<", "<version>${revision}<");
    let fake =
        Fake::default().with("pom.xml", &versioned(&root)).with("app/pom.xml", &versioned(&child));
    assert_eq!(fake.try_build("app/pom.xml").unwrap().model.coordinates.to_string(), "g:app:2");
    assert_eq!(
        fake.define("revision", "3").try_build("app/pom.xml").unwrap().model.coordinates.version,
        "3"
    );
}

#[test]
fn the_pom_above_is_the_parent_only_if_its_coordinates_match() {
    let near =
        |artifact| pom(artifact, "<packaging>pom</packaging><url>near</url><name>Base</name>");
    let about = |artifact| {
        let fake = Fake::new(&parent("base")).publish("base", "<url>far/</url>");
        fake.with("../pom.xml", &near(artifact)).build().model.about
    };
    assert_eq!(about("base"), BTreeMap::from([("url".into(), "near/app".into())]));
    assert_eq!(about("other")["url"], "far/app/");
}

#[test]
fn own_management_beats_the_first_bom_which_beats_the_second() {
    let body = managed(&[&import("first"), &import("second"), "a:0"])
        + &dependencies(&["a", "b", "c", "d"]);
    let fake = Fake::new(&body)
        .publish(
            "first",
            &managed(&[
                "a:1",
                "b:1<scope>test</scope><optional>true</optional>",
                &import("nested"),
            ]),
        )
        .publish("nested", &managed(&["c:${project.artifactId}"]))
        .publish("second", &managed(&["b:2", "c:2", "d:2"]));
    let effective = fake.build();
    assert_eq!(listed(&effective), ["a:0:compile", "b:1:test", "c:nested:compile", "d:2:compile"]);
    assert!(!effective.model.content.dependencies[1].is_optional());
}

#[test]
fn all_imports_are_asked_for_before_the_builder_gives_up() {
    let mut fake =
        Fake::new(&managed(&[&import("a"), &import("b")])).publish("a", "").publish("b", "");
    fake.is_fetching = true;
    assert_eq!(fake.try_build("pom.xml").unwrap_err(), Failure::Pending);
    assert_eq!(*fake.asked.borrow(), ["g:a:1", "g:b:1"]);
}

#[test]
fn a_dependency_s_pom_is_read_leniently_and_keeps_its_own_properties() {
    let body = format!(
        "<novel/><properties><v>1</v></properties>{}<distributionManagement><relocation><groupId>h</groupId>\
         </relocation></distributionManagement>",
        dependencies(&["a:${v}", "b:${w}"])
    );
    let fake = Fake::default().publish("lib", &body).define("v", "2").define("w", "3");
    let effective =
        Builder::default().dependency(&fake, &Coordinates::new("g", "lib", "1"), &[]).unwrap();
    assert_eq!(listed(&effective), ["a:1:compile", "b:3:compile"]);
    assert_eq!(effective.model.relocation.unwrap().coordinates, Coordinates::new("h", "", ""));
}

#[test]
fn checksums_reach_parents_imports_and_the_managed_version_only() {
    let body = parent("base").replace("</parent>", "<!-- Checksum/SHA-256/01 --></parent>")
        + &managed(&[
            &(import("bom") + "<!--Checksum/SHA-256/02-->"),
            "a:1<!--Checksum/SHA-1/03-->",
            "b:1<!--Checksum/SHA-1/04-->",
        ])
        + &dependencies(&["a", "b:2"])
        + "<!--jenesis.pin\n g/x&#45;&#45;y 1\n-->";
    let fake = Fake::new(&body).publish("base", "").publish("bom", "");
    let model = fake.build().model;
    assert_eq!(*fake.asked.borrow(), ["g:base:1 SHA-256/01", "g:bom:1 SHA-256/02"]);
    let checksums: Vec<_> =
        model.content.dependencies.iter().map(|found| found.checksum.as_deref()).collect();
    assert_eq!(checksums, [Some("SHA-1/03"), None]);
    assert_eq!((model.pins[0].text.as_str(), model.pins[0].location.line), ("g/x--y 1", 3));
}

fn plugins(list: &[(&str, &str)]) -> String {
    let plugin = |(name, body): &(&str, &str)| {
        format!("<plugin><artifactId>{name}</artifactId>{body}</plugin>")
    };
    format!("<plugins>{}</plugins>", list.iter().map(plugin).collect::<String>())
}

fn outline(element: &Element) -> String {
    let children: Vec<_> = element.children.iter().map(outline).collect();
    format!("{}({}{})", element.name, element.text, children.join(" "))
}

#[test]
fn configurations_merge_as_their_attributes_say() {
    let base = "<configuration><a>1</a><l><i>1</i><i>2</i></l><m><i>1</i></m><o><i>1</i></o><e>1</e></configuration>";
    let own = "<configuration><l><i>3</i></l><m combine.children='append'><i>2</i></m>\
        <o combine.self='override'/><e/></configuration>";
    let fake = Fake::new(&format!("{}<build>{}</build>", parent("base"), plugins(&[("p", own)])))
        .publish(
            "base",
            &format!(
                "<build><pluginManagement>{}</pluginManagement></build>",
                plugins(&[("p", base)])
            ),
        );
    let merged = fake.build().model.content.build.plugins.remove(0).configuration.unwrap();
    assert_eq!(outline(&merged), "configuration(l(i(3)) m(i(1) i(2)) o() e(1) a(1))");
}

#[test]
fn plugins_keep_the_parent_s_order_and_honour_inherited() {
    let executions = "<executions><execution><id>x</id><phase>test</phase><goals><goal>g</goal></goals></execution>\
        <execution><id>y</id><inherited>false</inherited></execution></executions>";
    let base =
        plugins(&[("a", ""), ("private", "<inherited>false</inherited>"), ("b", executions)]);
    let unbound = "<executions><execution><id>x</id><phase/></execution></executions>";
    let own = plugins(&[("before", ""), ("b", unbound), ("after", "")]);
    let fake = Fake::new(&format!("{}<build>{own}</build>", parent("base")));
    let plugins =
        fake.publish("base", &format!("<build>{base}</build>")).build().model.content.build.plugins;
    assert_eq!(
        plugins.iter().map(|plugin| &plugin.artifact).collect::<Vec<_>>(),
        ["a", "before", "b", "after"]
    );
    let [execution] = &plugins[2].executions[..] else { panic!("{:?}", plugins[2]) };
    assert_eq!((execution.phase.as_deref(), &*execution.goals[0]), (Some(""), "g"));
}
