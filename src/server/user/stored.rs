//! Converts a served user to and from its stored form.

use std::collections::BTreeMap;

use super::links::{Links, RankedLink};
use super::notifications::{ListChange, Unsent};
use super::settings::PublishedSettings;
use super::{ServedUser, check_user};
use crate::link::{Link, Numbering, Side};
use crate::server::UserProfile;
use crate::state::bounds::{MAX_CLIENTS, MAX_HELD};
use crate::state::{Clock, Time, Timetable};
use crate::stored::v2::{self, unless};
use crate::stored::{Damage, Stored, check_bound, check_new_id, check_stored_id, impl_serde};

impl_serde!(ServedUser);

impl Stored for ServedUser {
    type Form = v2::ServedUser;

    fn store(&self) -> v2::ServedUser {
        let settings = self.settings.iter().map(|(_, published)| v2::PublishedSettings {
            settings: published.settings.clone(),
            expires: published.expires.store(),
        });
        let offers = self
            .offers
            .iter()
            .map(|(alias, &is_shown)| v2::Offer { alias: alias.clone(), is_shown });
        v2::ServedUser {
            format_version: v2::Version,
            service: self.service,
            user: self.user.clone(),
            profile: self.profile.store(),
            clock: self.clock.store(),
            numbering: self.numbering.store(),
            settings: settings.collect(),
            groups: self.groups.store(),
            aliases: self.aliases.store(),
            alias_client: self.alias_client.clone(),
            clients_with_aliases: self.clients_with_aliases.clone(),
            offers: offers.collect(),
            unsent: self.unsent.store(),
        }
    }

    fn open(form: v2::ServedUser) -> Result<Self, Damage> {
        check_stored_id(form.user.as_str())?;
        check_user(&form.user).map_err(Damage::new)?;
        check_bound(form.clients_with_aliases.len(), MAX_CLIENTS)?;
        for client in form.alias_client.iter().chain(&form.clients_with_aliases) {
            check_stored_id(client.as_str())?;
        }
        check_bound(form.offers.len(), MAX_HELD)?;
        let mut offers = BTreeMap::new();
        for v2::Offer { alias, is_shown } in &form.offers {
            check_new_id(alias.as_ref(), offers.insert(alias.clone(), *is_shown).is_none())?;
        }
        let settings =
            Timetable::open(form.settings, |v2::PublishedSettings { settings, expires }| {
                Ok((settings.id.clone(), PublishedSettings { settings, expires: Time(expires) }))
            })?;
        Ok(Self {
            service: form.service,
            user: form.user,
            profile: UserProfile::open(form.profile),
            clock: Clock::open(form.clock, &form.numbering.seed)?,
            numbering: Numbering::open(form.numbering),
            settings,
            groups: Links::open(form.groups)?,
            aliases: Links::open(form.aliases)?,
            alias_client: form.alias_client,
            clients_with_aliases: form.clients_with_aliases,
            offers,
            unsent: Unsent::open(form.unsent)?,
        })
    }
}

impl UserProfile {
    fn store(&self) -> v2::UserProfile {
        v2::UserProfile {
            n2: self.n2,
            max_clients: unless(self.max_clients, v2::MAX_CLIENTS),
            aliases: self.aliases.iter().cloned().collect(),
            allows_any_alias: self.allows_any_alias,
            allows_take_over: self.allows_take_over,
            implicit_groups: self.implicit_groups.clone(),
            pre_selected: self.pre_selected,
        }
    }

    fn open(form: v2::UserProfile) -> Self {
        Self {
            n2: form.n2,
            max_clients: form.max_clients.unwrap_or(v2::MAX_CLIENTS),
            aliases: form.aliases.into_iter().collect(),
            allows_any_alias: form.allows_any_alias,
            allows_take_over: form.allows_take_over,
            implicit_groups: form.implicit_groups,
            pre_selected: form.pre_selected,
        }
    }
}

impl Links {
    fn store(&self) -> Vec<v2::RankedLink> {
        let links = self.table.iter().map(|(target, ranked)| v2::RankedLink {
            target: target.clone(),
            rank: ranked.rank,
            link: ranked.link.store(),
        });
        links.collect()
    }

    fn open(forms: Vec<v2::RankedLink>) -> Result<Self, Damage> {
        let links = Timetable::open(forms, |v2::RankedLink { target, rank, link }| {
            let link =
                Link::open(link, Side::Server).map_err(|error| error.under(target.as_str()))?;
            Ok((target, Box::new(RankedLink { rank, link })))
        });
        links.map(Self::new)
    }
}

impl Unsent {
    fn store(&self) -> v2::Unsent {
        let Self { have_settings_changed, groups, aliases, left_out } = self.clone();
        v2::Unsent {
            have_settings_changed,
            have_groups_changed: groups.has_changed,
            groups_echo: groups.echo,
            have_aliases_changed: aliases.has_changed,
            aliases_echo: aliases.echo,
            groups_held_until: groups.held_until.map(Time::store),
            aliases_held_until: aliases.held_until.map(Time::store),
            left_out,
        }
    }

    fn open(form: v2::Unsent) -> Result<Self, Damage> {
        for echo in form.groups_echo.iter().chain(&form.aliases_echo) {
            check_stored_id(echo.as_str())?;
        }
        Ok(Self {
            have_settings_changed: form.have_settings_changed,
            groups: ListChange {
                has_changed: form.have_groups_changed,
                echo: form.groups_echo,
                held_until: form.groups_held_until.map(Time),
            },
            aliases: ListChange {
                has_changed: form.have_aliases_changed,
                echo: form.aliases_echo,
                held_until: form.aliases_held_until.map(Time),
            },
            left_out: form.left_out,
        })
    }
}
