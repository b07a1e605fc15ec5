//! A plug-in that misbehaves fails its own step, and no other.

use jhost_test_support::Project;

fn fails_alone(task: &str, message: &str) {
    let project = Project::with_graph(&format!(
        "nodes = [{{ name = 'bad', task = '{task}' }}, {{ name = 'good' }}, {{ name = 'after', inputs = ['bad'] }}]
         limits = {{ seconds = 1, memory-mib = 32, output-files = 1000 }}"
    ));
    let first = project.jhost(&["after", "good", "--keep-going"]).fails().says(message);
    assert_eq!(
        (first.steps("failed"), first.executed()),
        (vec!["bad".into()], vec!["good".into()])
    );
    let second = project.jhost(&["after", "good", "--keep-going"]).fails().says(message);
    assert_eq!(
        (second.steps("failed"), second.steps("cached")),
        (vec!["bad".into()], vec!["good".into()])
    );
}

#[test]
fn a_trap() {
    fails_alone("trap", "out of order");
}

#[test]
fn an_endless_loop() {
    fails_alone("spin", "limit of 1 s");
}

#[test]
fn endless_allocation() {
    fails_alone("hoard", "limit of 32 MiB of memory");
}

#[test]
fn endless_output() {
    fails_alone("flood", "limit of 1000 files");
}

/// Neither component has been seen before, so neither has native code yet.
#[cfg(target_os = "linux")]
#[test]
fn compiling_a_plug_in_is_bounded() {
    for (limit, message) in
        [("compile-seconds = 0", "within 0 s"), ("compile-memory-mib = 8", "within 8 MiB")]
    {
        let project = Project::with_graph(&format!("nodes = []\nlimits = {{ {limit} }}"));
        let custom_section = [&[0, 9, 0][..], &fastrand::u64(..).to_le_bytes()].concat();
        project.write("unruly.wasm", [project.bytes("unruly.wasm"), custom_section].concat());
        project
            .jhost(&[])
            .fails()
            .says("could not be compiled")
            .says(message)
            .says("under [limits]");
    }
}

#[cfg(unix)]
#[test]
fn an_untrusted_project_cannot_swell_its_sources() {
    let project = Project::reactor();
    project.user_config("limits = { output-files = 1000, output-mib = 64 }");
    let folder = |level: u32| project.path(&format!("solo/src/main/resources/{level}"));
    for level in 0..14 {
        std::fs::create_dir_all(folder(level)).unwrap();
        for name in ["left", "right"] {
            std::os::unix::fs::symlink(format!("../{}", level + 1), folder(level).join(name))
                .unwrap();
        }
    }
    let build = || {
        project
            .jhost(&["--untrusted", "+solo"])
            .fails()
            .says("holds more than 1000 files or 64 MiB")
    };
    build();
    project.remove("solo/src/main/resources").write("solo/src/main/resources/sparse", "");
    let sparse =
        std::fs::File::options().write(true).open(project.path("solo/src/main/resources/sparse"));
    sparse.unwrap().set_len(1 << 40).unwrap();
    build();
}

#[test]
fn a_jar_may_be_larger_than_a_plug_ins_memory() {
    let project = Project::reactor();
    project.user_config("limits = { memory-mib = 64 }");
    let content = Vec::from_iter((0..70 << 20).map(|at: u32| (at >> 10) as u8));
    project.write("solo/src/main/resources/large.bin", &content).jhost(&["+solo"]).passes();
    let jar = jhost_test_support::names_below(&project.path("solo/target"))
        .into_iter()
        .find(|it| it.ends_with(".jar"));
    assert!(project.jar(&format!("solo/target/{}", jar.unwrap()))["large.bin"] == content);
}
