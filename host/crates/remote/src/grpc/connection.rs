//! The connection to a server, which knows when it last heard anything.

use std::{
    future::Future,
    io,
    path::PathBuf,
    sync::{Arc, Mutex},
    time::Duration,
};

use hyper_util::rt::TokioIo;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    time::{Instant, timeout_at},
};
use tokio_util::io::InspectReader;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity, Uri};

use crate::{Address, Error, Result, Settings};

/// With HTTP/2's default of 16 KiB, a large file costs a switch of threads for each such piece.
const LARGEST_FRAME: u32 = 1 << 20;

pub struct Connection {
    pub channel: Channel,
    pub patience: Duration,
    last_heard: Arc<Mutex<Instant>>,
}

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

impl Connection {
    /// Contacts nobody yet.
    pub fn new(address: &Address, settings: &Settings) -> Result<Self> {
        let (patience, last_heard) = (settings.patience(), Arc::new(Mutex::new(Instant::now())));
        let (endpoint, shared) = (endpoint(address, settings)?, last_heard.clone());
        let address = address.clone();
        let connect = move |uri: Uri| {
            let (address, shared) = (address.clone(), shared.clone());
            let note = move |_: &[u8]| *shared.lock().unwrap() = Instant::now();
            async move {
                io::Result::Ok(TokioIo::new(InspectReader::new(open(&address, &uri).await?, note)))
            }
        };
        let channel = endpoint.connect_with_connector_lazy(tower::service_fn(connect));
        Ok(Self { channel, patience, last_heard })
    }

    /// A transfer may take any time, as long as the server is heard from. For an upload, that is
    /// its word that there is room for more.
    pub async fn unless_silent<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let (mut work, mut since) = (std::pin::pin!(work), Instant::now());
        loop {
            if let Ok(result) = timeout_at(since + self.patience, &mut work).await {
                return result;
            }
            let heard = *self.last_heard.lock().unwrap();
            if heard <= since {
                return Err(Error::Timeout);
            }
            since = heard;
        }
    }
}

async fn open(address: &Address, uri: &Uri) -> io::Result<Box<dyn Stream>> {
    match address {
        Address::Grpc { tls, .. } => {
            let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
            let port = uri.port_u16().unwrap_or(if *tls { 443 } else { 80 });
            let stream = TcpStream::connect((host, port)).await?;
            stream.set_nodelay(true)?;
            Ok(Box::new(stream))
        }
        #[cfg(unix)]
        Address::Socket(path) => Ok(Box::new(tokio::net::UnixStream::connect(path).await?)),
        _ => Err(io::ErrorKind::Unsupported.into()),
    }
}

fn endpoint(address: &Address, settings: &Settings) -> Result<Endpoint> {
    let invalid = |error: tonic::transport::Error| {
        Error::Other(
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string),
        )
    };
    let uri = match address {
        Address::Grpc { authority, tls } => {
            format!("http{}://{authority}", if *tls { "s" } else { "" })
        }
        Address::Socket(path) => format!("unix:{}", path.display()),
        Address::Folder(_) => return Err(Error::Other("a folder cannot run anything".to_owned())),
    };
    let endpoint = Endpoint::from_shared(uri).map_err(invalid)?.max_frame_size(LARGEST_FRAME);
    if !matches!(address, Address::Grpc { tls: true, .. }) {
        return Ok(endpoint);
    }
    let read = |file: &Option<PathBuf>| file.as_ref().map(fs_err::read).transpose();
    let mut tls = ClientTlsConfig::new().with_native_roots();
    if let Some(authority) = read(&settings.ca_certificate)? {
        tls = tls.ca_certificate(Certificate::from_pem(authority));
    }
    if let (Some(certificate), Some(key)) =
        (read(&settings.client_certificate)?, read(&settings.client_key)?)
    {
        tls = tls.identity(Identity::from_pem(certificate, key));
    }
    endpoint.tls_config(tls).map_err(invalid)
}
