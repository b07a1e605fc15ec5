//! The life of a worker. Unless a request says otherwise, the answer is the worker's random name.

use std::time::Duration;

use jhost_test_support::wait_until;
use jhost_tools::{Command, Worker, workers};

use crate::processes;
use crate::rig::{Rig, assert_refused, printed, python, run};

/// A request to a worker that has `startup` among its arguments.
pub fn request(rig: &Rig, startup: &str, script: &str, args: &[&str]) -> Command {
    let files = rig.tree(&[("worker.py", include_str!("probes/worker.py"))]);
    let worker = Worker {
        args: vec!["${worker}/worker.py".into(), startup.into()],
        files,
        owner: "plug-in".into(),
    };
    let args = [script].iter().chain(args).map(|&arg| arg.to_owned()).collect();
    Command { args, worker: Some(worker), ..python("", &[]) }
}

fn name(rig: &Rig) -> String {
    printed(&rig.tools(""), &request(rig, "", "", &[]))
}

#[test]
fn a_worker_serves_later_builds_until_it_is_stopped() {
    let (rig, marker) = (Rig::new(), processes::marker());
    let ask = || printed(&rig.tools(""), &request(&rig, &marker, "", &[]));
    let first = ask();
    assert_eq!(ask(), first);
    let listed: Vec<_> = workers::list(&rig.home)
        .into_iter()
        .map(|it| (it.project, it.title, it.requests))
        .collect();
    assert_eq!(listed, [(rig.project.clone(), "python (python)".to_owned(), 2)]);

    assert!(workers::stop(&rig.home, Some(&rig.home)).is_empty());
    assert_eq!(workers::stop(&rig.home, Some(&rig.project)).len(), 1);
    assert_eq!((processes::count(&marker), rig.sessions()), (0, 0));
    assert_ne!(ask(), first);
}

#[test]
fn each_request_has_folders_of_its_own() {
    let rig = Rig::new();
    let script =
        "open(args[1] + '/out/copy', 'x').write(open(args[0]).read()); result = ' '.join(args)";
    for (policy, text) in
        [("", "first"), ("", "second"), ("mode = 'off'", "third"), ("mode = 'untrusted'", "last")]
    {
        let command = Command {
            mounts: vec![("a".into(), rig.tree(&[("file", text)]))],
            collect: vec!["out".into()],
            ..request(&rig, "", script, &["${in}/a/file", "${work}"])
        };
        let outcome = run(&rig.tools(policy), &command).unwrap();
        assert_eq!(String::from_utf8_lossy(&outcome.stdout), "${in}/a/file ${work}");
        assert_eq!(outcome.collected, rig.tree(&[("out/copy", text)]));
    }
}

#[test]
fn builds_that_start_together_share_one_worker_at_the_same_time() {
    let rig = Rig::new();
    let ask = || printed(&rig.tools(""), &request(&rig, "", "both_here.wait()", &[]));
    let [first, second] = std::thread::scope(|scope| {
        [scope.spawn(ask), scope.spawn(ask)].map(|it| it.join().unwrap())
    });
    assert_eq!(first, second);
}

#[test]
fn nothing_is_shared_across_projects_plug_ins_arguments_or_grants() {
    let rig = Rig::new();
    let plain = request(&rig, "", "", &[]);
    let mut foreign = plain.clone();
    foreign.worker.as_mut().unwrap().owner = "another".into();
    let names = [
        name(&rig),
        printed(&rig.tools_in(&rig.home, "", true), &plain),
        printed(&rig.tools(""), &foreign),
        printed(&rig.tools(""), &request(&rig, "other", "", &[])),
        printed(&rig.tools("network = true"), &plain),
    ];
    assert_eq!(std::collections::HashSet::from(names).len(), 5);
}

#[test]
fn without_keeping_or_trust_a_worker_is_shared_within_the_build_and_ends_with_it() {
    for (policy, keep) in [("", false), ("mode = 'untrusted'", true)] {
        let (rig, marker) = (Rig::new(), processes::marker());
        let (tools, command) =
            (rig.tools_in(&rig.project, policy, keep), request(&rig, &marker, "", &[]));
        assert_eq!(printed(&tools, &command), printed(&tools, &command));
        assert_eq!((processes::count(&marker), workers::list(&rig.home).len()), (1, 0));
        tools.finish();
        assert_eq!((processes::count(&marker), rig.sessions()), (0, 0));
    }
}

#[test]
fn a_worker_that_crashes_is_replaced_once() {
    let crash_once =
        "flag = sys.argv[1] + '/crashed'\nif not os.path.exists(flag): os.mkdir(flag); os._exit(9)";
    let crash = "print('out of luck', file=sys.stderr, flush=True); os._exit(9)";
    for keep in [true, false] {
        let rig = Rig::new();
        let tools = rig.tools_in(&rig.project, "", keep);
        let first = printed(&tools, &request(&rig, "${scratch}", "", &[]));
        assert_ne!(printed(&tools, &request(&rig, "${scratch}", crash_once, &[])), first);
        let reason = run(&tools, &request(&rig, "", crash, &[])).unwrap_err().to_string();
        assert!(
            reason.contains("exited with status 9") && reason.contains("out of luck"),
            "{reason}"
        );
    }
}

