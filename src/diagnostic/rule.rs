//! Every rule, with its id and a summary.

use crate::macros::keywords;

macro_rules! catalogue {
    ($($rule:ident = $id:literal, $summary:literal;)+) => {
        keywords! {
            /// A rule that a body or a request can break. Its id, which `as_str` gives, is the clause and the
            /// number of the item or step there.
            ///
            /// ```
            /// use mcptt_codec::Rule;
            ///
            /// let rule: Rule = "9.3.1.2/user/8".parse()?;
            /// assert_eq!(rule, Rule::UserAffiliationGroup);
            /// assert_eq!((rule.standard(), rule.clause()), ("TS 24.379", "9.3.1.2"));
            /// for rule in Rule::ALL {
            ///     println!("{rule:20} {}", rule.summary());
            /// }
            /// # Ok::<(), mcptt_codec::ValueError>(())
            /// ```
            #[non_exhaustive]
            pub enum Rule as "the id of a rule" {
                $(#[doc = concat!("`", $id, "`: ", $summary)] $rule = $id,)+
            }
        }

        impl Rule {
            /// What a body that keeps the rule is like, in one sentence.
            #[must_use]
            pub const fn summary(self) -> &'static str {
                match self {
                    $(Self::$rule => $summary,)+
                }
            }
        }
    };
}

