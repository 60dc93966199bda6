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

macro_rules! setting {
    ($outer:literal, $child:literal, is_flag: $is_flag:literal) => {
        &SettingNames {
            outer: POC.name($outer),
            child: POC.name($child),
            order: Order { base: &POC, places: &[$child, OTHERS] },
            is_flag: $is_flag,
        }
    };
}

pub(crate) const ISB: &SettingNames =
    setting!("isb-settings", "incoming-session-barring", is_flag: true);
pub(crate) const AM: &SettingNames = setting!("am-settings", "answer-mode", is_flag: false);
pub(crate) const IPAB: &SettingNames =
    setting!("ipab-settings", "incoming-personal-alert-barring", is_flag: true);
pub(crate) const SSS: &SettingNames =
    setting!("sss-settings", "simultaneous-sessions-support", is_flag: true);
