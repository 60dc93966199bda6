//! The scenes, in order.

use anyhow::{Result, ensure};
use mcptt_codec::body::{
    ClientSettings, Group, Profile, UserAffiliation, UserAliases, UserSettings,
};
use mcptt_codec::procedure::{self, AliasState, MAX_EXPIRES, Request, Subscription};
use mcptt_codec::{
    AffiliationStatus, AliasId, AnswerMode, GroupId, Kind, Service, SettingsNamespace,
};
use rsipstack::sip::Response;

use crate::client::Client;
use crate::sip::header;

const MCPTT: Service = Service::Mcptt;
const GROUPS: [&str; 2] = ["sip:fire-1@mcptt.example.org", "sip:fire-2@mcptt.example.org"];

fn expect(status: u16, response: &Response) -> Result<()> {
    ensure!(
        response.status_code.code() == status,
        "expected {status}, got {}",
        response.status_code
    );
    Ok(())
}

pub async fn settings(client: &mut Client) -> Result<()> {
    println!("\nSettings are published and notified");
    client.watch(Kind::Settings).await?;
    let settings = ClientSettings::new(client.id.clone(), Profile::new(SettingsNamespace::Mcs, 2))
        .with_answer_mode(AnswerMode::Automatic);
    expect(200, &client.publish(&procedure::publish_settings(MCPTT, settings.clone())).await?)?;

    let describe = |body: &UserSettings| {
        let first = &body.clients[0];
        let mode = first.answer_mode.map_or("none", AnswerMode::as_str);
        format!("answer mode {mode}, profile {}", first.profile_index().unwrap_or_default())
    };
    let notify: UserSettings = client.notified(describe).await?;
    ensure!(notify.clients.get(&client.id) == Some(&settings));
    Ok(())
}

fn publish_both_groups(client: &Client) -> Result<Request<UserAffiliation>> {
    let groups: Vec<GroupId> =
        GROUPS.iter().map(|group| group.parse()).collect::<Result<_, _>>()?;
    Ok(procedure::publish_affiliations(MCPTT, &client.user, &client.id, groups))
}

async fn notified_of_both_groups(client: &mut Client) -> Result<UserAffiliation> {
    let affiliated = |body: &UserAffiliation| -> Vec<String> {
        let groups = body.clients.iter().flat_map(|client| &client.groups);
        let is_affiliated = |group: &&Group| group.status == Some(AffiliationStatus::Affiliated);
        groups.filter(is_affiliated).map(|group| group.id.to_string()).collect()
    };
    let notify: UserAffiliation =
        client.notified(|body| format!("affiliated to {}", affiliated(body).join(", "))).await?;
    ensure!(affiliated(&notify) == GROUPS);
    Ok(notify)
}

pub async fn affiliation(client: &mut Client) -> Result<()> {
    println!("\nA client affiliates, and is notified with its p-id");
    client.watch(Kind::UserAffiliation).await?;
    let request = publish_both_groups(client)?;
    expect(200, &client.publish(&request).await?)?;
    ensure!(notified_of_both_groups(client).await?.answers(&request.body));
    println!("            its p-id is that of the PUBLISH");
    Ok(())
}

async fn notified_of_alias(
    client: &mut Client,
    alias: &AliasId,
    state: AliasState,
) -> Result<UserAliases> {
    let notify: UserAliases = client
        .notified(|body: &UserAliases| format!("{alias} is {}", body.state_of(alias)))
        .await?;
    ensure!(notify.state_of(alias) == state, "expected {state}");
    Ok(notify)
}

async fn ask(
    client: &mut Client,
    request: Request<UserAliases>,
    outcome: AliasState,
) -> Result<()> {
    expect(200, &client.publish(&request).await?)?;
    ensure!(
        notified_of_alias(client, &request.body.aliases[0].id, outcome)
            .await?
            .answers(&request.body)
    );
    Ok(())
}

fn activate(client: &Client, alias: &AliasId) -> Request<UserAliases> {
    procedure::activate_aliases(MCPTT, &client.user, &client.id, [alias.clone()])
}

pub async fn activation(client: &mut Client, alias: &AliasId) -> Result<()> {
    println!("\nIt activates an alias");
    client.watch(Kind::UserAliases).await?;
    ask(client, activate(client, alias), AliasState::Activated).await
}

pub async fn take_over(client: &mut Client, holder: &mut Client, alias: &AliasId) -> Result<()> {
    println!("\nA second client finds the alias held, and takes it over");
    client.watch(Kind::UserAliases).await?;
    ask(client, activate(client, alias), AliasState::TakeOverPossible).await?;
    let request = procedure::take_over_aliases(MCPTT, &client.user, &client.id, [alias.clone()]);
    ask(client, request, AliasState::Activated).await?;
    notified_of_alias(holder, alias, AliasState::NotActivated).await.map(drop)
}

pub async fn refusals(client: &Client, allowed: &AliasId, forbidden: &AliasId) -> Result<()> {
    println!("\nA user who may not have an alias gets 403");
    expect(403, &client.publish(&activate(client, forbidden)).await?)?;

    println!("\nA short Expires gets 423");
    let mut request = activate(client, allowed);
    request.headers.expires = Some(3600);
    let response = client.publish(&request).await?;
    expect(423, &response)?;
    ensure!(header(&response.headers, "Min-Expires") == Some(MAX_EXPIRES.to_string().as_str()));
    Ok(())
}

pub async fn broken_body(client: &mut Client) -> Result<()> {
    println!("\nA body that is cut after its first group gets 400, and changes nothing");
    let request = publish_both_groups(client)?;
    let cut: String = request.body.to_xml().split_inclusive("/>").take(1).collect();
    expect(400, &client.publish_xml(&request, cut).await?)?;
    expect(200, &client.subscribe(Kind::UserAffiliation, Subscription::Fetch).await?)?;
    ensure!(!notified_of_both_groups(client).await?.answers(&request.body));
    Ok(())
}
