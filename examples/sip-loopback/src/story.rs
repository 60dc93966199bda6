//! The scenes, in order. The first three are played by the clients' states. The last two send
//! requests that no state would, to check the server's side of RFC 3903 and RFC 6665.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use mcptt_codec::body::{ClientSettings, Profile};
use mcptt_codec::client::{Event, EventKind};
use mcptt_codec::procedure::Subscription::{Fetch, Start};
use mcptt_codec::procedure::{self, Incoming, MAX_EXPIRES, Topic, Warning};
use mcptt_codec::{
    AliasId, AnswerMode, GroupId, Identifier, Info, Selector, Service::Mcptt, SettingsNamespace,
};
use rsipstack::sip::headers::make_header;
use rsipstack::sip::{Method, Uri};
use tokio::time::timeout;

use crate::radio::Radio;
use crate::sip::now;

pub const DRIVER: &str = "sip:driver-42@example.org";
pub const GUARD: &str = "sip:guard-42@example.org";

pub async fn play(server: Uri) -> Result<()> {
    let mut alice = Radio::start("alice", server.clone()).await?;
    let mut bob = Radio::start("bob", server.clone()).await?;
    let mut carol = Radio::start("carol", server).await?;
    groups(&mut alice, &mut bob).await?;
    aliases(&mut alice, &mut bob).await?;
    log_off(&mut alice).await?;
    bad_requests(&mut carol).await?;
    entity_tags(&mut carol).await?;
    println!("\nEvery outcome was as expected.");
    Ok(())
}

fn fire(number: u8) -> Result<GroupId> {
    Ok(format!("sip:fire-{number}@example.org").parse()?)
}

/// Prints the radio's next event, and gives its group or alias with what became of that.
async fn next_event(radio: &mut Radio) -> Result<(String, EventKind)> {
    let (id, kind) = match radio.next_event().await? {
        Event::Group(group, kind) => (group.to_string(), kind),
        Event::Alias(alias, kind) => (alias.to_string(), kind),
        other => bail!("did not expect {other:?}"),
    };
    println!("  {:6} {id}: {kind:?}", radio.name());
    Ok((id, kind))
}

/// Waits for these events, in any order.
async fn expect(radio: &mut Radio, expected: &[(&str, EventKind)]) -> Result<()> {
    let mut missing = expected.to_vec();
    while !missing.is_empty() {
        let (id, kind) = next_event(radio).await?;
        let Some(index) =
            missing.iter().position(|(other, expected)| *other == id && *expected == kind)
        else {
            bail!("expected one of {missing:?}");
        };
        missing.remove(index);
    }
    Ok(())
}

async fn groups(alice: &mut Radio, bob: &mut Radio) -> Result<()> {
    println!("\nA client asks for four groups, and gets the three that N2 allows");
    let groups = [fire(1)?, fire(2)?, fire(3)?, fire(4)?];
    for group in &groups {
        alice.client.join(group, now())?;
    }
    let mut expected = groups.each_ref().map(|group| (group.as_str(), EventKind::Granted));
    expected[3].1 = EventKind::LeftOut;
    expect(alice, &expected).await?;

    println!("\nIt leaves two, and another user fetches the members of the third");
    alice.client.leave(&groups[1], now());
    alice.client.leave(&groups[2], now());
    expect(alice, &[(groups[1].as_str(), EventKind::Left), (groups[2].as_str(), EventKind::Left)])
        .await?;
    let topic = Topic::GroupData(fire(1)?, vec![Selector::AffiliatedMembers]);
    let Incoming::NotifyGroupData(group) = bob.watch(topic, Fetch, 200).await? else {
        bail!("expected the group's data")
    };
    ensure!(group.members.contains(alice.client.user()), "expected alice on the group");
    Ok(())
}

async fn aliases(alice: &mut Radio, bob: &mut Radio) -> Result<()> {
    let (driver, guard): (AliasId, AliasId) = (DRIVER.parse()?, GUARD.parse()?);
    println!("\nA user activates two aliases");
    alice.client.activate(&driver, now())?;
    alice.client.activate(&guard, now())?;
    expect(alice, &[(DRIVER, EventKind::Granted), (GUARD, EventKind::Granted)]).await?;

    println!("\nAnother finds one of them held, and takes it over");
    bob.client.activate(&driver, now())?;
    // The controlling function's 403 and its offer may come in either order.
    while next_event(bob).await?.1 != EventKind::TakeOverPossible {}
    bob.client.take_over(&driver, now())?;
    expect(bob, &[(DRIVER, EventKind::Granted)]).await?;
    expect(alice, &[(DRIVER, EventKind::Ended)]).await?;

    println!("\nAn alias that is not in the user's profile is refused, with a Warning");
    bob.client.activate(&"sip:signaller-7@example.org".parse()?, now())?;
    let (_, EventKind::Refused { status: 403, warning, .. }) = next_event(bob).await? else {
        bail!("expected a 403")
    };
    ensure!(warning.as_ref().and_then(Warning::mc_code) == Some(201), "expected warning 201");
    Ok(())
}

