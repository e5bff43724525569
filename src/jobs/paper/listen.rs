//! Opens the live page's socket.

use std::net::{SocketAddr, TcpListener};
use std::path::Path;

use spreadline_engine::WarningKind;

use crate::Error;
use crate::jobs::job::Job;
use crate::paper::view::server::{Serving, serve};

/// Serves the page of `account` at a port or `HOST:PORT`, until the result is dropped.
pub fn listen(address: &str, account: &Path, job: &Job) -> Result<(Serving, SocketAddr), Error> {
    let (host, port) = address.rsplit_once(':').unwrap_or(("", address));
    let host = if host.is_empty() { "127.0.0.1" } else { host.trim_matches(['[', ']']) };
    let port: u16 = port.parse().map_err(|_| {
        Error::Call(format!("--listen takes a port or HOST:PORT, as in 8787, not `{address}`"))
    })?;
    let started = TcpListener::bind((host, port)).and_then(|listener| {
        let bound = listener.local_addr()?;
        Ok((serve(listener, host, account)?, bound))
    });
    let (serving, bound) = started.map_err(|error| {
        Error::File(format!(
            "can't listen on {address} ({error}); choose another, or 0 for a free port"
        ))
    })?;
    if !bound.ip().is_loopback() {
        let text = "the page has no password: anyone who can reach that address can read it";
        job.warnings().warn(WarningKind::Output, text);
    }
    Ok((serving, bound))
}
