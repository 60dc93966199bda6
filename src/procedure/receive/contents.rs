//! Step 4: picks the parts that a procedure uses, and checks that they fit each other and the Event.
//!
//! A request has at most one part for each of three jobs. The info part says whom it is about, the
//! filter narrows a subscription, and the main body is the PIDF or the settings that it carries.

use super::findings::Findings;
use super::headers::{RequestHeaders, SipMethod};
use super::part::ExaminedPart;
use crate::diagnostic::Rule;
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::format::root;
use crate::parser::{ExaminedBody, Parser};
use crate::rules::Path;
use crate::value::{Identifier, Kind, Role, Service};

/// The index of the part that does each job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct PartIndexes {
    pub(super) info: Option<usize>,
    pub(super) filter: Option<usize>,
    pub(super) main_body: Option<usize>,
}

/// All that steps 5 to 8 look at.
pub(super) struct Contents<'a> {
    pub(super) headers: &'a RequestHeaders,
    pub(super) parts: &'a [ExaminedPart],
    /// For a NOTIFY, the kind of its subscription if the caller named it.
    pub(super) subscription: Option<Kind>,
    pub(super) role: Option<Role>,
    /// Whether values are still encrypted. Two ciphertexts of one ID differ, so none can be compared.
    pub(super) is_encrypted: bool,
    pub(super) indexes: PartIndexes,
    pub(super) info: Option<&'a Info>,
    pub(super) filter: Option<&'a Filter>,
    pub(super) main_body: Option<&'a ExaminedBody>,
    /// Whether it is a NOTIFY with the bodies of several resources (RFC 4662), which no procedure here has.
    pub(super) is_resource_list: bool,
}

pub(super) fn root_path(body: &ExaminedBody) -> Path<'static> {
    Path::root(body.document.root().local)
}

impl<'a> Contents<'a> {
    /// Takes the first part for each job, and reports any second one.
    pub(super) fn pick(
        headers: &'a RequestHeaders,
        parts: &'a [ExaminedPart],
        parser: &Parser,
        is_encrypted: bool,
        findings: &mut Findings,
    ) -> Self {
        let mut contents = Self {
            headers,
            parts,
            subscription: if headers.method == SipMethod::Notify {
                parser.subscription
            } else {
                None
            },
            role: parser.role,
            is_encrypted,
            indexes: PartIndexes::default(),
            info: None,
            filter: None,
            main_body: None,
            is_resource_list: false,
        };
        for (index, body) in contents.bodies() {
            check_root(index, &parts[index], body, findings);
            if body.is_non_mc_pidf() && contents.passes_over_non_mc_pidf(&parts[index]) {
                continue;
            }
            let first = match &body.document {
                PartDocument::Info(info) => {
                    contents.info.get_or_insert(info);
                    *contents.indexes.info.get_or_insert(index)
                }
                PartDocument::Filter(filter) => {
                    contents.filter.get_or_insert(filter);
                    *contents.indexes.filter.get_or_insert(index)
                }
                PartDocument::Presence(_) | PartDocument::Settings(_) => {
                    contents.main_body.get_or_insert(body);
                    *contents.indexes.main_body.get_or_insert(index)
                }
            };
            if first != index && !contents.is_info_of_a_further_service(index) {
                contents.report_second_part(index, first, body, findings);
            }
        }
        contents
    }

    /// PIDF with nothing of MC in it is ordinary presence, which may travel with an MC request.
    fn passes_over_non_mc_pidf(&self, part: &ExaminedPart) -> bool {
        let mut mc_bodies =
            self.bodies().map(|(_, body)| body).filter(|body| !body.is_non_mc_pidf());
        if part.is_independent && !self.headers.method.is_other() {
            // Beside an MC part it may be a list that lost its namespace, so it counts as a main body.
            return self.main_body.is_some() && mc_bodies.next().is_none();
        }
        self.main_body.is_some()
            || mc_bodies.any(|body| matches!(body.document, PartDocument::Presence(_)))
    }

    /// A REGISTER authorises several services at once, with an info part for each (7.1 †).
    fn is_info_of_a_further_service(&self, index: usize) -> bool {
        let service_of = |part: &ExaminedPart| match &part.readable_body()?.document {
            PartDocument::Info(info) => Some(info.service),
            _ => None,
        };
        let service = service_of(&self.parts[index]);
        !self.may_be_of_a_procedure()
            && service.is_some()
            && self.parts[..index].iter().all(|earlier| service_of(earlier) != service)
    }

    fn may_be_of_a_procedure(&self) -> bool {
        !self.headers.method.is_other() && self.headers.event.is_some()
    }

