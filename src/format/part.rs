//! A document of any of the four formats that a request carries.

use super::filter::model::Filter;
use super::info::model::Info;
use super::info::names::Names;
use super::presence::model::Presence;
use super::root;
use super::settings::model::PocSettings;
use crate::macros::other_serializers;
use crate::xml::{KnownName, Layout, Writable};

/// The document in any part that the crate reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum PartDocument {
    /// `application/pidf+xml`.
    Presence(Box<Presence>),
    /// `application/poc-settings+xml`.
    Settings(PocSettings),
    /// The info part of any service.
    Info(Box<Info>),
    /// `application/simple-filter+xml`.
    Filter(Filter),
}

impl PartDocument {
    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();

    pub(crate) fn root(&self) -> KnownName {
        match self {
            Self::Presence(_) => root::PRESENCE,
            Self::Settings(_) => root::SETTINGS,
            Self::Info(info) => Names::of(info.service).root,
            Self::Filter(_) => root::FILTER,
        }
    }
}

impl Writable for PartDocument {
    fn write(&self, out: &mut String, layout: Layout) {
        match self {
            Self::Presence(presence) => presence.write(out, layout),
            Self::Settings(settings) => settings.write(out, layout),
            Self::Info(info) => info.write(out, layout),
            Self::Filter(filter) => filter.write(out, layout),
        }
    }
}
