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

/// Gives a typed body all that follows from its `from_valid` and `write`.
macro_rules! typed_body {
    ($name:ident from Presence as $kind:ident) => {
        typed_body!($name, $kind, Presence, Presence, parse_presence);
    };
    ($name:ident from PocSettings as $kind:ident) => {
        typed_body!($name, $kind, PocSettings, Settings, parse_settings);
    };
    ($name:ident, $kind:ident, $document:ident, $variant:ident, $parse:ident) => {
        impl $crate::body::Body for $name {
            const KIND: $crate::rules::Kind = $crate::rules::Kind::$kind;

            fn to_xml(&self) -> String {
                $name::to_xml(self)
            }
        }

        impl $crate::body::parse::Sealed for $name {
            fn read(
                parser: &$crate::Parser,
                input: &[u8],
                method: Option<$crate::Method>,
            ) -> Result<$crate::ParsedBody<Self>, $crate::BodyError> {
                Ok($crate::body::parse::convert(parser.$parse(input)?, method, Self::from_valid)?)
            }

            fn from_parsed(
                $crate::Parsed { document, repairs, service }: $crate::Parsed<$crate::Document>,
                method: Option<$crate::Method>,
            ) -> Result<$crate::ParsedBody<Self>, $crate::InvalidBody> {
                let kind = $crate::Kind::$kind;
                let $crate::Document::$variant(document) = document else {
                    return Err($crate::InvalidBody::new(
                        kind,
                        document.validate(kind, method),
                        repairs,
                    ));
                };
                let parsed = $crate::Parsed { document, repairs, service };
                $crate::body::parse::convert(parsed, method, Self::from_valid)
            }
        }

        impl TryFrom<$document> for $name {
            type Error = $crate::InvalidBody;

            fn try_from(document: $document) -> Result<Self, Self::Error> {
                let parsed =
                    $crate::Parsed { document, repairs: $crate::Repairs::default(), service: None };
                $crate::body::parse::convert(parsed, None, Self::from_valid)?.into_whole()
            }
        }

        impl $name {
            /// Reads leniently, and checks the construction rules.
            /// [`Parser::parse_body`](crate::Parser::parse_body) also returns the repairs and
            /// warnings, and checks the rules of a SIP method.
            ///
            /// # Errors
            ///
            /// The input is refused, it breaks a rule at error level, or an entry has to be left
            /// out (RFC 3863, 4.2.3), which only a warning could tell.
            pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, $crate::BodyError> {
                Ok($crate::Parser::lenient().parse_body(input, None)?.into_whole()?)
            }
        }

        $crate::macros::serializers!($name);
    };
}

/// Makes each type an [`Entry`] whose key is its `id` field.
macro_rules! entries {
    ($($name:ident by $id:ty $(, with $($list:ident),+)?;)+) => {$(
        impl $crate::body::entries::Sealed for $name {
            $(fn absorb(&mut self, earlier: Self) {
                $(self.$list.absorb(earlier.$list);)+
            })?
        }

        impl $crate::body::Entry for $name {
            type Id = $id;

            fn id(&self) -> &$id {
                &self.id
            }
        }
    )+};
}

/// Lets an entry whose other fields are optional be given as its bare identifier.
macro_rules! from_id {
    ($($name:ident from $id:ty;)+) => {$(
        impl From<$id> for $name {
            fn from(id: $id) -> Self {
                Self::new(id)
            }
        }
    )+};
}

mod alias_status;
mod entries;
pub(crate) mod error;
mod group_affiliation;
mod group_dynamic_data;
mod group_membership;
mod member;
pub(crate) mod parse;
mod pidf;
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
