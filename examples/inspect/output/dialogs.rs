//! What no one message shows: what a NOTIFY changed, which messages are sent again, and what is left open.

use std::collections::{BTreeMap, HashMap, HashSet};

use mcptt_codec::presence::Family;
use mcptt_codec::procedure::ExaminedRequest;
use mcptt_codec::{Confidentiality, Identifier, Kind, PartDocument, Presence};

use super::story::{listed, short};
use crate::input::message::Message;
use crate::ours::bodies;

/// The status of each entry, by its tuple and its own ID.
type State = BTreeMap<[Option<Identifier>; 2], String>;

/// How many entries of earlier NOTIFYs are remembered, at most. A state counts as a dozen more.
const REMEMBERED: usize = 150_000;

/// Whom a list is about, and whether it is one of aliases.
type Topic = (Identifier, bool);

#[derive(Default)]
struct Dialog {
    topic: Option<Topic>,
    /// The numbers of the messages between which all its NOTIFYs were read. It may have begun before the first.
    began: usize,
    ended: Option<usize>,
    /// The last NOTIFY's CSeq and state, for each hop that it was seen on.
    last: HashMap<String, (Option<u32>, State)>,
}

#[derive(Default)]
pub struct Dialogs {
    count: usize,
    remembered: usize,
    seen: HashSet<u64>,
    dialogs: HashMap<String, Dialog>,
    /// Each accepted PUBLISH that no NOTIFY has echoed, by its `p-id`, with its number and place.
    unechoed: HashMap<(Topic, String), (usize, String)>,
    /// The place of the last NOTIFY about each topic, if it left something under way, and what.
    under_way: BTreeMap<Topic, (String, Vec<String>)>,
}

fn presence(request: &ExaminedRequest) -> Option<&Presence> {
    bodies(request).find_map(|body| {
        if let PartDocument::Presence(it) = &body.document { Some(&**it) } else { None }
    })
}

fn topic(request: &ExaminedRequest) -> Option<Topic> {
    let presence = presence(request);
    let is_aliases = match request.kind {
        Some(Kind::Settings) => return None,
        Some(kind) => [Kind::UserAliases, Kind::AliasStatus].contains(&kind),
        None => presence?.family()? == Family::Alias,
    };
    Some((
        request.target.as_ref().or(presence.and_then(|it| it.entity.as_ref()))?.clone(),
        is_aliases,
    ))
}

/// A server that merges lists repeats the element.
fn publish_ids(request: &ExaminedRequest) -> impl Iterator<Item = String> {
    presence(request).into_iter().flat_map(|it| {
        let kept = it.extensions.elements().iter().filter(|it| it.name().starts_with("p-id"));
        [&it.publish_id, &it.alias_publish_id]
            .into_iter()
            .flatten()
            .map(|id| id.value.to_string())
            .chain(kept.map(|it| it.text()))
    })
}

/// `None` if it has none that can be compared.
fn state(request: &ExaminedRequest) -> Option<State> {
    let mut state = State::new();
    let status = |it: Option<&str>| format!("{:.24}", it.unwrap_or("listed"));
    let list = bodies(request)
        .find(|it| matches!(it.document, PartDocument::Presence(_) | PartDocument::Settings(_)))?;
    if let PartDocument::Settings(settings) = &list.document {
        for entity in &settings.entities {
            let mode = entity
                .answer_mode
                .as_ref()
                .and_then(|it| it.child.as_ref())
                .map(|it| it.value.as_str());
            let profile =
                entity.profile_index.as_ref().map(|it| format!(" with profile {}", it.index));
            state.insert(
                [None, entity.id.clone().map(Into::into)],
                status(mode) + &profile.unwrap_or_default(),
            );
        }
    }
    for tuple in presence(request).into_iter().flat_map(|it| &it.tuples) {
        for entry in tuple.status.iter().flat_map(|it| &it.affiliations) {
            let id = entry.group.clone().map(Into::into).or(entry.client.clone().map(Into::into));
            // A group's list is about its members, and a user's about its groups.
            let key =
                if entry.group.is_some() { [tuple.id.clone(), id] } else { [id, tuple.id.clone()] };
            state.insert(key, status(entry.status.as_ref().map(|it| it.as_str())));
        }
        for entry in tuple.status.iter().flat_map(|it| &it.functional_aliases) {
            let id = entry.user.clone().or(entry.id.clone().map(Into::into));
            state.insert([None, id], status(entry.status.as_ref().map(|it| it.as_str())));
        }
    }
    Some(state).filter(|_| !matches!(request.confidentiality, Confidentiality::Encrypted { .. }))
}

fn changes(before: &State, now: &State) -> String {
    let changed = now.iter().filter(|(id, status)| before.get(*id) != Some(status));
    let changed =
        changed.map(|([_, id], status)| format!("{} is now {status}", short(id.as_ref())));
    let gone = before
        .keys()
        .filter(|id| !now.contains_key(*id))
        .map(|[_, id]| format!("{} is gone", short(id.as_ref())));
    Some(listed(changed.chain(gone)))
        .filter(|it| it.0 > 0)
        .map_or("no change".to_owned(), |it| it.1)
}

