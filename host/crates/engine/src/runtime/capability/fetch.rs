//! `fetch`: files from repositories.

use std::time::Instant;

use jhost_fetch::{Request, Source};
use jhost_store::Entry;
use wasmtime::{Result, component::Resource};

use super::{Host, Tree, trapping, wit::fetch as wit};
use crate::world::{Answer, Question};

pub struct Response {
    found: Option<(Entry, String)>,
    tried: Vec<String>,
}

impl wit::Host for Host {
    fn repositories(&mut self) -> Result<Vec<wit::Repository>> {
        self.require(["fetch"])?;
        let Answer::Repositories(all) = &self.ask(Question::Repositories)?.answer else {
            return Ok(Vec::new());
        };
        let describe = |it: &jhost_fetch::RepositoryPolicy| wit::Repository {
            id: it.id.clone(),
            releases: it.releases,
            snapshots: it.snapshots,
        };
        Ok(all.iter().map(describe).collect())
    }

    fn settings_profiles(&mut self) -> Result<String> {
        self.require(["fetch"])?;
        Ok(self.ask(Question::SettingsProfiles)?.answer.texts().concat())
    }

    fn get(
        &mut self,
        requests: Vec<Resource<Request>>,
    ) -> Result<Vec<Result<Resource<Response>, String>>> {
        self.require(["fetch"])?;
        let questions =
            requests.iter().map(|request| Ok(Question::Fetch(self.table.get(request)?.clone())));
        let questions: Vec<_> = questions.collect::<Result<_>>()?;
        let began = Instant::now();
        let mut lent = None;
        self.session.world.prefetch(&questions, || lent = self.session.slots.lend());
        drop(lent);
        let respond = |question| match self.ask(question).map(|fact| fact.answer.clone()) {
            Ok(Answer::Fetched { found, tried }) => {
                Ok(Ok(self.table.push(Response { found, tried })?))
            }
            Ok(other) => Err(wasmtime::format_err!("a download was answered with {other:?}")),
            Err(fault) => Ok(Err(fault.to_string())),
        };
        let responses = questions.into_iter().map(respond).collect();
        self.meter.excuse(began);
        responses
    }
}

impl wit::HostRequest for Host {
    fn new(&mut self, path: String) -> Result<Resource<Request>> {
        self.hold([&path])?;
        Ok(self.table.push(Request { path, ..Request::default() })?)
    }

    fn try_named(&mut self, request: Resource<Request>, id: String) -> Result<()> {
        self.hold([&id])?;
        self.table.get_mut(&request)?.sources.push(Source { id, url: None });
        Ok(())
    }

    fn try_declared(&mut self, request: Resource<Request>, id: String, url: String) -> Result<()> {
        self.hold([&id, &url])?;
        self.table.get_mut(&request)?.sources.push(Source { id, url: Some(url) });
        Ok(())
    }

    fn pin(&mut self, request: Resource<Request>, checksum: String) -> Result<()> {
        self.hold([&checksum])?;
        self.table.get_mut(&request)?.pin = Some(checksum);
        Ok(())
    }

    fn expires(&mut self, request: Resource<Request>, seconds: u64) -> Result<()> {
        self.table.get_mut(&request)?.expires = Some(seconds);
        Ok(())
    }

    fn drop(&mut self, request: Resource<Request>) -> Result<()> {
        self.release(request)
    }
}

impl wit::HostResponse for Host {
    fn content(&mut self, response: Resource<Response>) -> Result<Option<Tree>> {
        let Some((file, _)) = self.table.get(&response)?.found else { return Ok(None) };
        let tree = trapping(self.session.store.put_tree(vec![("content".to_owned(), file)]))?;
        self.lend(Some(tree.digest))
    }

    fn origin(&mut self, response: Resource<Response>) -> Result<Option<String>> {
        Ok(self.table.get(&response)?.found.as_ref().map(|(_, origin)| origin.clone()))
    }

    fn tried(&mut self, response: Resource<Response>) -> Result<Vec<String>> {
        Ok(self.table.get(&response)?.tried.clone())
    }

    fn drop(&mut self, response: Resource<Response>) -> Result<()> {
        self.release(response)
    }
}
