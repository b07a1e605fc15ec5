//! `wasi:io` and the standard streams. Every read and write is done by the time it returns.

use wasmtime::{Result, component::Resource};
use wasmtime_wasi::p2::{FsError, StreamError, StreamResult};

use super::{
    Host,
    ambient::Pollable,
    files::Inode,
    wit::{
        cli::{stderr, stdin, stdout},
        io::{error, streams},
    },
};

pub type Input = Resource<streams::InputStream>;
pub type Output = Resource<streams::OutputStream>;

/// How many bytes a guest is told that it may write at once.
const PERMIT: u64 = 4 << 20;

#[derive(Clone, Copy)]
pub enum Source {
    Nothing,
    File { file: Inode, offset: u64 },
}

#[derive(Clone, Copy)]
pub enum Sink {
    Console,
    File { file: Inode, offset: u64 },
    EndOf(Inode),
}

impl Host {
    fn receive(&mut self, stream: &Input, length: u64) -> StreamResult<Vec<u8>> {
        let Source::File { file, offset } = *self.object(stream)? else {
            return Err(StreamError::Closed);
        };
        if offset >= self.wasi.files.size(file) {
            return Err(StreamError::Closed);
        }
        let bytes = self.disk().read(file, offset, length).map_err(trap)?;
        *self.object(stream)? = Source::File { file, offset: offset + bytes.len() as u64 };
        Ok(bytes)
    }

    fn send(&mut self, stream: &Output, bytes: &[u8]) -> StreamResult<()> {
        match *self.object(stream)? {
            Sink::Console => self.wasi.console.write(bytes),
            Sink::File { file, offset } => {
                self.disk().write(file, offset, bytes).map_err(trap)?;
                *self.object(stream)? = Sink::File { file, offset: offset + bytes.len() as u64 };
            }
            Sink::EndOf(file) => {
                let end = self.wasi.files.size(file);
                self.disk().write(file, end, bytes).map_err(trap)?;
            }
        }
        Ok(())
    }
}

/// Permissions were checked when the stream was opened, so what fails now is a limit or the store.
fn trap(error: FsError) -> StreamError {
    StreamError::Trap(error.downcast().map_or_else(|error| error, Into::into))
}

impl stdin::Host for Host {
    fn get_stdin(&mut self) -> Result<Input> {
        Ok(self.open(Source::Nothing)?)
    }
}

impl stdout::Host for Host {
    fn get_stdout(&mut self) -> Result<Output> {
        Ok(self.open(Sink::Console)?)
    }
}

impl stderr::Host for Host {
    fn get_stderr(&mut self) -> Result<Output> {
        Ok(self.open(Sink::Console)?)
    }
}

impl streams::Host for Host {
    fn convert_stream_error(&mut self, error: StreamError) -> Result<streams::StreamError> {
        streams::Host::convert_stream_error(&mut self.resources.table, error)
    }
}

impl error::Host for Host {}

impl error::HostError for Host {
    fn to_debug_string(&mut self, error: Resource<error::Error>) -> Result<String> {
        Ok(self.resources.table.get(&error)?.to_string())
    }

    fn drop(&mut self, error: Resource<error::Error>) -> Result<()> {
        Ok(self.resources.table.delete(error).map(drop)?)
    }
}

impl streams::HostInputStream for Host {
    fn read(&mut self, stream: Input, length: u64) -> StreamResult<Vec<u8>> {
        self.receive(&stream, length)
    }

    fn blocking_read(&mut self, stream: Input, length: u64) -> StreamResult<Vec<u8>> {
        self.receive(&stream, length)
    }

    fn skip(&mut self, stream: Input, length: u64) -> StreamResult<u64> {
        Ok(self.receive(&stream, length)?.len() as u64)
    }

    fn blocking_skip(&mut self, stream: Input, length: u64) -> StreamResult<u64> {
        self.skip(stream, length)
    }

    fn subscribe(&mut self, _: Input) -> Result<Pollable> {
        self.always_ready()
    }

    fn drop(&mut self, stream: Input) -> Result<()> {
        self.close::<Source>(stream).map(drop)
    }
}

impl streams::HostOutputStream for Host {
    fn check_write(&mut self, _: Output) -> StreamResult<u64> {
        Ok(PERMIT)
    }

    fn write(&mut self, stream: Output, bytes: Vec<u8>) -> StreamResult<()> {
        self.send(&stream, &bytes)
    }

    fn blocking_write_and_flush(&mut self, stream: Output, bytes: Vec<u8>) -> StreamResult<()> {
        self.send(&stream, &bytes)
    }

    fn write_zeroes(&mut self, stream: Output, length: u64) -> StreamResult<()> {
        if length > PERMIT {
            return Err(StreamError::trap("it wrote more than the stream permits"));
        }
        self.send(&stream, &vec![0; length as usize])
    }

    fn blocking_write_zeroes_and_flush(&mut self, stream: Output, length: u64) -> StreamResult<()> {
        self.write_zeroes(stream, length)
    }

    fn splice(&mut self, stream: Output, source: Input, length: u64) -> StreamResult<u64> {
        let bytes = self.receive(&source, length)?;
        self.send(&stream, &bytes).map(|()| bytes.len() as u64)
    }

    fn blocking_splice(&mut self, stream: Output, source: Input, length: u64) -> StreamResult<u64> {
        self.splice(stream, source, length)
    }

    fn flush(&mut self, _: Output) -> StreamResult<()> {
        Ok(())
    }

    fn blocking_flush(&mut self, _: Output) -> StreamResult<()> {
        Ok(())
    }

    fn subscribe(&mut self, _: Output) -> Result<Pollable> {
        self.always_ready()
    }

    fn drop(&mut self, stream: Output) -> Result<()> {
        self.close::<Sink>(stream).map(drop)
    }
}
