//! Makes a server on this machine seem far away.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

/// Listens at `socket` on behalf of a `unix:` address, and returns its own. It ends with the process.
pub fn before(address: &str, socket: &Path, round_trip: Duration) -> String {
    let server = address.strip_prefix("unix:").unwrap().to_owned();
    fs_err::create_dir_all(socket.parent().unwrap()).unwrap();
    let listener = UnixListener::bind(socket).unwrap();
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let server = UnixStream::connect(&server).unwrap();
            pass_on(client.try_clone().unwrap(), server.try_clone().unwrap(), round_trip / 2);
            pass_on(server, client, round_trip / 2);
        }
    });
    format!("unix:{}", socket.display())
}

/// Reading goes on meanwhile, so that the delay does not limit the rate.
fn pass_on(mut from: UnixStream, mut to: UnixStream, delay: Duration) {
    let (sender, on_the_way) = mpsc::channel();
    thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let _ = sender.send((Instant::now() + delay, buffer[..length].to_vec()));
        }
    });
    thread::spawn(move || {
        let _ = on_the_way.iter().try_for_each(|(due, bytes): (Instant, Vec<u8>)| {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            to.write_all(&bytes)
        });
        let _ = to.shutdown(Shutdown::Write);
    });
}
