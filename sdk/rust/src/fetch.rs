//! Files from repositories: the `fetch` grant. The host holds addresses and credentials.

pub use crate::wit::fetch::{Repository, repositories, settings_profiles};
use crate::{Tree, wit::fetch as wit};

/// The name of the one file in [`Found::tree`].
pub const CONTENT: &str = "content";

pub struct Request(wit::Request);

impl Request {
    /// A path within a repository.
    pub fn new(path: &str) -> Self {
        Self(wit::Request::new(path))
    }

    /// Adds a repository to try: one that the host knows by id, or one that the project declares.
    pub fn repository(&self, id: &str, url: Option<&str>) -> &Self {
        match url {
            Some(url) => self.0.try_declared(id, url),
            None => self.0.try_named(id),
        }
        self
    }

    /// Requires a checksum such as `SHA-256/<hex>`.
    pub fn pin(&self, checksum: &str) -> &Self {
        self.0.pin(checksum);
        self
    }

    /// Marks a file that can change. It is fetched again after this long, or with `-U`.
    pub fn expires(&self, seconds: u64) -> &Self {
        self.0.expires(seconds);
        self
    }
}

#[non_exhaustive]
pub struct Response {
    pub found: Option<Found>,
    /// The places that lacked the file.
    pub tried: Vec<String>,
}

#[non_exhaustive]
pub struct Found {
    /// Holds the file as [`CONTENT`].
    pub tree: Tree,
    /// The id of the repository that had it.
    pub origin: String,
}

/// Fetches in parallel, and answers in the order asked. A file that nobody has is no error.
pub fn get(requests: &[Request]) -> Vec<Result<Response, String>> {
    let response = |response: wit::Response| {
        let origin = response.origin().unwrap_or_default();
        let found = response.content().map(|tree| Found { tree: Tree(tree), origin });
        Response { found, tried: response.tried() }
    };
    let requests: Vec<_> = requests.iter().map(|request| &request.0).collect();
    wit::get(&requests).into_iter().map(|answer| answer.map(response)).collect()
}
