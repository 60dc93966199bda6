//! The elements of a settings document.

#[cfg(feature = "serde")]
use serde::Deserialize;

use crate::format::field::Leaf;
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{AnswerMode, ClientId, SettingsNamespace};
use crate::xml::{Extensions, Layout, Writable};

/// An `application/poc-settings+xml` document (RFC 4354) with its MC extensions, right or wrong.
///
/// It writes back all that it read. Its parts are in [`settings`](crate::settings), and
/// [`UserSettings`](crate::body::UserSettings) is its typed body.
///
/// ```
/// use mcptt_codec::settings::{Entity, ProfileIndex, Setting};
/// use mcptt_codec::{AnswerMode, ClientId, PocSettings, SettingsNamespace};
///
/// let mut entity = Entity::new(ClientId::fresh());
/// entity.answer_mode = Some(Setting::new(AnswerMode::Manual));
/// entity.session_barring = Some(Setting::new(true));
/// entity.profile_index = Some(ProfileIndex::new(SettingsNamespace::Mcs, 1));
/// let mut settings = PocSettings::default();
/// settings.entities.push(entity);
///
/// assert_eq!(PocSettings::parse(settings.to_xml())?, settings);
/// # Ok::<(), mcptt_codec::ParseError>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PocSettings {
    /// Each `entity`.
    #[cfg_attr(
        feature = "serde",
        serde(default, deserialize_with = "crate::serde_form::not_too_dense")
    )]
    pub entities: Vec<Entity>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(PocSettings: [entities], [extensions]);

/// `entity` (RFC 4354, 6.1): the settings of one client.
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entity {
    /// `id`.
    pub id: Option<ClientId>,
    /// `isb-settings`: whether incoming sessions are barred.
    pub session_barring: Option<Setting<bool>>,
    /// `am-settings`.
    pub answer_mode: Option<Setting<AnswerMode>>,
    /// `ipab-settings`: whether incoming personal alerts are barred.
    pub alert_barring: Option<Setting<bool>>,
    /// `sss-settings`: whether the client supports simultaneous sessions.
    pub simultaneous_sessions: Option<Setting<bool>>,
    /// `selected-user-profile-index` (7.4.1.2.2).
    pub profile_index: Option<ProfileIndex>,
    /// `multiplex-support` †, which is always in `mcsSettings`. Absent means false.
    pub multiplex_support: Option<Leaf<bool>>,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(
    Entity: [id], [session_barring], [answer_mode], [alert_barring], [simultaneous_sessions],
    [profile_index], [multiplex_support], [extensions]
);

/// One of RFC 4354's four settings: an element around the child that carries the value.
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting<T> {
    /// The child; `None` if it is missing or its value is not valid.
    pub child: Option<Leaf<T>>,
    /// All else that the outer element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(Setting<T>: [child], [extensions]);

/// `selected-user-profile-index` (7.4.1.2.2).
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProfileIndex {
    /// The namespace, which also decides the form that is written.
    pub namespace: SettingsNamespace,
    /// The `user-profile-index` of the selected user profile.
    pub index: u64,
    /// All else that the element holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
    /// All else that the child element holds. Only `mcsSettings` has one to write it in.
    #[cfg_attr(feature = "serde", serde(default))]
    pub child_extensions: Extensions,
}

serialize_fields!(ProfileIndex: namespace, index, [extensions], [child_extensions]);

impl PocSettings {
    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();
}

impl Entity {
    /// Makes an element with no settings.
    #[must_use]
    pub fn new(id: ClientId) -> Self {
        Self { id: Some(id), ..Self::default() }
    }
}

impl<T: Copy> Setting<T> {
    /// Makes an element with only its value.
    pub const fn new(value: T) -> Self {
        Self { child: Some(Leaf::new(value)), extensions: Extensions::new() }
    }

    /// The child's value.
    pub fn value(&self) -> Option<T> {
        self.child.as_ref().map(|child| child.value)
    }
}

impl<T> Setting<T> {
    /// What the outer element and its child keep.
    pub(crate) fn kept(&self) -> (&Extensions, Option<&Extensions>) {
        (&self.extensions, self.child.as_ref().map(|child| &child.extensions))
    }
}

impl ProfileIndex {
    /// Makes an element with only its value.
    #[must_use]
    pub const fn new(namespace: SettingsNamespace, index: u64) -> Self {
        Self {
            namespace,
            index,
            extensions: Extensions::new(),
            child_extensions: Extensions::new(),
        }
    }
}
