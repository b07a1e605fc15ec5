//! Pins: `<token> <version> [<checksum>] [<guard>]`, in a Javadoc tag or a POM comment.

use std::collections::BTreeMap;
use std::fmt;

use jhost_build_model::resolution::Declared;
use serde::{Deserialize, Serialize};

use crate::descriptor::is_qualified_name;

/// The group of the project's own dependencies, as opposed to those of a tool.
pub const MAIN_GROUP: &str = "main";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pin {
    pub group: String,
    pub target: Target,
    /// Empty if the pin only chooses a classifier.
    pub version: String,
    pub classifier: String,
    /// `<algorithm>/<hex>`, spelled as `SHA-256/` and in lower case whatever was written.
    pub checksum: Option<String>,
    /// Platform tokens that must all be active for the pin to apply.
    pub guard: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Target {
    Module(String),
    Maven { group: String, artifact: String, kind: String },
}

impl Target {
    pub fn declare(&self, classifier: &str, version: &str) -> Option<Declared> {
        let Self::Maven { group, artifact, kind } = self else { return None };
        let (kind, classifier) = (kind.clone(), classifier.into());
        Some(Declared { kind, classifier, ..Declared::new(group, artifact, version) })
    }
}

impl Pin {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (text, guard) = split_guard(text)?;
        let (token, value, checksum) = match text.split_whitespace().collect::<Vec<_>>()[..] {
            [token, value] => (token, value, None),
            [token, value, checksum] => (token, value, Some(parse_checksum(checksum)?)),
            _ => return Err("a pin is a name, a version and optionally a checksum".into()),
        };
        let (group, target, mut classifier) = parse_token(token)?;
        let mut version = value;
        if let (Target::Module(_), Some(rest)) = (&target, value.strip_prefix(':')) {
            (classifier, version) = rest.split_once(':').unwrap_or((rest, ""));
            segment(classifier)?;
        }
        if !version.is_empty() {
            segment(version)?;
        }
        let (group, version, classifier) = (group.into(), version.into(), classifier.into());
        Ok(Self { group, target, version, classifier, checksum, guard })
    }

    /// Nothing if it pins a module by its name.
    pub fn artifact(&self) -> Option<Declared> {
        self.target.declare(&self.classifier, &self.version)
    }

    /// What is pinned, in its shortest spelling.
    pub fn token(&self) -> String {
        let (main, pin_group) = (self.group == MAIN_GROUP, &self.group);
        match &self.target {
            Target::Module(name) if main => name.clone(),
            Target::Module(name) => format!("{pin_group}/module/{name}"),
            Target::Maven { group, artifact, kind } => match (kind.as_str(), &*self.classifier) {
                ("jar", "") if main => format!("{group}/{artifact}"),
                ("jar", "") => format!("{pin_group}/maven/{group}/{artifact}"),
                (kind, "") => format!("{pin_group}/maven/{group}/{artifact}/{kind}"),
                (kind, class) => format!("{pin_group}/maven/{group}/{artifact}/{kind}/{class}"),
            },
        }
    }
}

/// The text that [`Pin::parse`] reads.
impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.token())?;
        if matches!(self.target, Target::Module(_)) && !self.classifier.is_empty() {
            write!(f, ":{}{}", self.classifier, if self.version.is_empty() { "" } else { ":" })?;
        }
        f.write_str(&self.version)?;
        if let Some(checksum) = &self.checksum {
            write!(f, " {checksum}")?;
        }
        if self.guard.is_empty() { Ok(()) } else { write!(f, " [{}]", self.guard.join(",")) }
    }
}

