//! The five lists of construction rules for PIDF bodies, as one table.

use super::report::Check;
use crate::diagnostic::Rule;
use crate::format::presence::Known;
use crate::value::{Family, Kind};

/// The rule under which a list reports each of the shared checks.
#[derive(Debug)]
pub(super) struct List {
    pub(super) family: Family,
    pub(super) root: Rule,
    pub(super) entity: Rule,
    pub(super) tuples: Tuples,
    pub(super) publish_id: Option<Rule>,
    pub(super) publish_needs_id: Option<Check>,
    pub(super) tuple_id: (Rule, TupleId),
    pub(super) status: Rule,
    pub(super) entries: EntryRules,
    /// For the `functionalAlias` elements that stand beside a member's affiliations.
    pub(super) member_aliases: Option<EntryRules>,
    pub(super) take_over: Option<Rule>,
    /// Whether it has items for `groupStatus` and `additionalData`.
    pub(super) has_group_data: bool,
}

impl List {
    /// The element that its entries are.
    pub(super) const fn entry(&self) -> Known {
        match self.family {
            Family::Affiliation => Known::Affiliation,
            Family::Alias => Known::FunctionalAlias,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Tuples {
    ExactlyOne(Rule),
    /// A server says with no tuple that the whole list has ended †. A PUBLISH needs its one.
    AtMostOne(Rule),
    EachOwnId(Rule),
}

impl Tuples {
    pub(super) const fn rule(self) -> Rule {
        let (Self::ExactlyOne(rule) | Self::AtMostOne(rule) | Self::EachOwnId(rule)) = self;
        rule
    }
}

/// What a tuple's `id` has to name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TupleId {
    Client,
    User,
    /// Item 5 of the per-alias list asks for the alias, and step 9 of 9A.2.2.3.3 for the user.
    AliasOrHolder,
}

/// An attribute that can tell the entries of a tuple apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Group,
    Client,
    AliasId,
    User,
}

#[derive(Debug)]
pub(super) struct EntryRules {
    pub(super) unique: Rule,
    pub(super) key: (Rule, Key),
    /// The item for `status`, if the list has one.
    pub(super) status: Option<Rule>,
    pub(super) expires: Rule,
    /// Forbids `expires`, and `status` where the list has one.
    pub(super) publish_forbids: Option<Check>,
    pub(super) notify_needs_expires: Option<Check>,
}

impl EntryRules {
    const fn new(unique: Rule, key: (Rule, Key), expires: Rule) -> Self {
        Self {
            unique,
            key,
            status: None,
            expires,
            publish_forbids: None,
            notify_needs_expires: None,
        }
    }

    const fn member_aliases(rule: Rule) -> Option<Self> {
        Some(Self::new(rule, (rule, Key::AliasId), rule))
    }
}

impl Kind {
    pub(super) fn list(self) -> Option<&'static List> {
        match self {
            Self::UserAffiliation => Some(&USER_AFFILIATION),
            Self::GroupAffiliation => Some(&GROUP_AFFILIATION),
            Self::GroupDynamicData => Some(&DYNAMIC_DATA),
            Self::UserAliases => Some(&USER_ALIASES),
            Self::AliasStatus => Some(&ALIAS_STATUS),
            Self::Settings => None,
        }
    }
}

const USER_AFFILIATION: List = List {
    family: Family::Affiliation,
    root: Rule::UserAffiliationRoot,
    entity: Rule::UserAffiliationEntity,
    tuples: Tuples::EachOwnId(Rule::UserAffiliationTuples),
    publish_id: Some(Rule::UserAffiliationPublishId),
    publish_needs_id: Some(Rule::AffiliationPublishId.warning()),
    tuple_id: (Rule::UserAffiliationTupleId, TupleId::Client),
    status: Rule::UserAffiliationStatus,
    entries: EntryRules {
        status: Some(Rule::UserAffiliationEntryStatus),
        publish_forbids: Some(Rule::AffiliationPublishAttributes.warning()),
        ..EntryRules::new(
            Rule::UserAffiliationEntries,
            (Rule::UserAffiliationGroup, Key::Group),
            Rule::UserAffiliationExpires,
        )
    },
    member_aliases: None,
    take_over: None,
    has_group_data: false,
};