    fn report_second_part(
        &mut self,
        index: usize,
        first: usize,
        body: &ExaminedBody,
        findings: &mut Findings,
    ) {
        let is_independent = self.parts[index].is_independent;
        let is_error = match self.headers.method {
            SipMethod::Publish | SipMethod::Subscribe => true,
            SipMethod::Notify | SipMethod::Other | SipMethod::Response => is_independent,
        };
        if self.headers.method == SipMethod::Notify && !is_independent {
            self.is_resource_list = true;
        }
        let message = format_args!(
            "part {} does the job of part {} again; expected one of them",
            index + 1,
            first + 1
        );
        findings.of_part(index).add(
            Rule::RequestParts.error_if(is_error),
            root_path(body),
            message,
        );
    }

    /// The service that the parts show. Reports each part that is of another.
    pub(super) fn check_service(&self, findings: &mut Findings) -> Option<Service> {
        let of_info = self.info.map(|info| info.service);
        let of_state = self.presence().and_then(Presence::service);
        let of_filter = self.filter.and_then(|filter| filter.services().next());
        let service = of_info.or(of_state).or(of_filter)?;
        for (index, body) in self.bodies() {
            let Some(other) = body.service else { continue };
            let fits = match &body.document {
                // A filter may bind the namespaces of several services.
                PartDocument::Filter(filter) => filter.services().any(|bound| bound == service),
                // Settings are the same in every service.
                PartDocument::Settings(_) => true,
                PartDocument::Info(_) if !self.may_be_of_a_procedure() => true,
                PartDocument::Presence(_) | PartDocument::Info(_) => other == service,
            };
            if !fits {
                let message = format_args!(
                    "this part is {other}'s; expected {service}, as in the rest of the request"
                );
                findings.of_part(index).add(Rule::RequestParts, root_path(body), message);
            }
        }
        Some(service)
    }

    /// Whether the Event is one of the procedures', and the main body belongs to it. Reports an MC body
    /// under any other Event.
    pub(super) fn check_event(&self, findings: &mut Findings) -> bool {
        let Some(main_body) = self.main_body else {
            // Other event packages use the info part and filters too.
            return self.headers.event.is_some();
        };
        let has_settings = main_body.kind == Some(Kind::Settings);
        match self.headers.event {
            Some(_) if has_settings == self.headers.is_about_settings() => return true,
            None if main_body.is_non_mc_pidf() => return false,
            _ => {}
        }
        let event = self.headers.event.unwrap_or("neither presence nor poc-settings");
        let found = if has_settings { "settings" } else { "PIDF" };
        let message = format_args!("Event is {event}, and the body is {found}");
        findings.add_for_header(Rule::RequestEvent, "Event", message);
        false
    }

    /// Each part that was read, with its index.
    fn bodies(&self) -> impl Iterator<Item = (usize, &'a ExaminedBody)> + use<'a> {
        let parts = self.parts.iter().enumerate();
        parts.filter_map(|(index, part)| Some((index, part.readable_body()?)))
    }

    /// The main body, if it is PIDF.
    pub(super) fn presence(&self) -> Option<&'a Presence> {
        match &self.main_body?.document {
            PartDocument::Presence(presence) => Some(presence),
            _ => None,
        }
    }

    /// The info part's request URI: the user, group or alias that the request is about.
    pub(super) fn target(&self) -> Option<&'a Identifier> {
        if self.is_encrypted {
            return None;
        }
        self.info?.request_uri.as_ref()?.value()
    }

    pub(super) fn calling_user(&self) -> Option<&'a Identifier> {
        if self.is_encrypted {
            return None;
        }
        self.info?.calling_user.as_ref()?.value().map(AsRef::as_ref)
    }

    /// Whether an ICSI, a part, a namespace or the named subscription shows an MC request. Ordinary
    /// presence has the same methods and the same Event.
    pub(super) fn shows_mc(&self) -> bool {
        self.headers.service.is_some()
            || self.subscription.is_some()
            || self.parts.iter().any(|part| part.encrypted_data.is_some())
            || self.bodies().any(|(_, body)| body.service.is_some() || body.kind.is_some())
    }
}

/// Reports a part whose root is that of another media type.
fn check_root(index: usize, part: &ExaminedPart, body: &ExaminedBody, findings: &mut Findings) {
    let (media_type, found) = (part.raw.media_type(), body.document.root());
    if let Some(expected) = root::of_media_type(media_type)
        && expected != found
    {
        let message = format_args!(
            "the root is `{}`; expected `{}` in {media_type}",
            found.local, expected.local
        );
        findings.of_part(index).add(Rule::RequestParts, root_path(body), message);
    }
}
