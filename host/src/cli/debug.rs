//! `--debug`, and the properties with which Maven's users ask for the same.

use std::net::{Ipv4Addr, TcpListener};

use jhost_engine::{Diagnostic, Error};

use super::Flags;

pub const DEFAULT_PORT: &str = "5005";

/// Each property, and the option that tells plug-ins of it.
const PROPERTIES: [(&str, &str); 2] =
    [("maven.surefire.debug", "debug"), ("maven.failsafe.debug", "debug-integration")];

/// Takes the properties out, so that no step that reads all of them runs again.
pub fn apply_properties(flags: &mut Flags) -> Result<(), Error> {
    if flags.debug.is_some() {
        flags.debugged = PROPERTIES.map(|(_, option)| option).into();
    }
    for (property, option) in PROPERTIES {
        let value = flags.properties.remove(property);
        if let Some(value) = value.filter(|value| value != "false") {
            flags.debug.get_or_insert(port_in(property, &value)?);
            flags.debugged.push(option);
        }
    }
    flags.debug = flags.debug.map(|port| flags.reserved_port.unwrap_or(port));
    Ok(())
}

/// The value is `true`, or the JVM's own option.
fn port_in(property: &str, value: &str) -> Result<u16, Error> {
    let address = value.split_once("address=").and_then(|(_, rest)| rest.split([',', ' ']).next());
    let port = match address {
        None if value == "true" => Some(DEFAULT_PORT),
        Some(address) if value.contains("server=y") => address.rsplit(':').next(),
        _ => None,
    };
    port.and_then(|port| port.parse().ok()).ok_or_else(|| {
        let error = Diagnostic::error(format!("-D{property}={value} names no port to listen on"));
        error.hint("pass --debug=PORT, and attach the debugger to that port").into()
    })
}

/// The port itself, or for 0 one that the system chooses.
pub fn free_port(port: u16) -> Result<u16, Error> {
    let address = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|it| it.local_addr());
    address.map(|address| address.port()).map_err(|error| {
        let error =
            Diagnostic::error(format!("cannot wait for a debugger on port {port}: {error}"));
        error.hint("choose another with --debug=PORT").into()
    })
}
