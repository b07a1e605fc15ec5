//! The order of versions and the meaning of ranges, by example and by seeded properties.

use fastrand::Rng;

use crate::{Range, Version, version::sorted};

fn versions(texts: &str) -> Vec<Version> {
    texts.split(' ').map(Version::new).collect()
}

/// Numbers, then perhaps a qualifier and its number.
fn usual(rng: &mut Rng) -> Version {
    let numbers: Vec<_> = (0..rng.usize(1..4)).map(|_| rng.u8(0..4).to_string()).collect();
    let qualifier = rng
        .choice([
            "",
            "",
            "-alpha",
            "-beta-1",
            "-M2",
            ".RC1",
            "-rc2",
            "-SNAPSHOT",
            ".Final",
            "-sp1",
            "-jre",
        ])
        .unwrap();
    Version::new(&(numbers.join(".") + qualifier))
}

fn noise(rng: &mut Rng) -> String {
    let pieces = [
        "0",
        "1",
        "10",
        "007",
        "99999999999999999999",
        ".",
        ".",
        "-",
        "_",
        "a",
        "ga",
        "sp",
        "x",
        "é",
        "min",
        "max",
        "[",
        ")",
        ",",
        "*",
        " ",
    ];
    (0..rng.usize(0..8)).map(|_| rng.choice(pieces).unwrap()).collect()
}

#[test]
fn versions_ascend_as_in_maven() {
    let ascending = versions(
        "1.min 1-alpha 1-a2 1-alpha-10 1-beta 1-M1 1-rc1 1-SNAPSHOT 1 1-sp 1-android 1-jre 1.0.1 1.2 1.10 1.99999999999999999999 1.max 2",
    );
    for (index, older) in ascending.iter().enumerate() {
        for newer in &ascending[index + 1..] {
            assert!(older < newer, "{older} < {newer}");
        }
    }
}

#[test]
fn spellings_of_one_version_are_equal() {
    for spellings in [
        "1 1.0 1.0.0 01 1-ga 1.0.Final 1-RELEASE 1.",
        "1-rc1 1.0-CR-1 1.0.0rc1 1_rc_01",
        "1-b2 1.0-BETA.2",
    ] {
        let spellings = versions(spellings);
        assert!(spellings.iter().all(|spelling| *spelling == spellings[0]), "{spellings:?}");
    }
}

#[test]
fn usual_versions_are_totally_ordered() {
    let mut rng = Rng::with_seed(1);
    let ascending = sorted((0..400).map(|_| usual(&mut rng)));
    for (index, older) in ascending.iter().enumerate() {
        assert!(ascending[index..].iter().all(|newer| older <= newer), "{older}");
    }
}

#[test]
fn any_text_compares_symmetrically_and_never_panics() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..20_000 {
        let (left, right) = (Version::new(&noise(&mut rng)), Version::new(&noise(&mut rng)));
        assert_eq!(left.cmp(&right), right.cmp(&left).reverse(), "{left} and {right}");
        assert_eq!(left, Version::new(&left.as_str().to_ascii_uppercase()));
        if let Ok(range) = format!("[{left}]").parse::<Range>() {
            assert!(range.single().is_none_or(|single| range.contains(single)), "{range}");
        }
    }
}

#[test]
fn a_range_holds_what_lies_between_its_bounds() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..5_000 {
        let [low, high, version] = [(); 3].map(|()| usual(&mut rng));
        let holds = |text: String| text.parse::<Range>().map(|range| range.contains(&version)).ok();
        assert_eq!(
            holds(format!("[{low},{high})")),
            (low <= high).then(|| low <= version && version < high)
        );
        assert_eq!(holds(format!("(,{low}], ({high} , )")), Some(version <= low || high < version));
        assert_eq!(holds(format!("[{low}]")), Some(version == low));
    }
}

#[test]
fn a_malformed_range_is_refused() {
    for text in ["[1", "(1)", "[1,2,3]", "[2,1]", "[1,2)x", "[]"] {
        assert!(text.parse::<Range>().unwrap_err().contains(text));
    }
    assert!("[1.2.*]".parse::<Range>().unwrap().contains(&Version::new("1.2.9")));
}
