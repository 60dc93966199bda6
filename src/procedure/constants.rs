//! The fixed values of headers and media types.

use crate::format::info::RequestType;
use crate::format::info::names::Names;
use crate::value::{Kind, Service};

pub use crate::format::root::{FILTER_MEDIA_TYPE, PIDF_MEDIA_TYPE, POC_SETTINGS_MEDIA_TYPE};

/// The media type of MCPTT's [info part](crate::Info) (annex F.1).
pub const MCPTT_INFO_MEDIA_TYPE: &str = Names::of(Service::Mcptt).media_type;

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
pub const ALIAS_STATUS_REQUEST_TYPE: &str = RequestType::UserAliases.as_str();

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

    pub(super) const fn event(self) -> &'static str {
        if matches!(self, Self::Settings) { POC_SETTINGS_EVENT } else { PRESENCE_EVENT }
    }
}
