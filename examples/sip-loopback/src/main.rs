//! The crate's states in a real SIP stack, on UDP at 127.0.0.1. The states decide everything. This
//! program keeps only what is a stack's: transactions, dialogs, entity tags and subscriber lists.
//!
//! With no arguments, a server and three radios play a story, and each outcome is checked. With
//! `--serve PORT` the server runs alone, as both functions. With `--controlling ADDRESS` too, it is
//! only a participating function, and reaches the controlling function at that address.

mod publications;
mod radio;
mod requester;
mod server;
mod sip;
mod states;
mod story;
mod subscriptions;

use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use mcptt_codec::server::UserProfile;

use server::Server;
use sip::Node;

/// What a real server has in its users' profiles.
const N2: usize = 3;
const MAX_CLIENTS: usize = 2;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let profile = UserProfile::new(N2).with_max_clients(MAX_CLIENTS);
    let (port, controlling) = match arguments[..] {
        [] => return play_story(profile).await,
        ["--serve", port] => (port, None),
        ["--serve", port, "--controlling", address]
        | ["--controlling", address, "--serve", port] => {
            let address: SocketAddr =
                address.parse().context("expected an address such as 127.0.0.1:5070")?;
            (port, Some(format!("sip:{address}").as_str().try_into()?))
        }
        _ => bail!("usage: sip-loopback [--serve PORT [--controlling 127.0.0.1:PORT]]"),
    };
    let node = Node::start(port.parse().context("expected a port")?).await?;
    println!("The server is at {}", node.endpoint.uri);
    Server::new(node, controlling, profile.with_any_alias()).logging().run().await
}

async fn play_story(profile: UserProfile) -> Result<()> {
    let node = Node::start(0).await?;
    let story =
        tokio::time::timeout(Duration::from_secs(30), story::play(node.endpoint.uri.clone()));
    let server = Server::new(
        node,
        None,
        profile.with_aliases([story::DRIVER.parse()?, story::GUARD.parse()?]),
    );
    tokio::select! {
        stopped = server.run() => stopped,
        played = story => played.context("a message never came")?,
    }
}
