//! Says in a line what a message asks or tells.

use mcptt_codec::for_inspect::Meaning;
use mcptt_codec::presence::Status;
use mcptt_codec::procedure::{Classified, ExaminedRequest, SubscriptionState, Substate};
use mcptt_codec::{Confidentiality, Kind, Service};

use super::report::count;
use super::short_names::ShortNames;
use crate::follow::Context;
use crate::follow::headers::Answer;
use crate::follow::listing::{Change, Difference};
use crate::follow::names::Name;
use crate::follow::subject::{Subject, is_per_user};
use crate::input::message::{Message, Opening};
use crate::ours::{Documents, has_only_other_parts};

/// How many entries a line names.
const NAMED: usize = 4;

/// The first few of `items`, each as `describe` gives it.
pub fn first_few<T>(items: &[T], describe: impl FnMut(&T) -> String) -> String {
    let named: Vec<String> = items.iter().take(NAMED).map(describe).collect();
    named.join(", ") + if items.len() > NAMED { ", ..." } else { "" }
}

/// Such as `403 Forbidden (140 unable to decrypt XML content)`.
pub fn of_answer(Answer { status, reason, warning, .. }: &Answer) -> String {
    let warning = warning.as_ref().map(|warning| match warning.mc_code() {
        Some(code) => format!(" ({code} {:.120})", warning.text()),
        None => format!(" ({:.120})", warning.text()),
    });
    format!("{status} {reason}{}", warning.unwrap_or_default())
}

/// MCPTT goes without saying.
pub fn of_service(service: Service) -> &'static str {
    match service {
        Service::Mcdata => " in MCData",
        Service::Mcvideo => " in MCVideo",
        _ => "",
    }
}

/// What a subscription or a publication is about, such as `the groups of kim`.
pub fn of_subject(subject: &Subject, names: &mut ShortNames) -> String {
    let (user, target) = (names.of(subject.user.as_deref()), names.of(subject.target.as_deref()));
    match subject.kind {
        Some(Kind::Settings) => format!("the settings of {user}"),
        Some(Kind::UserAffiliation) => format!("the groups of {user}"),
        Some(Kind::UserAliases) => format!("the aliases of {user}"),
        Some(Kind::AliasStatus) => format!("who holds {target}"),
        Some(Kind::GroupAffiliation) => format!("whether {user} is on {target}"),
        Some(_) => format!("the group {target}"),
        None => format!("something of {}", if subject.target.is_some() { target } else { user }),
    }
}

/// `request` is `None` if the message cannot be split into parts.
pub fn of_message(
    message: &Message<'_>,
    request: Option<&ExaminedRequest>,
    context: &Context,
    names: &mut ShortNames,
) -> String {
    let opening = match message.opening {
        Opening::Request(method) => method.to_owned(),
        Opening::Response(status) => format!("response {}", String::from_utf8_lossy(&status[..3])),
        Opening::BodyAlone => "MIME body".to_owned(),
        Opening::Lost => "a message that lost its start".to_owned(),
    };
    let is_read = |request: &ExaminedRequest| {
        request.parts.iter().all(|part| !matches!(part.body, Some(Err(_))))
    };
    let mut line = match request {
        Some(request) if is_read(request) => {
            let mut story = Story { request, documents: Documents::of(request), context, names };
            format!("{opening}: {}{}", story.tell(&opening), of_service(context.subject.service))
        }
        Some(ExaminedRequest { target: Some(target), .. }) => {
            format!("{opening} about {}: cannot be read", names.of(Some(target)))
        }
        _ => format!("{opening}: cannot be read"),
    };
    if let Some(difference) = &context.difference {
        line = format!("{line}; {}", of_difference(difference, context.subject.kind, names));
    }
    match message.subscription_state() {
        Some(SubscriptionState { substate: Substate::Terminated, reason, .. }) => {
            let reason = reason.as_deref().unwrap_or("no reason given");
            line = format!("{line}; the subscription ends ({reason:.24})");
        }
        Some(header) if header.substate == Substate::Pending => {
            line += "; the subscription is pending"
        }
        _ => {}
    }
    line
}

