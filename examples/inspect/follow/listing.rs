//! What a NOTIFY lists, and how that differs from the one before.

use mcptt_codec::for_inspect::{Meaning, changes};
use mcptt_codec::procedure::{self, ExaminedRequest};
use mcptt_codec::{Confidentiality, Identifier, PocSettings, Presence};

use super::names::{Name, Names};
use crate::ours::Documents;

/// One line of a listing.
#[derive(Clone, PartialEq, Eq)]
pub struct Entry {
    /// In a user's list of groups, the client. In a group's list, the member.
    pub tuple: Option<Name>,
    /// The group, the alias, the client or the holder that the entry names.
    pub id: Name,
    pub status: Status,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Status {
    /// It is kept as a `Name` too, since there are only a few.
    pub text: Name,
    pub meaning: Meaning,
}

/// The status of an entry that has none.
const LISTED: &str = "listed";

#[derive(Clone, Default)]
pub struct Listing {
    pub entries: Box<[Entry]>,
    /// A group's alert, call and aliases, each as a phrase.
    pub facts: Box<[Name]>,
}

/// An entry, by its tuple and its ID, that has a new status or is gone.
pub type Change = procedure::Change<(Option<Name>, Name), Option<Name>>;

/// How a NOTIFY differs from the last one in its dialog.
pub enum Difference {
    /// Its CSeq is lower, so its receiver ignores it.
    Older,
    Changes {
        entries: Vec<Change>,
        new_facts: Vec<Name>,
        ended_facts: Vec<Name>,
        has_several_tuples: bool,
    },
}

fn text(names: &mut Names, text: &str) -> Option<Name> {
    Some(names.of(&format!("{text:.80}").parse::<Identifier>().ok()?))
}

impl Listing {
    /// `None` if the request has no list, or one that is encrypted.
    pub fn of(request: &ExaminedRequest, names: &mut Names) -> Option<Self> {
        if matches!(request.confidentiality, Confidentiality::Encrypted { .. }) {
            return None;
        }
        match Documents::of(request) {
            Documents { presence: Some(presence), .. } => Some(Self::of_presence(presence, names)),
            Documents { settings: Some(settings), .. } => Some(Self::of_settings(settings, names)),
            _ => None,
        }
    }

    fn of_settings(settings: &PocSettings, names: &mut Names) -> Self {
        let entries = settings.entities.iter().filter_map(|entity| {
            let mode = entity
                .answer_mode
                .as_ref()
                .and_then(|mode| mode.value())
                .map_or(LISTED, |mode| mode.as_str());
            let profile = entity
                .profile_index
                .as_ref()
                .map(|profile| format!(" with profile {}", profile.index));
            let text = text(names, &format!("{mode}{}", profile.unwrap_or_default()))?;
            let status = Status { text, meaning: Meaning::Granted };
            Some(Entry { tuple: None, id: names.of(entity.id.as_ref()?), status })
        });
        Self { entries: entries.collect(), facts: Box::default() }
    }

    fn of_presence(presence: &Presence, names: &mut Names) -> Self {
        let mut entries = Vec::new();
        for tuple in &presence.tuples {
            let Some(status) = &tuple.status else { continue };
            let mut add = |tuple: Option<&Identifier>,
                           id: Option<&Identifier>,
                           word: Option<&str>,
                           meaning| {
                if let (Some(id), Some(text)) =
                    (id, text(names, &format!("{:.24}", word.unwrap_or(LISTED))))
                {
                    let tuple = tuple.map(|tuple| names.of(tuple));
                    entries.push(Entry {
                        tuple,
                        id: names.of(id),
                        status: Status { text, meaning },
                    });
                }
            };
            for entry in &status.affiliations {
                let id = entry
                    .group
                    .as_ref()
                    .map(AsRef::as_ref)
                    .or(entry.client.as_ref().map(AsRef::as_ref));
                let status = entry.status.as_ref();
                add(
                    tuple.id.as_ref(),
                    id,
                    status.map(|status| status.as_str()),
                    Meaning::of_entry(status),
                );
            }
            for entry in &status.functional_aliases {
                // Some clients write `user` beside the alias in their own list.
                let alias = entry
                    .id
                    .as_ref()
                    .map(AsRef::as_ref)
                    .filter(|&alias| Some(alias) != presence.entity.as_ref());
                let (id, status) = (alias.or(entry.user.as_ref()), entry.status.as_ref());
                add(None, id, status.map(|status| status.as_str()), Meaning::of_entry(status));
            }
        }
        let facts = group_facts(presence).iter().filter_map(|fact| text(names, fact)).collect();
        Self { entries: entries.into(), facts }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.entries) + size_of_val(&*self.facts)
    }

    pub fn since(&self, before: &Self) -> Difference {
        let statuses = |listing: &Self| {
            let entries = listing.entries.iter().cloned();
            entries.map(|entry| ((entry.tuple, entry.id), Some(entry.status.text))).collect()
        };
        let mut tuples = before.entries.iter().chain(&self.entries).map(|entry| &entry.tuple);
        let first_tuple = tuples.next();
        let only_in = |one: &Self, other: &Self| {
            one.facts.iter().filter(|fact| !other.facts.contains(fact)).cloned().collect()
        };
        Difference::Changes {
            entries: changes(statuses(before), statuses(self), None),
            new_facts: only_in(self, before),
            ended_facts: only_in(before, self),
            has_several_tuples: tuples.any(|tuple| Some(tuple) != first_tuple),
        }
    }
}

/// Each is something that begins and ends.
fn group_facts(presence: &Presence) -> Vec<String> {
    let mut facts = Vec::new();
    if let Some(alert) = &presence.group_status {
        facts.push(format!("the state {:.24}", alert.state));
    }
    if let Some(data) = &presence.additional_data {
        if data.call_ongoing == Some(true) {
            facts.push("an ongoing call".to_owned());
        }
        facts.extend(
            data.broadcast_alias.iter().map(|alias| format!("the broadcast alias {alias}")),
        );
        facts.extend(data.regroup_alias.iter().map(|alias| format!("the regroup alias {alias}")));
    }
    facts
}

/// The `p-id` or `p-id-fa` of a list. A server that merges lists repeats the element.
pub fn publish_ids(request: &ExaminedRequest) -> Vec<String> {
    let Some(presence) = Documents::of(request).presence else { return Vec::new() };
    let typed = [&presence.publish_id, &presence.alias_publish_id]
        .into_iter()
        .flatten()
        .map(|id| id.value.to_string());
    let repeated =
        presence.extensions.elements().iter().filter(|element| element.name().starts_with("p-id"));
    typed.chain(repeated.map(|element| element.text())).collect()
}
