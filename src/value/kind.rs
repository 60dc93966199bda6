//! The kinds of body, and the requests that carry one.

use crate::macros::keywords;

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
