//! Finds the list that a PUBLISH sets, and the lists that a NOTIFY speaks of.

use std::collections::BTreeMap;

use mcptt_codec::Kind;

use super::dialogs::{Dialog, Dialogs};
use super::failure::Failure;
use super::list::{List, Notified};
use super::listing::{Entry, Listing, Status};
use super::log_offs::LogOffs;
use super::names::Name;
use super::recent::{Footprint, Key, Recent, key_of};
use super::subject::{Subject, is_per_user};
use super::{End, Moment};

/// Enough for 100,000 lists of four entries each.
const LIST_BYTES: usize = 26 << 20;

/// The ID and the status of each entry, by the client or the user whose list it is in.
type ByOwner<'a> = BTreeMap<Option<&'a Name>, Vec<(&'a Name, &'a Status)>>;

/// The lists that differ only in their client.
#[derive(Default)]
struct Siblings {
    lists: Box<[List]>,
    /// Whether a NOTIFY has had the tuples of several clients. Some servers tell each client only of itself.
    are_notified_together: bool,
}

impl Footprint for Siblings {
    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.lists) + self.lists.iter().map(List::heap_bytes).sum::<usize>()
    }
}

fn key_of_siblings(subject: &Subject) -> Key {
    subject.with_client(None).key()
}

/// A NOTIFY that has been read.
pub struct Notify<'a> {
    pub moment: Moment,
    pub listing: &'a Listing,
    /// The ids of its tuples.
    pub tuples: &'a [Name],
    pub publish_ids: &'a [String],
}

pub struct Lists {
    by_user: Recent<Siblings>,
    /// The `p-id` of each PUBLISH that was seen lately.
    publish_ids: Recent<()>,
    pub log_offs: LogOffs,
    /// What was made good.
    pub notes: Vec<Failure>,
    /// How many had to be forgotten for want of room.
    pub forgotten: usize,
}

impl Lists {
    pub fn new() -> Self {
        Self {
            by_user: Recent::new(LIST_BYTES),
            publish_ids: Recent::new(1 << 20),
            log_offs: LogOffs::new(),
            notes: Vec::new(),
            forgotten: 0,
        }
    }

    fn get(&self, subject: &Subject) -> Option<&List> {
        let siblings = self.by_user.get(key_of_siblings(subject))?;
        siblings.lists.iter().find(|list| list.subject.client == subject.client)
    }

    fn update_siblings<R>(
        &mut self,
        subject: &Subject,
        change: impl FnOnce(&mut Siblings, &LogOffs, &mut Vec<Failure>) -> R,
    ) -> R {
        let key = key_of_siblings(subject);
        let mut siblings = self.by_user.take(key).unwrap_or_default();
        let result = change(&mut siblings, &self.log_offs, &mut self.notes);
        self.forgotten += self.by_user.insert(key, siblings);
        result
    }

    fn update<R>(
        &mut self,
        subject: &Subject,
        moment: Moment,
        change: impl FnOnce(&mut List, &mut Vec<Failure>) -> R,
    ) -> R {
        self.update_siblings(subject, |Siblings { lists, .. }, log_offs, notes| {
            let known = lists.iter().position(|list| list.subject.client == subject.client);
            let index = known.unwrap_or(lists.len());
            if known.is_none() {
                let new = List::new(subject.clone(), moment.place);
                *lists = std::mem::take(lists).into_iter().chain([new]).collect();
            }
            let list = &mut lists[index];
            list.log_off(log_offs.last_for(&list.subject), notes);
            change(list, notes)
        })
    }

    /// What a PUBLISH of `wanted` would add to the list, and what it would give up.
    pub fn compare(&self, subject: &Subject, wanted: &[Name]) -> (Vec<Name>, Vec<Name>) {
        let list = self.get(subject).filter(|list| !self.has_logged_off(list));
        list.map_or_else(|| (wanted.to_vec(), Vec::new()), |list| list.compare(wanted))
    }

    fn has_logged_off(&self, list: &List) -> bool {
        list.is_ended_by(self.log_offs.last_for(&list.subject))
    }

    pub fn publish(
        &mut self,
        subject: &Subject,
        wanted: &[Name],
        publish_id: Option<String>,
        moment: Moment,
    ) {
        if let Some(id) = &publish_id {
            self.publish_ids.insert(key_of((&subject.user, id)), ());
        }
        self.update(subject, moment, |list, notes| {
            list.subject = subject.clone();
            list.publish(wanted, publish_id, moment, notes);
        });
    }

    pub fn publish_unread(&mut self, subject: &Subject, moment: Moment) {
        if self.get(subject).is_some() {
            self.update(subject, moment, |list, _| list.forget_publish());
        }
    }

    pub fn answer(&mut self, subject: &Subject, moment: Moment, is_accepted: bool) {
        if self.get(subject).is_some() {
            self.update(subject, moment, |list, _| list.answer(moment, is_accepted));
        }
    }

