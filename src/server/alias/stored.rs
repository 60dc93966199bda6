//! Converts a controlled alias to and from its stored form.

use super::{ControlledAlias, Until};
use crate::server::controlling::ChangedUsers;
use crate::state::{Time, Timetable};
use crate::stored::{Damage, Stored, check_stored_id, ensure, impl_serde, v2};
use crate::value::UserId;

impl_serde!(ControlledAlias);

impl Stored for ControlledAlias {
    type Form = v2::ControlledAlias;

    fn store(&self) -> v2::ControlledAlias {
        v2::ControlledAlias {
            format_version: v2::Version,
            service: self.service,
            alias: self.id.clone(),
            now: None,
            holders: self.holders.iter().map(store_user).collect(),
            offers: Vec::new(),
            changed_users: self.changed_users.store(),
            have_holders_changed: self.have_holders_changed,
            holders_echo: self.holders_echo.clone(),
        }
    }

    fn open(form: v2::ControlledAlias) -> Result<Self, Damage> {
        check_stored_id(form.alias.as_str())?;
        Time::open_clock(form.now)?;
        if let Some(echo) = &form.holders_echo {
            check_stored_id(echo.as_str())?;
        }
        Ok(Self {
            service: form.service,
            id: form.alias,
            holders: Timetable::open(form.holders, open_user)?,
            changed_users: ChangedUsers::open(form.changed_users)?,
            have_holders_changed: form.have_holders_changed,
            holders_echo: form.holders_echo,
        })
    }
}

fn store_user((user, until): (&UserId, &Until)) -> v2::UserUntil {
    v2::UserUntil { user: user.clone(), until: until.0.store() }
}

fn open_user(v2::UserUntil { user, until }: v2::UserUntil) -> Result<(UserId, Until), Damage> {
    ensure(Time(until).to_date().is_some(), "an entry has no expiry")
        .map_err(|error| error.under(user.as_str()))?;
    Ok((user, Until(Time(until))))
}
