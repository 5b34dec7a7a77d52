//! The live page's server. It listens on loopback, and answers only the page that has its token.

mod http;
mod opening;
mod page;
mod routes;
mod runs;
#[cfg(target_os = "linux")]
mod sandbox;
mod worker;

pub(crate) use opening::Opening;
pub(crate) use worker::serve_one_run;

use crate::browser;
use cellwright::plugin::confinement::Confinement;
use cellwright::{Error, Job, Result, Target};
use cellwright_engine::program::live::Cache;
use http::{Refusal, Request};
use runs::Workers;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;
use tempfile::TempDir;

const MOST_CONNECTIONS: usize = 64;
/// A TOML file or a pipeline is parsed on a connection's thread.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Server {
    listener: TcpListener,
    port: u16,
    token: String,
    opening: Opening,
    readable: Confinement,
    writable: Confinement,
    /// For the files that are dropped on the page, and the workers' temporary ones.
    scratch: TempDir,
    /// The global flags, which the workers get and the command shows.
    flags: Vec<String>,
    workers: Workers,
    cache: Cache,
    saving: Mutex<()>,
}

impl Server {
    /// Port 0 stands for a free one.
    pub(crate) fn new(opening: Opening, port: u16, flags: Vec<String>) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Error::from(error)
                .at(format!("port {port}"))
                .hint("leave out --port, to take a free one")
        })?;
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(Error::new)?;
        let scratch = browser::private_folder()?;
        let (folders, files) = (vec![".".into()], opening.named.clone());
        let writable = Confinement { folders, files, ..Confinement::default() };
        let mut readable = writable.clone();
        readable.folders.push(scratch.path().into());
        readable.files.extend(opening.side_files.clone());
        Ok(Self {
            port: listener.local_addr()?.port(),
            token: format!("{:032x}", u128::from_le_bytes(random)),
            workers: Workers::new(&flags, scratch.path())?,
            cache: Cache::default(),
            saving: Mutex::default(),
            listener,
            readable,
            writable,
            opening,
            scratch,
            flags,
        })
    }

    pub(crate) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// Serves until the program is interrupted. The workers then end, as their input has closed.
    pub(crate) fn run(&self, job: &Job) -> Result<()> {
        let scratch = self.scratch.path().to_owned();
        // Without a handler Ctrl-C still ends the program, only less tidily.
        let _ = ctrlc::set_handler(move || {
            drop(std::fs::remove_dir_all(&scratch));
            Target::abandon_all(|| {
                #[cfg(unix)]
                crate::crash::expect_exit();
                std::process::exit(0)
            });
        });
        let open = &AtomicUsize::new(0);
        std::thread::scope(|scope| {
            loop {
                let Ok((stream, _)) = self.listener.accept() else {
                    // Descriptors have run out, or the other side has gone.
                    std::thread::sleep(Duration::from_millis(20));
                    continue;
                };
                let answer = move || {
                    let answer = || self.answer(&stream, job);
                    drop(cellwright::plugin::abi::guarded("cellwright", answer));
                    open.fetch_sub(1, SeqCst);
                };
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                if open.fetch_add(1, SeqCst) >= MOST_CONNECTIONS
                    || thread.spawn_scoped(scope, answer).is_err()
                {
                    open.fetch_sub(1, SeqCst);
                }
            }
        })
    }

    fn answer(&self, stream: &TcpStream, job: &Job) -> Result<()> {
        let outcome = Request::read(stream).and_then(|request| {
            let route = self.admit(&request).ok_or(Refusal::new(403, "forbidden"))?;
            routes::answer(&route, request, self, job)
        });
        Ok(outcome.or_else(|refusal| refusal.send(stream))?)
    }

    /// What follows the token in the address, if the request is our own page's. Checking the host
    /// stops a site whose name has been made to lead here.
    fn admit(&self, request: &Request) -> Option<String> {
        let host = request.header("host")?;
        let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
        let is_ours = ["127.0.0.1", "localhost"].contains(&name) && port.parse() == Ok(self.port);
        let is_same = |origin: &str| origin.strip_prefix("http://") == Some(host);
        let (token, route) = request.path.strip_prefix('/')?.split_once('/')?;
        // All bytes are compared, so that the time taken tells nothing.
        let difference = token.bytes().zip(self.token.bytes()).fold(0, |sum, (a, b)| sum | (a ^ b));
        let has_token = token.len() == self.token.len() && difference == 0;
        (is_ours && has_token && request.header("origin").is_none_or(is_same)).then(|| route.into())
    }
}
