//! The scenes, in order.

use std::fmt::{Debug, Display};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use mcptt_codec::body::{ClientSettings, Profile, UserAffiliation, UserAliases};
use mcptt_codec::procedure::AffiliationState::{Affiliated, Affiliating, Deaffiliating};
use mcptt_codec::procedure::AliasState::{
    Activated, Activating, Deactivating, NotActivated, TakeOverPossible,
};
use mcptt_codec::procedure::Subscription::{Fetch, Start};
use mcptt_codec::procedure::{self, AffiliationState, AliasState, Incoming, Topic};
use mcptt_codec::{AliasId, AnswerMode, GroupId, Selector, Service::Mcptt, SettingsNamespace};
use rsipstack::sip::Uri;
use rsipstack::sip::headers::make_header;
use tokio::time::timeout;

use crate::client::Client;
use crate::sip::header;

pub async fn tell(server: Uri) -> Result<()> {
    let (mut alice, mut bob) =
        (Client::start("alice", server.clone()).await?, Client::start("bob", server).await?);
    settings(&mut alice).await?;
    groups(&mut alice, &mut bob).await?;
    aliases(&mut alice, &mut bob).await?;
    entity_tags(&mut bob).await?;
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
    println!("\nA client asks for four groups, and gets the three that N2 allows");
    let groups: Vec<GroupId> =
        (1..=4).map(|it| format!("sip:fire-{it}@example.org").parse()).collect::<Result<_, _>>()?;
    alice.subscribe(Topic::Affiliations(alice.user.clone()), Start).await?;
    let request = procedure::publish_affiliations(Mcptt, &alice.user, &alice.id, groups.clone());
    let mut known = UserAffiliation::new(alice.user.clone());
    follow_groups(&mut known, alice.ask(request.to_message()).await?, &[Affiliating; 3])?;
    ensure!(known.answers(&request.body));
    follow_groups(&mut known, alice.notified().await?, &[Affiliated; 3])?;

    println!("\nA body that is cut gets 400, and a short Expires 423");
    let mut shorter =
        procedure::publish_affiliations(Mcptt, &alice.user, &alice.id, [groups[0].clone()]);
    let mut cut = alice.request(&shorter.to_message(), &[])?;
    cut.body.truncate(cut.body.len() - 99);
    alice.send(cut, 400).await?;
    shorter.headers.expires = Some(3600);
    let response = alice.send(alice.request(&shorter.to_message(), &[])?, 423).await?;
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
    follow(&mut hers, alice.ask(set(alice, &[&driver, &guard])).await?, &[Activating; 2])?;
    follow(&mut hers, alice.notified().await?, &[Activated; 2])?;
    follow(&mut hers, alice.ask(set(alice, &[&driver])).await?, &[Deactivating])?;
    follow(&mut hers, alice.notified().await?, &[NotActivated])?;

    println!("\nAnother finds the alias held, and takes it over");
    bob.subscribe(Topic::Aliases(bob.user.clone()), Start).await?;
    follow(&mut his, bob.ask(set(bob, &[&driver])).await?, &[Activating])?;
    follow(&mut his, bob.notified().await?, &[TakeOverPossible])?;
    let take_over = procedure::take_over_aliases(Mcptt, &bob.user, &bob.id, [driver]).to_message();
    follow(&mut his, bob.ask(take_over).await?, &[Activating])?;
    follow(&mut his, bob.notified().await?, &[Activated])?;
    follow(&mut hers, alice.notified().await?, &[NotActivated])?;

    println!("\nA user who may not have an alias gets 403");
    let refused = bob
        .send(bob.request(&set(bob, &[&"sip:signaller-7@example.org".parse()?]), &[])?, 403)
        .await?;
    ensure!(header(&refused.headers, "Warning").contains("201 "));
    Ok(())
}

async fn entity_tags(bob: &mut Client) -> Result<()> {
    println!("\nAn entity tag that is unknown, replaced or of another event gets 412");
    let joining = procedure::publish_affiliations(
        Mcptt,
        &bob.user,
        &bob.id,
        ["sip:fire-1@example.org".parse()?],
    )
    .to_message();
    let mut tags = Vec::new();
    for _ in 0..2 {
        tags.push(
            header(&bob.send(bob.request(&joining, &[])?, 200).await?.headers, "SIP-ETag")
                .to_owned(),
        );
    }
    bob.send(bob.request(&joining, &[("SIP-If-Match", "unknown")])?, 412).await?;
    let removal = |bob: &Client, tag: &str, event: &str| {
        let mut request = bob.request(&joining, &[("SIP-If-Match", tag)])?;
        request.headers.retain(|it| !["Content-Type", "Event", "Expires"].contains(&it.name()));
        request.headers.extend(vec![
            make_header("Event", event.to_owned()),
            make_header("Expires", "0".to_owned()),
        ]);
        request.body.clear();
        anyhow::Ok(request)
    };
    bob.send(removal(bob, &tags[0], "presence")?, 412).await?;
    bob.send(removal(bob, &tags[1], "poc-settings")?, 412).await?;

    println!("\nA foreign media type gets 415");
    let mut foreign = bob.request(&joining, &[])?;
    foreign.headers.retain(|it| !["Content-Type", "P-Preferred-Service"].contains(&it.name()));
    foreign.headers.push(make_header("Content-Type", "text/plain".to_owned()));
    foreign.body = b"here".into();
    bob.send(foreign, 415).await?;

    println!("\nThe latest tag removes the list, and a NOTIFY that gets 481 is the last");
    let mut known = UserAffiliation::new(bob.user.clone());
    follow_groups(
        &mut known,
        bob.subscribe(Topic::Affiliations(bob.user.clone()), Start).await?,
        &[Affiliated],
    )?;
    bob.send(removal(bob, &tags[1], "presence")?, 200).await?;
    follow_groups(&mut known, bob.answer_notify(481).await?, &[Deaffiliating])?;
    ensure!(timeout(Duration::from_millis(200), bob.notified()).await.is_err(), "expected no more");
    Ok(())
}

fn follow_groups(
    known: &mut UserAffiliation,
    notify: Incoming,
    expected: &[AffiliationState],
) -> Result<()> {
    let Incoming::NotifyAffiliations(now) = notify else { bail!("no list") };
    let changes = now.changes_since(known);
    *known = now;
    check(changes.iter().map(|change| (change.id.1.as_str(), change.now)), expected)
}

fn follow(known: &mut UserAliases, notify: Incoming, expected: &[AliasState]) -> Result<()> {
    let Incoming::NotifyAliases(now) = notify else { bail!("no list") };
    let changes = now.changes_since(known);
    *known = now;
    check(changes.iter().map(|change| (change.id.as_str(), change.now)), expected)
}

/// Prints what has changed, and checks the new states.
fn check<'a, S: Debug + Display + PartialEq>(
    changes: impl Iterator<Item = (&'a str, S)>,
    expected: &[S],
) -> Result<()> {
    let states: Vec<S> = changes
        .inspect(|(id, state)| println!("           {id} is {state}"))
        .map(|it| it.1)
        .collect();
    ensure!(states == expected, "expected {expected:?}");
    Ok(())
}
