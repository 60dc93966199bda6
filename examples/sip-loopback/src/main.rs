//! A server and two clients exchange MCPTT requests over 127.0.0.1, and each outcome is checked.
//! With `--serve PORT` the server runs alone, on UDP.

mod client;
mod publications;
mod server;
mod sip;
mod store;
mod story;
mod subscriptions;

use std::time::Duration;

use anyhow::{Context, Result, bail};

use sip::Node;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let port = match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [] => None,
        [flag, port] if flag == "--serve" => Some(port.parse().context("expected a port")?),
        _ => bail!("usage: sip-loopback [--serve PORT]"),
    };
    let node = Node::start(port.unwrap_or(0)).await?;
    let uri = node.sender.uri.clone();
    println!("The server is at {uri}");
    tokio::select! {
        stopped = server::run(node, port.is_some()) => stopped,
        told = tokio::time::timeout(Duration::from_secs(30), story::tell(uri)), if port.is_none() => told.context("a message never came")?,
    }
}
