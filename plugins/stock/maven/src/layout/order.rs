//! Which modules Maven builds before which.

use std::collections::BTreeSet;

use jhost_build_model::path::is_in_target;
use jhost_pom::{Effective, Element, paths};

use super::World;

const SCRIPTS: [&str; 4] = [".xml", ".groovy", ".bsh", ".sh"];

/// Modules go by their index in the reactor.
pub struct Order {
    /// All of them, as Maven builds them.
    pub sorted: Vec<usize>,
    /// For each module, those whose results its plug-ins may look for, in Maven's order.
    pub upstream: Vec<Vec<usize>>,
    /// For each module, those that are its plug-ins.
    pub plugins: Vec<Vec<usize>>,
}

pub fn of(reactor: &[Effective], world: &dyn World) -> Order {
    let find = |group: &str, artifact: &str, version: &str| {
        reactor.iter().position(|module| {
            let own = &module.model.coordinates;
            let fits =
                own.version == version || version.is_empty() || version.starts_with(['[', '(']);
            own.artifact == artifact && own.group == group && fits
        })
    };
    let (mut direct, mut plugins) = (Vec::new(), Vec::new());
    for (index, Effective { model, .. }) in reactor.iter().enumerate() {
        let declared = &model.content.build.plugins;
        let parent = model.parent.as_ref().map(|parent| &parent.coordinates).and_then(|it| {
            find(&it.group, &it.artifact, if it.version.contains("${") { "" } else { &it.version })
        });
        let own = declared.iter().filter_map(|it| find(&it.group, &it.artifact, &it.version));
        let own: Vec<_> = own.filter(|other| *other != index).collect();
        let used = model
            .content
            .dependencies
            .iter()
            .filter_map(|it| find(&it.group, &it.artifact, &it.version));
        let tools = declared.iter().flat_map(|plugin| &plugin.dependencies);
        let tools = tools.filter_map(|it| find(&it.group, &it.artifact, &it.version));
        direct.push((
            used.chain(parent).collect::<Vec<_>>(),
            tools.chain(own.clone()).collect::<Vec<_>>(),
        ));
        plugins.push(own);
    }
    // As in Maven, an edge for a plug-in gives way where it would close a circle.
    let mut edges: Vec<_> = direct.iter().map(|(firm, _)| firm.clone()).collect();
    for (index, (_, weak)) in direct.iter().enumerate() {
        for &other in weak {
            if other != index && !before(&edges, other).contains(&index) {
                edges[index].push(other);
            }
        }
    }
    let sorted = sorted(&edges);
    // A plug-in's settings and scripts can name a module that is merely listed earlier.
    for (position, &index) in sorted.iter().enumerate().skip(1) {
        let mut texts = texts_of_settings(&reactor[index]);
        let scripts = scripts(&reactor[index], &texts, world);
        texts.extend(scripts.iter().map(String::as_str));
        let named = sorted[..position].iter().filter(|other| is_named(&reactor[**other], &texts));
        edges[index].extend(named.copied().collect::<Vec<_>>());
    }
    let upstream: Vec<Vec<_>> = (0..reactor.len())
        .map(|index| (index, before(&edges, index)))
        .map(|(index, all)| {
            sorted.iter().copied().filter(|it| *it != index && all.contains(it)).collect()
        })
        .collect();
    plugins.iter_mut().zip(&upstream).for_each(|(own, all)| own.retain(|it| all.contains(it)));
    Order { sorted, upstream, plugins }
}

/// All that a module needs, however indirectly.
fn before(edges: &[Vec<usize>], index: usize) -> BTreeSet<usize> {
    let (mut found, mut pending) = (BTreeSet::new(), edges[index].clone());
    while let Some(next) = pending.pop() {
        if found.insert(next) {
            pending.extend(&edges[next]);
        }
    }
    found
}

/// Each module after what it needs, and otherwise as they are listed.
fn sorted(edges: &[Vec<usize>]) -> Vec<usize> {
    let (mut sorted, mut seen) = (Vec::new(), vec![false; edges.len()]);
    let mut pending: Vec<_> = (0..edges.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, is_ready)) = pending.pop() {
        if is_ready {
            sorted.push(index);
        } else if !std::mem::replace(&mut seen[index], true) {
            pending.push((index, true));
            pending.extend(edges[index].iter().rev().map(|other| (*other, false)));
        }
    }
    sorted
}

fn texts_of_settings(module: &Effective) -> Vec<&str> {
    let build = &module.model.content.build;
    let own = build.plugins.iter().flat_map(|plugin| {
        let executions = plugin.executions.iter().flat_map(|execution| &execution.configuration);
        plugin.configuration.iter().chain(executions)
    });
    let resources = build.resources.iter().chain(&build.test_resources);
    let mut texts: Vec<_> = resources.map(|resource| resource.directory.as_str()).collect();
    let mut pending: Vec<&Element> = own.collect();
    while let Some(element) = pending.pop() {
        texts.push(&element.text);
        texts.extend(element.attributes.iter().map(|(_, value)| value.as_str()));
        pending.extend(&element.children);
    }
    texts.retain(|text| !text.is_empty());
    texts
}

/// The text of each Ant file, assembly descriptor and the like that the settings name.
fn scripts(module: &Effective, texts: &[&str], world: &dyn World) -> Vec<String> {
    let dir = module.dir.as_deref().unwrap_or_default();
    let is_script = |text: &&&str| {
        !text.contains(['*', '\n']) && SCRIPTS.iter().any(|ending| text.ends_with(ending))
    };
    let paths = texts.iter().filter(is_script).filter_map(|text| paths::in_project(dir, text));
    let paths = paths.filter(|path| !is_in_target(path));
    paths.filter_map(|path| String::from_utf8(world.file(&path).ok()??).ok()).collect()
}

/// By its artifact id, its coordinates, or a path into its results.
fn is_named(module: &Effective, texts: &[&str]) -> bool {
    let own = &module.model.coordinates;
    let folder = module.dir.as_deref().unwrap_or_default().rsplit('/').next().unwrap_or_default();
    let (id, results) = (format!("{}:{}", own.group, own.artifact), format!("/{folder}/target"));
    texts.iter().any(|text| *text == own.artifact || text.contains(&id) || text.contains(&results))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_module_comes_after_what_it_needs_and_else_as_listed() {
        assert_eq!(super::sorted(&[vec![], vec![3, 0], vec![0], vec![0]]), [0, 3, 1, 2]);
    }
}
