//! Typed bodies: only the MC data, with what the rules require as plain values.
//!
//! | To read or write | Use | Clause |
//! |---|---|---|
//! | The groups of a user, at each of its clients | [`UserAffiliation`] | 9.3.1.2 |
//! | The functional aliases of a user | [`UserAliases`] | 9A.3.1.2 |
//! | The answer mode and profile of a user's clients | [`UserSettings`] | 7.4.1.2.2 |
//! | All the members of a group, and its state | [`GroupDynamicData`] | 9.3.1.2 |
//! | Who holds a functional alias | [`AliasStatus`] | 9A.3.1.2 |
//! | One member of a group, in a PUBLISH between servers | [`GroupAffiliation`] | 9.3.1.2 |
//! | The same in a NOTIFY, which may say that the member has left | [`GroupMembership`] | 9.3.1.2 |
//!
//! Each has `new` and `with_…` to build it, `parse` and `to_xml`, `TryFrom` its document, and
//! `From` back. Reading fails, with every error, rather than guess. Notes, extensions and the
//! like are left out, so a proxy should pass on the document instead.

mod alias_status;
mod entries;
pub(crate) mod error;
mod group_affiliation;
mod group_dynamic_data;
mod group_membership;
mod member;
mod narrow;
pub(crate) mod parse;
mod pidf;
mod selection;
mod user_affiliation;
mod user_aliases;
mod user_settings;

pub use alias_status::{AliasStatus, Holder};
pub use entries::{Entries, Entry};
pub(crate) use entries::{Sealed, entry};
pub use group_affiliation::GroupAffiliation;
pub use group_dynamic_data::{GroupAlert, GroupDynamicData};
pub use group_membership::GroupMembership;
pub use member::{Member, MemberAlias, MemberClient};
pub use parse::Body;
pub use user_affiliation::{Client, Group, UserAffiliation};
pub use user_aliases::{Alias, UserAliases};
pub use user_settings::{ClientSettings, Profile, UserSettings};