async fn log_off(alice: &mut Radio) -> Result<()> {
    println!("\nSettings are published with a token. Removing them logs the client off");
    let user = alice.client.user().clone();
    let settings =
        ClientSettings::new(alice.client.id().clone(), Profile::new(SettingsNamespace::Mcs, 2))
            .with_answer_mode(AnswerMode::Automatic);
    let request = procedure::publish_settings(Mcptt, settings.clone());
    alice
        .send(alice.request(&request.to_message_with_token(&"made-up".parse()?), &[])?, 200)
        .await?;
    let fetched = alice.watch(Topic::Settings(user.clone()), Fetch, 200).await?;
    ensure!(fetched == Incoming::NotifySettings(request.body), "expected the settings");

    let removal = procedure::remove_settings(Mcptt, settings).to_message_for_user(&user);
    alice.send(alice.request(&removal, &[])?, 200).await?;
    expect(alice, &[(fire(1)?.as_str(), EventKind::Ended), (GUARD, EventKind::Ended)]).await
}

async fn bad_requests(carol: &mut Radio) -> Result<()> {
    println!("\nA body that is cut gets 400, a foreign media type 415, and a short Expires 423");
    let mut join =
        procedure::publish_affiliations(Mcptt, carol.client.user(), carol.client.id(), [fire(1)?]);
    let mut cut = carol.request(&join.to_message(), &[])?;
    cut.body.truncate(cut.body.len() - 99);
    carol.send(cut, 400).await?;

    let mut foreign = carol.request(&join.to_message(), &[])?;
    foreign
        .headers
        .retain(|header| !["Content-Type", "P-Preferred-Service"].contains(&header.name()));
    foreign.headers.push(make_header("Content-Type", "text/plain".to_owned()));
    foreign.body = b"here".into();
    carol.send(foreign, 415).await?;

    join.headers.expires = Some(3600);
    let response = carol.send(carol.request(&join.to_message(), &[])?, 423).await?;
    ensure!(response.min_expires == Some(MAX_EXPIRES), "expected Min-Expires");

    println!("\nA request about another user gets 403");
    let forged = procedure::publish_affiliations(
        Mcptt,
        &"sip:bob@mcptt.example.org".parse()?,
        carol.client.id(),
        [],
    );
    carol.send(carol.request(&forged.to_message(), &[])?, 403).await?;
    Ok(())
}

async fn entity_tags(carol: &mut Radio) -> Result<()> {
    println!("\nAn entity tag that is unknown, replaced or of another event gets 412");
    let topic = Topic::Affiliations(carol.client.user().clone());
    let join =
        procedure::publish_affiliations(Mcptt, carol.client.user(), carol.client.id(), [fire(1)?])
            .to_message();
    let mut tags = Vec::new();
    for _ in 0..2 {
        tags.extend(carol.send(carol.request(&join, &[])?, 200).await?.entity_tag);
    }
    let [replaced, latest] = &tags[..] else { bail!("expected an entity tag in each 200") };
    carol.send(carol.request(&join, &[("SIP-If-Match", "unknown")])?, 412).await?;
    let removal = |carol: &Radio, tag: &str, event: &str| {
        let mut request = carol.request(&join, &[("SIP-If-Match", tag)])?;
        request
            .headers
            .retain(|header| !["Content-Type", "Event", "Expires"].contains(&header.name()));
        request.headers.extend(vec![
            make_header("Event", event.to_owned()),
            make_header("Expires", "0".to_owned()),
        ]);
        request.body.clear();
        anyhow::Ok(request)
    };
    carol.send(removal(carol, replaced.as_str(), "presence")?, 412).await?;
    carol.send(removal(carol, latest.as_str(), "poc-settings")?, 412).await?;

    println!("\nA NOTIFY that gets 481 is the last, and the latest tag removes the list");
    carol.watch(topic.clone(), Start, 481).await?;
    carol.send(removal(carol, latest.as_str(), "presence")?, 200).await?;
    ensure!(
        timeout(Duration::from_millis(200), carol.next_request()).await.is_err(),
        "expected no more NOTIFYs"
    );
    let Incoming::NotifyAffiliations(list) = carol.watch(topic, Fetch, 200).await? else {
        bail!("expected a list")
    };
    ensure!(list.refresh(carol.client.id()).is_none(), "expected no group");

    println!("\nAfter an implicit affiliation, the client's tag gets 412");
    let tag =
        carol.send(carol.request(&join, &[])?, 200).await?.entity_tag.context("expected a tag")?;
    let mut info = Info::new(Mcptt);
    info.request_uri = Some(Identifier::from(fire(2)?).into());
    info.client = Some(carol.client.id().clone().into());
    let mut alert = carol.request(&join, &[])?;
    alert
        .headers
        .retain(|header| !["Content-Type", "Event", "Expires", "CSeq"].contains(&header.name()));
    alert.headers.extend(vec![
        make_header("Content-Type", info.media_type().to_owned()),
        make_header("CSeq", "1 MESSAGE".to_owned()),
    ]);
    (alert.method, alert.body) = (Method::Message, info.to_xml().into_bytes());
    carol.send(alert, 200).await?;
    carol.send(carol.request(&join, &[("SIP-If-Match", tag.as_str())])?, 412).await?;
    Ok(())
}
