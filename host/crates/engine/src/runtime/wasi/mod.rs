//! WASI 0.2 and preview 1, for the runtimes of other languages and for guests that only know files.
//!
//! Nothing here reaches the operating system. Files are trees and memory, time is a counter and
//! randomness a fixed sequence, so such a guest is as pure a function as any other, and none of
//! its calls can block. Of wasmtime's own implementation, only the parts that refuse are linked.

mod ambient;
mod console;
mod descriptors;
mod files;
pub mod preview1;
mod streams;

use wasmtime::{
    Result,
    component::{HasSelf, Linker, Resource, ResourceTableError},
};
use wasmtime_wasi::{
    WasiCtx, WasiCtxView, WasiView,
    cli::{WasiCli, WasiCliView},
    p2::bindings::{sockets, sync as wit},
    sockets::{WasiSockets, WasiSocketsView},
};

use super::host::Host;

/// The packages that are linked, in any version 0.2.
pub const PACKAGES: [&str; 6] =
    ["wasi:cli", "wasi:clocks", "wasi:filesystem", "wasi:io", "wasi:random", "wasi:sockets"];

/// One guest's system. Until the guest uses it, it allocates nothing.
#[derive(Default)]
pub struct Wasi {
    pub arguments: Vec<String>,
    pub console: console::Console,
    pub files: files::Files,
    /// Nanoseconds on the guest's clock.
    now: u64,
    /// How many random numbers the guest has drawn.
    draws: u64,
    descriptors: preview1::Descriptors,
    refusals: Option<Box<WasiCtx>>,
}

impl WasiView for Host {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        let refuse_all = || {
            let mut builder = WasiCtx::builder();
            Box::new(builder.allow_tcp(false).allow_udp(false).allow_ip_name_lookup(false).build())
        };
        WasiCtxView {
            ctx: self.wasi.refusals.get_or_insert_with(refuse_all),
            table: &mut self.resources.table,
        }
    }
}

pub fn add_to_linker(linker: &mut Linker<Host>) -> Result<()> {
    macro_rules! link {
        ($view:ty, $getter:expr => $($package:ident::$interface:ident),+) => {
            $(wit::$package::$interface::add_to_linker::<Host, $view>(linker, $getter)?;)+
        };
    }
    link!(HasSelf<Host>, |host| host =>
        cli::environment, cli::stdin, cli::stdout, cli::stderr,
        clocks::monotonic_clock, clocks::wall_clock,
        filesystem::preopens, filesystem::types,
        io::error, io::poll, io::streams,
        random::insecure, random::insecure_seed, random::random);
    link!(WasiCli, WasiCliView::cli =>
        cli::exit, cli::terminal_input, cli::terminal_output,
        cli::terminal_stdin, cli::terminal_stdout, cli::terminal_stderr);
    link!(WasiSockets, Host::sockets => sockets::tcp, sockets::udp, sockets::udp_create_socket);
    // These never block, so wasmtime has no synchronous variant of them.
    sockets::instance_network::add_to_linker::<_, WasiSockets>(linker, Host::sockets)?;
    sockets::ip_name_lookup::add_to_linker::<_, WasiSockets>(linker, Host::sockets)?;
    sockets::tcp_create_socket::add_to_linker::<_, WasiSockets>(linker, Host::sockets)?;
    sockets::network::add_to_linker::<_, WasiSockets>(linker, &Default::default(), Host::sockets)
}

/// wasmtime's bindings type each handle for its own implementation. The table checks the real type
/// at every access, so a handle can stand for one of ours.
impl Host {
    fn open<Ours: Send + 'static, Theirs: 'static>(
        &mut self,
        object: Ours,
    ) -> Result<Resource<Theirs>, ResourceTableError> {
        Ok(Resource::new_own(self.resources.table.push(object)?.rep()))
    }

    fn object<Ours: 'static>(
        &mut self,
        handle: &Resource<impl Sized + 'static>,
    ) -> Result<&mut Ours, ResourceTableError> {
        self.resources.table.get_mut(&Resource::new_borrow(handle.rep()))
    }

    fn close<Ours: 'static>(&mut self, handle: Resource<impl Sized + 'static>) -> Result<Ours> {
        Ok(self.resources.table.delete(Resource::<Ours>::new_own(handle.rep()))?)
    }
}
