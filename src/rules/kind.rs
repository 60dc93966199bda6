//! The kinds of body, and how to tell one from its content.

use crate::document::Document;
use crate::macros::keywords;
use crate::presence::document::Presence;
use crate::presence::{Affiliation, FunctionalAlias, Status, Tuple};
use crate::value::{Family, Identifier};
use crate::xml::Extensions;

keywords! {
    /// Which list of construction rules a body follows.
    ///
    /// ```
    /// use mcptt_codec::{Document, Kind};
    ///
    /// # let input = include_bytes!("../../examples/samples/user-aliases.xml");
    /// let document = Document::parse(input)?;
    /// assert_eq!(document.kind(), Some(Kind::UserAliases));
    /// assert!(document.validate(Kind::UserAffiliation, None).has_errors());
    /// # Ok::<(), mcptt_codec::ParseError>(())
    /// ```
    #[non_exhaustive]
    pub enum Kind as "a kind of body" {
        /// Per-user affiliation information (9.3.1.2).
        UserAffiliation = "user-affiliation",
        /// Per-group affiliation information (9.3.1.2).
        GroupAffiliation = "group-affiliation",
        /// Per-group dynamic data (9.3.1.2).
        GroupDynamicData = "group-dynamic-data",
        /// Per-user functional alias information (9A.3.1.2).
        UserAliases = "user-aliases",
        /// Per-functional alias status information (9A.3.1.2).
        AliasStatus = "alias-status",
        /// Service settings (7.4.1.2.2).
        Settings = "settings",
    }
}

keywords! {
    /// The SIP request that carries a body. Naming it adds the rules of its procedure.
    #[non_exhaustive]
    pub enum Method as "a method" {
        /// PUBLISH (RFC 3903).
        Publish = "publish",
        /// NOTIFY (RFC 6665).
        Notify = "notify",
    }
}

impl Document {
    /// Tells the kind from the content; see [`Presence::kind`].
    #[must_use]
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Presence(presence) => presence.kind(),
            Self::Settings(_) => Some(Kind::Settings),
        }
    }
}

impl Presence {
    /// Tells the kind from the content; `None` for plain PIDF, and for a body that shows no one kind.
    ///
    /// A SIP stack knows the kind from its dialog, and should name it instead: the dynamic data of
    /// a group with one member looks like per-group affiliation.
    #[must_use]
    pub fn kind(&self) -> Option<Kind> {
        let has = |is_set: bool, kept: &Extensions, name: &str| {
            is_set || kept.attribute("", name).is_some()
        };
        let has_client =
            |entry: &Affiliation| has(entry.client.is_some(), &entry.extensions, "client");
        let has_group =
            |entry: &Affiliation| has(entry.group.is_some(), &entry.extensions, "group");
        let has_user =
            |entry: &FunctionalAlias| has(entry.user.is_some(), &entry.extensions, "user");
        let has_id = |entry: &FunctionalAlias| {
            has(entry.id.is_some(), &entry.extensions, "functionalAliasID")
        };
        let aliases = || self.statuses().flat_map(|status| &status.functional_aliases);
        let members: usize = self
            .statuses()
            .filter(|status| status.affiliations.iter().any(has_client))
            .take(2)
            .count();
        if self.has_group_data() || members > 1 {
            Some(Kind::GroupDynamicData)
        } else if members == 1 {
            Some(Kind::GroupAffiliation)
        } else if self.statuses().flat_map(|status| &status.affiliations).any(has_group) {
            Some(Kind::UserAffiliation)
        } else if aliases().any(has_user) {
            Some(Kind::AliasStatus)
        } else if aliases().any(has_id) {
            Some(Kind::UserAliases)
        } else {
            self.kind_of_empty_list()
        }
    }

    fn kind_of_empty_list(&self) -> Option<Kind> {
        let has_entries = |status: &Status| {
            !(status.affiliations.is_empty()
                && status.affiliation_aliases.is_empty()
                && status.functional_aliases.is_empty())
        };
        let is_client =
            |tuple: &Tuple| tuple.id.as_ref().is_some_and(Identifier::starts_as_uuid_urn);
        if self.statuses().any(has_entries) || !self.tuples.iter().any(is_client) {
            return None;
        }
        // A publish ID outranks a declaration, since some senders always declare both namespaces.
        let families: [Family; 2] = [Family::Affiliation, Family::Alias];
        let shown: [bool; 2] = match families.map(|family| self.has_publish_id(family)) {
            [false, false] => families.map(|family| self.declares(family)),
            by_publish_id => by_publish_id,
        };
        match shown {
            [true, false] => Some(Kind::UserAffiliation),
            [false, true] => Some(Kind::UserAliases),
            _ => None,
        }
    }
}
