//! Every kind of activation, on Linux with JDK 17.0.15.

use super::*;

fn profile(id: &str, activation: &str, body: &str) -> String {
    format!("<profile><id>{id}</id><activation>{activation}</activation>{body}</profile>")
}

fn profiles(list: &[String]) -> String {
    format!("<profiles>{}</profiles>", list.concat())
}

#[test]
fn conditions_hold_as_in_maven() {
    for (condition, expected) in [
        ("", false),
        ("<jdk>17</jdk>", true),
        ("<jdk>!17</jdk>", false),
        ("<jdk>1.8</jdk>", false),
        ("<jdk>[9,)</jdk>", true),
        ("<jdk>[1.8,17)</jdk>", false),
        ("<jdk>(,17]</jdk>", false),
        ("<jdk>[11, 18)</jdk>", true),
        ("<jdk>[9,</jdk>", true),
        (
            "<os><family>unix</family><arch>amd64</arch><name>Linux</name><version>6.1</version></os>",
            true,
        ),
        ("<os><family>!windows</family></os>", true),
        ("<os><family>mac</family></os>", false),
        ("<os/>", false),
        ("<property><name>d</name></property>", true),
        ("<property><name>!d</name></property>", false),
        ("<property><name>d</name><value>!x</value></property>", false),
        ("<property><name>none</name><value>!x</value></property>", true),
        ("<property><name>env.CI</name></property>", true),
        ("<property><name>own</name></property>", false),
        ("<property><name>packaging</name><value>jar</value></property>", true),
        ("<file><exists>${basedir}/${own}</exists></file>", true),
        ("<file><missing>marker</missing></file>", false),
        ("<file><missing>other</missing></file>", true),
        ("<jdk>17</jdk><property><name>none</name></property>", false),
    ] {
        let body = format!(
            "<properties><own>marker</own></properties>{}",
            profiles(&[profile("p", condition, "")])
        );
        let effective = Fake::new(&body).define("d", "x").with("marker", "").build();
        assert_eq!(effective.active_profiles == ["p"], expected, "{condition}");
    }
}

#[test]
fn a_default_profile_yields_to_any_other_of_its_pom() {
    let default = "<activeByDefault>true</activeByDefault>";
    let own = profiles(&[profile("default", default, ""), profile("other", "", "")]);
    let mut fake = Fake::new(&(parent("base") + &own))
        .publish("base", &profiles(&[profile("base", default, "")]));
    for (selected, expected) in
        [("", "default base"), ("other", "other base"), ("!default, -base", "")]
    {
        fake.profiles = vec![selected.into()];
        assert_eq!(fake.build().active_profiles.join(" "), expected);
    }
}

#[test]
fn a_parent_s_file_condition_looks_in_the_child_s_folder() {
    let conditional = profiles(&[profile("p", "<file><exists>marker</exists></file>", "")]);
    let fake = Fake::default()
        .with("app/pom.xml", &pom("app", &parent("base")))
        .publish("base", &conditional);
    assert_eq!(
        fake.with("app/marker", "").try_build("app/pom.xml").unwrap().active_profiles,
        ["p"]
    );
}

#[test]
fn a_profile_replaces_dependencies_in_place_and_appends_the_rest() {
    let added = profiles(&[profile("p", "<jdk>17</jdk>", &dependencies(&["c:1", "a:2"]))]);
    let effective = Fake::new(&(dependencies(&["a:1", "b:1"]) + &added)).build();
    assert_eq!(listed(&effective), ["a:2:compile", "b:1:compile", "c:1:compile"]);
}

#[test]
fn the_settings_override_properties_and_activate_profiles() {
    let own = profiles(&[profile(
        "p",
        "<property><name>v</name></property>",
        &dependencies(&["a:${v}"]),
    )]);
    let mut fake = Fake::new(&format!("<properties><v>1</v></properties>{own}"));
    let settings = format!(
        "<settings>{}<activeProfiles><activeProfile>user</activeProfile></activeProfiles></settings>",
        profiles(&[profile("user", "", "<properties><v>2</v></properties>")])
    );
    fake.settings = jhost_pom::read_settings(&settings).unwrap();
    assert_eq!(listed(&fake.build()), ["a:2:compile"]);
}
