//! Converts a controlled group to and from its stored form.

use super::ControlledGroup;
use crate::body::Member;
use crate::server::controlling::ChangedUsers;
use crate::state::{Time, Timetable};
use crate::stored::{Damage, Stored, check_stored_id, ensure, impl_serde, v2};

impl_serde!(ControlledGroup);

impl Stored for ControlledGroup {
    type Form = v2::ControlledGroup;

    fn store(&self) -> v2::ControlledGroup {
        v2::ControlledGroup {
            format_version: v2::Version,
            service: self.service,
            group: self.id.clone(),
            now: None,
            members: self.members().cloned().collect(),
            alert: self.alert.clone(),
            broadcast_alias: self.broadcast_alias.clone(),
            regroup_alias: self.regroup_alias.clone(),
            call_ongoing: self.call_ongoing,
            changed_users: self.changed_users.store(),
            changed_items: self.changed_items.clone(),
        }
    }

    fn open(form: v2::ControlledGroup) -> Result<Self, Damage> {
        check_stored_id(form.group.as_str())?;
        Time::open_clock(form.now)?;
        let members = Timetable::open(form.members, |member| {
            check_member(&member).map_err(|error| error.under(member.id.as_str()))?;
            Ok((member.id.clone(), member))
        })?;
        Ok(Self {
            service: form.service,
            id: form.group,
            members,
            alert: form.alert,
            broadcast_alias: form.broadcast_alias,
            regroup_alias: form.regroup_alias,
            call_ongoing: form.call_ongoing,
            changed_users: ChangedUsers::open(form.changed_users)?,
            changed_items: form.changed_items,
        })
    }
}

fn check_member(member: &Member) -> Result<(), Damage> {
    ensure(!member.clients.is_empty(), "a member has no client")?;
    ensure(member.has_only_short_ids(), "an identifier is past its bound")?;
    ensure(member.is_within_bounds(), "a list is past its bound")
}
