//! The model, its views and its rules, from declarations written as JSON.

use std::collections::BTreeSet;

use jhost_variant_model::{ConfigError, Model, Rules, Selection, Unit, Views};
use serde_json::{Value, from_value, json};

fn names(text: &str) -> Vec<String> {
    text.split_whitespace().map(str::to_owned).collect()
}

fn declare(variants: Value) -> Result<Model, ConfigError> {
    let (layers, roles) = (names("generated main rjs cjs test"), names("production test tool"));
    Model::new(layers, roles, &from_value(variants).unwrap())
}

fn web() -> Model {
    let variants = json!({
        "browser": {
            "production": ["main", "generated", "rjs"],
            "test": ["main", "test", "generated", "rjs"],
        },
        "nodejs": {
            "production": ["main", "generated", "cjs"],
            "test": ["main", "test", "generated", "cjs"],
            "tool": ["main", "generated", "cjs"],
        },
    });
    declare(variants).unwrap()
}

fn derive(model: &Model, written: &[Value], selection: &Selection) -> Result<Views, ConfigError> {
    let mut rules = Rules::new(model);
    for (rule, number) in written.iter().zip(1..) {
        rules.add(&format!("rule {number}"), from_value(rule.clone()).unwrap())?;
    }
    Views::derive(&rules, selection)
}

fn unit(written: &[Value], name: &str) -> Unit {
    let units = derive(&web(), written, &Selection::default()).unwrap().units;
    units.into_iter().find(|it| format!("{}/{}", it.variant, it.layer) == name).unwrap()
}

#[test]
fn the_views_are_what_any_relation_implies() {
    let (mut random, Model { layers, roles, .. }) = (fastrand::Rng::with_seed(8), web());
    for _ in 0..300 {
        let mut variants = json!({});
        let mut triples = Vec::new();
        for _ in 0..random.usize(1..20) {
            let variant = random.choice(["a", "b", "c"]).unwrap();
            let (role, layer) = (random.choice(&roles).unwrap(), random.choice(&layers).unwrap());
            triples.push((variant, role, layer));
            let members = triples.iter().filter(|it| (it.0, it.1) == (variant, role));
            variants[variant][role] = members.map(|it| it.2.as_str()).collect();
        }
        triples.sort();
        triples.dedup();
        let views = derive(&declare(variants).unwrap(), &[], &Selection::default()).unwrap();

        let (mut by_unit, mut by_projection) = (Vec::new(), Vec::new());
        for unit in &views.units {
            by_unit.extend(unit.roles.iter().map(|role| (&*unit.variant, role, &unit.layer)));
            for role in &unit.roles {
                let layers = &views.projection(&unit.variant, role).unwrap().layers;
                let earlier = &layers[..layers.iter().position(|it| *it == unit.layer).unwrap()];
                assert!(unit.sees.iter().all(|seen| earlier.contains(seen)), "{unit:?}");
            }
        }
        for it in &views.projections {
            by_projection.extend(it.layers.iter().map(|layer| (&*it.variant, &it.role, layer)));
        }
        by_unit.sort();
        by_projection.sort();
        assert_eq!((&by_unit, &by_projection), (&triples, &triples));
        let distinct = BTreeSet::from_iter(views.units.iter().map(|it| (&it.variant, &it.layer)));
        assert_eq!(distinct.len(), views.units.len());
    }
}

#[test]
fn a_shared_unit_sees_only_what_all_its_roles_have() {
    let roles = json!({ "production": ["generated", "rjs"], "test": ["test", "rjs", "main"] });
    let model = declare(json!({ "a": roles })).unwrap();
    assert_eq!(model.visible_from("a", "rjs"), names(""));
    assert_eq!(model.visible_from("a", "test"), names("main rjs"));
}

