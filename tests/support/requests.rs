//! Generates every request that the API can build, and checks what is received.

use mcptt_codec::body::*;
use mcptt_codec::procedure::*;
use mcptt_codec::*;
use serde_json::{Value, json};

use super::bodies;
use super::choices::Choices;

pub struct Sent {
    pub message: Message,
    pub expected: Incoming,
    /// `None` where the request does not show it.
    pub service: Option<Service>,
    /// Told the kind of a NOTIFY.
    pub parser: Parser,
}

/// Some variants can be made only by the crate, or through serde.
fn incoming(name: &str, fields: Value) -> Incoming {
    serde_json::from_value(json!({name: fields})).unwrap()
}

pub fn any_request(choices: &mut Choices) -> Sent {
    (choices.is_odd, choices.is_clear) = (choices.any(), true);
    let service = choices.pick(Service::ALL);
    let sent = |(message, expected)| Sent {
        message,
        expected,
        service: Some(service),
        parser: Parser::strict(),
    };
    let mut sent = match choices.below(4) {
        0 => sent(client_publish(choices, service)),
        1 => sent(server_publish(choices, service)),
        2 => subscription(choices, service).map_or_else(|| notification(choices), sent),
        _ => notification(choices),
    };
    if sent.expected == Incoming::Refresh {
        sent.service = None;
    }
    for _ in 0..choices.below(3) * usize::from(!sent.message.parts().is_empty()) {
        sent.message = sent.message.with_part(super::multipart::any_part(choices));
    }
    sent
}

fn client_publish(choices: &mut Choices, service: Service) -> (Message, Incoming) {
    let (user, client): (UserId, _) = (choices.uri(), choices.client());
    let aliases: Vec<AliasId> = choices.up_to(3, Choices::uri);
    let of_aliases = |request: Request<UserAliases>| {
        let variant = if request.headers.expires == Some(0) {
            Incoming::DeactivateAliases
        } else {
            Incoming::PublishAliases
        };
        (request.to_message(), variant(request.body))
    };
    let own = bodies::user_settings(choices).clients[0].clone();
    let (request, token): (_, AccessToken) =
        (publish_settings(service, own.clone()), choices.awkward_id::<AccessToken>());
    match choices.below(8) {
        0 | 1 => of_aliases(set_aliases(service, &user, &client, aliases)),
        2 => of_aliases(take_over_aliases(service, &user, &client, aliases)),
        3 => {
            let mut request = set_aliases(service, &user, &client, aliases);
            request.headers.expires = Some(0);
            of_aliases(request)
        }
        4 => (
            request.to_message_with_token(&token),
            incoming(
                "authorise-service",
                json!({"token": token.expose(), "client": own.id, "settings": request.body}),
            ),
        ),
        5 => (
            request.to_message_for_user(&user),
            incoming(
                "publish-settings",
                json!({"user": user, "client": own.id, "settings": request.body}),
            ),
        ),
        6 => (
            remove_settings(service, own.clone()).to_message_for_user(&user),
            incoming("remove-settings", json!({"user": user, "client": own.id})),
        ),
        _ => {
            let request = publish_affiliations(
                service,
                &user,
                &client,
                choices.up_to::<_, Vec<_>>(3, Choices::uri),
            );
            let variant = if request.body.clients[0].groups.is_empty() {
                Incoming::LeaveAllGroups
            } else {
                Incoming::PublishAffiliations
            };
            (request.to_message(), variant(request.body))
        }
    }
}

/// A group or an alias is never also its user.
fn other_than<T: From<Identifier>>(user: &UserId, choices: &mut Choices) -> T {
    let id: Identifier = choices.uri();
    if id == *user { format!("{id}-2").parse::<Identifier>().unwrap() } else { id }.into()
}

fn server_publish(choices: &mut Choices, service: Service) -> (Message, Incoming) {
    let member = bodies::member(choices);
    let user = member.id.clone();
    if choices.any() {
        let group: GroupId = other_than(&user, choices);
        let request = publish_group_affiliation(service, &group, member);
        return (
            request.to_message(),
            incoming(
                "publish-group-affiliation",
                json!({"group": group, "user": user, "body": request.body}),
            ),
        );
    }
    let alias: AliasId = other_than(&user, choices);
    let intent =
        choices.pick(&[AliasIntent::Activate, AliasIntent::TakeOver, AliasIntent::Deactivate]);
    let request = publish_alias_status(service, &alias, &user, intent);
    (
        request.to_message(),
        incoming(
            "publish-alias-status",
            json!({"alias": alias, "user": user, "body": request.body}),
        ),
    )
}

