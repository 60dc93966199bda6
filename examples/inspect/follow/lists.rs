//! Finds the list that a PUBLISH sets, and the lists that a NOTIFY speaks of.

use std::collections::BTreeMap;

use mcptt_codec::Kind;

use super::dialogs::{Dialog, Dialogs};
use super::failure::Failure;
use super::list::{List, Notified};
use super::names::Name;
use super::recent::{Recent, key_of};
use super::state::State;
use super::subject::{Subject, is_per_user};
use super::{End, Moment};

/// Enough for 100,000 lists of four entries each.
const LIST_BYTES: usize = 20 << 20;

/// The ID and the status of each entry, by the client or the user whose list it is in.
type ByOwner<'a> = BTreeMap<Option<&'a Name>, Vec<(&'a Name, &'a Name)>>;

pub struct Lists {
    by_subject: Recent<List>,
    /// The `p-id` of each PUBLISH that was seen lately.
    publish_ids: Recent<()>,
    /// How many had to be forgotten for want of room.
    pub forgotten: usize,
}

impl Lists {
    pub fn new() -> Self {
        Self {
            by_subject: Recent::new(LIST_BYTES),
            publish_ids: Recent::new(1 << 20),
            forgotten: 0,
        }
    }

    fn update<R>(&mut self, subject: &Subject, change: impl FnOnce(&mut List) -> R) -> R {
        let mut list =
            self.by_subject.take(subject.key()).unwrap_or_else(|| List::new(subject.clone()));
        let result = change(&mut list);
        self.forgotten += self.by_subject.insert(subject.key(), list);
        result
    }

    /// What a PUBLISH of `wanted` would add to the list, and what it would give up.
    pub fn compare(&self, subject: &Subject, wanted: &[Name]) -> (Vec<Name>, Vec<Name>) {
        self.by_subject
            .get(subject.key())
            .map_or_else(|| (wanted.to_vec(), Vec::new()), |list| list.compare(wanted))
    }

    pub fn publish(
        &mut self,
        subject: &Subject,
        wanted: &[Name],
        publish_id: Option<String>,
        moment: Moment,
        now: &End,
    ) -> Vec<Failure> {
        if let Some(id) = &publish_id {
            self.publish_ids.insert(key_of((&subject.user, id)), ());
        }
        self.update(subject, |list| list.publish(wanted, publish_id, moment, now))
    }

    pub fn answer(&mut self, subject: &Subject, moment: Moment, is_accepted: bool) {
        if self.by_subject.get(subject.key()).is_some() {
            self.update(subject, |list| list.answer(moment, is_accepted));
        }
    }

    /// A log-off ends a client's groups, and may end the user's aliases (7.3.5). Neither is a failure.
    pub fn log_off(&mut self, settings: &Subject) {
        let groups = Subject { kind: Some(Kind::UserAffiliation), ..settings.clone() };
        let aliases = Subject { kind: Some(Kind::UserAliases), client: None, ..settings.clone() };
        self.by_subject.take(groups.key());
        self.by_subject.take(aliases.key());
    }

    /// `dialog` still has the state of the NOTIFY before, and `tuples` are the ids of this one's tuples.
    pub fn notify(
        &mut self,
        dialog: &Dialog,
        state: &State,
        tuples: &[Name],
        publish_ids: &[String],
        moment: Moment,
    ) -> Vec<Failure> {
        let subject = &dialog.subject;
        let kind = match subject.kind {
            None | Some(Kind::Settings | Kind::GroupDynamicData) => return Vec::new(),
            Some(kind) => kind,
        };
        let no_state = State::default();
        let (mut listed, before) =
            (by_owner(kind, state), by_owner(kind, dialog.state.as_ref().unwrap_or(&no_state)));
        // A NOTIFY for one client says nothing of the user's others. So it speaks of a list only if it
        // has its tuple, if the last one had entries of it, or if its subscription is to that list.
        let subscribed = match kind {
            Kind::UserAffiliation => subject.client.as_ref().map(Some),
            Kind::UserAliases => Some(None),
            _ => Some(subject.user.as_ref()),
        };
        // Aliases belong to the user, whatever the tuple.
        let of_tuples = if kind == Kind::UserAliases { &[] } else { tuples }.iter().map(Some);
        for owner in before.keys().copied().chain(subscribed).chain(of_tuples) {
            listed.entry(owner).or_default();
        }

        let is_unseen = |id: &String| {
            self.publish_ids.get(key_of((&subject.user, id))).is_none()
                && key_of(id) != dialog.publish_id
        };
        let has_unseen_cause = publish_ids.iter().any(is_unseen);
        let mut failures = Vec::new();
        for (owner, listed) in &listed {
            let owner_name = owner.cloned();
            let list = if is_per_user(kind) {
                subject.with_client(owner_name)
            } else {
                Subject { user: owner_name, ..subject.clone() }
            };
            // A group's members come and go, and only a PUBLISH shows what one of them wanted.
            if is_per_user(kind) || self.by_subject.get(list.key()).is_some() {
                let before = before.get(owner).map_or(&[][..], Vec::as_slice);
                let notified = Notified { moment, listed, before, publish_ids, has_unseen_cause };
                failures.extend(self.update(&list, |list| list.notify(&notified)));
            }
        }
        failures
    }

    pub fn into_failures(self, end: &End, dialogs: &Dialogs) -> impl Iterator<Item = Failure> {
        self.by_subject.into_values().flat_map(move |list| {
            let is_watched = dialogs.is_watched(&list.subject);
            list.into_failures(end, is_watched)
        })
    }
}

fn by_owner(kind: Kind, state: &State) -> ByOwner<'_> {
    let mut lists = ByOwner::new();
    for entry in &state.entries {
        // A holder of an alias is its own list.
        let owner = if kind == Kind::AliasStatus { Some(&entry.id) } else { entry.tuple.as_ref() };
        lists.entry(owner).or_default().push((&entry.id, &entry.status));
    }
    lists
}
