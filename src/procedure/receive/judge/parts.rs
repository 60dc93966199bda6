//! Picks the parts that serve the request, and checks that they fit each other and its Event.

use std::fmt::Arguments;

use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::format::root;
use crate::procedure::receive::findings::Findings;
use crate::procedure::receive::head::{Head, Verb};
use crate::procedure::receive::part::ExaminedPart;
use crate::rules::{Check, ExaminedBody, Path, Rule};
use crate::value::{Identifier, Kind, Service};

/// Which part does each job.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Roles {
    pub(crate) info: Option<usize>,
    pub(crate) filter: Option<usize>,
    /// The PIDF or settings part.
    pub(crate) list: Option<usize>,
}

pub(super) struct Judge<'a> {
    pub(super) head: &'a Head,
    pub(super) parts: &'a [ExaminedPart],
    pub(super) findings: &'a mut Findings,
    /// The kind of a NOTIFY's subscription, if the caller named it.
    pub(super) named: Option<Kind>,
    pub(super) roles: Roles,
    pub(super) info: Option<&'a Info>,
    pub(super) filter: Option<&'a Filter>,
    pub(super) list: Option<&'a ExaminedBody>,
    /// Whether values are still encrypted, so that none can be compared.
    pub(super) is_opaque: bool,
}

pub(super) fn root_of(body: &ExaminedBody) -> Path<'static> {
    Path::root(body.document.root().local)
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        head: &'a Head,
        parts: &'a [ExaminedPart],
        named: Option<Kind>,
        is_opaque: bool,
        findings: &'a mut Findings,
    ) -> Self {
        let (named, roles) = (named.filter(|_| head.verb == Verb::Notify), Roles::default());
        Self {
            head,
            parts,
            findings,
            named,
            roles,
            info: None,
            filter: None,
            list: None,
            is_opaque,
        }
    }

    fn bodies(&self) -> impl Iterator<Item = (usize, &'a ExaminedBody)> + use<'a> {
        self.parts.iter().enumerate().filter_map(|(index, part)| Some((index, part.read_body()?)))
    }

    pub(super) fn presence(&self) -> Option<&'a Presence> {
        if let PartDocument::Presence(presence) = &self.list?.document {
            Some(presence)
        } else {
            None
        }
    }

    pub(super) fn target(&self) -> Option<&'a Identifier> {
        self.info?.request_uri.as_ref()?.value().filter(|_| !self.is_opaque)
    }

    pub(super) fn caller(&self) -> Option<&'a Identifier> {
        self.info?.calling_user.as_ref()?.value().filter(|_| !self.is_opaque).map(AsRef::as_ref)
    }

    /// Whether an ICSI, a part, a namespace or the caller says that the request is an MC one.
    pub(super) fn is_marked(&self) -> bool {
        self.head.service.is_some()
            || self.named.is_some()
            || self.parts.iter().any(|part| part.sealed.is_some())
            || self.bodies().any(|(_, body)| body.service.is_some() || body.kind.is_some())
    }

    pub(super) fn of_header(
        &mut self,
        check: impl Into<Check>,
        name: &'static str,
        message: Arguments<'_>,
    ) {
        self.findings.about(None).add(check, Path::header(name), message);
    }

    /// Tells whether they make one state. Related lists in a NOTIFY (RFC 4662) are several, and no fault.
    pub(super) fn pick_parts(&mut self) -> bool {
        let has_own = self.bodies().any(|(_, body)| !body.is_plain_pidf());
        let has_own_list = self.bodies().any(|(_, body)| {
            matches!(body.document, PartDocument::Presence(_)) && !body.is_plain_pidf()
        });
        let mut is_one_state = true;
        for (index, body) in self.bodies() {
            let (part, root) = (&self.parts[index], body.document.root());
            if let Some(expected) =
                root::of_media_type(part.raw.media_type()).filter(|&expected| expected != root)
            {
                let message = format_args!(
                    "the root is `{}`; expected `{}` in {}",
                    root.local,
                    expected.local,
                    part.raw.media_type()
                );
                self.findings.about(Some(index)).add(Rule::RequestParts, root_of(body), message);
            }
            let is_required = part.is_mixed && self.head.verb != Verb::Other;
            if body.is_plain_pidf()
                && ((has_own_list && !is_required)
                    || (self.list.is_some() && !(has_own && is_required)))
            {
                continue;
            }
            let (first, is_repeat) = match &body.document {
                PartDocument::Info(info) => {
                    (&mut self.roles.info, !std::ptr::eq(*self.info.get_or_insert(info), &**info))
                }
                PartDocument::Filter(filter) => (
                    &mut self.roles.filter,
                    !std::ptr::eq(*self.filter.get_or_insert(filter), filter),
                ),
                _ => (&mut self.roles.list, !std::ptr::eq(*self.list.get_or_insert(body), body)),
            };
            let first = *first.get_or_insert(index) + 1;
            if is_repeat {
                is_one_state &= self.head.verb != Verb::Notify || part.is_mixed;
                let is_error =
                    part.is_mixed || matches!(self.head.verb, Verb::Publish | Verb::Subscribe);
                let message = format_args!(
                    "part {} does the job of part {first} again; expected one of them",
                    index + 1
                );
                self.findings.about(Some(index)).add(
                    Rule::RequestParts.error_if(is_error),
                    root_of(body),
                    message,
                );
            }
        }
        is_one_state
    }

    pub(super) fn service(&mut self) -> Option<Service> {
        let of_list = self.presence().and_then(Presence::service);
        let service = self
            .info
            .map(|info| info.service)
            .or(of_list)
            .or(self.filter.and_then(|filter| filter.services().next()))?;
        for (index, body) in self.bodies() {
            let binds_it = matches!(&body.document, PartDocument::Filter(filter) if filter.services().any(|bound| bound == service));
            if let Some(other) = body
                .service
                .filter(|&other| other != service && !binds_it && body.kind != Some(Kind::Settings))
            {
                let message = format_args!(
                    "this part is {other}'s; expected {service}, as in the rest of the request"
                );
                self.findings.about(Some(index)).add(Rule::RequestParts, root_of(body), message);
            }
        }
        Some(service)
    }

    /// Tells whether the request can be ours. Other packages use the info part and filters too.
    pub(super) fn fits_event(&mut self) -> bool {
        let is_settings = self.list.map(|list| list.kind == Some(Kind::Settings));
        let found = match (self.head.event, is_settings) {
            (None, _) if self.list.is_none_or(ExaminedBody::is_plain_pidf) => return false,
            (Some(_), Some(is_settings)) if is_settings == self.head.is_about_settings() => {
                return true;
            }
            (Some(_), None) => return true,
            (_, Some(true)) => "settings",
            _ => "PIDF",
        };
        let event = self.head.event.unwrap_or("neither presence nor poc-settings");
        self.of_header(
            Rule::RequestEvent,
            "Event",
            format_args!("Event is {event}, and the body is {found}"),
        );
        false
    }
}