    /// `dialog` still has what the NOTIFY before listed. Returns the lists whose last PUBLISH is shown to have got through.
    pub fn notify(&mut self, dialog: &Dialog, notify: &Notify<'_>) -> Vec<Subject> {
        let subject = &dialog.subject;
        let kind = match subject.kind {
            None | Some(Kind::Settings | Kind::GroupDynamicData) => return Vec::new(),
            Some(kind) => kind,
        };
        let mut listed = by_owner(kind, notify.listing);
        let before = dialog.listing.iter().flat_map(|listing| &listing.entries);
        let subscribed = match kind {
            Kind::UserAffiliation => subject.client.as_ref().map(Some),
            Kind::UserAliases => Some(None),
            _ => Some(subject.user.as_ref()),
        };
        // Aliases belong to the user, whatever the tuple.
        let tuples = if kind == Kind::UserAliases { &[] } else { notify.tuples };
        for owner in before
            .map(|entry| owner_of(kind, entry))
            .chain(subscribed)
            .chain(tuples.iter().map(Some))
        {
            listed.entry(owner).or_default();
        }
        let clients = if kind == Kind::UserAffiliation {
            self.clients_without_tuple(dialog, tuples)
        } else {
            Vec::new()
        };
        if !clients.is_empty() {
            // One server has the user as the tuple's id. A client that has no tuple of its own takes that one.
            let under_user = listed.remove(&subject.user.as_ref()).unwrap_or_default();
            listed.extend(clients.iter().map(|client| (Some(client), under_user.clone())));
        }

        let is_unseen = |id: &String| {
            self.publish_ids.get(key_of((&subject.user, id))).is_none()
                && key_of(id) != dialog.publish_id
        };
        let Notify { moment, publish_ids, .. } = *notify;
        let has_unseen_cause = publish_ids.iter().any(is_unseen);
        let mut as_asked = Vec::new();
        for (owner, listed) in &listed {
            let list = if is_per_user(kind) {
                subject.with_client(owner.cloned())
            } else {
                Subject { user: owner.cloned(), ..subject.clone() }
            };
            // A group's members come and go, and only a PUBLISH shows what one of them wanted.
            let is_followed = is_per_user(kind) || self.get(&list).is_some();
            let notified = Notified { moment, listed, publish_ids, has_unseen_cause };
            if is_followed
                && self.update(&list, moment, |list, notes| list.notify(&notified, notes))
            {
                as_asked.push(list);
            }
        }
        as_asked
    }

    /// The clients that a NOTIFY of a user's groups speaks of, though it has no tuple for them.
    fn clients_without_tuple(&mut self, dialog: &Dialog, tuples: &[Name]) -> Vec<Name> {
        let Subject { user, client: subscribed, .. } = &dialog.subject;
        let has_no_tuple =
            |client: &Name| !tuples.contains(client) && Some(client) != user.as_ref();
        if let Some(client) = subscribed {
            return [client.clone()].into_iter().filter(has_no_tuple).collect();
        }
        let names_user = tuples.iter().any(|tuple| Some(tuple) == user.as_ref());
        self.update_siblings(&dialog.subject, |siblings, _, _| {
            siblings.are_notified_together |= tuples.len() > 1;
            // A dialog that began before the input did may have a filter.
            let is_whole = dialog.started_at.is_some()
                && (tuples.is_empty() || siblings.are_notified_together);
            let clients = siblings.lists.iter().filter_map(|list| list.subject.client.clone());
            let clients: Vec<Name> =
                clients.filter(|client| (is_whole || names_user) && has_no_tuple(client)).collect();
            if names_user && !clients.is_empty() {
                let is_stand_in =
                    |list: &List| list.subject.client == *user && !list.has_been_published();
                siblings.lists = std::mem::take(&mut siblings.lists)
                    .into_iter()
                    .filter(|list| !is_stand_in(list))
                    .collect();
            }
            clients
        })
    }

    /// What would be left undone if the input ended here.
    pub fn failures<'a>(
        &'a self,
        end: &'a End,
        dialogs: &'a Dialogs,
    ) -> impl Iterator<Item = Failure> {
        let lists = self.by_user.values().flat_map(|siblings| &siblings.lists);
        lists
            .filter(|list| !self.has_logged_off(list))
            .flat_map(|list| list.failures(end, dialogs.is_watched(&list.subject)))
    }
}

/// A holder of an alias is its own list.
fn owner_of(kind: Kind, entry: &Entry) -> Option<&Name> {
    if kind == Kind::AliasStatus { Some(&entry.id) } else { entry.tuple.as_ref() }
}

fn by_owner(kind: Kind, listing: &Listing) -> ByOwner<'_> {
    let mut lists = ByOwner::new();
    for entry in &listing.entries {
        lists.entry(owner_of(kind, entry)).or_default().push((&entry.id, &entry.status));
    }
    lists
}