fn of_difference(difference: &Difference, kind: Option<Kind>, names: &mut ShortNames) -> String {
    let Difference::Changes { entries, new_facts, ended_facts, has_several_tuples } = difference
    else {
        return "older than the last NOTIFY".to_owned();
    };
    let describe = |Change { id: (tuple, id), now, .. }: &Change| {
        let name = match tuple {
            // A group's list is about its members, and a user's about its groups.
            Some(member) if !kind.is_none_or(is_per_user) => names.of(Some(&**member)),
            Some(client) if *has_several_tuples => {
                format!("{} at client {}", names.of(Some(&**id)), names.of(Some(&**client)))
            }
            _ => names.of(Some(&**id)),
        };
        now.as_ref().map_or(format!("{name} is gone"), |status| format!("{name} is now {status}"))
    };
    let mut phrases: Vec<String> =
        ended_facts.iter().map(|fact| format!("{fact} has ended")).collect();
    phrases.extend(new_facts.iter().map(|fact| format!("{fact} has begun")));
    if !entries.is_empty() {
        phrases.push(first_few(entries, describe));
    }
    if phrases.is_empty() { "no change".to_owned() } else { phrases.join(", ") }
}

struct Story<'a> {
    request: &'a ExaminedRequest,
    documents: Documents<'a>,
    context: &'a Context,
    names: &'a mut ShortNames,
}

impl<'a> Story<'a> {
    fn tell(&mut self, method: &str) -> String {
        let is_ending = self.request.expires == Some(0);
        let is_refresh = self.request.classified == Some(Classified::Refresh);
        match method {
            "SUBSCRIBE" if is_refresh || (is_ending && self.context.is_in_known_dialog) => {
                self.refresh("subscription", "to", is_ending)
            }
            "PUBLISH" if is_refresh || self.request.parts.is_empty() => {
                self.refresh("publication", "of", is_ending)
            }
            "REGISTER" if self.documents.info.is_some_and(|info| info.access_token.is_some()) => {
                format!("a client of {} asks for service authorisation", self.target())
            }
            "SUBSCRIBE" => {
                format!("{} {}", if is_ending { "fetches" } else { "watches" }, self.subject())
            }
            "PUBLISH" => self.publish(is_ending).unwrap_or_else(|| self.content()),
            "NOTIFY" if self.request.parts.is_empty() && self.context.subject.kind.is_some() => {
                format!("no body, about {}", self.subject())
            }
            _ => self.content(),
        }
    }

    fn is_encrypted(&self) -> bool {
        matches!(self.request.confidentiality, Confidentiality::Encrypted { .. })
    }

    fn subject(&mut self) -> String {
        of_subject(&self.context.subject, self.names)
    }

    /// The user, group or alias that the request itself names.
    fn target(&mut self) -> String {
        let entity = self.documents.presence.and_then(|presence| presence.entity.as_ref());
        match self.request.target.as_ref().or(entity) {
            None if self.is_encrypted() => "(encrypted)".to_owned(),
            None => self.names.of(self.context.subject.user.as_deref()),
            id => self.names.of(id),
        }
    }

    fn refresh(&mut self, noun: &str, preposition: &str, is_ending: bool) -> String {
        let verb = if is_ending { "ends" } else { "refreshes" };
        let Subject { kind, user, .. } = &self.context.subject;
        match (kind, user) {
            (Some(_), _) => format!("{verb} a {noun} {preposition} {}", self.subject()),
            (None, Some(user)) => format!("{} {verb} a {noun}", self.names.of(Some(&**user))),
            (None, None) => format!("{verb} a {noun}"),
        }
    }

    /// `None` if it is no PUBLISH of these procedures.
    fn publish(&mut self, is_ending: bool) -> Option<String> {
        let (target, user) = (self.target(), self.names.of(self.context.subject.user.as_deref()));
        let is_take_over =
            self.statuses().any(|status| status.take_over.as_ref().is_some_and(|flag| flag.value));
        let activates = if is_take_over { "takes over" } else { "activates" };
        Some(match self.request.classified? {
            Classified::AuthoriseService if !is_ending => {
                format!("a client of {user} asks for service authorisation")
            }
            Classified::PublishSettings => format!("{target} sets a client's settings"),
            Classified::AuthoriseService | Classified::RemoveSettings => {
                format!("{target} removes a client's settings")
            }
            Classified::LeaveAllGroups => {
                format!("{target} leaves all groups{}", self.given_up(" (", ")"))
            }
            Classified::DeactivateAliases => {
                format!("{target} gives up all aliases{}", self.given_up(" (", ")"))
            }
            Classified::PublishAffiliations if self.context.given_up.is_empty() => {
                format!("{target} joins {}", self.entries("group"))
            }
            Classified::PublishAffiliations => format!(
                "{target} leaves {}, and asks for {}",
                self.given_up("", ""),
                self.entries("group")
            ),
            Classified::PublishAliases => format!(
                "{target} {}{activates} {}",
                self.given_up("gives up ", ", and "),
                self.entries("alias")
            ),
            Classified::PublishAliasStatus => {
                format!("{user} {} {target}", if is_ending { "gives up" } else { activates })
            }
            Classified::PublishGroupAffiliation if is_ending => format!("{user} leaves {target}"),
            Classified::PublishGroupAffiliation if self.context.given_up.is_empty() => {
                format!("{user} joins {target}")
            }
            Classified::PublishGroupAffiliation => {
                format!("{user} leaves {target} at client {}", self.given_up("", ""))
            }
            _ => return None,
        })
    }

