//! The choices that decide which namespace a body uses.

use crate::macros::keywords;

keywords! {
    /// A mission-critical service. All three use the same local names, in their own namespaces.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Service as "a service" {
        /// Push-to-talk (TS 24.379).
        #[default]
        Mcptt = "mcptt",
        /// Data †.
        Mcdata = "mcdata",
        /// Video †.
        Mcvideo = "mcvideo",
    }
}

keywords! {
    /// One of a service's two extensions of PIDF, each with its namespace.
    #[non_exhaustive]
    pub enum Family as "a family" {
        /// `urn:3gpp:ns:mcpttPresInfo:1.0` and its like (9.3.1.2).
        Affiliation = "affiliation",
        /// `urn:3gpp:ns:mcpttPresInfoFA:1.0` and its like (9A.3.1.2).
        Alias = "alias",
    }
}

keywords! {
    /// The namespace of the profile index. There is no default: a peer ignores the one that it
    /// does not know.
    #[non_exhaustive]
    pub enum SettingsNamespace as "a settings namespace" {
        /// `urn:3gpp:ns:mcpttSettings:1.0`, with the number as the element's text (7.4.1.2.2).
        Mcptt = "mcpttSettings",
        /// `urn:3gpp:mcsSettings:1.0` †, with the number in a child element. Every open
        /// implementation that was examined and names a namespace uses this one.
        Mcs = "mcsSettings",
    }
}
