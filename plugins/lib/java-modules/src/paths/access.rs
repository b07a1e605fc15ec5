//! `--add-reads`, `--add-exports` and `--add-opens`: the user's, and those that tests need.
//!
//! The user declares them once for the whole project. Each tool run gets those whose modules
//! it has, because the JDK warns about every other.

use jhost_build_model::path::ModuleOptions;

use super::graph::Graph;
use super::{Paths, UNNAMED};
use crate::{is_platform, is_qualified_name};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Reads,
    Exports,
    Opens,
}

/// `module=targets` or `module/package=targets`.
pub(super) struct Access<'a> {
    kind: Kind,
    text: &'a str,
    subject: &'a str,
    module: &'a str,
    targets: Vec<&'a str>,
}

impl<'a> Access<'a> {
    /// Opening a package means nothing to a compiler, which would warn about it.
    pub fn declared(options: &'a ModuleOptions, running: bool) -> Result<Vec<Self>, String> {
        let lists = [
            (Kind::Reads, &options.add_reads),
            (Kind::Exports, &options.add_exports),
            (Kind::Opens, &options.add_opens),
        ];
        let all = lists
            .into_iter()
            .flat_map(|(kind, list)| list.iter().map(move |t| Self::parse(kind, t)));
        let mut all = all.collect::<Result<Vec<_>, _>>()?;
        all.retain(|access| running || access.kind != Kind::Opens);
        Ok(all)
    }

    fn parse(kind: Kind, text: &'a str) -> Result<Self, String> {
        let (subject, targets) = text.split_once('=').unwrap_or((text, ""));
        let names: Vec<&str> = subject.split('/').collect();
        let targets: Vec<&str> = targets.split(',').collect();
        let (key, form) = match kind {
            Kind::Reads => ("add-reads", "module"),
            Kind::Exports => ("add-exports", "module/package"),
            Kind::Opens => ("add-opens", "module/package"),
        };
        let well_formed = names.len() == form.split('/').count()
            && names.iter().all(|name| is_qualified_name(name))
            && targets.iter().all(|target| *target == UNNAMED || is_qualified_name(target));
        if !well_formed {
            return Err(format!(
                "`{text}` in `[java] {key}` must have the form `{form}=target`, where the target \
                 is a module's name or {UNNAMED}"
            ));
        }
        Ok(Self { kind, text, subject, module: names[0], targets })
    }

    /// A module that is to be read must be on the module path, though nothing requires it.
    pub fn choose_read(all: &[Self], graph: &mut Graph) {
        for access in all.iter().filter(|access| access.kind == Kind::Reads) {
            if graph.has(access.module) {
                access.targets.iter().for_each(|target| graph.choose(target));
            }
        }
    }

    pub fn grant(all: &[Self], has: impl Fn(&str) -> bool, paths: &mut Paths) {
        for Self { kind, text, subject, module, targets } in all {
            let is_there = |name: &&str| *name == UNNAMED || is_platform(name) || has(name);
            let targets: Vec<&str> = targets.iter().copied().filter(is_there).collect();
            if !is_there(module) || targets.is_empty() {
                paths
                    .details
                    .push(format!("`{text}` is left out: its modules are not in this run"));
                continue;
            }
            let value = format!("{subject}={}", targets.join(","));
            match kind {
                Kind::Reads => paths.grant_reads(module, &targets),
                Kind::Exports => paths.add_exports.push(value),
                Kind::Opens => paths.add_opens.push(value),
            }
            for name in targets.iter().chain([module]).filter(|name| is_platform(name)) {
                if paths.module.is_some() && !paths.add_modules.iter().any(|added| added == name) {
                    paths.add_modules.push((*name).into());
                }
            }
        }
    }
}

impl Paths {
    pub(super) fn grant_reads(&mut self, module: &str, targets: &[&str]) {
        let value = format!("{module}={}", targets.join(","));
        if !self.add_reads.contains(&value) {
            self.add_reads.push(value);
        }
    }

    /// Lets the tests that are patched into a module use every dependency, and the other own
    /// modules use their `packages`, in which shared fixtures lie.
    pub(super) fn grant_to_tests(&mut self, graph: &Graph, module: &str, packages: &[String]) {
        let others =
            graph.modules().map(|other| other.name.as_str()).filter(|name| *name != module);
        self.grant_reads(module, &others.chain([UNNAMED]).collect::<Vec<_>>());
        let peers = graph.own.iter().map(|own| own.name.as_str()).filter(|name| *name != module);
        let peers = peers.collect::<Vec<_>>().join(",");
        if !peers.is_empty() {
            self.add_exports
                .extend(packages.iter().map(|package| format!("{module}/{package}={peers}")));
        }
    }
}
