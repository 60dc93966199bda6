//! Says in a line what a message asks.

use mcptt_codec::presence::Status;
use mcptt_codec::procedure::ExaminedRequest;
use mcptt_codec::{Identifier, Info, Kind, PartDocument, Presence};

use super::report::count;
use crate::input::message::{Message, Opening};
use crate::ours::bodies;

/// How many entries a heading names.
const NAMED: usize = 4;

/// `is_brief` leaves out the names in a list.
pub fn tell(message: &Message<'_>, request: Option<&ExaminedRequest>, is_brief: bool) -> String {
    let opening = match message.opening {
        Opening::Request(method) => method.to_owned(),
        Opening::Response(status) => format!("response {}", String::from_utf8_lossy(&status[..3])),
        Opening::BodyAlone => "MIME body".to_owned(),
        Opening::Lost => "a message that lost its start".to_owned(),
    };
    let is_read = |request: &&ExaminedRequest| {
        request.parts.iter().all(|part| !matches!(part.body, Some(Err(_))))
    };
    let about = request
        .and_then(|request| request.target.as_ref())
        .map(|target| format!(" about {}", short(Some(target))));
    match request.filter(is_read) {
        Some(request) => {
            format!("{opening}: {}", Story { is_brief, ..Story::of(request) }.tell(&opening))
        }
        None => format!("{opening}{}: cannot be read", about.unwrap_or_default()),
    }
}

/// The user part of a URI, or the start of a UUID.
pub fn short(id: Option<&impl AsRef<Identifier>>) -> String {
    match id.map(AsRef::as_ref) {
        None => "someone".to_owned(),
        Some(id) if id.is_protected() => "(encrypted)".to_owned(),
        Some(id) => {
            let name = id.as_str().split('@').next().and_then(|user| user.rsplit(':').next());
            name.unwrap_or_default()
                .chars()
                .take(if id.as_str().contains("uuid:") { 8 } else { 40 })
                .collect()
        }
    }
}

/// How many there are, and the first few.
pub fn listed(mut names: impl Iterator<Item = String>) -> (usize, String) {
    let (named, more) = (names.by_ref().take(NAMED).collect::<Vec<_>>(), names.count());
    (named.len() + more, named.join(", ") + if more > 0 { ", ..." } else { "" })
}

struct Story<'a> {
    request: &'a ExaminedRequest,
    info: Option<&'a Info>,
    presence: Option<&'a Presence>,
    /// The clients that settings are given for.
    clients: usize,
    is_brief: bool,
}

impl<'a> Story<'a> {
    fn of(request: &'a ExaminedRequest) -> Self {
        let mut story = Self { request, info: None, presence: None, clients: 0, is_brief: false };
        for body in bodies(request).rev() {
            match &body.document {
                PartDocument::Info(info) => story.info = Some(info),
                PartDocument::Presence(presence) => story.presence = Some(presence),
                PartDocument::Settings(settings) => story.clients = settings.entities.len(),
                _ => {}
            }
        }
        story
    }

    fn statuses(&self) -> impl Iterator<Item = &'a Status> + use<'a> {
        self.presence
            .into_iter()
            .flat_map(|presence| &presence.tuples)
            .filter_map(|tuple| tuple.status.as_ref())
    }

    /// Such as "2 groups (yard, depot)".
    fn entries(&self, noun: &str) -> String {
        let entry = |name: String, status: Option<&str>| {
            status.map_or(name.clone(), |status| format!("{name} {status:.24}"))
        };
        let groups = self
            .statuses()
            .flat_map(|status| &status.affiliations)
            .map(|it| entry(short(it.group.as_ref()), it.status.as_ref().map(|it| it.as_str())));
        let aliases = self.statuses().flat_map(|status| &status.functional_aliases).map(|it| {
            entry(
                short(it.user.as_ref().or(it.id.as_ref().map(AsRef::as_ref))),
                it.status.as_ref().map(|it| it.as_str()),
            )
        });
        let members = self
            .presence
            .into_iter()
            .flat_map(|presence| &presence.tuples)
            .map(|tuple| short(tuple.id.as_ref()));
        match if noun == "member" { listed(members) } else { listed(groups.chain(aliases)) } {
            (0, _) => format!("no {noun}"),
            (all, _) if self.is_brief => count(all, noun),
            (all, named) => format!("{} ({named})", count(all, noun)),
        }
    }

