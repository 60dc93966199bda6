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
const LIST_BYTES: usize = 30 << 20;

/// The ID and the status of each entry, by the client or the user whose list it is in.
type ByOwner<'a> = BTreeMap<Option<&'a Name>, Vec<(&'a Name, &'a Status)>>;

/// A NOTIFY with no tuple is taken to speak of this many of a user's latest clients.
const MAX_SIBLINGS: usize = 32;

/// The clients for which one user has lists of groups.
#[derive(Default)]
struct Siblings {
    clients: Vec<Name>,
    /// Whether a NOTIFY has had the tuples of several clients. Some servers tell each client only of itself.
    are_notified_together: bool,
}

impl Footprint for Siblings {}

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
    by_subject: Recent<List>,
    siblings: Recent<Siblings>,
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
            by_subject: Recent::new(LIST_BYTES),
            siblings: Recent::new(8 << 20),
            publish_ids: Recent::new(1 << 20),
            log_offs: LogOffs::new(),
            notes: Vec::new(),
            forgotten: 0,
        }
    }

    fn get(&self, subject: &Subject) -> Option<&List> {
        self.by_subject.get(subject.key())
    }

    fn update<R>(
        &mut self,
        subject: &Subject,
        moment: Moment,
        change: impl FnOnce(&mut List, &mut Vec<Failure>) -> R,
    ) -> R {
        let known = self.by_subject.take(subject.key());
        if let (None, Some(client)) = (&known, &subject.client) {
            let mut siblings = self.siblings.take(key_of_siblings(subject)).unwrap_or_default();
            siblings.clients.truncate(MAX_SIBLINGS - 1);
            siblings.clients.splice(..0, [client.clone()]);
            self.siblings.insert(key_of_siblings(subject), siblings);
        }
        let mut list = known.unwrap_or_else(|| List::new(subject.clone(), moment.place));
        list.log_off(self.log_offs.last_for(&list.subject), &mut self.notes);
        let result = change(&mut list, &mut self.notes);
        self.forgotten += self.by_subject.insert(subject.key(), list);
        result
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
                as_asked.extend(self.get(&list).map(|list| list.subject.clone()));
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
        let mut siblings = self.siblings.take(key_of_siblings(&dialog.subject)).unwrap_or_default();
        siblings.are_notified_together |= tuples.len() > 1;
        // A dialog that began before the input did may have a filter.
        let is_whole =
            dialog.started_at.is_some() && (tuples.is_empty() || siblings.are_notified_together);
        let mut clients = siblings.clients.clone();
        clients.retain(|client| (is_whole || names_user) && has_no_tuple(client));
        self.siblings.insert(key_of_siblings(&dialog.subject), siblings);
        let stand_in = dialog.subject.with_client(user.clone());
        if names_user
            && !clients.is_empty()
            && !self.get(&stand_in).is_some_and(List::has_been_published)
        {
            self.by_subject.take(stand_in.key());
        }
        clients
    }

    /// What would be left undone if the input ended here.
    pub fn failures<'a>(
        &'a self,
        end: &'a End,
        dialogs: &'a Dialogs,
    ) -> impl Iterator<Item = Failure> {
        self.by_subject
            .values()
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
