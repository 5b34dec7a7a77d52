//! As much HTTP as one page needs: one request on each connection, within limits.

use cellwright::Error;
use serde::de::DeserializeOwned;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

const LONGEST_HEAD: usize = 16 << 10;
const MOST_HEADERS: usize = 64;
const LONGEST_JSON: u64 = 16 << 20;
/// How long a head may take, and how long a body may pause.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Request<'a> {
    pub(super) stream: &'a TcpStream,
    pub(super) method: String,
    pub(super) path: String,
    headers: Vec<(String, String)>,
    /// What of the body came with the head.
    early: Vec<u8>,
}

/// An answer that is an error.
pub(super) struct Refusal {
    status: u16,
    error: Error,
}

impl Refusal {
    pub(super) fn new(status: u16, message: impl std::fmt::Display) -> Self {
        Self { status, error: Error::new(message) }
    }

    pub(super) fn forbidden(error: Error) -> Self {
        Self { status: 403, error }
    }

    pub(super) fn send(&self, mut stream: &TcpStream) -> io::Result<()> {
        respond(stream, self.status, "application/json", &serde_json::to_vec(&self.error)?)?;
        // To close with a body unread would reset the connection, and the answer might be lost.
        stream.shutdown(Shutdown::Write)?;
        stream.set_read_timeout(Some(Duration::from_millis(200)))?;
        let (end, mut rest) = (Instant::now() + Duration::from_secs(2), [0; 16 << 10]);
        while Instant::now() < end && stream.read(&mut rest)? > 0 {}
        Ok(())
    }
}

impl<E: Into<Error>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self { status: 400, error: error.into() }
    }
}

impl<'a> Request<'a> {
    pub(super) fn read(mut stream: &'a TcpStream) -> Result<Self, Refusal> {
        let (mut bytes, mut filled, end) = (vec![0; LONGEST_HEAD], 0, Instant::now() + PATIENCE);
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        while filled < LONGEST_HEAD {
            let more = stream.read(&mut bytes[filled..]).unwrap_or(0);
            if more == 0 || Instant::now() > end {
                return Err(Refusal::new(408, "the request is unfinished"));
            }
            filled += more;
            let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
            let mut head = httparse::Request::new(&mut headers);
            let status = head.parse(&bytes[..filled]).map_err(Error::new)?;
            let httparse::Status::Complete(length) = status else { continue };
            let text = |header: &httparse::Header| {
                (header.name.to_ascii_lowercase(), String::from_utf8_lossy(header.value).into())
            };
            let request = Self {
                stream,
                method: head.method.unwrap_or_default().into(),
                path: head.path.unwrap_or_default().into(),
                headers: head.headers.iter().map(text).collect(),
                early: bytes[length..filled].into(),
            };
            let count = |name| request.headers.iter().filter(|header| header.0 == name).count();
            return match ["host", "origin", "content-length"].map(count) {
                [0 | 1, 0 | 1, 0 | 1] => Ok(request),
                _ => Err(Refusal::new(403, "a header stands twice")),
            };
        }
        Err(Refusal::new(431, "the head of a request may hold at most 16 KiB"))
    }

    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|header| header.0 == name).map(|header| &header.1[..])
    }

    /// Copies the body, unless it is longer than `most`.
    pub(super) fn copy_body(&self, most: u64, to: &mut impl Write) -> Result<(), Refusal> {
        let length = self.header("content-length").and_then(|text| text.parse::<u64>().ok());
        let length = length.ok_or(Refusal::new(411, "the request must state its length"))?;
        if length > most {
            return Err(Refusal::new(413, format!("the page can send at most {} MiB", most >> 20)));
        }
        match io::copy(&mut self.early.chain(self.stream).take(length), to)? {
            copied if copied == length => Ok(()),
            _ => Err(Refusal::new(400, "the request is unfinished")),
        }
    }

    pub(super) fn json<T: DeserializeOwned>(&self) -> Result<T, Refusal> {
        let mut body = Vec::new();
        self.copy_body(LONGEST_JSON, &mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}

/// Without a length, the body ends with the connection.
pub(super) fn head(status: u16, kind: &str, length: Option<usize>) -> String {
    let length = length.map(|bytes| format!("Content-Length: {bytes}\r\n")).unwrap_or_default();
    let reason = if status == 200 { "OK" } else { "Refused" };
    format!(
        "HTTP/1.1 {status} {reason}\r\nContent-Type: {kind}\r\n{length}Connection: close\r\n\
        Cache-Control: no-store\r\nReferrer-Policy: same-origin\r\nX-Frame-Options: DENY\r\n\
        X-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\n\r\n"
    )
}

pub(super) fn respond(mut to: &TcpStream, status: u16, kind: &str, body: &[u8]) -> io::Result<()> {
    to.write_all(&[head(status, kind, Some(body.len())).as_bytes(), body].concat())
}
