//! Releases on their way out: to a repository, or into a bundle for Central's publishing portal.

mod destination;
mod gnupg;
mod metadata;

use std::io::{Cursor, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use self::destination::Destination;
use self::gnupg::Signer;
pub use self::gnupg::{PASSPHRASE_PROPERTY, SIGNING_VARIABLES};
use self::metadata::Metadata;
use crate::checksum::Algorithm;
use crate::request::check_path;
use crate::{Error, Fetcher};

const SNAPSHOT: &str = "SNAPSHOT";
const SIGNATURE: &str = ".asc";

/// One version of an artifact.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Release {
    pub group: String,
    pub artifact: String,
    pub version: String,
    pub files: Vec<ReleaseFile>,
    pub signing: Option<Signing>,
    /// For a Maven plug-in: its prefix and its name.
    pub plugin: Option<(String, String)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReleaseFile {
    /// Empty for the main artifact and the POM.
    pub classifier: String,
    pub extension: String,
    pub path: PathBuf,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signing {
    /// Nothing for the user's default key.
    pub key: Option<String>,
}

/// A release, with a signature for each file if it is to have them.
struct Signed<'a> {
    release: &'a Release,
    signatures: Vec<Vec<u8>>,
}

impl Release {
    pub fn is_snapshot(&self) -> bool {
        self.version.ends_with(SNAPSHOT)
    }

    fn group_folder(&self) -> String {
        self.group.replace('.', "/")
    }

    fn artifact_folder(&self) -> String {
        format!("{}/{}", self.group_folder(), self.artifact)
    }

    fn folder(&self) -> String {
        format!("{}/{}", self.artifact_folder(), self.version)
    }

    /// `version` is that in the file's name, which for a snapshot holds a time.
    fn path_of(&self, file: &ReleaseFile, version: &str) -> String {
        let ReleaseFile { classifier, extension, .. } = file;
        let dash = if classifier.is_empty() { "" } else { "-" };
        format!("{}/{}-{version}{dash}{classifier}.{extension}", self.folder(), self.artifact)
    }
}

impl Fetcher {
    /// Uploads each release to the repository with an id and an address, and says where each went.
    /// `now` is a [`timestamp`].
    ///
    /// All is signed before anything is sent, and all files are sent before any list names them.
    pub async fn deploy(
        &self,
        releases: &[(Release, String, String)],
        now: &str,
    ) -> Result<Vec<String>, Error> {
        let mut prepared = Vec::new();
        for (release, id, address) in releases {
            prepared.push((self.sign(release)?, Destination::new(self, id, address)?));
        }
        let (mut lists, mut done) = (Vec::new(), Vec::new());
        for (signed, destination) in &prepared {
            let (release, mut version) = (signed.release, signed.release.version.clone());
            if release.is_snapshot() {
                let mut list = Metadata::read(destination, &release.folder()).await?;
                version = list.add_snapshot(release, now);
                lists.push((list, destination));
            }
            self.send(signed, &version, destination).await?;
            done.push(format!("{}:{}:{version} to {destination}", release.group, release.artifact));
        }
        for (list, destination) in lists {
            list.write(destination).await?;
        }
        for (Signed { release, .. }, destination) in &prepared {
            let mut versions = Metadata::read(destination, &release.artifact_folder()).await?;
            versions.add_version(release, now);
            versions.write(destination).await?;
            if let Some((prefix, name)) = &release.plugin {
                let mut plugins = Metadata::read(destination, &release.group_folder()).await?;
                plugins.add_plugin(&release.artifact, prefix, name);
                plugins.write(destination).await?;
            }
        }
        Ok(done)
    }

    /// A zip file in the layout of a repository, without metadata.
    pub fn bundle(&self, releases: &[Release]) -> Result<Vec<u8>, Error> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let mut add = |path: String, bytes: &[u8]| {
            zip.start_file(path, zip::write::SimpleFileOptions::default())?;
            zip.write_all(bytes)
        };
        for release in releases {
            let Signed { signatures, .. } = self.sign(release)?;
            for (index, file) in release.files.iter().enumerate() {
                let (path, bytes) =
                    (release.path_of(file, &release.version), fs_err::read(&file.path)?);
                for algorithm in
                    [Algorithm::Md5, Algorithm::Sha1, Algorithm::Sha256, Algorithm::Sha512]
                {
                    add(
                        format!("{path}.{}", algorithm.ending()),
                        algorithm.hex_of(&bytes).as_bytes(),
                    )?;
                }
                if let Some(signature) = signatures.get(index) {
                    add(format!("{path}{SIGNATURE}"), signature)?;
                }
                add(path, &bytes)?;
            }
        }
        Ok(zip.finish().map_err(std::io::Error::from)?.into_inner())
    }

    fn sign<'a>(&self, release: &'a Release) -> Result<Signed<'a>, Error> {
        let mut signatures = Vec::new();
        for file in &release.files {
            let name = release.path_of(file, &release.version);
            check_path(&name)?;
            if let Some(Signing { key }) = &release.signing {
                let signature = Signer(self).sign(&file.path, key.as_deref());
                signatures
                    .push(signature.map_err(|problem| Error::Signature { file: name, problem })?);
            }
        }
        Ok(Signed { release, signatures })
    }

    async fn send(
        &self,
        Signed { release, signatures }: &Signed<'_>,
        version: &str,
        destination: &Destination<'_>,
    ) -> Result<(), Error> {
        for (index, file) in release.files.iter().enumerate() {
            let path = release.path_of(file, version);
            destination.put_with_checksums(&path, &fs_err::read(&file.path)?).await?;
            if let Some(signature) = signatures.get(index) {
                // Each signature differs from the last, as it holds the time.
                let serves = |present: &[u8]| Signer(self).verifies(present, &file.path);
                destination.put(&format!("{path}{SIGNATURE}"), signature, serves).await?;
            }
        }
        Ok(())
    }
}

/// A time as a repository's metadata has it: `yyyyMMddHHmmss`, in UTC.
pub fn timestamp(time: std::time::SystemTime) -> String {
    jiff::Timestamp::try_from(time).unwrap_or_default().strftime("%Y%m%d%H%M%S").to_string()
}
