//! Leads one port of the machine's loopback into a jail that has a network of its own.
//!
//! A socket stays in the network in which it was made. So init listens before it leaves the
//! machine's, and connects after.

use std::io;
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use super::{Doing, Setup};

const RETRY: Duration = Duration::from_millis(20);

pub struct Forward {
    listener: TcpListener,
    port: u16,
}

impl Forward {
    pub fn listen(port: u16) -> Setup<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        Ok(Self { listener: listener.doing(format_args!("listen on port {port}"))?, port })
    }

    /// Takes one connection at a time. It starts a thread, so no fork may follow.
    pub fn serve(self) -> Setup {
        let serve = move || self.listener.incoming().flatten().for_each(|it| drop(self.pass(&it)));
        thread::Builder::new().spawn(serve).map(drop).doing("forward a port")
    }

    fn pass(&self, outer: &TcpStream) -> io::Result<()> {
        // The program may not be listening yet.
        let inner = loop {
            match TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)) {
                Ok(inner) => break inner,
                Err(_) => thread::sleep(RETRY),
            }
        };
        [outer, &inner].into_iter().try_for_each(|stream| stream.set_nodelay(true))?;
        thread::scope(|scope| {
            thread::Builder::new().spawn_scoped(scope, || pour(outer, &inner))?;
            pour(&inner, outer);
            Ok(())
        })
    }
}

/// Whether anything listens on a port of the machine. Connecting would use up a debugger's turn.
pub fn is_listening(port: u16) -> bool {
    const LISTEN: &str = "0A";
    let ending = format!(":{port:04X}");
    let listens = |row: &str| {
        let mut columns = row.split_whitespace().skip(1).step_by(2);
        columns.next().is_some_and(|it| it.ends_with(&ending)) && columns.next() == Some(LISTEN)
    };
    let tables = ["/proc/net/tcp", "/proc/net/tcp6"].map(std::fs::read_to_string);
    tables.iter().all(Result::is_err) || tables.iter().flatten().any(|it| it.lines().any(listens))
}

fn pour(mut from: &TcpStream, mut to: &TcpStream) {
    // However one direction ends, the connection is over.
    let _ = io::copy(&mut from, &mut to);
    let _ = to.shutdown(Shutdown::Both);
}
