//! Between the store's trees and the protocol's directories.

use std::collections::{BTreeSet, HashMap};

use jhost_store::{Digest, Entry, Kind, TreeBuilder, join};
use prost::Message;

use crate::{
    Error, Link, Result,
    grpc::{Blob, Blobs, Server, api, name_of},
    names::Name,
};

/// Names a tree as a `Directory`, and adds all that it holds to `blobs`.
pub fn describe(
    link: &Link,
    server: &Server,
    tree: Digest,
    blobs: &mut Blobs,
) -> Result<api::Digest> {
    let mut directory = api::Directory::default();
    // Entries are sorted by name, as the protocol wants them.
    for (name, entry) in link.store.tree(tree)?.entries.clone() {
        if entry.is_folder() {
            let digest = Some(describe(link, server, entry.digest, blobs)?);
            directory.directories.push(api::DirectoryNode { name, digest });
        } else {
            let known_as =
                server.name_stored(&link.store, &link.names, entry.digest, entry.size)?;
            blobs.insert(known_as, Blob::Stored(entry.digest));
            let (digest, is_executable) = (Some(known_as.into()), entry.kind == Kind::Executable);
            directory.files.push(api::FileNode {
                name,
                digest,
                is_executable,
                ..Default::default()
            });
        }
    }
    Ok(server.enclose(&directory, blobs))
}

/// Downloads an action's output folders into the store, each at its path.
pub async fn collect(link: &Link, server: &Server, result: &api::ActionResult) -> Result<Digest> {
    let mut listing = Listing::default();
    for output in &result.output_directories {
        let bytes = server.download_one(name_of(output.tree_digest.as_ref())?).await?;
        let tree = api::Tree::decode(&bytes[..]).map_err(|_| Error::Corrupt)?;
        let children = tree
            .children
            .iter()
            .map(|child| (server.name(&child.encode_to_vec()), child))
            .collect();
        listing.add(&tree.root.clone().unwrap_or_default(), &output.path, &children)?;
    }
    let names: BTreeSet<_> = listing.files.iter().map(|file| file.1).collect();
    let stored = server.download(&link.store, names).await?;
    link.names.extend(stored.iter().map(|(name, digest)| (*digest, *name)));

    let mut tree = TreeBuilder::default();
    for folder in listing.folders {
        tree.adopt(&link.store, &folder, Digest::EMPTY_TREE, "")?;
    }
    for (path, name, is_executable) in listing.files {
        let digest = *stored.get(&name).ok_or(Error::Evicted)?;
        tree.insert(&link.store, &path, Entry::file(digest, name.size, is_executable))?;
    }
    Ok(tree.finish(&link.store)?.digest)
}

#[derive(Default)]
struct Listing {
    folders: Vec<String>,
    files: Vec<(String, Name, bool)>,
}

impl Listing {
    fn add(
        &mut self,
        directory: &api::Directory,
        at: &str,
        children: &HashMap<Name, &api::Directory>,
    ) -> Result<()> {
        jhost_store::check_path(at)?;
        if let Some(link) = directory.symlinks.first() {
            return Err(jhost_store::Error::NotPlain(join(at, &link.name)).into());
        }
        self.folders.push(at.to_owned());
        for file in &directory.files {
            self.files.push((
                join(at, &file.name),
                name_of(file.digest.as_ref())?,
                file.is_executable,
            ));
        }
        for folder in &directory.directories {
            let child = children.get(&name_of(folder.digest.as_ref())?).ok_or(Error::Corrupt)?;
            self.add(child, &format!("{at}/{}", folder.name), children)?;
        }
        Ok(())
    }
}
