//! The difference between two NOTIFYs.

use std::collections::HashMap;
use std::hash::Hash;

/// One entry whose state differs between two NOTIFYs. A new expiry alone is no change.
///
/// A list of changes has those of the later NOTIFY's entries in their order, then the entries that are gone.
///
/// ```
/// use mcptt_codec::body::{Alias, UserAliases};
/// use mcptt_codec::{ActivationStatus, ClientId, procedure::AliasState};
///
/// let driver = Alias::new("sip:driver-42@example.org".parse()?).with_status(ActivationStatus::Activated);
/// let now = UserAliases::new("sip:alice@example.org".parse()?, ClientId::fresh());
/// let before = now.clone().with_alias(driver);
/// let changes = now.changes_since(&before);
/// assert_eq!((changes[0].before, changes[0].now), (AliasState::Activated, AliasState::NotActivated));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change<Id, State> {
    /// What changed.
    pub id: Id,
    /// Its state in the earlier NOTIFY.
    pub before: State,
    /// Its state in the later one.
    pub now: State,
}

/// Compares the entries of two NOTIFYs. `unlisted` is the state of whatever a NOTIFY does not list.
pub fn changes<Id: Clone + Eq + Hash, State: Clone + Eq>(
    before: Vec<(Id, State)>,
    now: Vec<(Id, State)>,
    unlisted: State,
) -> Vec<Change<Id, State>> {
    let mut unmatched: HashMap<&Id, &State> =
        before.iter().map(|(id, state)| (id, state)).collect();
    let mut changes = Vec::new();
    for (id, now) in now.into_iter().filter(|(_, state)| *state != unlisted) {
        changes.push(Change {
            before: unmatched.remove(&id).unwrap_or(&unlisted).clone(),
            id,
            now,
        });
    }
    for (id, before) in before.iter().filter(|(id, _)| unmatched.contains_key(id)) {
        changes.push(Change { id: id.clone(), before: before.clone(), now: unlisted.clone() });
    }
    changes.retain(|change| change.before != change.now);
    changes
}
