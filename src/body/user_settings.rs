//! The service settings of a user's clients.

use super::entries::Entries;
use crate::format::field::Leaf;
use crate::format::settings::model::PocSettings;
use crate::format::settings::{Entity, ProfileIndex, Setting, write_document, write_entity};
use crate::macros::{adders, bodies, setters};
use crate::value::{AnswerMode, ClientId, SettingsNamespace};
use crate::xml::{Extensions, Layout};

bodies! {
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
    #[derive(Default)]
    pub struct UserSettings {
        /// The clients (item 2). A PUBLISH needs one.
        pub clients: Entries<ClientSettings>,
    }

    /// One client in a [`UserSettings`].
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

    /// A user profile, by its index.
    #[derive(Copy)]
    pub struct Profile {
        /// The namespace in which the peer looks for the index.
        pub namespace: SettingsNamespace,
        /// The profile's `user-profile-index` (7.2.3 step 4b).
        pub index: u64,
    }
}

typed_body!(UserSettings from PocSettings as Settings);
entries!(ClientSettings by ClientId;);

impl UserSettings {
    /// Makes a body with its first client.
    #[must_use]
    pub fn new(client: ClientSettings) -> Self {
        Self { clients: Entries::new() }.with_client(client)
    }

    adders! {
        /// Adds a client, or replaces the one with its identifier.
        with_client(client: ClientSettings) to clients;
    }

    fn from_valid(settings: PocSettings) -> Option<Self> {
        let client = |entity: Entity| {
            Some(ClientSettings {
                id: entity.id?,
                answer_mode: entity.answer_mode.and_then(|setting| setting.value()),
                profile: entity
                    .profile_index
                    .map(|profile| Profile::new(profile.namespace, profile.index)),
                multiplex_support: entity.multiplex_support.is_some_and(|leaf| leaf.value),
            })
        };
        Some(Self { clients: Entries::convert(settings.entities, client)? })
    }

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

impl From<UserSettings> for PocSettings {
    fn from(body: UserSettings) -> Self {
        let entity = |client: ClientSettings| {
            let rest = client.entity_without_id();
            Entity { id: Some(client.id), ..rest }
        };
        Self {
            entities: body.clients.into_iter().map(entity).collect(),
            extensions: Extensions::new(),
        }
    }
}

impl ClientSettings {
    /// Makes settings with no answer mode.
    #[must_use]
    pub fn new(id: ClientId, profile: Profile) -> Self {
        Self { id, answer_mode: None, profile: Some(profile), multiplex_support: false }
    }

    setters! {
        /// Sets the answer mode.
        with_answer_mode(answer_mode: AnswerMode);
        /// Sets the profile.
        with_profile(profile: Profile);
        /// Sets `multiplex-support`.
        with_multiplex_support(multiplex_support: bool);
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