impl Dialogs {
    pub fn is_retransmission(&mut self, message: &Message<'_>) -> bool {
        message.fingerprint().is_some_and(|it| !self.seen.insert(it))
    }

    /// Takes the next message, with its content if that is valid. For a NOTIFY, says what it changed and
    /// how it ended its subscription.
    pub fn follow(
        &mut self,
        place: &str,
        message: &Message<'_>,
        request: Option<&ExaminedRequest>,
        answer: Option<&str>,
    ) -> [Option<String>; 2] {
        self.count += 1;
        let (topic, is_accepted) = (request.and_then(topic), answer.map(|it| it.starts_with('2')));
        let publish_ids = topic.iter().flat_map(|topic| {
            request.into_iter().flat_map(publish_ids).map(|id| (topic.clone(), id))
        });
        let (Some(method), Some(call)) = (message.method(), message.value("Call-ID")) else {
            return [None, None];
        };
        if method == "PUBLISH" && is_accepted == Some(true) {
            self.unechoed.extend(publish_ids.map(|id| (id, (self.count, place.to_owned()))));
            return [None, None];
        }
        if method != "NOTIFY" {
            if method == "SUBSCRIBE" && is_accepted != Some(false) && topic.is_some() {
                let ended = (message.value("Expires") == Some("0")).then_some(self.count);
                self.dialogs.entry(call.to_owned()).or_insert(Dialog {
                    topic,
                    began: self.count,
                    ended,
                    ..Dialog::default()
                });
            }
            return [None, None];
        }
        publish_ids.for_each(|id| _ = self.unechoed.remove(&id));
        let dialog = self.dialogs.entry(call.to_owned()).or_default();
        dialog.topic = dialog.topic.take().or(topic);
        let ending = ending(message);
        if ending.is_some() || answer.is_some_and(|it| it.starts_with("481")) {
            dialog.ended.get_or_insert(self.count);
        }
        if request.is_none() {
            dialog.began = self.count;
        }
        let Some(now) = request.and_then(state) else { return [None, ending] };
        let hop = message.value("Via").and_then(|via| via.split(';').next()).unwrap_or_default();
        let number =
            message.value("CSeq").and_then(|it| it.split_whitespace().next()?.parse().ok());
        let changes = match dialog.last.get(hop) {
            Some((last, _)) if number < *last => {
                return [Some("older than the last NOTIFY".to_owned()), ending];
            }
            last => last.map(|(_, before)| changes(before, &now)),
        };
        if let Some(topic) = &dialog.topic {
            let open =
                now.iter().filter(|it| ["affiliating", "activating"].contains(&it.1.as_str()));
            let open: Vec<String> =
                open.map(|([_, id], status)| format!("{} {status}", short(id.as_ref()))).collect();
            self.under_way.remove(topic);
            self.under_way
                .extend((!open.is_empty()).then(|| (topic.clone(), (place.to_owned(), open))));
        }
        self.remembered += now.len() + 12;
        let forgotten = dialog.last.insert(hop.to_owned(), (number, now));
        self.remembered -= forgotten.map_or(0, |(_, state)| state.len() + 12);
        if self.remembered > REMEMBERED {
            self.dialogs.values_mut().for_each(|it| it.last = HashMap::new());
            self.remembered = 0;
        }
        [changes, ending]
    }

    /// What the messages left open, a sentence each.
    pub fn left_open(self) -> Vec<String> {
        let mut watched: HashMap<&Topic, Vec<&Dialog>> = HashMap::new();
        for dialog in self.dialogs.values() {
            dialog.topic.iter().for_each(|topic| watched.entry(topic).or_default().push(dialog));
        }
        let mut unechoed: Vec<_> = self.unechoed.iter().collect();
        unechoed.retain(|((topic, _), (number, _))| {
            let was_on =
                |it: &&Dialog| it.began < *number && it.ended.is_none_or(|end| end > *number);
            watched.get(topic).is_some_and(|dialogs| dialogs.iter().any(was_on))
        });
        unechoed.sort_by_key(|it| it.1);
        let unechoed = unechoed.into_iter().map(|(((user, _), id), (_, place))| {
            format!("no NOTIFY echoed the p-id `{id:.40}` of the PUBLISH at {place}, though {} had a subscription", short(Some(user)))
        });
        let under_way = self.under_way.iter().map(|((user, _), (place, open))| {
            format!(
                "the last NOTIFY about {}, at {place}, left {}",
                short(Some(user)),
                open.join(", ")
            )
        });
        unechoed.chain(under_way).collect()
    }
}

/// RFC 6665, 8.2.3.
fn ending(message: &Message<'_>) -> Option<String> {
    let state = message.value("Subscription-State")?.to_ascii_lowercase().replace([' ', '\t'], "");
    let mut parameters = state.strip_prefix("terminated")?.split(';');
    let reason = parameters.find_map(|it| it.strip_prefix("reason=")).unwrap_or("no reason given");
    Some(format!("the subscription ends ({reason:.24})"))
}
