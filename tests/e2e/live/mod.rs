//! The server of `cellwright live`, spoken to as its page does. `tests/viewer` has the page itself.

mod guards;
mod runs;

use crate::{Desk, PROGRAM};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Server {
    child: Child,
    host: String,
    token: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        // It then removes its temporary folder.
        drop(std::process::Command::new("kill").arg(self.child.id().to_string()).status());
        drop(self.child.wait());
    }
}

impl Server {
    /// Starts one in a folder of the desk.
    fn start(desk: &Desk, folder: &str, line: &str) -> Self {
        std::fs::create_dir_all(desk.path(folder)).unwrap();
        let mut command = desk.command(PROGRAM);
        command.current_dir(desk.path(folder)).arg("live").args(line.split_whitespace());
        command.arg("--no-open").stdout(Stdio::piped()).stderr(Stdio::null());
        let (mut child, mut address) = (command.spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let (host, token) = address.strip_prefix("http://").unwrap().split_once('/').unwrap();
        Self { child, host: host.into(), token: token.trim_end().trim_end_matches('/').into() }
    }

    /// Sends these bytes, and returns the status and what follows the head.
    fn send(&self, request: &str) -> (u16, BufReader<TcpStream>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut answer = BufReader::new(stream);
        let head: Vec<_> =
            (&mut answer).lines().map(Result::unwrap).take_while(|l| !l.is_empty()).collect();
        (head[0][9..12].parse().unwrap(), answer)
    }

    fn post(&self, route: &str, headers: &str, body: &str) -> (u16, BufReader<TcpStream>) {
        let (Self { host, token, .. }, length) = (self, body.len());
        self.send(&format!(
            "POST /{token}/{route} HTTP/1.1\r\nHost: {host}\r\n{headers}Content-Length: {length}\r\n\r\n{body}"
        ))
    }

    fn ask(&self, route: &str, body: Value) -> (u16, Value) {
        let (status, answer) = self.post(route, "", &body.to_string());
        (status, serde_json::from_reader(answer).unwrap())
    }

    fn order(&self, order: Value) -> Run {
        let (status, events) = self.post("run", "", &order.to_string());
        assert_eq!(status, 200, "{order}");
        Run(events, Vec::new())
    }

    /// A run of these stages, up to its end.
    fn show(&self, stages: Value) -> Run {
        self.order(json!({"document": document(stages)})).ended()
    }
}

/// From a list of stages, each a name or a name with its parameters.
fn document(stages: Value) -> Value {
    let stage = |stage: &Value| match stage {
        Value::Array(pair) => json!({"stage": pair[0], "parameters": pair[1]}),
        name => json!({"stage": name, "parameters": {}}),
    };
    json!({"stages": Vec::from_iter(stages.as_array().unwrap().iter().map(stage))})
}

/// A run's connection, and its events so far.
struct Run(BufReader<TcpStream>, Vec<Value>);

impl Run {
    /// Reads up to an event of one of these kinds.
    fn until(mut self, kinds: &[&str]) -> Self {
        loop {
            let mut length = [0; 4];
            self.0.read_exact(&mut length).unwrap_or_else(|_| panic!("{:?}", self.1));
            let head = self.0.by_ref().take(u32::from_le_bytes(length).into());
            let (mut event, parts): (Value, Vec<u64>) = serde_json::from_reader(head).unwrap();
            std::io::copy(&mut self.0.by_ref().take(parts.iter().sum()), &mut std::io::sink())
                .unwrap();
            event["sizes"] = json!(parts);
            let is_it = kinds.iter().any(|kind| event["event"] == *kind);
            self.1.push(event);
            if is_it {
                return self;
            }
        }
    }

    fn ended(self) -> Self {
        self.until(&["done", "failed"])
    }

    fn all(&self, kind: &str, key: &str) -> Vec<Value> {
        self.1.iter().filter(|event| event["event"] == kind).map(|e| e[key].clone()).collect()
    }

    /// Empty if it has not failed.
    fn error(&self) -> String {
        self.all("failed", "error").iter().map(Value::to_string).collect()
    }

    /// The first stage that had to run.
    fn first(&self) -> u64 {
        self.all("reused", "stage").first().map_or(0, |stage| stage.as_u64().unwrap() + 1)
    }

    /// What the last stage, an `info`, has found.
    #[track_caller]
    fn found(&self, key: &str) -> Value {
        assert_eq!(self.error(), "");
        self.all("made", "report").last().unwrap()[key].clone()
    }
}
