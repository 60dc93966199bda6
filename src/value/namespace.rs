//! The namespaces that have typed content, with the prefixes of tables 7.4.1.2.2-1, 9.3.1.2-2
//! and 9A.3.1.2-2. Some peers match those prefixes as text.

use super::{Family, Service, SettingsNamespace};
use crate::xml::{Namespace, NamespaceId, Vocabulary};

const fn prefixed(number: u8, prefix: &'static str, uri: &'static str) -> Namespace {
    Namespace { id: NamespaceId::known(number), uri, prefix, assumed_prefix: prefix }
}

pub(crate) const PIDF: Namespace = prefixed(0, "", "urn:ietf:params:xml:ns:pidf");
pub(crate) const POC: Namespace =
    Namespace { prefix: "", ..prefixed(1, "PoC1Set", "urn:oma:params:xml:ns:poc:poc-settings") };
const MCPTT: Namespace = prefixed(2, "mcpttPI10", "urn:3gpp:ns:mcpttPresInfo:1.0");
const MCPTT_ALIAS: Namespace = prefixed(3, "mcpttPIFA10", "urn:3gpp:ns:mcpttPresInfoFA:1.0");
const MCDATA: Namespace = prefixed(4, "mcdataPI10", "urn:3gpp:ns:mcdataPresInfo:1.0");
const MCDATA_ALIAS: Namespace = prefixed(5, "mcdataPIFA10", "urn:3gpp:ns:mcdataPresInfoFA:1.0");
const MCVIDEO: Namespace = prefixed(6, "mcvideoPI10", "urn:3gpp:ns:mcvideoPresInfo:1.0");
const MCVIDEO_ALIAS: Namespace = prefixed(7, "mcvideoPIFA10", "urn:3gpp:ns:mcvideoPresInfoFA:1.0");
const MCPTT_SETTINGS: Namespace = prefixed(8, "mcptt10Set", "urn:3gpp:ns:mcpttSettings:1.0");
const MCS_SETTINGS: Namespace = prefixed(9, "mcs10Set", "urn:3gpp:mcsSettings:1.0");

const fn unprefixed(number: u8, uri: &'static str) -> Namespace {
    prefixed(number, "", uri)
}

pub(crate) const MCPTT_INFO: Namespace = unprefixed(10, "urn:3gpp:ns:mcpttInfo:1.0");
pub(crate) const MCDATA_INFO: Namespace = unprefixed(11, "urn:3gpp:ns:mcdataInfo:1.0");
pub(crate) const MCVIDEO_INFO: Namespace = unprefixed(12, "urn:3gpp:ns:mcvideoInfo:1.0");
pub(crate) const FILTER: Namespace = unprefixed(13, "urn:ietf:params:xml:ns:simple-filter");

/// That of the info part and the filter. In PIDF and settings, these namespaces are foreign.
pub(crate) const REQUEST_VOCABULARY: Vocabulary =
    &[&MCPTT_INFO, &MCDATA_INFO, &MCVIDEO_INFO, &FILTER];

/// That of PIDF and settings.
pub(crate) const VOCABULARY: Vocabulary = &[
    &PIDF,
    &MCPTT,
    &MCPTT_ALIAS,
    &POC,
    &MCS_SETTINGS,
    &MCPTT_SETTINGS,
    &MCDATA,
    &MCDATA_ALIAS,
    &MCVIDEO,
    &MCVIDEO_ALIAS,
];

impl Family {
    pub(crate) const fn namespace(self, service: Service) -> &'static Namespace {
        match (service, self) {
            (Service::Mcptt, Self::Affiliation) => &MCPTT,
            (Service::Mcptt, Self::Alias) => &MCPTT_ALIAS,
            (Service::Mcdata, Self::Affiliation) => &MCDATA,
            (Service::Mcdata, Self::Alias) => &MCDATA_ALIAS,
            (Service::Mcvideo, Self::Affiliation) => &MCVIDEO,
            (Service::Mcvideo, Self::Alias) => &MCVIDEO_ALIAS,
        }
    }

    /// The service whose namespace of this family is `id`.
    #[inline]
    pub(crate) fn service_of(self, id: NamespaceId) -> Option<Service> {
        Service::ALL.iter().copied().find(|&service| self.namespace(service).id == id)
    }
}

impl SettingsNamespace {
    pub(crate) const fn namespace(self) -> &'static Namespace {
        match self {
            Self::Mcptt => &MCPTT_SETTINGS,
            Self::Mcs => &MCS_SETTINGS,
        }
    }

    pub(crate) fn of(id: NamespaceId) -> Option<Self> {
        Self::ALL.iter().copied().find(|settings| settings.namespace().id == id)
    }
}

impl Family {
    /// Each family of each service.
    pub(crate) fn of_each_service() -> impl Iterator<Item = (Service, Self)> {
        Service::ALL
            .iter()
            .flat_map(|&service| Self::ALL.iter().map(move |&family| (service, family)))
    }

    pub(crate) fn of_namespace(uri: &str) -> Option<(Service, Self)> {
        Self::of_each_service().find(|&(service, family)| family.namespace(service).uri == uri)
    }
}
