//! The elements below `presence`.

use chrono::{DateTime, Utc};

use crate::content::Leaf;
use crate::macros::models;
use crate::value::{
    ActivationStatus, AffiliationStatus, AliasId, Basic, ClientId, GroupId, GroupState, Identifier,
    Priority, UserId,
};
use crate::xml::{Extensions, Text};

models! {
    /// `tuple` (RFC 3863, 4.1.2): in an MC body, one client or one user.
    #[derive(Default, PartialEq)]
    pub struct Tuple {
        /// `id`. Any string will do: the RFC's `xs:ID` would admit no MCPTT ID or client ID.
        pub id: Option<Identifier>,
        /// `status`.
        pub status: Option<Status>,
        /// `contact`.
        pub contact: Option<Contact>,
        /// Each `note`.
        pub notes: Vec<Note>,
        /// `timestamp` (RFC 3863, 4.1.7).
        pub timestamp: Option<Leaf<DateTime<Utc>>>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `status` (RFC 3863, 4.1.3), which holds an MC body's entries.
    #[derive(Default, PartialEq)]
    pub struct Status {
        /// `basic` (RFC 3863, 4.1.4).
        pub basic: Option<Leaf<Basic>>,
        /// Each `affiliation`.
        pub affiliations: Vec<Affiliation>,
        /// Each `functionalAlias` of the affiliation namespace.
        pub affiliation_aliases: Vec<AffiliationAlias>,
        /// Each `functionalAlias` of the alias namespace.
        pub functional_aliases: Vec<FunctionalAlias>,
        /// `take-over`, which applies to all of `functional_aliases` (9A.2.1.2 step 6d).
        pub take_over: Option<Leaf<bool>>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `contact` (RFC 3863, 4.1.5).
    #[derive(Default, PartialEq)]
    pub struct Contact {
        /// The address; `None` if the element is empty.
        pub uri: Option<Identifier>,
        /// `priority`.
        pub priority: Option<Priority>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `note` (RFC 3863, 4.1.6).
    #[derive(Default, PartialEq)]
    pub struct Note {
        /// The text, with all its white space.
        pub text: Text,
        /// `xml:lang`.
        pub language: Option<Text>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `affiliation` (table 9.3.1.2-1).
    #[derive(Default, PartialEq)]
    pub struct Affiliation {
        /// `group`: the key in a per-user body.
        pub group: Option<GroupId>,
        /// `client`: the key in a per-group body.
        pub client: Option<ClientId>,
        /// `status`.
        pub status: Option<AffiliationStatus>,
        /// `expires`.
        pub expires: Option<DateTime<Utc>>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `functionalAlias` in the affiliation namespace (table 9.3.1.2-1): an alias that a group's
    /// member has activated.
    #[derive(Default, PartialEq)]
    pub struct AffiliationAlias {
        /// `functionalAliasID`.
        pub id: Option<AliasId>,
        /// `expires`.
        pub expires: Option<DateTime<Utc>>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `functionalAlias` in the alias namespace (table 9A.3.1.2-1).
    #[derive(Default, PartialEq)]
    pub struct FunctionalAlias {
        /// `functionalAliasID`: the key in a per-user body.
        pub id: Option<AliasId>,
        /// `user`: the key in a per-alias body. Items 7 and 8 of its list disagree on whether
        /// this is an MCPTT ID or a client ID.
        pub user: Option<Identifier>,
        /// `status`.
        pub status: Option<ActivationStatus>,
        /// `expires`.
        pub expires: Option<DateTime<Utc>>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `groupStatus` (table 9.3.1.2-1).
    #[derive(PartialEq)]
    pub struct GroupStatus {
        /// The element's text.
        pub state: GroupState,
        /// `ModifiedBy`.
        pub modified_by: Option<UserId>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }

    /// `additionalData` (table 9.3.1.2-1).
    #[derive(Default, PartialEq)]
    pub struct AdditionalData {
        /// `groupBroadcastAlias`.
        pub broadcast_alias: Option<AliasId>,
        /// `groupRegroupAlias`.
        pub regroup_alias: Option<AliasId>,
        /// `groupCallOngoing`.
        pub call_ongoing: Option<bool>,
        /// All else that the element holds.
        pub extensions: Extensions,
    }
}

impl Status {
    pub(crate) fn has_entries(&self) -> bool {
        !(self.affiliations.is_empty()
            && self.affiliation_aliases.is_empty()
            && self.functional_aliases.is_empty())
    }
}

impl Note {
    /// Makes a note with no language.
    #[must_use]
    pub fn new(text: Text) -> Self {
        Self { text, ..Self::default() }
    }
}

impl GroupStatus {
    /// Makes an element with only its text.
    #[must_use]
    pub fn new(state: GroupState) -> Self {
        Self { state, modified_by: None, extensions: Extensions::new() }
    }
}
