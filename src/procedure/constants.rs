//! The fixed values of headers and media types.

use crate::rules::Kind;
use crate::value::Service;

/// The media type of affiliation and alias bodies (RFC 3863).
pub const PIDF_MEDIA_TYPE: &str = "application/pidf+xml";
/// The media type of settings bodies (RFC 4354).
pub const POC_SETTINGS_MEDIA_TYPE: &str = "application/poc-settings+xml";
/// The media type of the part that travels beside them (annex F.1). This crate does not read it.
pub const MCPTT_INFO_MEDIA_TYPE: &str = "application/vnd.3gpp.mcptt-info+xml";

/// The event package of affiliation and aliases (RFC 3856).
pub const PRESENCE_EVENT: &str = "presence";
/// The event package of settings (RFC 4354).
pub const POC_SETTINGS_EVENT: &str = "poc-settings";

/// MCPTT's IMS communication service identifier, for P-Preferred-Service (9A.2.1.2 step 3).
pub const MCPTT_ICSI: &str = "urn:urn-7:3gpp-service.ims.icsi.mcptt";
/// MCData's identifier †.
pub const MCDATA_ICSI: &str = "urn:urn-7:3gpp-service.ims.icsi.mcdata";
/// MCVideo's identifier †.
pub const MCVIDEO_ICSI: &str = "urn:urn-7:3gpp-service.ims.icsi.mcvideo";

/// The Expires value of all that is meant to last: the highest that RFC 3261 allows.
pub const MAX_EXPIRES: u32 = u32::MAX;

/// The `request-type` in the mcptt-info part of a subscription to aliases (9A.2.1.3 step 2b).
pub const ALIAS_STATUS_REQUEST_TYPE: &str = "functional-alias-status-determination";

impl Service {
    /// The service's IMS communication service identifier.
    #[must_use]
    pub const fn icsi(self) -> &'static str {
        match self {
            Self::Mcptt => MCPTT_ICSI,
            Self::Mcdata => MCDATA_ICSI,
            Self::Mcvideo => MCVIDEO_ICSI,
        }
    }
}

impl Kind {
    /// The Content-Type of a body of this kind.
    #[must_use]
    pub const fn media_type(self) -> &'static str {
        if matches!(self, Self::Settings) { POC_SETTINGS_MEDIA_TYPE } else { PIDF_MEDIA_TYPE }
    }
}
