//! `fetch`: files from repositories.

use std::time::Instant;

use jhost_fetch::{RepositoryPolicy, Request, Source};
use wasmtime::{Result, component::Resource};

use super::{Messages, Observer, Resources, Tree, trapping, wit::fetch as wit};
use crate::{
    permissions::Permissions,
    slots::Slots,
    world::query::{self, Download},
};

pub struct Fetch<'a> {
    pub resources: &'a mut Resources,
    pub permissions: &'a Permissions,
    pub observer: &'a mut Observer,
    pub messages: &'a mut Messages,
    pub slots: &'a Slots,
}

impl wit::Host for Fetch<'_> {
    fn repositories(&mut self) -> Result<Vec<wit::Repository>> {
        self.permissions.require("fetch")?;
        let describe = |it: RepositoryPolicy| wit::Repository {
            id: it.id,
            releases: it.releases,
            snapshots: it.snapshots,
        };
        Ok(self.observer.ask(query::repositories())?.into_iter().map(describe).collect())
    }

    fn settings_profiles(&mut self) -> Result<String> {
        self.permissions.require("fetch")?;
        Ok(self.observer.ask(query::settings_profiles())?)
    }

    fn get(
        &mut self,
        requests: Vec<Resource<Request>>,
    ) -> Result<Vec<Result<Resource<Download>, String>>> {
        self.permissions.require("fetch")?;
        let table = &self.resources.table;
        let queries = requests.iter().map(|it| Ok(query::download(table.get(it)?.clone())));
        let queries: Vec<_> = queries.collect::<Result<_>>()?;
        let (began, mut lent) = (Instant::now(), None);
        let questions = queries.iter().map(|query| &query.question);
        self.observer.world.prefetch(questions, || lent = self.slots.lend());
        drop(lent);
        let respond = |query| match self.observer.ask(query) {
            Ok(download) => Ok(Ok(self.resources.table.push(download)?)),
            Err(error) => Ok(Err(self.messages.text_for_task(error))),
        };
        let responses = queries.into_iter().map(respond).collect();
        self.resources.meter.excuse(began);
        responses
    }
}

impl wit::HostRequest for Fetch<'_> {
    fn new(&mut self, path: String) -> Result<Resource<Request>> {
        self.resources.hold([&path])?;
        Ok(self.resources.table.push(Request { path, ..Request::default() })?)
    }

    fn try_named(&mut self, request: Resource<Request>, id: String) -> Result<()> {
        self.resources.hold([&id])?;
        self.resources.table.get_mut(&request)?.sources.push(Source { id, url: None });
        Ok(())
    }

    fn try_declared(&mut self, request: Resource<Request>, id: String, url: String) -> Result<()> {
        self.resources.hold([&id, &url])?;
        self.resources.table.get_mut(&request)?.sources.push(Source { id, url: Some(url) });
        Ok(())
    }

    fn pin(&mut self, request: Resource<Request>, checksum: String) -> Result<()> {
        self.resources.hold([&checksum])?;
        self.resources.table.get_mut(&request)?.pin = Some(checksum);
        Ok(())
    }

    fn expires(&mut self, request: Resource<Request>, seconds: u64) -> Result<()> {
        self.resources.table.get_mut(&request)?.expires = Some(seconds);
        Ok(())
    }

    fn drop(&mut self, request: Resource<Request>) -> Result<()> {
        self.resources.release(request)
    }
}

impl wit::HostResponse for Fetch<'_> {
    fn content(&mut self, response: Resource<Download>) -> Result<Option<Tree>> {
        let Some((file, _)) = self.resources.table.get(&response)?.found else { return Ok(None) };
        let tree = trapping(self.resources.store.put_tree(vec![("content".to_owned(), file)]))?;
        self.resources.lend(Some(tree.digest))
    }

    fn origin(&mut self, response: Resource<Download>) -> Result<Option<String>> {
        Ok(self.resources.table.get(&response)?.found.as_ref().map(|(_, origin)| origin.clone()))
    }

    fn tried(&mut self, response: Resource<Download>) -> Result<Vec<String>> {
        Ok(self.resources.table.get(&response)?.tried.clone())
    }

    fn drop(&mut self, response: Resource<Download>) -> Result<()> {
        self.resources.release(response)
    }
}
