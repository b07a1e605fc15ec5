//! Builds that start without any artifact, from a repository on the loopback interface.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::Duration;

use fs_err as fs;
use jhost_test_support::local_repository;

use crate::builders::{Jhost, Maven, measure};
use crate::projects::Project;
use crate::{median, seconds};

const DELAY: Duration = Duration::from_millis(30);

pub fn report(dir: &Path, runs: usize) {
    let settings = dir.join("settings.xml");
    let mirror = format!("<id>distant</id><mirrorOf>*</mirrorOf><url>{}</url>", serve());
    fs::create_dir_all(dir).unwrap();
    fs::write(
        &settings,
        format!("<settings><mirrors><mirror>{mirror}</mirror></mirrors></settings>"),
    )
    .unwrap();
    println!("\n| from an empty `~/.m2` | Maven | jhost | Maven ÷ jhost |\n|---|--:|--:|--:|");
    for (index, create) in [Project::service, Project::gson].into_iter().enumerate() {
        let dir = dir.join(index.to_string());
        let (repository, cache) = (dir.join("repository"), dir.join("cache"));
        // Its first build brings all that the server needs.
        let maven = Maven::new(create(&dir.join("maven")), None);
        let jhost = Jhost::new(create(&dir.join("jhost")), cache.clone());
        let time = |project: &Project, command: &dyn Fn() -> Command| {
            median((0..runs).map(|_| {
                jhost.stop_workers();
                project.remove_targets();
                [&repository, &cache].iter().for_each(|it| drop(fs::remove_dir_all(it)));
                let local = format!("-Dmaven.repo.local={}", repository.display());
                measure(command().arg("-s").arg(&settings).arg(local)).seconds
            }))
        };
        let theirs = time(&maven.project, &|| maven.command());
        let ours = time(&jhost.project, &|| jhost.building());
        let name = &jhost.project.name;
        println!("| {name} | {} | {} | {:.1}× |", seconds(theirs), seconds(ours), theirs / ours);
    }
}

/// Serves the user's local repository, and returns the address. It ends with the process.
fn serve() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            thread::spawn(move || answer(&stream));
        }
    });
    address
}

/// Answers the requests of one connection.
fn answer(mut stream: &TcpStream) -> std::io::Result<()> {
    stream.set_nodelay(true)?;
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    loop {
        let request = Vec::from_iter(lines.by_ref().take_while(|line| !line.is_empty()));
        let Some(path) = request.first().and_then(|line| line.split(' ').nth(1)) else {
            return Ok(());
        };
        thread::sleep(DELAY);
        let file = local_repository().join(path.trim_start_matches('/'));
        let body = fs::read(&file).ok().filter(|_| !path.contains(".."));
        let status = if body.is_some() { "200 OK" } else { "404 Not Found" };
        let body = body.unwrap_or_default();
        let head = format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n", body.len());
        stream.write_all(&[head.into_bytes(), body].concat())?;
    }
}
