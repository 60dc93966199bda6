//! What a group's operator, or the server's own call control, can change.

use chrono::{DateTime, Utc};

use super::ControlledGroup;
use crate::body::{GroupAlert, Member, MemberAlias};
use crate::diagnostic::ValueError;
use crate::format::filter::model::Selector;
use crate::value::{AliasId, UserId};

impl ControlledGroup {
    /// Removes a user from the group, and returns whether it was affiliated. It can join again
    /// while it is a [member](super::Membership).
    pub fn remove_member(&mut self, user: &UserId, now: DateTime<Utc>) -> bool {
        self.handle_timeout(now);
        let is_affiliated = self.member(user).is_some();
        if is_affiliated {
            self.set_member(Member::new(user.clone()), &None, now);
        }
        is_affiliated
    }

    /// Sets the aliases under which an affiliated user is shown. A PUBLISH with no alias leaves them alone.
    ///
    /// # Errors
    ///
    /// The user is not affiliated, or the aliases are past a [bound](crate::server::MAX_HELD). Nothing changes.
    pub fn set_member_aliases(
        &mut self,
        user: &UserId,
        aliases: impl IntoIterator<Item = AliasId>,
        now: DateTime<Utc>,
    ) -> Result<(), ValueError> {
        self.handle_timeout(now);
        let Some(mut member) = self.member(user).cloned() else {
            return Err(ValueError::new(user.as_str(), "is not affiliated to the group"));
        };
        let expires = member.clients.iter().filter_map(|client| client.expires).max();
        member.aliases = aliases.into_iter().map(|id| MemberAlias { id, expires }).collect();
        if !member.has_only_short_ids() || !member.is_within_bounds() {
            return Err(ValueError::new(
                user.as_str(),
                "would have too many aliases, or one that is too long",
            ));
        }
        self.set_member(member, &None, now);
        Ok(())
    }

    /// Sets whether the group is in an emergency or in imminent peril, and who caused that.
    pub fn set_alert(&mut self, alert: Option<GroupAlert>) {
        if self.alert != alert {
            self.alert = alert;
            self.note_change(Selector::GroupState);
        }
    }

    /// Sets whether a call is ongoing in the group.
    pub fn set_call_ongoing(&mut self, is_ongoing: bool) {
        if self.call_ongoing != Some(is_ongoing) {
            self.call_ongoing = Some(is_ongoing);
            self.note_change(Selector::CallOngoing);
        }
    }

    /// Sets the group's broadcast alias.
    pub fn set_broadcast_alias(&mut self, alias: Option<AliasId>) {
        if self.broadcast_alias != alias {
            self.broadcast_alias = alias;
            self.note_change(Selector::BroadcastAlias);
        }
    }

    /// Sets the group's regroup alias.
    pub fn set_regroup_alias(&mut self, alias: Option<AliasId>) {
        if self.regroup_alias != alias {
            self.regroup_alias = alias;
            self.note_change(Selector::RegroupAlias);
        }
    }
}