    /// What the list had before and no longer has, between two texts. Empty if there is nothing.
    fn given_up(&mut self, before: &str, after: &str) -> String {
        let given_up: &[Name] = &self.context.given_up;
        if given_up.is_empty() {
            return String::new();
        }
        format!("{before}{}{after}", first_few(given_up, |name| self.names.of(Some(&**name))))
    }

    /// For a NOTIFY, and for any other message that holds an MC part.
    fn content(&mut self) -> String {
        let (target, Documents { presence, settings, .. }) = (self.target(), self.documents);
        let has_other_part = self.request.parts.iter().any(|part| part.body.is_none());
        let lacks_its_list =
            presence.is_none() && self.context.subject.kind.is_some() && has_other_part;
        let has_clients = self.statuses().any(|status| !status.affiliations.is_empty());
        match (self.request.kind.or(self.context.subject.kind), settings) {
            _ if self.request.parts.is_empty() => "no body".to_owned(),
            (_, None) if has_only_other_parts(self.request) || lacks_its_list => {
                let types: Vec<&str> = self
                    .request
                    .parts
                    .iter()
                    .filter(|part| part.body.is_none())
                    .map(|part| part.raw.media_type())
                    .collect();
                format!(
                    "about {target}, in {}, which is not read",
                    first_few(&types, |name| format!("{name:.80}"))
                )
            }
            (_, Some(settings)) => {
                format!("{target} has the settings of {}", count(settings.entities.len(), "client"))
            }
            (Some(Kind::UserAffiliation), _) => format!("{target} has {}", self.entries("group")),
            (Some(Kind::UserAliases), _) => format!("{target} has {}", self.entries("alias")),
            (Some(Kind::AliasStatus), _) => format!("{target} has {}", self.entries("holder")),
            (Some(Kind::GroupAffiliation | Kind::GroupDynamicData), _) => {
                let alert = presence
                    .and_then(|presence| presence.group_status.as_ref())
                    .map(|alert| format!(" ({:.24})", alert.state));
                let target = target + &alert.unwrap_or_default();
                match self.context.subject {
                    _ if has_clients => format!("{target} has {}", self.entries("member")),
                    Subject { kind: Some(Kind::GroupDynamicData), omits_members: true, .. } => {
                        format!("about {target}")
                    }
                    _ => format!("{target} has no member"),
                }
            }
            _ if self.request.target.is_some() || self.is_encrypted() || presence.is_some() => {
                format!("about {target}")
            }
            _ => count(self.request.parts.len(), "part"),
        }
    }

    fn statuses(&self) -> impl Iterator<Item = &'a Status> + use<'a> {
        let tuples = self.documents.presence.into_iter().flat_map(|presence| &presence.tuples);
        tuples.filter_map(|tuple| tuple.status.as_ref())
    }

    /// Such as `2 groups (yard, depot)`. The names are left out where the changes follow.
    fn entries(&mut self, noun: &str) -> String {
        let mut entries = Vec::new();
        for tuple in self.documents.presence.iter().flat_map(|presence| &presence.tuples) {
            let Some(status) = tuple.status.as_ref().filter(|_| noun != "member") else {
                entries.extend((noun == "member").then_some((tuple.id.as_ref(), None)));
                continue;
            };
            for entry in &status.affiliations {
                let status = entry.status.as_ref().map(|status| (status.as_str(), status.into()));
                entries.push((entry.group.as_ref().map(AsRef::as_ref), status));
            }
            for entry in &status.functional_aliases {
                let (alias, holder) = (entry.id.as_ref().map(AsRef::as_ref), entry.user.as_ref());
                let id = if noun == "holder" { holder.or(alias) } else { alias.or(holder) };
                entries.push((
                    id,
                    entry.status.as_ref().map(|status| (status.as_str(), status.into())),
                ));
            }
        }
        let not_held = |status| matches!(status, Some((_, Meaning::Offered | Meaning::Ended)));
        let held = entries.iter().filter(|entry| !not_held(entry.1)).count();
        let counted = if held == 0 { format!("no {noun}") } else { count(held, noun) };
        if entries.is_empty() || self.context.difference.is_some() {
            return counted;
        }
        let named = first_few(&entries, |&(id, status)| match status {
            Some((status, _)) => format!("{} {status:.24}", self.names.of(id)),
            None => self.names.of(id),
        });
        format!("{counted} ({named})")
    }
}