#[test]
fn precedence_holds_in_every_order() {
    let rules = [
        json!({ "variant": "browser", "base": "v", "outputs": ["v"], "sets": { "ts": ["v"] } }),
        json!({ "layer": "main", "base": "l", "outputs": ["l"] }),
        json!({ "unit": "browser/main", "base": "u" }),
    ];
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let written = order.map(|index| rules[index].clone());
        let Unit { base, outputs, sets, origins, .. } = unit(&written, "browser/main");
        assert_eq!((&*base, outputs, &sets["ts"]), ("u", names("l"), &names("u/v")));
        let number = order.iter().position(|index| *index == 1).unwrap() + 1;
        assert_eq!(origins["outputs"], [format!("rule {number}: layer main")]);
        assert_eq!(unit(&written, "browser/rjs").base, "v");
        assert_eq!(unit(&written, "nodejs/main").base, "l");
        assert_eq!(unit(&written, "nodejs/cjs").base, "src/cjs");
    }
}

#[test]
fn within_a_level_the_written_order_counts_and_add_extends() {
    let written = [
        json!({ "layer": "main", "add": { "settings": { "x": { "flags": ["c"] } } } }),
        json!({ "variant": "nodejs", "settings": { "x": { "flags": ["a"], "level": 1 } } }),
        json!({ "variant": "*", "settings": { "x": { "flags": ["b"] } }, "base": "./{variant}/" }),
        json!({ "variant": "*", "add": { "sets": { "ts": ["{layer}", ".", "main"] } } }),
    ];
    let Unit { settings, origins, sets, .. } = unit(&written, "nodejs/main");
    assert_eq!(json!(settings), json!({ "x": { "flags": ["b", "c"], "level": 1 } }));
    assert_eq!(origins["settings.x.flags"], ["rule 3: variant *", "rule 1: layer main"]);
    assert_eq!(sets["ts"], names("nodejs/main nodejs"));
}

#[test]
fn a_faulty_model_names_the_variant_and_the_role() {
    for (variants, message) in [
        (json!({ "a": { "tool": ["mian"] } }), "the role `tool` of the variant `a` names it"),
        (json!({ "a": { "main": ["main"] } }), "the role `main` is not declared"),
        (json!({ "a": { "tool": [] } }), "has no layer"),
        (json!({ "a": {} }), "without a role"),
        (json!({ "a/b": {} }), "cannot be a name"),
        (json!({ "a": {}, "A": {} }), "stands twice"),
        (json!({}), "declares no variant"),
    ] {
        let error = declare(variants).unwrap_err();
        assert!(error.message.contains(message), "{error:?}");
    }
}

#[test]
fn a_faulty_rule_is_refused() {
    let scalar = json!({ "x": { "level": 1 } });
    let list = json!({ "settings": { "x": { "level": [2] } } });
    for (rule, message) in [
        (json!({}), "needs one selector"),
        (json!({ "variant": "browser", "layer": "main" }), "needs one selector"),
        (json!({ "variant": "main" }), "the variant `main` is not declared"),
        (json!({ "layer": "browser" }), "the layer `browser` is not declared"),
        (json!({ "unit": "browser/cjs" }), "there is no compile unit `browser/cjs`"),
        (json!({ "layer": "main", "base": "../x" }), "cannot be a source folder"),
        (json!({ "layer": "main", "sets": { "ts": ["{role}"] } }), "cannot be a source folder"),
        (json!({ "layer": "main", "outputs": ["a/b"] }), "cannot name a set or an output"),
        (json!({ "layer": "main", "settings": scalar, "add": list }), "`level` is no list"),
    ] {
        let error = derive(&web(), &[rule], &Selection::default()).unwrap_err();
        assert!(error.message.contains(message), "{error:?}");
    }
}

#[test]
fn a_selection_reaches_only_the_units_of_its_projections() {
    let select = |variants, roles| Selection { variants: names(variants), roles: names(roles) };
    let views = derive(&web(), &[], &select("", "tool")).unwrap().only_selected();
    let units: Vec<_> =
        views.units.iter().map(|it| format!("{}/{}", it.variant, it.layer)).collect();
    assert_eq!(units, names("nodejs/generated nodejs/main nodejs/cjs"));
    assert_eq!(select("brwoser", "").check(&web()).unwrap_err().hint, "did you mean `browser`?");
    assert!(select("browser", "tool").check(&web()).is_err());
}
