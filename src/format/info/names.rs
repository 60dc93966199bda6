//! Each service's names, their order (F.1.2), and where the parameters that vary stand.

use crate::format::field::{OTHERS, Order};
use crate::macros::keywords;
use crate::value::Service;
use crate::value::namespace::{MCDATA_INFO, MCPTT_INFO, MCVIDEO_INFO};
use crate::xml::KnownName;

pub(crate) const ANY_EXT: &str = "anyExt";
pub(crate) const REQUEST_TYPE: &str = "request-type";
pub(crate) const REQ_TYPE: &str = "req-type";
pub(crate) const MULTIPLE_DEVICES: &str = "multiple-devices-ind";

pub(crate) const TYPE: &str = "type";
pub(crate) const XMLENC: &str = "http://www.w3.org/2001/04/xmlenc#";
pub(crate) const ENCRYPTED_DATA: &str = "EncryptedData";
pub(crate) const XMLDSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub(crate) const KEY_INFO: &str = "KeyInfo";
pub(crate) const KEY_NAME: &str = "KeyName";

keywords! {
    /// What a SUBSCRIBE about aliases asks for (9A.2.1.3).
    #[non_exhaustive]
    pub enum RequestType as "the request type of a subscription" {
        /// The aliases of a user.
        UserAliases = "functional-alias-status-determination",
        /// The users of an alias †.
        AliasHolders = "fa-user-status-determination",
    }
}

#[derive(Debug)]
pub(crate) struct Names {
    pub(crate) service: Service,
    pub(crate) media_type: &'static str,
    pub(crate) root: KnownName,
    pub(crate) parameters: &'static str,
    pub(crate) access_token: &'static str,
    pub(crate) request_uri: &'static str,
    pub(crate) calling_user: &'static str,
    pub(crate) client: &'static str,
    /// The children that wrap a value.
    pub(crate) uri: &'static str,
    pub(crate) string: &'static str,
    pub(crate) boolean: &'static str,
    pub(super) root_order: Order,
    pub(crate) order: Order,
}

/// Most names are the service's word with a fixed ending.
macro_rules! names {
    ($service:ident, $word:literal, $namespace:ident, $places:expr) => {
        Names {
            service: Service::$service,
            media_type: concat!("application/vnd.3gpp.", $word, "-info+xml"),
            root: $namespace.name(concat!($word, "info")),
            parameters: concat!($word, "-Params"),
            access_token: concat!($word, "-access-token"),
            request_uri: concat!($word, "-request-uri"),
            calling_user: concat!($word, "-calling-user-id"),
            client: concat!($word, "-client-id"),
            uri: concat!($word, "URI"),
            string: concat!($word, "String"),
            boolean: concat!($word, "Boolean"),
            root_order: Order {
                base: &$namespace,
                places: &[concat!($word, "-Params"), OTHERS, ANY_EXT],
            },
            order: Order { base: &$namespace, places: $places },
        }
    };
}

#[rustfmt::skip]
const MCPTT: Names = names!(Mcptt, "mcptt", MCPTT_INFO, &[
    "mcptt-access-token", "session-type", "mcptt-request-uri", "mcptt-calling-user-id",
    "mcptt-called-party-id", "mcptt-calling-group-id", "required", "emergency-ind", "alert-ind",
    "imminentperil-ind", "broadcast-ind", "mc-org", "floor-state", "associated-group-id",
    "originated-by", "MKFC-GKTPs", "mcptt-client-id", "alert-ind-rcvd", "gw-mcptt-usage",
    OTHERS, ANY_EXT,
]);

#[rustfmt::skip]
const MCDATA: Names = names!(Mcdata, "mcdata", MCDATA_INFO, &[
    "mcdata-access-token", REQUEST_TYPE, "mcdata-request-uri", "mcdata-calling-user-id",
    "mcdata-called-party-id", "mcdata-calling-group-id", "alert-ind", "originated-by",
    "mcdata-client-id", OTHERS, ANY_EXT,
]);

#[rustfmt::skip]
const MCVIDEO: Names = names!(Mcvideo, "mcvideo", MCVIDEO_INFO, &[
    "mcvideo-access-token", "session-type", "mcvideo-request-uri", "mcvideo-calling-user-id",
    "mcvideo-called-party-id", "mcvideo-calling-group-id", "required", "emergency-ind", "alert-ind",
    "imminentperil-ind", "broadcast-ind", "mc-org", "associated-group-id", "originated-by",
    "MKFC-GKTPs", "mcvideo-client-id", "alert-ind-rcvd", MULTIPLE_DEVICES, "video-pull-url",
    "gw-mcvideo-usage", OTHERS, ANY_EXT,
]);

/// Where and how a parameter is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form {
    pub(super) name: &'static str,
    /// The child that holds the value; `None` for bare text.
    pub(super) wrapper: Option<&'static str>,
    pub(super) is_in_any_ext: bool,
}

impl Form {
    pub(super) const fn wrapped(name: &'static str, wrapper: &'static str) -> Self {
        Self { name, wrapper: Some(wrapper), is_in_any_ext: false }
    }
}

impl Names {
    pub(crate) const ALL: [&'static Self; 3] = [&MCPTT, &MCDATA, &MCVIDEO];

    pub(crate) const fn of(service: Service) -> &'static Self {
        match service {
            Service::Mcptt => &MCPTT,
            Service::Mcdata => &MCDATA,
            Service::Mcvideo => &MCVIDEO,
        }
    }

    pub(crate) const fn name(&self, local: &'static str) -> KnownName {
        self.root.namespace.name(local)
    }

    /// The `request-type` of MCPTT and MCVideo is a closed list, so later values go in `req-type` †.
    pub(super) fn request_type(&self, value: Option<RequestType>) -> Form {
        let bare_text = |is_in_any_ext| Form { name: REQUEST_TYPE, wrapper: None, is_in_any_ext };
        match (self.service, value) {
            (Service::Mcdata, Some(RequestType::UserAliases)) => bare_text(false),
            (Service::Mcdata, Some(_)) | (Service::Mcptt, Some(RequestType::UserAliases)) => {
                bare_text(true)
            }
            _ => Form { is_in_any_ext: true, ..Form::wrapped(REQ_TYPE, self.string) },
        }
    }

    pub(super) fn multiple_devices(&self) -> Form {
        Form {
            is_in_any_ext: self.service != Service::Mcvideo,
            ..Form::wrapped(MULTIPLE_DEVICES, self.boolean)
        }
    }
}
