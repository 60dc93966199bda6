//! The elements that have a type, and their order (RFC 4354, 6.1).

use crate::format::field::{OTHERS, Order};
use crate::value::SettingsNamespace;
use crate::value::namespace::POC;
use crate::xml::KnownName;

pub(crate) const ROOT: KnownName = POC.name("poc-settings");
pub(crate) const ENTITY: KnownName = POC.name("entity");
pub(crate) const MULTIPLEX_SUPPORT: KnownName =
    SettingsNamespace::Mcs.namespace().name("multiplex-support");
pub(crate) const SELECTED_INDEX: &str = "selected-user-profile-index";
pub(crate) const INNER_INDEX: &str = "user-profile-index";
pub(crate) const ID: &str = "id";
pub(super) const ACTIVE: &str = "active";

pub(super) const ROOT_ORDER: Order = Order { base: &POC, places: &[ENTITY.local, OTHERS] };
pub(super) const ENTITY_ORDER: Order = Order {
    base: &POC,
    places: &[ISB.outer.local, AM.outer.local, IPAB.outer.local, SSS.outer.local, OTHERS],
};

/// One of the four settings: an element whose first child carries the value.
#[derive(Debug)]
pub(crate) struct SettingNames {
    pub(crate) outer: KnownName,
    pub(crate) child: KnownName,
    pub(super) order: Order,
    /// Whether the value is the child's `active` attribute, rather than its text.
    pub(crate) is_flag: bool,
}

impl SettingNames {
    /// `places` are the child's name and [`OTHERS`].
    const fn new(outer: &'static str, places: &'static [&'static str; 2], is_flag: bool) -> Self {
        let order = Order { base: &POC, places };
        Self { outer: POC.name(outer), child: POC.name(places[0]), order, is_flag }
    }
}

pub(crate) const ISB: &SettingNames =
    &SettingNames::new("isb-settings", &["incoming-session-barring", OTHERS], true);
pub(crate) const AM: &SettingNames =
    &SettingNames::new("am-settings", &["answer-mode", OTHERS], false);
pub(crate) const IPAB: &SettingNames =
    &SettingNames::new("ipab-settings", &["incoming-personal-alert-barring", OTHERS], true);
pub(crate) const SSS: &SettingNames =
    &SettingNames::new("sss-settings", &["simultaneous-sessions-support", OTHERS], true);
