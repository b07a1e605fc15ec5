//! A server that misbehaves costs one warning, and the build is still right.

use std::process::Command;

use bazel_remote_apis::google::{protobuf::Any, rpc};
use jhost_test_support::{Project, Run, jdk};
use prost::Message;
use tonic::{
    Code, Status,
    transport::{Certificate, Identity, ServerTlsConfig},
};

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
    assert!(!build(Fault::Trickling, "timeout = 3", ""));
    assert!(!build(Fault::BreakingOnce, "", ""));
    assert!(mock.state.lock().unwrap().fault == Fault::None, "no stream broke");
    assert!(build(Fault::Silent, "timeout = 1", "did not answer in time"));
    assert!(build(Fault::Evicted, "", "no longer has a file"));
    assert!(build(Fault::WrongBytes, "", "do not match their digest"));
}

/// `RetryInfo` with a delay of so many seconds.
fn come_back_after(seconds: u8) -> Status {
    let info = Any {
        type_url: "type.googleapis.com/google.rpc.RetryInfo".to_owned(),
        value: vec![0x0a, 2, 0x08, seconds],
    };
    let details = rpc::Status { details: vec![info], ..Default::default() };
    Status::with_details(Code::ResourceExhausted, "busy", details.encode_to_vec().into())
}

#[test]
fn passing_faults_and_a_limit_on_messages_cost_nothing() {
    let mock = Mock::start(None);
    let mut large = vec![0; 2_500_000];
    fastrand::Rng::with_seed(1).fill(&mut large);
    let build = |refusals: Vec<Status>| {
        let state = &mut *mock.state.lock().unwrap();
        (state.fault, state.refusals) = (Fault::Reticent, refusals);
        let project = Project::reactor();
        let address = format!("grpc://127.0.0.1:{}", mock.port);
        project.user_config(&format!("[remote]\ncache = '{address}'\ninstance = '{INSTANCE}'"));
        project.write("solo/src/main/resources/large.bin", &large);
        project
    };
    let passing = vec![Status::unavailable("restarting"), come_back_after(1)];
    build(passing.clone()).jhost(&["+solo"]).passes().never_says("remote cache");
    assert_eq!(build(passing).jhost(&["+solo"]).passes().executed(), [""; 0]);
    build(vec![come_back_after(100)])
        .jhost(&["+solo"])
        .passes()
        .says("going on without the remote cache");
}

#[test]
fn a_refused_timeout_is_left_out_and_a_lost_operation_is_executed_again() {
    let (mock, project) = (Mock::start(None), Project::reactor());
    let (address, jdk) = (format!("grpc://127.0.0.1:{}", mock.port), jdk(17));
    let settings = format!(
        "exec = '{address}'\ninstance = '{INSTANCE}'\njobs = 1\ntoolchains.jdk = '{}'",
        jdk.display()
    );
    project
        .user_config(&format!("[remote]\n{settings}"))
        .jhost(&["+solo"])
        .passes()
        .says("there is no worker");
    assert_eq!(mock.state.lock().unwrap().executions[..3], ["refused", "lost", "executed again"]);
}

#[test]
fn a_server_that_is_down_is_asked_once() {
    let project = Project::reactor();
    let run = project.jhost(&["+solo", "--remote-cache", "unix:../no-such-socket"]).passes();
    assert_eq!(run.stderr.matches("going on without the remote cache").count(), 1, "{run}");
}

#[test]
fn mutual_tls_tokens_and_headers_come_from_the_users_configuration() {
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
    let tls = ServerTlsConfig::new()
        .identity(Identity::from_pem(keys.bytes("cert.pem"), keys.bytes("key.pem")));
    let mock = Mock::start(Some(tls.client_ca_root(Certificate::from_pem(keys.bytes("cert.pem")))));
    mock.state.lock().unwrap().headers =
        vec![("authorization", "Bearer s3cret"), ("x-team", "blue")];

    let address = format!("grpcs://127.0.0.1:{}", mock.port);
    let [certificate, key] =
        ["cert.pem", "key.pem"].map(|name| keys.path(name).display().to_string());
    let anonymous = format!("ca-certificate = '{certificate}'\n");
    let trust = format!("{anonymous}client-certificate = '{certificate}'\nclient-key = '{key}'\n");
    let identify = "token = 's3cret'\nheaders.x-team = 'blue'\n";
    build_against(&address, identify)
        .1
        .says("going on without the remote cache")
        .never_says("s3cret");
    build_against(&address, &(anonymous + identify)).1.says("going on without the remote cache");
    build_against(&address, &trust).1.says("who is it?");
    build_against(&address, &(trust.clone() + identify)).1.never_says("remote cache");
    assert_eq!(build_against(&address, &(trust + identify)).1.executed(), [""; 0]);
}