/// The one pin of each token that applies on a platform: that with the longest matching guard,
/// and of those with the same guard the last.
pub fn select<'a>(
    pins: impl IntoIterator<Item = &'a Pin>,
    platform: &[String],
) -> Result<Vec<Pin>, String> {
    // By token, since a project with Maven's plug-ins has thousands.
    let mut rivals = BTreeMap::<String, Vec<(usize, &Pin)>>::new();
    let applies = |pin: &&Pin| pin.guard.iter().all(|word| platform.contains(word));
    for (index, pin) in pins.into_iter().filter(applies).enumerate() {
        let rivals = rivals.entry(pin.token()).or_default();
        rivals.retain(|(_, earlier)| earlier.guard != pin.guard);
        rivals.push((index, pin));
    }
    let mut chosen = BTreeMap::new();
    for rivals in rivals.values() {
        let longest = rivals.iter().map(|(_, pin)| pin.guard.len()).max();
        let mut best = rivals.iter().filter(|(_, pin)| Some(pin.guard.len()) == longest);
        let Some(&(index, first)) = best.next() else { continue };
        let differs = |pin: &&Pin| Pin { guard: pin.guard.clone(), ..first.clone() } != **pin;
        if let Some(other) = best.map(|(_, pin)| *pin).find(differs) {
            return Err(format!("the pins `{first}` and `{other}` both apply here"));
        }
        chosen.insert(index, first.clone());
    }
    Ok(chosen.into_values().collect())
}

fn split_guard(text: &str) -> Result<(&str, Vec<String>), String> {
    let Some((pin, guard)) = text.split_once('[') else { return Ok((text, Vec::new())) };
    let tokens = guard.trim_end().strip_suffix(']').ok_or("a guard ends the pin, with `]`")?;
    let guard = tokens.split(',').map(|token| segment(token.trim()).map(str::to_ascii_lowercase));
    Ok((pin, guard.collect::<Result<_, _>>()?))
}

/// The group, the target and the classifier.
fn parse_token(token: &str) -> Result<(&str, Target, &str), String> {
    let module = |name: &str| match is_qualified_name(name) {
        true => Ok(Target::Module(name.into())),
        false => Err(format!("`{name}` is not a module name")),
    };
    let maven = |group: &str, artifact: &str, kind: &str| Target::Maven {
        group: group.into(),
        artifact: artifact.into(),
        kind: kind.into(),
    };
    match token.split('/').map(segment).collect::<Result<Vec<_>, _>>()?[..] {
        [name] => Ok((MAIN_GROUP, module(name)?, "")),
        [g, a] => Ok((MAIN_GROUP, maven(g, a, "jar"), "")),
        [group, "module", name] => Ok((group, module(name)?, "")),
        [group, "maven", g, a] => Ok((group, maven(g, a, "jar"), "")),
        [group, "maven", g, a, kind] => Ok((group, maven(g, a, kind), "")),
        [group, "maven", g, a, kind, classifier] => Ok((group, maven(g, a, kind), classifier)),
        _ => Err(format!(
            "`{token}` is none of `<module>`, `<groupId>/<artifactId>`, `<group>/module/<module>` \
             and `<group>/maven/<groupId>/<artifactId>[/<type>[/<classifier>]]`"
        )),
    }
}

/// Checks text that will become one segment of a repository path.
pub fn segment(text: &str) -> Result<&str, String> {
    let allowed = |c: char| c.is_alphanumeric() || "._-+$~".contains(c);
    if text.is_empty() || text.starts_with('.') || !text.chars().all(allowed) {
        return Err(format!("`{text}` is not a valid name or version"));
    }
    Ok(text)
}

fn parse_checksum(text: &str) -> Result<String, String> {
    const ALGORITHMS: [(&str, usize); 4] =
        [("SHA-1", 40), ("SHA-256", 64), ("SHA-384", 96), ("SHA-512", 128)];
    let (written, hex) =
        text.rsplit_once('/').ok_or_else(|| format!("`{text}` is not `<algorithm>/<hex>`"))?;
    let is_written =
        |name: &str| name.replace('-', "").eq_ignore_ascii_case(&written.replace('-', ""));
    let known = ALGORITHMS.into_iter().find(|(name, _)| is_written(name));
    let (algorithm, digits) = known.unwrap_or((written, hex.len()));
    if hex.is_empty() || !hex.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(format!("the checksum `{hex}` is not hexadecimal"));
    }
    if hex.len() != digits {
        return Err(format!("a {algorithm} checksum has {digits} digits, not {}", hex.len()));
    }
    Ok(format!("{algorithm}/{}", hex.to_ascii_lowercase()))
}