/// `None` if the filter cannot be written.
fn subscription(choices: &mut Choices, service: Service) -> Option<(Message, Incoming)> {
    let user: UserId = choices.uri();
    let topic = match choices.below(8) {
        0 => Topic::Settings(user),
        1 => Topic::Affiliations(user),
        2 => Topic::ClientAffiliations(user, choices.client()),
        3 => Topic::Aliases(user),
        4 => Topic::AliasHolders(choices.uri()),
        5 => Topic::GroupMember(other_than(&user, choices), user),
        6 => Topic::AliasHolder(other_than(&user, choices), user),
        _ => Topic::GroupData(
            choices.uri(),
            (0..=choices.below(5)).map(|_| choices.pick(Selector::GROUP_ITEMS)).collect(),
        ),
    };
    let purpose = choices.pick(&[
        Subscription::Start,
        Subscription::Start,
        Subscription::Fetch,
        Subscription::Refresh,
        Subscription::End,
    ]);
    let Ok(message) = subscribe_to(service, &topic, purpose) else {
        let ids = json!(topic).to_string();
        assert!(ids.contains('\'') && ids.contains("\\\""), "{topic:?}");
        return None;
    };
    Some((
        message,
        if matches!(purpose, Subscription::Start | Subscription::Fetch) {
            Incoming::Subscribe(topic)
        } else {
            Incoming::Refresh
        },
    ))
}

fn notification(choices: &mut Choices) -> Sent {
    fn of<B: Body>(body: B, variant: fn(B) -> Incoming) -> Sent {
        Sent {
            message: notify(&body),
            expected: variant(body),
            service: None,
            parser: Parser::strict().subscription(B::KIND),
        }
    }
    match choices.below(7) {
        0 => of(bodies::user_affiliation(choices), Incoming::NotifyAffiliations),
        1 => of(bodies::user_aliases(choices), Incoming::NotifyAliases),
        2 => of(bodies::membership(choices), Incoming::NotifyGroupMember),
        3 => of(bodies::dynamic_data(choices), Incoming::NotifyGroupData),
        4 => of(bodies::alias_status(choices), Incoming::NotifyAliasStatus),
        5 => of(bodies::user_settings(choices), Incoming::NotifySettings),
        _ => Sent {
            message: notify_nothing(choices.pick(Kind::ALL)),
            expected: Incoming::NotifyNothing,
            service: None,
            parser: Parser::strict(),
        },
    }
}

impl Sent {
    pub fn receive(&self, body: &[u8]) -> Result<Received, RequestError> {
        self.parser.parse_request(self.message.method(), self.message.headers(), body)
    }

    /// The roles that receive it, by the table in the manual.
    fn receivers(&self) -> &'static [Role] {
        use Role::*;
        let is_about_settings =
            self.message.headers().any(|header| header == ("Event", "poc-settings"));
        match &self.expected {
            Incoming::PublishGroupAffiliation { .. }
            | Incoming::PublishAliasStatus { .. }
            | Incoming::Subscribe(Topic::GroupMember(..) | Topic::AliasHolder(..)) => {
                &[Controlling]
            }
            Incoming::Subscribe(Topic::GroupData(..) | Topic::AliasHolders(_)) => {
                &[Participating, Controlling]
            }
            Incoming::Refresh if !is_about_settings => &[Participating, Controlling],
            Incoming::NotifyGroupData(_)
            | Incoming::NotifyGroupMember(_)
            | Incoming::NotifyAliasStatus(_) => &[Client, Participating],
            Incoming::NotifyNothing if !is_about_settings => &[Client, Participating],
            _ if self.message.method() == "NOTIFY" => &[Client],
            _ => &[Participating],
        }
    }

    pub fn check_roles(&self) {
        let (message, shown) = (&self.message, String::from_utf8_lossy(self.message.body()));
        for &role in Role::ALL {
            let parser = self.parser.clone().role(role);
            let outcome = parser.parse_request(message.method(), message.headers(), message.body());
            if self.receivers().contains(&role) {
                assert_eq!(
                    outcome.map(|received| received.request),
                    Ok(self.expected.clone()),
                    "{role} {shown}"
                );
            } else {
                let error = outcome.expect_err(&format!("{role} {shown}"));
                assert_eq!(error.response().status, 403, "{role} {shown}");
                assert!(error.violations().errors().any(|error| error.rule() == Rule::RequestRole));
            }
        }
    }

    pub fn check_received(&self) {
        let (message, shown) = (&self.message, String::from_utf8_lossy(self.message.body()));
        let received =
            self.receive(message.body()).unwrap_or_else(|error| panic!("{error}\n{shown}"));
        assert_eq!(received.request, self.expected, "{shown}");
        assert_eq!(received.parts, message.parts());
        assert!(self.service.is_none_or(|service| service == received.service), "{shown}");
        assert_eq!(
            received.expires.map(|seconds| seconds.to_string()).as_deref(),
            message.headers().find(|(name, _)| *name == "Expires").map(|(_, value)| value)
        );
        assert!(
            message.headers().all(|(name, value)| !name.contains(char::is_control)
                && !value.contains(char::is_control))
        );
        assert!(
            message
                .parts()
                .iter()
                .all(|part| !part.media_type().ends_with("+xml") || !part.bytes().contains(&b'\n')),
            "{shown}"
        );
    }
}
