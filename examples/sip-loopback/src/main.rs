//! A server and two clients exchange MCPTT bodies over 127.0.0.1. Each outcome is checked.

mod client;
mod multipart;
mod server;
mod sip;
mod store;
mod story;

use std::time::Duration;

use anyhow::{Context, Result};
use mcptt_codec::AliasId;

use client::Client;
use server::Server;
use sip::Node;
use store::{Role, Store};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let node = Node::start().await?;
    println!("The server is at {}", node.uri);
    let mut alice = Client::start("alice", &node.uri).await?;
    let mut bob = Client::start("bob", &node.uri).await?;

    let driver: AliasId = "sip:driver-42@rail.example.org".parse()?;
    let signaller: AliasId = "sip:signaller-7@rail.example.org".parse()?;
    let mut store = Store::default();
    store.roles.insert(
        driver.clone(),
        Role { allowed: vec![alice.user.clone(), bob.user.clone()], holder: None },
    );
    store.roles.insert(signaller.clone(), Role { allowed: vec![alice.user.clone()], holder: None });

    let story = async {
        story::settings(&mut alice).await?;
        story::affiliation(&mut alice).await?;
        story::activation(&mut alice, &driver).await?;
        story::take_over(&mut bob, &mut alice, &driver).await?;
        story::refusals(&bob, &driver, &signaller).await?;
        story::broken_body(&mut alice).await
    };
    tokio::select! {
        stopped = Server::new(node, store).run() => stopped?,
        told = tokio::time::timeout(Duration::from_secs(30), story) => told.context("a message never came")??,
    }
    println!("\nEvery outcome was as expected.");
    Ok(())
}
