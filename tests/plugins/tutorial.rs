//! Runs the `console` blocks of docs/plugins.md, in order, and looks for the output that they show.

use std::process::Command;

use jhost_test_support::{Project, binary, repository_root};

/// A line that starts with `$`, with any here-document, and the lines shown after it.
#[derive(Default)]
struct Exchange {
    command: String,
    shown: Vec<String>,
}

fn exchanges(page: &str) -> Vec<Exchange> {
    let blocks = page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let (mut all, mut in_document) = (Vec::<Exchange>::new(), false);
    for line in blocks.flat_map(str::lines) {
        if in_document {
            all.last_mut().unwrap().command += &format!("\n{line}");
            in_document = line != "EOF";
        } else if let Some(command) = line.strip_prefix("$ ") {
            all.push(Exchange { command: command.to_owned(), ..Exchange::default() });
            in_document = command.ends_with("<<'EOF'");
        } else {
            all.last_mut().unwrap().shown.push(line.trim().to_owned());
        }
    }
    all
}

/// A shell with the project's home and cache, and jhost on its PATH.
fn shell(project: &Project) -> Command {
    let mut shell = Command::new("sh");
    for (name, value) in project.command(&[]).command.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    let path =
        format!("{}:{}", binary().parent().unwrap().display(), std::env::var("PATH").unwrap());
    shell.env("PATH", path);
    shell
}

#[test]
fn every_command_does_what_the_page_says() {
    let page = std::fs::read_to_string(repository_root().join("docs/plugins.md")).unwrap();
    let (project, exchanges) = (Project::new(), exchanges(&page));
    assert!(exchanges.len() > 10);
    let mut folder = project.root().to_owned();
    for Exchange { command, shown } in exchanges {
        if let Some(next) = command.strip_prefix("cd ") {
            folder = folder.join(next);
            continue;
        }
        let output = shell(&project).current_dir(&folder).args(["-c", &command]).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let is_to_fail =
            shown.iter().any(|line| line.starts_with("error:") || line.starts_with("FAILED"));
        assert_eq!(output.status.success(), !is_to_fail, "$ {command}\n{printed}");
        for part in shown.iter().flat_map(|line| line.split('…')) {
            assert!(printed.contains(part), "$ {command}\nexpected {part:?} in:\n{printed}");
        }
    }
}