#[test]
fn a_worker_that_cannot_start_says_why() {
    let rig = Rig::new();
    let mut command = request(&rig, "", "", &[]);
    command.worker.as_mut().unwrap().args = vec!["missing.py".into()];
    assert_refused(&rig.tools(""), &command, "can't open file");
}

#[test]
fn a_killed_supervisor_takes_its_worker_along_and_is_replaced() {
    let (rig, marker) = (Rig::new(), processes::marker());
    let ask = || printed(&rig.tools(""), &request(&rig, &marker, "", &[]));
    let first = ask();
    let supervisor =
        rustix::process::Pid::from_raw(workers::list(&rig.home)[0].pid as i32).unwrap();
    rustix::process::kill_process(supervisor, rustix::process::Signal::KILL).unwrap();
    wait_until("the worker is gone", || processes::count(&marker) == 0);
    assert_ne!(ask(), first);
    // The worker may be gone before the kernel has released the supervisor's lock on its folder.
    wait_until("a build has swept the dead supervisor's folder", || {
        ask();
        rig.sessions() == 1
    });
}

#[test]
fn a_request_that_times_out_ends_the_worker() {
    for keep in [true, false] {
        let (rig, marker) = (Rig::new(), processes::marker());
        let tools = rig.tools_in(&rig.project, "", keep);
        let slow = Command {
            timeout: Some(Duration::from_secs(1)),
            ..request(&rig, &marker, "time.sleep(600)", &[])
        };
        assert_refused(&tools, &slow, "timeout");
        wait_until("the worker is gone", || processes::count(&marker) == 0);
    }
}

#[test]
fn a_worker_is_bounded_in_memory_and_output() {
    let rig = Rig::new();
    let tools = rig.tools("limits = { memory = '64M', output = '1K' }");
    assert_refused(
        &tools,
        &request(&rig, "", "held = b'x' * (80 << 20); time.sleep(600)", &[]),
        "64 MiB of memory",
    );
    assert_refused(&tools, &request(&rig, "", "result = 'x' * 2000", &[]), "1 KiB of output");
}

#[test]
fn a_worker_exits_when_idle_or_when_its_folder_or_project_is_gone() {
    type Cause = fn(&Rig);
    let reasons: [(&str, Cause); 3] = [
        ("limits.worker-idle = 1", |_| {}),
        ("", |rig| std::fs::rename(&rig.home, rig.home.with_file_name("moved")).unwrap()),
        ("", |rig| std::fs::remove_dir(&rig.project).unwrap()),
    ];
    for (policy, cause) in reasons {
        let (rig, marker) = (Rig::new(), processes::marker());
        printed(&rig.tools(policy), &request(&rig, &marker, "", &[]));
        cause(&rig);
        wait_until("the worker is gone", || processes::count(&marker) == 0);
    }
}

#[test]
fn idle_workers_do_not_pile_up() {
    let rig = Rig::new();
    for number in 0..10 {
        printed(&rig.tools(""), &request(&rig, &number.to_string(), "", &[]));
    }
    wait_until("only eight are left", || workers::list(&rig.home).len() == 8);
}

#[test]
fn idle_workers_make_way_when_all_together_hold_too_much() {
    let (rig, markers) = (Rig::new(), [(); 3].map(|()| processes::marker()));
    let tools = rig.tools("limits.workers-memory = '500M'");
    let is_alive = |index: usize| processes::count(&markers[index]) > 0;
    for marker in &markers {
        printed(&tools, &request(&rig, marker, "sys.kept = b'x' * (200 << 20)", &[]));
        wait_until("it is weighed, and older than the next", || {
            let is_settled =
                |it: &workers::Status| it.memory > Some(200 << 20) && it.idle_seconds > Some(1);
            workers::list(&rig.home).iter().all(is_settled)
        });
    }
    wait_until("the oldest is gone", || !is_alive(0));
    assert!(is_alive(1) && is_alive(2));
}

#[test]
fn the_scratch_folder_is_shared_by_trusted_projects_only() {
    let rig = Rig::new();
    let script = "result = len(os.listdir(sys.argv[1])); os.mkdir(sys.argv[1] + '/' + NAME)";
    let found = |project, policy| {
        printed(&rig.tools_in(project, policy, false), &request(&rig, "${scratch}", script, &[]))
    };
    assert_eq!([found(&rig.project, ""), found(&rig.home, "")], ["0", "1"]);
    assert_eq!(
        [found(&rig.project, "mode = 'untrusted'"), found(&rig.home, "mode = 'untrusted'")],
        ["0", "0"]
    );
}

#[test]
fn a_worker_cannot_swap_its_work_folder_for_a_link() {
    let rig = Rig::new();
    std::fs::write(rig.project.join("canary"), "secret").unwrap();
    let script = "os.rmdir(args[0]); os.symlink(args[1], args[0])";
    let swap = request(&rig, "", script, &["${work}", rig.project.to_str().unwrap()]);
    assert_refused(&rig.tools(""), &Command { collect: vec![String::new()], ..swap }, "is a link");
    assert!(rig.project.join("canary").exists());
}
