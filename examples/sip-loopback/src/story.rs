//! The scenes, in order.

use anyhow::{Result, bail, ensure};
use mcptt_codec::body::{ClientSettings, Profile, UserAliases};
use mcptt_codec::procedure::Subscription::{Fetch, Start};
use mcptt_codec::procedure::{self, AffiliationState, AliasState, Incoming, Topic};
use mcptt_codec::{AliasId, AnswerMode, GroupId, Selector, Service::Mcptt, SettingsNamespace};
use rsipstack::sip::Uri;

use crate::client::Client;
use crate::sip::header;

pub async fn tell(server: Uri) -> Result<()> {
    let (mut alice, mut bob) =
        (Client::start("alice", server.clone()).await?, Client::start("bob", server).await?);
    settings(&mut alice).await?;
    groups(&mut alice, &mut bob).await?;
    aliases(&mut alice, &mut bob).await?;
    println!("\nEvery outcome was as expected.");
    Ok(())
}

async fn settings(alice: &mut Client) -> Result<()> {
    println!("\nSettings are published with a token, then removed");
    ensure!(
        alice.subscribe(Topic::Settings(alice.user.clone()), Start).await?
            == Incoming::NotifyNothing
    );
    let settings = ClientSettings::new(alice.id.clone(), Profile::new(SettingsNamespace::Mcs, 2))
        .with_answer_mode(AnswerMode::Automatic);
    let request = procedure::publish_settings(Mcptt, settings.clone());
    ensure!(
        alice.ask(request.to_message_with_token(&"made-up".parse()?)).await?
            == Incoming::NotifySettings(request.body)
    );
    let removal = procedure::remove_settings(Mcptt, settings).to_message_for_user(&alice.user);
    ensure!(alice.ask(removal).await? == Incoming::NotifySettings(Default::default()));
    Ok(())
}

async fn groups(alice: &mut Client, bob: &mut Client) -> Result<()> {
    println!("\nA client joins two groups, and is notified with its p-id");
    let groups: [GroupId; 2] =
        ["sip:fire-1@example.org".parse()?, "sip:fire-2@example.org".parse()?];
    alice.subscribe(Topic::Affiliations(alice.user.clone()), Start).await?;
    let request = procedure::publish_affiliations(Mcptt, &alice.user, &alice.id, groups.clone());
    let Incoming::NotifyAffiliations(now) = alice.ask(request.to_message()).await? else {
        bail!("no list")
    };
    ensure!(
        now.answers(&request.body)
            && groups
                .iter()
                .all(|group| now.state_of(&alice.id, group) == AffiliationState::Affiliated)
    );

    println!("\nA body that is cut gets 400, and a short Expires 423");
    let mut shorter =
        procedure::publish_affiliations(Mcptt, &alice.user, &alice.id, [groups[0].clone()]);
    let mut cut = alice.request(&shorter.to_message())?;
    cut.body.truncate(cut.body.len() - 99);
    alice.send(cut, 400).await?;
    shorter.headers.expires = Some(3600);
    let response = alice.send(alice.request(&shorter.to_message())?, 423).await?;
    ensure!(header(&response.headers, "Min-Expires") == "4294967295");

    println!(
        "\nNeither changed a thing. A filter asks for a group's members, and for nothing else"
    );
    let topic = Topic::GroupData(groups[1].clone(), vec![Selector::AffiliatedMembers]);
    let Incoming::NotifyGroupData(group) = bob.subscribe(topic, Fetch).await? else {
        bail!("no group")
    };
    ensure!(group.members.contains(&alice.user) && group.call_ongoing.is_none());
    Ok(())
}

async fn aliases(alice: &mut Client, bob: &mut Client) -> Result<()> {
    let [driver, guard]: [AliasId; 2] =
        ["sip:driver-42@example.org".parse()?, "sip:guard-42@example.org".parse()?];
    let (mut hers, mut his) = (
        UserAliases::new(alice.user.clone(), alice.id.clone()),
        UserAliases::new(bob.user.clone(), bob.id.clone()),
    );
    let set = |client: &Client, wanted: &[&AliasId]| {
        procedure::set_aliases(Mcptt, &client.user, &client.id, wanted.iter().copied().cloned())
            .to_message()
    };

    println!("\nA user activates two aliases, then gives up one");
    alice.subscribe(Topic::Aliases(alice.user.clone()), Start).await?;
    follow(
        &mut hers,
        alice.ask(set(alice, &[&driver, &guard])).await?,
        &[AliasState::Activated; 2],
    )?;
    follow(&mut hers, alice.ask(set(alice, &[&driver])).await?, &[AliasState::NotActivated])?;

    println!("\nAnother finds the alias held, and takes it over");
    bob.subscribe(Topic::Aliases(bob.user.clone()), Start).await?;
    follow(&mut his, bob.ask(set(bob, &[&driver])).await?, &[AliasState::TakeOverPossible])?;
    let take_over = procedure::take_over_aliases(Mcptt, &bob.user, &bob.id, [driver]).to_message();
    follow(&mut his, bob.ask(take_over).await?, &[AliasState::Activated])?;
    follow(&mut hers, alice.notified().await?, &[AliasState::NotActivated])?;

    println!("\nA user who may not have an alias gets 403");
    bob.send(bob.request(&set(bob, &[&"sip:signaller-7@example.org".parse()?]))?, 403)
        .await
        .map(drop)
}

/// Prints what has changed, and checks the new states.
fn follow(known: &mut UserAliases, notify: Incoming, expected: &[AliasState]) -> Result<()> {
    let Incoming::NotifyAliases(now) = notify else { bail!("no list") };
    let changes = now.changes_since(known);
    changes.iter().for_each(|change| println!("           {} is {}", change.id, change.now));
    ensure!(changes.iter().map(|change| &change.now).eq(expected), "expected {expected:?}");
    *known = now;
    Ok(())
}
