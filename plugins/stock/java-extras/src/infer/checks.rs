//! Linters, formatters, mutation tests and the policy on licences.

use jhost_build_model::{project::Module, resolution::Declared};
use jhost_sdk::{Diagnostic, Result, project};
use serde_json::json;

use super::{Formatter, Inference, code, jenesis::is_off};
use crate::{
    check::{
        Config,
        table::{CHECKERS, Checker, Kind, SCALAFMT_FILE},
    },
    inventory::policy::Policy,
    tool,
};

pub fn verify_names(skipped: &[String]) -> Result<()> {
    let known = CHECKERS.each_ref().map(|checker| checker.name);
    match skipped.iter().find(|name| !known.contains(&name.as_str())) {
        Some(name) => {
            let message = format!("`{name}` is none of: {}", known.join(", "));
            Err(Diagnostic::invalid_config(&[name], message).into())
        }
        None => Ok(()),
    }
}

impl Inference<'_> {
    pub(super) fn add_checks(&mut self, all: &[Module]) -> Result<()> {
        let roots = |module: &Module| {
            Vec::from_iter(code(module).compilations.iter().take(1).flat_map(|it| it.roots.clone()))
        };
        if roots(self.module).is_empty() {
            return Ok(());
        }
        for checker in CHECKERS
            .iter()
            .filter(|it| !self.config.settings.skip.iter().any(|name| name == it.name))
        {
            let Some(file) = self.settings_of(checker)?.filter(|_| !is_off(checker.switch)) else {
                continue;
            };
            let mut config = Config {
                tool: checker.name.into(),
                file,
                roots: roots(self.module),
                ..Config::default()
            };
            let (mut has_files, glob) = (false, format!("**/*.{}", checker.extension));
            for root in &config.roots {
                has_files |= !project::find(root, &[&glob], &[])?.is_empty();
            }
            if checker.kind == Kind::Mutator {
                let Some(tested) =
                    all.iter().find(|it| self.module.tests.as_ref() == Some(&it.name))
                else {
                    self.warn_of_mutation_under_pom(&config.file);
                    continue;
                };
                config.roots.extend(roots(tested));
                (config.tested, config.arguments) =
                    (tested.java_module.clone(), self.mutation_arguments()?);
            }
            if has_files {
                config.strict = self.config.settings.strict;
                let mut artifacts = Vec::from_iter(
                    checker.artifacts.split_whitespace().filter_map(Declared::parse),
                );
                if checker.file == SCALAFMT_FILE {
                    self.follow_version(checker, &config.file, &mut artifacts[0])?;
                }
                let reference = self.tool(checker.name, artifacts);
                self.step(checker.name, "check", "check", config)["inputs"] =
                    json!({ tool::INPUT: reference });
            }
        }
        if self.module.tests.is_none() && !is_off("compliance") {
            let of_jenesis = self.jenesis_policy()?;
            if let Some(policy) = self.config.settings.licences.as_ref().or(of_jenesis.as_ref()) {
                self.step("licences", "licences", "check", policy);
            }
        }
        Ok(())
    }

    /// Any other scalafmt than the one that its settings name would try to download that one.
    fn follow_version(&mut self, checker: &Checker, file: &str, tool: &mut Declared) -> Result<()> {
        let bytes = project::read(file)?.unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let Some(version) = version_in(&text) else { return Ok(()) };
        tool.version = version.to_owned();
        let pins = &mut self.module.tool_pins;
        let pinned = pins.iter().find(|it| it.tool == checker.name && it.artifact.is_like(tool));
        if let Some(other) = pinned.map(|it| &it.artifact.version).filter(|it| *it != version) {
            let message =
                format!("this needs scalafmt {version}, so the pins of {other} are unused");
            Diagnostic::warning(message).at(file, 0, 0).hint("give both the same version").emit();
            pins.retain(|it| it.tool != checker.name);
        }
        Ok(())
    }

    /// The file that turns a tool on. It is empty for a formatter that needs none.
    fn settings_of(&self, checker: &Checker) -> Result<Option<String>> {
        if checker.file == "javaformat.properties" {
            let of_jenesis = self
                .folders
                .properties("javaformat")?
                .map(|it| it.choice("formatter"))
                .transpose()?;
            let name = match self.config.settings.formatter.or(of_jenesis.flatten()) {
                Some(Formatter::Google) => "google-java-format",
                Some(Formatter::Palantir) => "palantir-java-format",
                None => return Ok(None),
            };
            return Ok((checker.name == name).then(String::new));
        }
        if let Some(path) = self.folders.path(checker.file) {
            return Ok(Some(path.clone()));
        }
        for path in checker.usual.iter().filter(|_| !self.has_pom) {
            if project::kind(path)?.is_some() {
                return Ok(Some((*path).into()));
            }
        }
        Ok(None)
    }

    fn warn_of_mutation_under_pom(&self, file: &str) {
        if self.has_pom {
            let warning =
                Diagnostic::warning("jhost runs no mutation tests for a POM by this file");
            warning.at(file, 0, 0).hint("add pitest-maven to the POM").emit();
        }
    }

    fn mutation_arguments(&self) -> Result<Vec<String>> {
        let given = self.folders.properties("pitest")?.map(|it| it.entries).unwrap_or_default();
        let usual = [
            ("targetClasses", "*"),
            ("targetTests", "*"),
            ("outputFormats", "XML"),
            ("failWhenNoMutations", "false"),
        ];
        let usual = usual.into_iter().filter(|(key, _)| given.iter().all(|it| it.key != *key));
        let all = usual.chain(given.iter().map(|it| (it.key.as_str(), it.value.trim())));
        Ok(all.map(|(key, value)| format!("--{key}={value}")).collect())
    }

    fn jenesis_policy(&self) -> Result<Option<Policy>> {
        let Some(file) = self.folders.properties("licensing")? else { return Ok(None) };
        let mut policy =
            Policy { unknown: file.choice("unknown")?.unwrap_or_default(), ..Policy::default() };
        let list = |text: &str| {
            text.split(',').map(|it| it.trim().to_owned()).filter(|it| !it.is_empty()).collect()
        };
        for entry in &file.entries {
            match (entry.key.as_str(), entry.key.strip_prefix("override.maven/")) {
                (_, Some(name)) => {
                    drop(policy.overrides.insert(name.replace('/', ":"), entry.value.trim().into()))
                }
                ("allowed", _) => policy.allowed = list(&entry.value),
                ("denied", _) => policy.denied = list(&entry.value),
                ("unknown", _) => {}
                (key, _) => {
                    return Err(file
                        .error(key, format!("`{key}` is no setting of a policy"))
                        .into());
                }
            }
        }
        for entry in self.folders.properties("spdx")?.into_iter().flat_map(|it| it.entries) {
            let value = entry.value.trim().to_owned();
            policy.aliases.extend(
                entry.key.strip_prefix("alias/").map(|name| (name.to_lowercase(), value.clone())),
            );
            policy
                .categories
                .extend(entry.key.strip_prefix("category/").map(|id| (id.to_owned(), value)));
        }
        Ok(Some(policy))
    }
}

/// The value of the top-level key `version` in a HOCON file.
fn version_in(text: &str) -> Option<&str> {
    text.lines().find_map(|line| {
        let value =
            line.trim_start().strip_prefix("version")?.trim_start().strip_prefix(['=', ':'])?;
        value.split([' ', '\t', '"', '#', '/']).find(|word| !word.is_empty())
    })
}

#[cfg(test)]
mod tests {
    use super::version_in;

    #[test]
    fn a_version_may_be_quoted_or_followed_by_a_comment() {
        for text in ["version=3.8.3", "# version = 1\n version : \"3.8.3\" // now\r\nindent = 2"] {
            assert_eq!(version_in(text), Some("3.8.3"), "{text}");
        }
        assert_eq!(version_in("versions = 2"), None);
    }
}
