//! What a participating function takes from a user's profile (TS 24.484).

use std::collections::BTreeSet;

use crate::macros::serialize_fields;
use crate::procedure::active_profile;
use crate::state::bounds::MAX_CLIENTS;
use crate::value::{AliasId, GroupId};

/// JavaScript rounds a larger number, and some stores are written in it.
const MAX_INDEX: u64 = (1 << 53) - 1;

/// The limits and the defaults of one user.
///
/// ```
/// use mcptt_codec::server::UserProfile;
///
/// let profile = UserProfile::new(10)
///     .with_max_clients(2)
///     .with_aliases(["sip:driver-42@example.org".parse()?])
///     .with_profile_index(1, ["sip:station@example.org".parse()?]);
/// # let _ = profile;
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct UserProfile {
    pub(super) n2: usize,
    pub(super) max_clients: usize,
    pub(super) aliases: BTreeSet<AliasId>,
    pub(super) allows_any_alias: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) allows_take_over: bool,
    /// The implicit affiliations of each stored profile, by its index.
    pub(super) implicit_groups: Vec<(u64, Vec<GroupId>)>,
    pub(super) pre_selected: Option<u64>,
}

serialize_fields!(
    UserProfile: n2, max_clients, aliases, allows_any_alias, [allows_take_over], implicit_groups,
    pre_selected
);

impl UserProfile {
    /// A user who may be affiliated to `n2` groups over all its clients, and who may have no alias.
    pub fn new(n2: usize) -> Self {
        Self {
            // No list is that long.
            n2: n2.min(u32::MAX as usize),
            max_clients: MAX_CLIENTS,
            aliases: BTreeSet::new(),
            allows_any_alias: false,
            allows_take_over: false,
            implicit_groups: Vec::new(),
            pre_selected: None,
        }
    }

    /// Sets `max-simultaneous-authorizations`. It is [`MAX_CLIENTS`] by default, and at most.
    pub fn with_max_clients(self, max_clients: usize) -> Self {
        Self { max_clients: max_clients.min(MAX_CLIENTS), ..self }
    }

    /// Adds aliases that the user may activate.
    pub fn with_aliases(mut self, aliases: impl IntoIterator<Item = AliasId>) -> Self {
        self.aliases.extend(aliases);
        self
    }

    /// Lets the user ask for any alias, and so leaves the decision to each controlling function.
    pub fn with_any_alias(self) -> Self {
        Self { allows_any_alias: true, ..self }
    }

    /// Says that the user may take an alias over. If a controlling function then answers a plain
    /// activation with 403, the user is shown `take-over-possible`. A conforming one has no way to
    /// say so itself (9A.2.2.3.3 step 5).
    pub fn with_take_over(self) -> Self {
        Self { allows_take_over: true, ..self }
    }

    /// Adds a stored profile, with the groups that a client joins when it is the active one (7.3.3
    /// steps 11 to 13). If a user has only one, it is the active one. An index of 2^53 or more is not stored.
    pub fn with_profile_index(
        mut self,
        index: u64,
        implicit_groups: impl IntoIterator<Item = GroupId>,
    ) -> Self {
        self.implicit_groups.retain(|(other, _)| *other != index);
        if index <= MAX_INDEX {
            self.implicit_groups.push((index, implicit_groups.into_iter().collect()));
        }
        self
    }

    /// Names the profile that is active for a client that selects none, or one that is not stored.
    pub fn with_pre_selected(self, index: u64) -> Self {
        Self { pre_selected: (index <= MAX_INDEX).then_some(index), ..self }
    }

    pub(super) fn allows(&self, alias: &AliasId) -> bool {
        self.allows_any_alias || self.aliases.contains(alias)
    }

    pub(super) fn active_index(&self, selected: Option<u64>) -> Option<u64> {
        let stored: Vec<u64> = self.implicit_groups.iter().map(|(index, _)| *index).collect();
        // If the caller has given no profile, it keeps them elsewhere, and the client is believed.
        let selected = selected
            .filter(|&index| index <= MAX_INDEX && (stored.is_empty() || stored.contains(&index)));
        active_profile(selected, self.pre_selected, &stored)
    }

    pub(super) fn implicit_groups(&self, index: u64) -> &[GroupId] {
        let stored = self.implicit_groups.iter().find(|(other, _)| *other == index);
        stored.map_or(&[], |(_, groups)| groups)
    }
}