catalogue! {
    UserAffiliationRoot = "9.3.1.2/user/1", "The root is `presence`.";
    UserAffiliationEntity = "9.3.1.2/user/2", "`entity` identifies the user.";
    UserAffiliationTuples = "9.3.1.2/user/3", "No two tuples have one id.";
    UserAffiliationPublishId = "9.3.1.2/user/4", "There is at most one `p-id`.";
    UserAffiliationTupleId = "9.3.1.2/user/5", "Each tuple's `id` is a client ID.";
    UserAffiliationStatus = "9.3.1.2/user/6", "Each tuple has exactly one `status`.";
    UserAffiliationEntries = "9.3.1.2/user/7", "A tuple names each group once, and the body is not an alias body.";
    UserAffiliationGroup = "9.3.1.2/user/8", "Each `affiliation` has a `group`.";
    UserAffiliationEntryStatus = "9.3.1.2/user/9", "Any `status` of an `affiliation` is a listed value.";
    UserAffiliationExpires = "9.3.1.2/user/10", "Any `expires` of an `affiliation` is a date.";

    GroupAffiliationRoot = "9.3.1.2/group/1", "The root is `presence`.";
    GroupAffiliationEntity = "9.3.1.2/group/2", "`entity` identifies the group.";
    GroupAffiliationTuples = "9.3.1.2/group/3", "There is exactly one tuple.";
    GroupAffiliationPublishId = "9.3.1.2/group/4", "There is at most one `p-id`.";
    GroupAffiliationTupleId = "9.3.1.2/group/5", "The tuple's `id` identifies the user.";
    GroupAffiliationStatus = "9.3.1.2/group/6", "The tuple has exactly one `status`.";
    GroupAffiliationEntries = "9.3.1.2/group/7", "The tuple names each client once, and the body is not an alias body.";
    GroupAffiliationClient = "9.3.1.2/group/8", "Each `affiliation` has a client ID in `client`.";
    GroupAffiliationExpires = "9.3.1.2/group/9", "Any `expires` of an `affiliation` is a date.";
    GroupAffiliationAliases = "9.3.1.2/group/10", "Each `functionalAlias` has its own `functionalAliasID`, and any `expires` is a date.";

    DynamicDataRoot = "9.3.1.2/dynamic/1", "The root is `presence`.";
    DynamicDataEntity = "9.3.1.2/dynamic/2", "`entity` identifies the group.";
    DynamicDataGroupStatus = "9.3.1.2/dynamic/3", "There is at most one `groupStatus`, `in-peril` or `emergency`.";
    DynamicDataModifiedBy = "9.3.1.2/dynamic/4", "Any `ModifiedBy` is an identifier.";
    DynamicDataAdditionalData = "9.3.1.2/dynamic/5", "There is at most one `additionalData`.";
    DynamicDataBroadcastAlias = "9.3.1.2/dynamic/6", "Any `groupBroadcastAlias` is an identifier.";
    DynamicDataRegroupAlias = "9.3.1.2/dynamic/7", "Any `groupRegroupAlias` is an identifier.";
    DynamicDataCallOngoing = "9.3.1.2/dynamic/8", "Any `groupCallOngoing` is a boolean.";
    DynamicDataTuples = "9.3.1.2/dynamic/9", "No two tuples have one id.";
    DynamicDataTupleId = "9.3.1.2/dynamic/10", "Each tuple's `id` identifies a member.";
    DynamicDataStatus = "9.3.1.2/dynamic/11", "Each tuple has exactly one `status`.";
    DynamicDataEntries = "9.3.1.2/dynamic/12", "A tuple names each client once, and the body is not an alias body.";
    DynamicDataClient = "9.3.1.2/dynamic/13", "Each `affiliation` has a client ID in `client`.";
    DynamicDataExpires = "9.3.1.2/dynamic/14", "Any `expires` of an `affiliation` is a date.";
    DynamicDataAliases = "9.3.1.2/dynamic/15", "Each `functionalAlias` has its own `functionalAliasID`, and any `expires` is a date.";

    UserAliasesRoot = "9A.3.1.2/user/1", "The root is `presence`.";
    UserAliasesEntity = "9A.3.1.2/user/2", "`entity` identifies the user.";
    UserAliasesTuples = "9A.3.1.2/user/3", "There is exactly one tuple.";
    UserAliasesPublishId = "9A.3.1.2/user/4", "There is at most one `p-id-fa`.";
    UserAliasesTupleId = "9A.3.1.2/user/5", "The tuple's `id` is a client ID.";
    UserAliasesStatus = "9A.3.1.2/user/6", "The tuple has exactly one `status`.";
    UserAliasesEntries = "9A.3.1.2/user/7", "The tuple names each alias once, and the body is not an affiliation body.";
    UserAliasesAliasId = "9A.3.1.2/user/8", "Each `functionalAlias` has a `functionalAliasID`.";
    UserAliasesEntryStatus = "9A.3.1.2/user/9", "Any `status` of a `functionalAlias` is a listed value.";
    UserAliasesExpires = "9A.3.1.2/user/10", "Any `expires` of a `functionalAlias` is a date.";
    UserAliasesTakeOver = "9A.3.1.2/user/11", "There is at most one `take-over`, and it is true.";

    AliasStatusRoot = "9A.3.1.2/alias/1", "The root is `presence`.";
    AliasStatusEntity = "9A.3.1.2/alias/2", "`entity` identifies the alias.";
    AliasStatusTuples = "9A.3.1.2/alias/3", "There is exactly one tuple.";
    AliasStatusPublishId = "9A.3.1.2/alias/4", "There is at most one `p-id-fa`.";
    AliasStatusTupleId = "9A.3.1.2/alias/5", "The tuple's `id` identifies the alias or a holder.";
    AliasStatusStatus = "9A.3.1.2/alias/6", "The tuple has exactly one `status`.";
    AliasStatusEntries = "9A.3.1.2/alias/7", "The tuple names each user once, and the body is not an affiliation body.";
    AliasStatusUser = "9A.3.1.2/alias/8", "Each `functionalAlias` has a `user`.";
    AliasStatusExpires = "9A.3.1.2/alias/9", "Any `expires` of a `functionalAlias` is a date.";

    SettingsRoot = "7.4.1.2.2/1", "The root is `poc-settings`.";
    SettingsEntities = "7.4.1.2.2/2", "There are one or more entities, each with its own client ID.";
    SettingsProfileIndex = "7.4.1.2.2/3", "Each entity has exactly one profile index, a non-negative integer.";

    PidfEntity = "RFC3863/4.1.1", "`entity` is present.";
    PidfTuple = "RFC3863/4.1.2", "Each tuple has its own id and exactly one `status`.";
    PidfBasic = "RFC3863/4.1.4", "There is at most one `basic`, `open` or `closed`.";
    PidfContact = "RFC3863/4.1.5", "There is at most one `contact`, and any `priority` is from 0 to 1.";
    PidfTimestamp = "RFC3863/4.1.7", "There is at most one `timestamp`, a date.";
    PidfMustUnderstand = "RFC3863/4.2.3", "No entry holds an unknown element marked `mustUnderstand`.";
    PocSetting = "RFC4354/6.1", "Each setting stands once, and holds its child with a valid value.";

    AliasPublishAttributes = "9A.2.1.2/6c", "In a per-user alias PUBLISH, no entry has `status` or `expires`.";
    AliasPublishId = "9A.2.1.2/6e", "A per-user alias PUBLISH has a `p-id-fa` that is not empty.";
    SettingsPublishAnswerMode = "7.2.3/4a", "In a settings PUBLISH, each entity has an answer mode.";
    SettingsNotifyAnswerMode = "7.3.6.2/1a", "In a settings NOTIFY, each entity has an answer mode.";
    AffiliationPublishAttributes = "9.2.1.2/attributes", "In a per-user affiliation PUBLISH, no entry has `status` or `expires`. †";
    AffiliationPublishId = "9.2.1.2/p-id", "A per-user affiliation PUBLISH has a `p-id`. †";
    GroupPublishExpires = "9.2.2.2.6/expires", "In a per-group PUBLISH, no `affiliation` has `expires`. †";
    GroupNotifyExpires = "9.2.2.3.5/expires", "In a per-group NOTIFY, each `affiliation` has `expires`. †";
    DynamicDataNotifyExpires = "9.2.2.3.10/expires", "In a dynamic data NOTIFY, each `affiliation` has `expires`. †";

    InfoParameters = "F.1.2/parameters", "In an info part, each parameter of these procedures stands once, with one value.";
    FilterUnderstood = "RFC4661/3", "A filter has only the expressions of TS 24.379.";

    RequestParts = "6.5/parts", "The parts are of one service, no type stands twice, and each has its type's root.";
    RequestEvent = "RFC3903/6", "The body is one of the package that Event names.";
    RequestBody = "RFC3903/4.2", "An initial PUBLISH holds the list or the settings that it publishes.";
    RequestInfo = "F.1.3/request", "There is an info part, with all that the procedure needs.";
    RequestTarget = "9A.2.2.3.3/8", "A list or a filter is about those whom the info part names.";
    RequestClient = "7.2.3/client", "The info part and the list or the settings name one client.";
    RequestExpires = "9A.2.2.3.3/3", "Expires is a number, and in a PUBLISH of a list 0 or 4294967295.";
    RequestDecrypted = "7.3.3/3", "Each encrypted value is decrypted.";
    RequestAccounted = "RFC5621/8", "All that was meant as an MC part or binding is read as one.";
    RequestSigned = "6.6.3/signed", "Each signature is checked and holds, and each MC part has one.";
    RequestRole = "9A.2.2/role", "The request is one that the receiver's role receives.";
    ResponseHeaders = "RFC3261/20", "Each header of a response that the procedures use can be read, and has one value.";
}

impl Rule {
    /// The document that the rule is from: `TS 24.379`, or an RFC such as `RFC 3863`.
    #[must_use]
    pub fn standard(self) -> &'static str {
        self.source().0
    }

    /// The clause of that document, such as `9.3.1.2`.
    #[must_use]
    pub fn clause(self) -> &'static str {
        self.source().1
    }

    fn source(self) -> (&'static str, &'static str) {
        match self.as_str().split_once('/').unwrap_or_default() {
            ("RFC3261", section) => ("RFC 3261", section),
            ("RFC3863", section) => ("RFC 3863", section),
            ("RFC3903", section) => ("RFC 3903", section),
            ("RFC4354", section) => ("RFC 4354", section),
            ("RFC4661", section) => ("RFC 4661", section),
            ("RFC5621", section) => ("RFC 5621", section),
            (clause, _) => ("TS 24.379", clause),
        }
    }
}