    fn tell(&self, method: &str) -> String {
        let ExaminedRequest { kind, target, expires, parts, .. } = self.request;
        let is_hidden = self
            .info
            .and_then(|info| info.request_uri.as_ref())
            .is_some_and(|uri| uri.value().is_none());
        let it =
            match target.as_ref().or(self.presence.and_then(|presence| presence.entity.as_ref())) {
                None if is_hidden => "(encrypted)".to_owned(),
                id => short(id),
            };
        let caller = short(self.info.and_then(|info| info.calling_user.as_ref()?.value()));
        let (is_ending, has_token) =
            (*expires == Some(0), self.info.is_some_and(|info| info.access_token.is_some()));
        let is_take_over =
            self.statuses().any(|status| status.take_over.as_ref().is_some_and(|leaf| leaf.value));
        let (ends, takes) = (
            if is_ending { "ends" } else { "refreshes" },
            if is_take_over { "takes over" } else { "activates" },
        );
        let watches = if is_ending { "fetches" } else { "watches" };
        let has_clients = self.statuses().any(|status| !status.affiliations.is_empty());
        match (method, kind) {
            ("PUBLISH", _) if parts.is_empty() => format!("{ends} a publication"),
            ("PUBLISH", Some(Kind::Settings)) if is_ending => {
                format!("{it} removes a client's settings")
            }
            ("PUBLISH", Some(Kind::Settings)) if has_token => {
                "a client asks for service authorisation".to_owned()
            }
            ("PUBLISH", Some(Kind::Settings)) => format!("{it} sets a client's settings"),
            ("PUBLISH", Some(Kind::UserAffiliation)) if is_ending => {
                format!("{it} leaves all groups")
            }
            ("PUBLISH", Some(Kind::UserAffiliation)) => {
                format!("{it} joins {}", self.entries("group"))
            }
            ("PUBLISH", Some(Kind::UserAliases)) if is_ending => {
                format!("{it} gives up all aliases")
            }
            ("PUBLISH", Some(Kind::UserAliases)) => {
                format!("{it} {takes} {}", self.entries("alias"))
            }
            ("PUBLISH", Some(Kind::AliasStatus)) => {
                format!("{caller} {} {it}", if is_ending { "gives up" } else { takes })
            }
            ("PUBLISH", Some(_)) => {
                format!("{caller} {} {it}", if is_ending { "leaves" } else { "joins" })
            }
            ("SUBSCRIBE", _) if parts.is_empty() => format!("{ends} a subscription"),
            ("SUBSCRIBE", Some(Kind::Settings)) => format!("{watches} the settings of {it}"),
            ("SUBSCRIBE", Some(Kind::UserAffiliation)) => format!("{watches} the groups of {it}"),
            ("SUBSCRIBE", Some(Kind::UserAliases)) => format!("{watches} the aliases of {it}"),
            ("SUBSCRIBE", Some(Kind::AliasStatus)) => format!("{watches} who holds {it}"),
            ("SUBSCRIBE", Some(Kind::GroupAffiliation)) => {
                format!("{watches} whether {caller} is on {it}")
            }
            ("SUBSCRIBE", Some(_)) => format!("{watches} the group {it}"),
            _ if parts.is_empty() => "no body".to_owned(),
            (_, Some(Kind::Settings)) => {
                format!("the settings of {}", count(self.clients, "client"))
            }
            (_, Some(Kind::UserAffiliation)) => format!("{it} has {}", self.entries("group")),
            (_, Some(Kind::UserAliases)) => format!("{it} has {}", self.entries("alias")),
            (_, Some(Kind::AliasStatus)) => format!("{it} has {}", self.entries("holder")),
            (_, Some(Kind::GroupAffiliation)) if !has_clients => format!("{it} has no member"),
            (_, Some(_)) => {
                let alert = self
                    .presence
                    .and_then(|presence| presence.group_status.as_ref())
                    .map(|alert| format!(" ({:.24})", alert.state));
                format!("{it}{} has {}", alert.unwrap_or_default(), self.entries("member"))
            }
            (_, None) if target.is_some() || is_hidden || self.presence.is_some() => {
                format!("about {it}")
            }
            (_, None) => count(parts.len(), "part"),
        }
    }
}
