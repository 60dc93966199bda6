//! The header values that the procedures fix.

use std::borrow::Cow;

/// The header values that a procedure fixes for a request.
///
/// ```
/// use mcptt_codec::{ClientId, Service, procedure};
///
/// let user = "sip:alice@example.org".parse()?;
/// let headers = procedure::set_aliases(Service::Mcptt, &user, &ClientId::fresh(), []).headers;
/// let lines: Vec<String> = headers.iter().map(|(name, value)| format!("{name}: {value}")).collect();
/// assert_eq!(lines[..2], ["Event: presence", "Expires: 0"]);
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Headers {
    /// Event.
    pub event: &'static str,
    /// Expires; a NOTIFY has none.
    pub expires: Option<u32>,
    /// P-Preferred-Service; a request within a dialog has none.
    pub preferred_service: Option<&'static str>,
    /// P-Asserted-Service, which a server sends in its place.
    pub asserted_service: Option<&'static str>,
    /// Accept; only a SUBSCRIBE has it.
    pub accept: Option<&'static str>,
}

impl Headers {
    pub(super) const fn new(event: &'static str) -> Self {
        Self { event, expires: None, preferred_service: None, asserted_service: None, accept: None }
    }

    /// The same headers, as a server sends them.
    pub(super) const fn asserted(self) -> Self {
        Self { preferred_service: None, asserted_service: self.preferred_service, ..self }
    }

    /// Each header that is set, as its name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, String)> + use<> {
        self.values().map(|(name, value)| (name, value.into_owned()))
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (&'static str, Cow<'static, str>)> + use<> {
        present([
            ("Event", Some(self.event.into())),
            ("Expires", self.expires.map(|seconds| seconds.to_string().into())),
            ("P-Preferred-Service", self.preferred_service.map(Cow::from)),
            ("P-Asserted-Service", self.asserted_service.map(Cow::from)),
            ("Accept", self.accept.map(Cow::from)),
        ])
    }
}

pub(super) fn present<T, const N: usize>(
    headers: [(&'static str, Option<T>); N],
) -> impl Iterator<Item = (&'static str, T)> {
    headers.into_iter().filter_map(|(name, value)| Some((name, value?)))
}
