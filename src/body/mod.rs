//! Typed bodies: only the MC data, with what the rules require as plain values.
//!
//! | Body | About | Lists |
//! |---|---|---|
//! | [`UserAffiliation`] | a user | its clients, each with its groups |
//! | [`GroupAffiliation`] | a group and one member | the member's clients and aliases |
//! | [`GroupMembership`] | a group and at most one member | the same, or nothing once the affiliation has ended |
//! | [`GroupDynamicData`] | a group | all members, and the group's state |
//! | [`UserAliases`] | a user at one client | its functional aliases |
//! | [`AliasStatus`] | a functional alias | those who hold it |
//! | [`UserSettings`] | a user | its clients, each with its settings |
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
pub use group_affiliation::GroupAffiliation;
pub use group_dynamic_data::{GroupAlert, GroupDynamicData};
pub use group_membership::GroupMembership;
pub use member::{Member, MemberAlias, MemberClient};
pub use parse::Body;
pub use user_affiliation::{Client, Group, UserAffiliation};
pub use user_aliases::{Alias, UserAliases};
pub use user_settings::{ClientSettings, Profile, UserSettings};
