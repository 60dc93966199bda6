//! The service settings of a user's clients.

#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

use super::entries::{Entries, entry};
use super::error::{BodyError, InvalidBody};
use super::parse::{self, Body, FromDocument};
use crate::format::field::Leaf;
use crate::format::settings::model::PocSettings;
use crate::format::settings::{Entity, ProfileIndex, Setting, write_document, write_entity};
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{AnswerMode, ClientId, Kind, SettingsNamespace};
use crate::xml::{Extensions, Layout, Writable};

/// The answer mode and the selected profile at each of a user's clients (7.4.1.2.2).
///
/// A server that has no settings yet lists no client, or one with only its ID (RFC 4354, 5.7).
/// Those are warnings, and `default()` and `ClientSettings::from` build them.
///
/// ```
/// use mcptt_codec::body::{ClientSettings, Profile, UserSettings};
/// use mcptt_codec::{AnswerMode, ClientId, SettingsNamespace};
///
/// let radio = ClientSettings::new(ClientId::fresh(), Profile::new(SettingsNamespace::Mcs, 2))
///     .with_answer_mode(AnswerMode::Automatic);
/// let body = UserSettings::parse(UserSettings::new(radio).to_xml())?;
/// assert_eq!(body.clients[0].answer_mode, Some(AnswerMode::Automatic));
/// assert_eq!(body.clients[0].profile_index(), Some(2));
/// # Ok::<(), mcptt_codec::BodyError>(())
/// ```
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct UserSettings {
    /// The clients (item 2). A PUBLISH needs one.
    pub clients: Entries<ClientSettings>,
}

/// One client in a [`UserSettings`].
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClientSettings {
    /// The client.
    pub id: ClientId,
    /// The answer mode, which every service but MCData † needs (7.2.3 step 4a).
    pub answer_mode: Option<AnswerMode>,
    /// The selected profile in a PUBLISH, and the active one in a NOTIFY (item 3).
    pub profile: Option<Profile>,
    /// `multiplex-support` †.
    pub multiplex_support: bool,
}

serialize_fields!(ClientSettings: id, [answer_mode], [profile], multiplex_support);

/// A user profile, by its index.
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The namespace in which the peer looks for the index.
    pub namespace: SettingsNamespace,
    /// The profile's `user-profile-index` (7.2.3 step 4b).
    pub index: u64,
}

impl UserSettings {
    /// Makes a body with its first client.
    #[must_use]
    pub fn new(client: ClientSettings) -> Self {
        Self { clients: Entries::new() }.with_client(client)
    }

    /// Reads leniently, and checks the rules. [`Parser::parse_body`](crate::Parser::parse_body)
    /// also returns the repairs and warnings.
    ///
    /// # Errors
    ///
    /// The input is refused, or it breaks a rule at error level.
    pub fn parse(input: impl AsRef<[u8]>) -> Result<Self, BodyError> {
        parse::from_bytes(input.as_ref())
    }

    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();

    /// Adds a client, or replaces the one with its identifier.
    #[must_use]
    pub fn with_client(mut self, client: impl Into<ClientSettings>) -> Self {
        self.clients.insert(client.into());
        self
    }
}

impl Body for UserSettings {
    const KIND: Kind = Kind::Settings;

    fn to_xml(&self) -> String {
        self.to_xml()
    }
}

impl FromDocument for UserSettings {
    type Document = PocSettings;

    fn from_valid(settings: PocSettings) -> Option<Self> {
        let client = |entity: &mut Entity| {
            Some(ClientSettings {
                id: entity.id.take()?,
                answer_mode: entity.answer_mode.as_ref().and_then(|setting| setting.value()),
                profile: entity
                    .profile_index
                    .as_ref()
                    .map(|profile| Profile::new(profile.namespace, profile.index)),
                multiplex_support: entity.multiplex_support.as_ref().is_some_and(|leaf| leaf.value),
            })
        };
        Some(Self { clients: Entries::convert(settings.entities, client)? })
    }
}

impl Writable for UserSettings {
    fn write(&self, out: &mut String, layout: Layout) {
        let uses = |namespace| {
            self.clients.iter().any(|client| client.entity_without_id().uses(namespace))
        };
        write_document((out, layout), uses, Extensions::NONE, |writer| {
            for client in &self.clients {
                write_entity(writer, Some(&client.id), &client.entity_without_id());
            }
        });
    }
}

impl TryFrom<PocSettings> for UserSettings {
    type Error = InvalidBody;

    fn try_from(document: PocSettings) -> Result<Self, InvalidBody> {
        parse::from_document(document)
    }
}

impl From<UserSettings> for PocSettings {
    fn from(body: UserSettings) -> Self {
        let entity = |client: &ClientSettings| Entity {
            id: Some(client.id.clone()),
            ..client.entity_without_id()
        };
        Self { entities: body.clients.iter().map(entity).collect(), extensions: Extensions::new() }
    }
}

impl ClientSettings {
    /// Makes settings with no answer mode.
    #[must_use]
    pub fn new(id: ClientId, profile: Profile) -> Self {
        Self { id, answer_mode: None, profile: Some(profile), multiplex_support: false }
    }

    /// Sets the answer mode.
    #[must_use]
    pub fn with_answer_mode(self, answer_mode: AnswerMode) -> Self {
        Self { answer_mode: Some(answer_mode), ..self }
    }

    /// Sets the profile.
    #[must_use]
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Sets `multiplex-support`.
    #[must_use]
    pub fn with_multiplex_support(self, multiplex_support: bool) -> Self {
        Self { multiplex_support, ..self }
    }

    /// The index of the profile, whatever its namespace.
    #[must_use]
    pub fn profile_index(&self) -> Option<u64> {
        self.profile.map(|profile| profile.index)
    }

    fn entity_without_id(&self) -> Entity {
        Entity {
            answer_mode: self.answer_mode.map(Setting::new),
            profile_index: self
                .profile
                .map(|profile| ProfileIndex::new(profile.namespace, profile.index)),
            multiplex_support: self.multiplex_support.then(|| Leaf::new(true)),
            ..Entity::default()
        }
    }
}

impl From<ClientId> for ClientSettings {
    fn from(id: ClientId) -> Self {
        Self { id, answer_mode: None, profile: None, multiplex_support: false }
    }
}

impl Profile {
    /// Names a profile.
    #[must_use]
    pub const fn new(namespace: SettingsNamespace, index: u64) -> Self {
        Self { namespace, index }
    }
}

entry!(ClientSettings, by ClientId);
