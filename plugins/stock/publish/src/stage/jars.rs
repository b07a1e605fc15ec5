//! Wires the jars of a release. Each function returns a reference to a tree with one jar.

use jhost_assembler_api::JavaSettings;
use jhost_build_model::{
    folders::{CLASSES, JAVADOC, SOURCES},
    jar::Jar,
    project::Module,
};
use jhost_sdk::{Graph, Node, Result};

use super::document::Documented;

/// A module's main code or its tests.
#[derive(Clone, Copy)]
pub struct Code<'a> {
    pub module: &'a Module,
    pub tests: bool,
}

impl Code<'_> {
    pub fn jar(self, graph: &Graph) -> Result<String> {
        if !self.tests || (self.module.test_jar.is_some() && !self.module.has_lifecycle()) {
            return Ok(self.built("jar"));
        }
        self.pack(graph, "jar", CLASSES, &[])?.input("content", &self.built("classes"));
        Ok(self.node("jar"))
    }

    /// Holds the resources as they were written, before any filtering.
    pub fn sources_jar(self, graph: &Graph) -> Result<String> {
        let set = if self.tests { &self.module.test } else { &self.module.main };
        let excludes = set.compilations.first().map_or(&[][..], |run| &run.excludes);
        let packer = self.pack(graph, "sources", "", excludes)?;
        // As in the main jar, the first folder that has a file wins.
        for (index, folder) in set.resources.folders.iter().enumerate().rev() {
            let name = self.node(&format!("resources-{index}"));
            graph.source(&name, &folder.dir, &folder.target, &folder.includes, &folder.excludes);
            packer.input("content", &name);
        }
        packer.input("content", &self.built("generated"));
        packer.input("content", &format!("{}#{SOURCES}", self.built("sources")));
        Ok(self.node("sources"))
    }

    pub fn javadoc_jar(self, graph: &Graph, java: &JavaSettings) -> Result<String> {
        let packer = self.pack(graph, "javadoc", JAVADOC, &[])?;
        match self.module.group() {
            // The modules of a hierarchy link to each other, so each gets the pages of all.
            Some(group) => packer.input("content", &format!("/build/{group}/javadoc")),
            None => {
                let pages = graph.task(&self.node("pages"), "document");
                pages.config(&Documented::new(self.module, self.tests, java))?;
                pages.input("resolution", &format!("/resolve/{}", self.module.name));
                pages.input("catalog", "/catalog");
                packer.input("content", &self.node("pages"))
            }
        };
        Ok(self.node("javadoc"))
    }

    /// A name in the graph of `stage`.
    pub fn node(self, kind: &str) -> String {
        format!("{}{kind}@{}", self.prefix(), self.module.name)
    }

    /// A reference to what the module's assembler publishes.
    fn built(self, name: &str) -> String {
        format!("/build/{}/{}{name}", self.module.name, self.prefix())
    }

    fn prefix(self) -> &'static str {
        if self.tests { "test-" } else { "" }
    }

    fn pack(self, graph: &Graph, kind: &str, folder: &str, excludes: &[String]) -> Result<Node> {
        let packer = graph.task(&self.node(kind), "jar:pack");
        packer.config(&Jar {
            file_name: format!("{kind}.jar"),
            folders: vec![folder.into()],
            excludes: excludes.into(),
            timestamp: self.module.jar.as_ref().and_then(|jar| jar.timestamp),
            ..Jar::default()
        })?;
        Ok(packer)
    }
}
