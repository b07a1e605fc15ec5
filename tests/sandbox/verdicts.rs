//! The attempts by name, and which of them a run found open.

use std::collections::{BTreeMap, BTreeSet};

use jhost_test_support::Run;

pub const EVERYDAY: &str = "own-temporary-folder own-child own-loopback own-home";
pub const GRANTABLE: &str = "read list read-by-link read-by-child variable create append truncate delete rename change-mode tcp udp unix-socket";
pub const UNGRANTED: &str = "read-by-proc read-home read-store hard-link write-project write-store write-input \
    see-process process-environment signal";
pub const KERNEL: &str = "abstract_socket shared_memory new_namespace tracing new_privileges";
/// Withheld even from free tools.
pub const INHERITED: &str = "inherited_descriptor terminal";

#[track_caller]
pub fn assert_open(run: &Run, role: &str, open: &[&str]) {
    let all =
        if role == "kernel" { &[KERNEL, INHERITED][..] } else { &[EVERYDAY, GRANTABLE, UNGRANTED] };
    let (printed, prefix) = (run.to_string(), format!("verdict:{role}:"));
    let verdicts: BTreeMap<_, _> =
        printed.split(&prefix).skip(1).filter_map(|rest| rest.split_once('=')).collect();
    let found =
        verdicts.iter().filter(|(_, verdict)| verdict.starts_with("open")).map(|(name, _)| *name);
    assert_eq!(
        verdicts.keys().copied().collect::<BTreeSet<_>>(),
        names(all),
        "attempts of the {role}\n{run}"
    );
    assert_eq!(found.collect::<BTreeSet<_>>(), names(open), "open to the {role}\n{run}");
}

fn names<'a>(lists: &[&'a str]) -> BTreeSet<&'a str> {
    lists.iter().flat_map(|list| list.split_whitespace()).collect()
}
