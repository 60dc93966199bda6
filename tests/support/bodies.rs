//! Generates typed bodies: with no violation, or with all that the API allows.

use mcptt_codec::body::*;
use mcptt_codec::{
    ActivationStatus, AffiliationStatus, AnswerMode, Document, GroupState, Identifier, Kind,
};
use mcptt_codec::{Parser, PocSettings, Presence, Service, SettingsNamespace};

use super::choices::Choices;

pub const AFFILIATION_STATUSES: &[AffiliationStatus] = &[
    AffiliationStatus::Affiliating,
    AffiliationStatus::Affiliated,
    AffiliationStatus::Deaffiliating,
];
pub const ACTIVATION_STATUSES: &[ActivationStatus] = &[
    ActivationStatus::Activating,
    ActivationStatus::Activated,
    ActivationStatus::Deactivating,
    ActivationStatus::TakeOverPossible,
];
pub const GROUP_STATES: &[GroupState] = &[GroupState::InPeril, GroupState::Emergency];

/// A body of `kind`, as the document that it converts to.
pub fn body(choices: &mut Choices, kind: Kind) -> Document {
    match kind {
        Kind::UserAffiliation => Presence::from(user_affiliation(choices)).into(),
        Kind::GroupAffiliation => Presence::from(group_affiliation(choices)).into(),
        Kind::GroupDynamicData => Presence::from(dynamic_data(choices)).into(),
        Kind::UserAliases => Presence::from(user_aliases(choices)).into(),
        Kind::AliasStatus => Presence::from(alias_status(choices)).into(),
        Kind::Settings => PocSettings::from(user_settings(choices)).into(),
        _ => panic!("no generator for {kind}"),
    }
}

/// Builds each typed body with odd values, unlisted statuses and emptied lists, and reads it back.
pub fn check_any(choices: &mut Choices) {
    fn check<B: Body + serde::Serialize + serde::de::DeserializeOwned>(body: B) {
        let read = Parser::strict().parse_body::<B>(body.to_xml(), None);
        assert_eq!(read.map(|parsed| parsed.body), Ok(body.clone()));
        assert_eq!(
            serde_json::from_value::<B>(serde_json::to_value(&body).unwrap()).unwrap(),
            body
        );
    }
    choices.is_odd = true;
    check(user_affiliation(choices));
    check(group_affiliation(choices));
    check(membership(choices));
    check(dynamic_data(choices));
    check(user_aliases(choices));
    check(alias_status(choices));
    let mut settings = user_settings(choices).with_client(choices.client());
    settings.clients.retain(|_| choices.any());
    check(settings);
}

pub fn membership(choices: &mut Choices) -> GroupMembership {
    let mut body = GroupMembership::from(group_affiliation(choices));
    body.member.take_if(|_| choices.any());
    body
}

pub fn user_affiliation(choices: &mut Choices) -> UserAffiliation {
    let mut body = UserAffiliation::new(choices.uri()).with_service(choices.pick(Service::ALL));
    body.publish_id = choices.maybe(Choices::text);
    body.clients = choices.up_to(3, |choices| {
        let mut client = Client::new(choices.client());
        client.groups = choices.up_to(4, |choices| {
            let mut group = Group::new(choices.uri());
            group.status = choices.maybe(|choices| choices.status(AFFILIATION_STATUSES));
            group.expires = choices.maybe(Choices::usual_date);
            group
        });
        client
    });
    body
}

pub fn member(choices: &mut Choices) -> Member {
    let mut member = Member::new(choices.uri());
    member.clients = choices.up_to(3, |choices| {
        let mut client = MemberClient::new(choices.client());
        client.status = choices.maybe(|choices| choices.status(AFFILIATION_STATUSES));
        client.expires = choices.maybe(Choices::usual_date);
        client
    });
    member.aliases = choices.up_to(2, |choices| {
        let mut alias = MemberAlias::new(choices.uri());
        alias.expires = choices.maybe(Choices::usual_date);
        alias
    });
    member
}

pub fn group_affiliation(choices: &mut Choices) -> GroupAffiliation {
    let mut body = GroupAffiliation::new(choices.uri(), member(choices))
        .with_service(choices.pick(Service::ALL));
    body.publish_id = choices.maybe(Choices::text);
    body
}

pub fn dynamic_data(choices: &mut Choices) -> GroupDynamicData {
    let mut body = GroupDynamicData::new(choices.uri()).with_service(choices.pick(Service::ALL));
    body.members = choices.up_to(4, member);
    body.alert = choices.maybe(|choices| {
        let mut alert = GroupAlert::new(choices.status(GROUP_STATES));
        alert.modified_by = choices.maybe(Choices::uri);
        alert
    });
    body.broadcast_alias = choices.maybe(Choices::uri);
    body.regroup_alias = choices.maybe(Choices::uri);
    body.call_ongoing = choices.any();
    body
}

pub fn user_aliases(choices: &mut Choices) -> UserAliases {
    let mut body =
        UserAliases::new(choices.uri(), choices.client()).with_service(choices.pick(Service::ALL));
    body.take_over = choices.any();
    body.publish_id = choices.maybe(Choices::text);
    body.aliases = choices.up_to(4, |choices| {
        let mut alias = Alias::new(choices.uri());
        alias.status = choices.maybe(|choices| choices.status(ACTIVATION_STATUSES));
        alias.expires = choices.maybe(Choices::usual_date);
        alias
    });
    body
}

pub fn alias_status(choices: &mut Choices) -> AliasStatus {
    let mut body = AliasStatus::new(choices.uri()).with_service(choices.pick(Service::ALL));
    body.take_over = choices.any();
    body.publish_id = choices.maybe(Choices::text);
    body.holders = choices.up_to(4, |choices| {
        let mut holder = Holder::new(choices.uri::<Identifier>());
        holder.status = choices.maybe(|choices| choices.status(ACTIVATION_STATUSES));
        holder.expires = choices.maybe(Choices::usual_date);
        holder
    });
    body
}

pub fn user_settings(choices: &mut Choices) -> UserSettings {
    let client = |choices: &mut Choices| {
        let profile = Profile::new(choices.pick(SettingsNamespace::ALL), choices.any());
        let mut client =
            ClientSettings::new(choices.client(), profile).with_multiplex_support(choices.any());
        client.answer_mode = choices.maybe(|choices| choices.pick(AnswerMode::ALL));
        client
    };
    let mut body = UserSettings::new(client(choices));
    body.clients.extend(choices.up_to::<_, Vec<_>>(2, client));
    body
}