const GROUP_AFFILIATION: List = List {
    family: Family::Affiliation,
    root: Rule::GroupAffiliationRoot,
    entity: Rule::GroupAffiliationEntity,
    tuples: Tuples::AtMostOne(Rule::GroupAffiliationTuples),
    publish_id: Some(Rule::GroupAffiliationPublishId),
    publish_needs_id: None,
    tuple_id: (Rule::GroupAffiliationTupleId, TupleId::User),
    status: Rule::GroupAffiliationStatus,
    entries: EntryRules {
        publish_forbids: Some(Rule::GroupPublishExpires.warning()),
        notify_needs_expires: Some(Rule::GroupNotifyExpires.warning()),
        ..EntryRules::new(
            Rule::GroupAffiliationEntries,
            (Rule::GroupAffiliationClient, Key::Client),
            Rule::GroupAffiliationExpires,
        )
    },
    member_aliases: EntryRules::member_aliases(Rule::GroupAffiliationAliases),
    take_over: None,
    has_group_data: false,
};

const DYNAMIC_DATA: List = List {
    family: Family::Affiliation,
    root: Rule::DynamicDataRoot,
    entity: Rule::DynamicDataEntity,
    tuples: Tuples::EachOwnId(Rule::DynamicDataTuples),
    publish_id: None,
    publish_needs_id: None,
    tuple_id: (Rule::DynamicDataTupleId, TupleId::User),
    status: Rule::DynamicDataStatus,
    entries: EntryRules {
        notify_needs_expires: Some(Rule::DynamicDataNotifyExpires.warning()),
        ..EntryRules::new(
            Rule::DynamicDataEntries,
            (Rule::DynamicDataClient, Key::Client),
            Rule::DynamicDataExpires,
        )
    },
    member_aliases: EntryRules::member_aliases(Rule::DynamicDataAliases),
    take_over: None,
    has_group_data: true,
};

const USER_ALIASES: List = List {
    family: Family::Alias,
    root: Rule::UserAliasesRoot,
    entity: Rule::UserAliasesEntity,
    tuples: Tuples::ExactlyOne(Rule::UserAliasesTuples),
    publish_id: Some(Rule::UserAliasesPublishId),
    publish_needs_id: Some(Rule::AliasPublishId.error()),
    tuple_id: (Rule::UserAliasesTupleId, TupleId::Client),
    status: Rule::UserAliasesStatus,
    entries: EntryRules {
        status: Some(Rule::UserAliasesEntryStatus),
        publish_forbids: Some(Rule::AliasPublishAttributes.error()),
        ..EntryRules::new(
            Rule::UserAliasesEntries,
            (Rule::UserAliasesAliasId, Key::AliasId),
            Rule::UserAliasesExpires,
        )
    },
    member_aliases: None,
    take_over: Some(Rule::UserAliasesTakeOver),
    has_group_data: false,
};

const ALIAS_STATUS: List = List {
    family: Family::Alias,
    root: Rule::AliasStatusRoot,
    entity: Rule::AliasStatusEntity,
    tuples: Tuples::AtMostOne(Rule::AliasStatusTuples),
    publish_id: Some(Rule::AliasStatusPublishId),
    publish_needs_id: None,
    tuple_id: (Rule::AliasStatusTupleId, TupleId::AliasOrHolder),
    status: Rule::AliasStatusStatus,
    entries: EntryRules::new(
        Rule::AliasStatusEntries,
        (Rule::AliasStatusUser, Key::User),
        Rule::AliasStatusExpires,
    ),
    member_aliases: None,
    // This list has no item for it, but step 6 of 9A.2.2.3.3 acts on its value.
    take_over: Some(Rule::UserAliasesTakeOver),
    has_group_data: false,
};
