//! Step 6: finds which request of the procedures this is. There is a file for each method.

mod notify;
mod publish;
mod sender;
mod subscribe;

pub(super) use notify::certain_kind;

use super::contents::Contents;
use super::findings::Findings;
use super::headers::SipMethod;
use crate::value::Kind;

/// Which request of the procedures a request is, whether or not it is valid. [`Incoming`](super::Incoming)
/// says the same of a valid one, and has its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Classified {
    /// A PUBLISH of settings with an access token (7.2.2).
    AuthoriseService,
    /// A PUBLISH of an authorised user's settings (7.2.3).
    PublishSettings,
    /// The same with Expires 0.
    RemoveSettings,
    /// A PUBLISH of a client's groups (9.2.1.2 †).
    PublishAffiliations,
    /// The same with Expires 0.
    LeaveAllGroups,
    /// A PUBLISH of a user's aliases (9A.2.1.2).
    PublishAliases,
    /// The same with Expires 0.
    DeactivateAliases,
    /// A PUBLISH to the controlling function of a group (9.2.2.3.3 †).
    PublishGroupAffiliation,
    /// A PUBLISH to the controlling function of an alias (9A.2.2.3.3).
    PublishAliasStatus,
    /// A SUBSCRIBE to a user's settings (7.2.4).
    SubscribeSettings,
    /// A SUBSCRIBE to a user's groups, at one client or at all (9.2.1.3 †).
    SubscribeAffiliations,
    /// A SUBSCRIBE to a user's aliases (9A.2.1.3).
    SubscribeAliases,
    /// A SUBSCRIBE to a group's dynamic data (9.2.1.6 †).
    SubscribeGroupData,
    /// A SUBSCRIBE to all the holders of an alias, from a client (9A.2.1.3 †) or a server (9A.2.2.2.8 †).
    SubscribeAliasHolders,
    /// A participating function's SUBSCRIBE to its user's affiliation to a group (9.2.2.3.4 †).
    SubscribeGroupMember,
    /// A participating function's SUBSCRIBE to its user's activation of an alias (9A.2.2.3.4 †).
    SubscribeAliasHolder,
    /// A PUBLISH or SUBSCRIBE that renews or ends what its SIP-If-Match or its dialog names.
    Refresh,
    /// A NOTIFY with PIDF or settings.
    Notify,
    /// A NOTIFY with none, or of a subscription that is pending.
    NotifyNothing,
    /// Ordinary presence, another event package or another method.
    NotMc,
}

/// Gives `None`, and reports why, for a request that fits no procedure.
pub(super) fn classify(contents: &Contents<'_>, findings: &mut Findings) -> Option<Classified> {
    let has_body = !contents.parts.is_empty();
    let is_mc = contents.shows_mc();
    match contents.headers.method {
        // Some clients repeat the info part in a refresh, so the To tag decides. If the caller passed
        // no To, the lack of a body has to do.
        SipMethod::Subscribe if contents.headers.has_to_tag.unwrap_or(!has_body) => {
            Some(Classified::Refresh)
        }
        SipMethod::Subscribe if is_mc => subscribe::classify(contents, findings),
        // With no body, these two belong to what their entity tag or dialog names, which may be MC.
        SipMethod::Publish if is_mc || !has_body => publish::classify(contents, findings),
        SipMethod::Notify if is_mc || !has_body => Some(notify::classify(contents, findings)),
        _ => Some(Classified::NotMc),
    }
}

/// The kind of body that the request carries or subscribes to.
pub(super) fn kind_of(classified: Option<Classified>, contents: &Contents<'_>) -> Option<Kind> {
    use Classified::*;
    if contents.headers.is_about_settings() {
        return Some(Kind::Settings);
    }
    match classified? {
        AuthoriseService | PublishSettings | RemoveSettings | SubscribeSettings => {
            Some(Kind::Settings)
        }
        PublishAffiliations | LeaveAllGroups | SubscribeAffiliations => Some(Kind::UserAffiliation),
        PublishAliases | DeactivateAliases | SubscribeAliases => Some(Kind::UserAliases),
        PublishGroupAffiliation | SubscribeGroupMember => Some(Kind::GroupAffiliation),
        PublishAliasStatus | SubscribeAliasHolders | SubscribeAliasHolder => {
            Some(Kind::AliasStatus)
        }
        SubscribeGroupData => Some(Kind::GroupDynamicData),
        Notify | NotifyNothing => {
            contents.subscription.or(contents.main_body.and_then(|main_body| main_body.kind))
        }
        Refresh | NotMc => None,
    }
}
