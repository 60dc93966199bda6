//! How to tell the kind of a body from its content.

use crate::format::document::Document;
use crate::format::presence::model::Presence;
use crate::format::presence::{Affiliation, FunctionalAlias, Status, Tuple, attr};
use crate::value::{Family, Kind};
use crate::xml::Extensions;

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
    /// Tells the kind from the content; `None` for ordinary presence, and for a body that shows no one kind.
    ///
    /// A SIP stack knows the kind from its dialog, and should name it instead: the dynamic data of
    /// a group with one member looks like per-group affiliation.
    #[must_use]
    pub fn kind(&self) -> Option<Kind> {
        let has = |is_set: bool, kept: &Extensions, name: &str| {
            is_set || kept.attribute("", name).is_some()
        };

        let has_group =
            |entry: &Affiliation| has(entry.group.is_some(), &entry.extensions, attr::GROUP);
        let has_client = |entry: &Affiliation| {
            has(entry.client.is_some(), &entry.extensions, attr::CLIENT) && !has_group(entry)
        };
        let has_user =
            |entry: &FunctionalAlias| has(entry.user.is_some(), &entry.extensions, attr::USER);
        let has_id =
            |entry: &FunctionalAlias| has(entry.id.is_some(), &entry.extensions, attr::ALIAS_ID);
        let aliases = || self.statuses().flat_map(|status| &status.functional_aliases);
        let members = self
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
        let is_client =
            |tuple: &Tuple| tuple.id.as_ref().is_some_and(|id| !id.is_cleartext_address());
        if self.statuses().any(Status::has_entries) || !self.tuples.iter().any(is_client) {
            return None;
        }
        self.family().map(|family| match family {
            Family::Affiliation => Kind::UserAffiliation,
            Family::Alias => Kind::UserAliases,
        })
    }

    /// Whether the body is about affiliation or about aliases, which an empty list shows even
    /// where it shows no [`kind`](Self::kind). A server that a client sent it to needs no more.
    ///
    /// ```
    /// use mcptt_codec::{Presence, Service, presence::Family, procedure};
    ///
    /// let (user, client) = ("sip:alice@example.org".parse()?, "sip:radio@example.org".parse()?);
    /// let leave_all = procedure::publish_affiliations(Service::Mcptt, &user, &client, []);
    /// assert_eq!(Presence::parse(leave_all.body.to_xml())?.family(), Some(Family::Affiliation));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn family(&self) -> Option<Family> {
        // A declaration counts least, since some senders always declare both namespaces.
        let signs: [fn(&Self, Family) -> bool; 3] =
            [Self::has_data, Self::has_publish_id, Self::declares];
        let mut shown = signs
            .iter()
            .map(|sign| [Family::Affiliation, Family::Alias].map(|family| sign(self, family)));
        match shown.find(|shown| shown.contains(&true))? {
            [true, false] => Some(Family::Affiliation),
            [false, true] => Some(Family::Alias),
            _ => None,
        }
    }
}
