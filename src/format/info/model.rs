//! The info part, and its parameters.

use std::fmt;

#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

use super::names::{Names, RequestType};
use crate::macros::{other_serializers, serialize_fields};
use crate::value::{AccessToken, ClientId, Identifier, Service, UserId};
use crate::xml::{Element, Extensions, Layout, Writable};

/// An `application/vnd.3gpp.mcptt-info+xml` document (annex F.1), or its like for MCData † or
/// MCVideo †. The [procedures](crate::procedure) build and read it with the rest of a request.
///
/// Only what they use is typed. The parameters of calls are kept, and written back in order.
///
/// ```
/// use mcptt_codec::{Info, Service};
///
/// // The body of the 200 to a settings PUBLISH from a user's second device (7.3.3).
/// let mut info = Info::new(Service::Mcptt);
/// info.multiple_devices = Some(true.into());
/// assert_eq!(info.media_type(), "application/vnd.3gpp.mcptt-info+xml");
///
/// let read = Info::parse(info.to_xml())?;
/// assert_eq!(read.multiple_devices.unwrap().value(), Some(&true));
/// # Ok::<(), mcptt_codec::ParseError>(())
/// ```
#[cfg_attr(feature = "serde", derive(Deserialize), serde(deny_unknown_fields))]
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The service, which decides the names.
    pub service: Service,
    /// `mcptt-access-token`.
    pub access_token: Option<Parameter<AccessToken>>,
    /// `mcptt-request-uri`: the user, group or alias that the request is about.
    pub request_uri: Option<Parameter<Identifier>>,
    /// `mcptt-calling-user-id`.
    pub calling_user: Option<Parameter<UserId>>,
    /// `mcptt-client-id`.
    pub client: Option<Parameter<ClientId>>,
    /// `request-type` or `req-type`, if it has one of the values of a subscription.
    pub request_type: Option<Parameter<RequestType>>,
    /// `multiple-devices-ind` †.
    pub multiple_devices: Option<Parameter<bool>>,
    /// All else that `mcptt-Params` holds, but its `anyExt`.
    #[cfg_attr(feature = "serde", serde(default))]
    pub parameters: Extensions,
    /// All else that this `anyExt` holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub any_ext: Extensions,
    /// All else that the root holds.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) lacks_parameters: Quirk,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) has_empty_any_ext: Quirk,
}

#[cfg(feature = "serde")]
impl Serialize for Info {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut shown = self.clone();
        if let Some(token) = &mut shown.access_token {
            token.extensions.withhold_all();
        }
        serialize_fields!(
            @write &shown, serializer, Info: service, [access_token], [request_uri], [calling_user],
            [client], [request_type], [multiple_devices], [parameters], [any_ext], [extensions],
            [lacks_parameters], [has_empty_any_ext]
        )
    }
}

/// A choice of the sender that is written back, and means nothing. So all of these are equal.
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize), serde(transparent))]
#[derive(Clone, Copy, Default, Eq)]
pub(super) struct Quirk(pub(super) bool);

impl Quirk {
    pub(super) fn is_off(&self) -> bool {
        !self.0
    }
}

#[cfg(feature = "serde")]
impl crate::serde_form::Optional for Quirk {
    fn is_absent(&self) -> bool {
        self.is_off()
    }
}

impl PartialEq for Quirk {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Info {
    /// Makes a document with no parameters.
    #[must_use]
    pub fn new(service: Service) -> Self {
        Self { service, ..Self::default() }
    }

    /// Writes compact UTF-8 XML, with a declaration.
    #[must_use]
    pub fn to_xml(&self) -> String {
        self.written(Layout::Compact)
    }

    other_serializers!();

    /// The Content-Type of this document.
    #[must_use]
    pub fn media_type(&self) -> &'static str {
        Names::of(self.service).media_type
    }

    /// Each typed parameter that is there, as its name and, if it is encrypted, what it keeps.
    pub(crate) fn typed(&self) -> impl Iterator<Item = (&'static str, Option<&Extensions>)> {
        fn named<'a, T>(
            name: &'static str,
            parameter: &'a Option<Parameter<T>>,
        ) -> Option<(&'static str, Option<&'a Extensions>)> {
            let Parameter { value, extensions, .. } = parameter.as_ref()?;
            Some((name, value.is_none().then_some(extensions)))
        }
        let names = Names::of(self.service);
        [
            named(names.access_token, &self.access_token),
            named(names.request_uri, &self.request_uri),
            named(names.calling_user, &self.calling_user),
            named(names.client, &self.client),
            named(super::names::MULTIPLE_DEVICES, &self.multiple_devices),
        ]
        .into_iter()
        .flatten()
    }
}

/// Kept content shows only by name, since a misspelt or repeated token is kept.
impl fmt::Debug for Info {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kept = [&self.parameters, &self.any_ext, &self.extensions].map(Extensions::elements);
        formatter
            .debug_struct("Info")
            .field("service", &self.service)
            .field("access_token", &self.access_token)
            .field("request_uri", &self.request_uri)
            .field("calling_user", &self.calling_user)
            .field("client", &self.client)
            .field("request_type", &self.request_type)
            .field("multiple_devices", &self.multiple_devices)
            .field("kept", &kept.into_iter().flatten().map(Element::name).collect::<Vec<_>>())
            .finish()
    }
}

/// A parameter of an [`Info`]: a value, or an encrypted one. Make it with `into()`.
#[cfg_attr(
    feature = "serde",
    derive(Deserialize),
    serde(deny_unknown_fields, bound(deserialize = "T: Deserialize<'de>"))
)]
#[derive(Clone, PartialEq, Eq)]
pub struct Parameter<T> {
    /// An explicit `null`, so that a stored value that lost this field does not pass for encrypted.
    #[cfg_attr(feature = "serde", serde(deserialize_with = "Option::deserialize"))]
    pub(crate) value: Option<T>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) omits_type: Quirk,
    /// All else that the element holds, such as its `EncryptedData`.
    #[cfg_attr(feature = "serde", serde(default))]
    pub extensions: Extensions,
}

serialize_fields!(Parameter<T>: value, [omits_type], [extensions]);

impl<T> Parameter<T> {
    /// The value; `None` if it is encrypted (6.6.2).
    pub fn value(&self) -> Option<&T> {
        self.value.as_ref()
    }

    #[cfg(feature = "protection")]
    pub(crate) fn replace_value_with(&mut self, encrypted_data: Element) {
        self.value = None;
        self.extensions.push(encrypted_data);
    }
}

impl<T> From<T> for Parameter<T> {
    fn from(value: T) -> Self {
        Self { value: Some(value), omits_type: Quirk(false), extensions: Extensions::new() }
    }
}

impl<T: fmt::Debug> fmt::Debug for Parameter<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Some(value) => value.fmt(formatter),
            None => formatter.write_str("Encrypted"),
        }
    }
}

/// The `type` of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protection {
    Normal,
    Encrypted,
}

impl Protection {
    pub(crate) const fn as_str(self) -> &'static str {
        match self {
            Self::Normal => "Normal",
            Self::Encrypted => "Encrypted",
        }
    }
}
