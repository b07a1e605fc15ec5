//! A server that misbehaves costs one warning, and the build is still right.

use std::process::Command;

use jhost_test_support::{Project, Run};
use tonic::transport::Identity;

use crate::{
    assert_same_jars,
    mock::{Fault, INSTANCE, Mock},
    reactor_built_with,
};

fn build_against(address: &str, more: &str) -> (Project, Run) {
    let project = Project::reactor();
    project.user_config(&format!("[remote]\ncache = '{address}'\ninstance = '{INSTANCE}'\n{more}"));
    let run = project.jhost(&[]).passes();
    (project, run)
}

#[test]
fn each_fault_costs_one_warning() {
    let mock = Mock::start(None);
    let address = format!("grpc://127.0.0.1:{}", mock.port);
    let (right, _) = reactor_built_with(&[]);
    let build = |fault, settings, warning: &str| {
        mock.state.lock().unwrap().fault = fault;
        let (project, run) = build_against(&address, settings);
        assert_eq!(
            run.stderr.matches("the remote cache").count(),
            usize::from(!warning.is_empty()),
            "{run}"
        );
        assert_same_jars(&project, &right);
        run.says(warning).ran("build/core/compile")
    };
    assert!(build(Fault::Full, "", "not uploading to the remote cache"));
    assert!(build(Fault::None, "", ""));
    assert!(!build(Fault::None, "", ""));
    assert!(mock.state.lock().unwrap().streamed > 0);
    assert!(build(Fault::Silent, "timeout = 1", "did not answer in time"));
    assert!(build(Fault::Evicted, "", "no longer has a file"));
    assert!(build(Fault::WrongBytes, "", "do not match their digest"));
}

#[test]
fn a_server_that_is_down_is_asked_once() {
    let project = Project::reactor();
    let run = project.jhost(&["+solo", "--remote-cache", "unix:../no-such-socket"]).passes();
    assert_eq!(run.stderr.matches("going on without the remote cache").count(), 1, "{run}");
}

#[test]
fn tls_tokens_and_headers_come_from_the_users_configuration() {
    let keys = Project::new();
    let mut openssl = Command::new("openssl");
    openssl.args(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test".split(' '),
    );
    openssl.args([
        "-addext",
        "subjectAltName=IP:127.0.0.1",
        "-addext",
        "basicConstraints=CA:FALSE",
    ]);
    let made = openssl
        .args(["-keyout", "key.pem", "-out", "cert.pem"])
        .current_dir(keys.root())
        .output()
        .unwrap();
    assert!(made.status.success(), "{made:?}");
    let mock = Mock::start(Some(Identity::from_pem(keys.bytes("cert.pem"), keys.bytes("key.pem"))));
    mock.state.lock().unwrap().headers =
        vec![("authorization", "Bearer s3cret"), ("x-team", "blue")];

    let address = format!("grpcs://127.0.0.1:{}", mock.port);
    let trust = format!("ca-certificate = '{}'\n", keys.path("cert.pem").display());
    let identify = "token = 's3cret'\nheaders.x-team = 'blue'\n";
    build_against(&address, identify)
        .1
        .says("going on without the remote cache")
        .never_says("s3cret");
    build_against(&address, &trust).1.says("who is it?");
    build_against(&address, &(trust.clone() + identify)).1.never_says("remote cache");
    assert_eq!(build_against(&address, &(trust + identify)).1.executed(), [""; 0]);
}
