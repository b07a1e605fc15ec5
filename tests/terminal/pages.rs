//! The manual's pages, cut into prose and fenced blocks.

use std::{fs, path::PathBuf};

use jhost_test_support::repository_root;

pub struct Page {
    pub path: PathBuf,
    /// The lines outside the blocks.
    pub prose: Vec<String>,
    pub blocks: Vec<Block>,
}

pub struct Block {
    /// `file:line`, for messages.
    pub place: String,
    pub language: String,
    /// The parts of a comment `<!-- test: a; b -->` on the line above.
    pub directions: Vec<String>,
    pub text: String,
}

pub fn pages() -> Vec<Page> {
    let docs = fs::read_dir(repository_root().join("docs")).unwrap().map(|it| it.unwrap().path());
    let mut paths = Vec::from_iter(docs.filter(|it| it.extension().is_some_and(|it| it == "md")));
    paths.push(repository_root().join("README.md"));
    paths.sort();
    paths.into_iter().map(|path| Page::parse(&fs::read_to_string(&path).unwrap(), path)).collect()
}

impl Page {
    pub fn parse(text: &str, path: PathBuf) -> Self {
        let mut page = Self { path, prose: Vec::new(), blocks: Vec::new() };
        let (mut lines, mut directions) = (text.lines().zip(1..), Vec::new());
        while let Some((line, number)) = lines.next() {
            let place = format!("{}:{number}", page.name());
            if let Some(language) = line.trim_start().strip_prefix("```") {
                let body = lines.by_ref().take_while(|(line, _)| line.trim() != "```");
                page.blocks.push(Block {
                    place,
                    language: language.to_owned(),
                    directions: std::mem::take(&mut directions),
                    text: body.flat_map(|(line, _)| [line, "\n"]).collect(),
                });
                continue;
            }
            assert!(directions.is_empty(), "{place}: a block must follow the comment");
            match line.strip_prefix("<!-- test: ").and_then(|it| it.strip_suffix(" -->")) {
                Some(comment) => directions.extend(comment.split("; ").map(str::to_owned)),
                None => page.prose.push(line.to_owned()),
            }
        }
        page
    }

    pub fn name(&self) -> &str {
        self.path.file_name().unwrap().to_str().unwrap()
    }

    /// The `code spans` of the prose, which may go on in the next line.
    pub fn spans(&self) -> Vec<String> {
        self.prose.join(" ").split('`').skip(1).step_by(2).map(str::to_owned).collect()
    }
}

impl Block {
    /// The commands of a shell block, each on one line and without its comment.
    pub fn commands(&self) -> Vec<String> {
        let text = self.text.replace("\\\n", "");
        let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
        let words = lines.map(|line| line.split(" # ").next().unwrap().split_whitespace());
        words.map(|words| Vec::from_iter(words).join(" ")).filter(|it| !it.is_empty()).collect()
    }
}

/// The program that a line of shell starts, after any `NAME=value`.
pub fn program(command: &str) -> &str {
    command.split_whitespace().find(|word| !word.contains('=')).unwrap_or_default()
}
