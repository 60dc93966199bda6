//! Picks the parts that serve the request, and checks that they fit each other and its Event.

use super::{Judge, root_of};
use memchr::memmem;

use crate::diagnostic::Quoted;
use crate::format::part::PartDocument;
use crate::format::presence::model::Presence;
use crate::format::root;
use crate::procedure::receive::head::Verb;
use crate::procedure::receive::part::ExaminedPart;
use crate::rules::{ExaminedBody, Path, Rule};
use crate::value::{Kind, Service};

impl Judge<'_> {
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
                    (&mut self.row.info, !std::ptr::eq(*self.info.get_or_insert(info), &**info))
                }
                PartDocument::Filter(filter) => (
                    &mut self.row.filter,
                    !std::ptr::eq(*self.filter.get_or_insert(filter), filter),
                ),
                _ => (&mut self.row.list, !std::ptr::eq(*self.list.get_or_insert(body), body)),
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
        if self.head.event.is_some() && self.has_mislabelled_part() {
            return false;
        }
        let is_settings = self.list.map(|list| list.kind == Some(Kind::Settings));
        let is_foreign = self.head.verb != Verb::Subscribe
            && !self.parts.is_empty()
            && self.bodies().next().is_none();
        let found = match (self.head.event, is_settings) {
            (None, _) if self.list.is_none_or(ExaminedBody::is_plain_pidf) => return false,
            (Some(_), None) if is_foreign && self.is_about_settings() => {
                Quoted(self.parts[0].raw.media_type()).to_string()
            }
            (Some(_), None) => return !is_foreign,
            (Some(_), Some(is_settings)) if is_settings == self.is_about_settings() => return true,
            (_, is_settings) => {
                if is_settings == Some(true) { "settings" } else { "PIDF" }.to_owned()
            }
        };
        let event = self.head.event.unwrap_or("neither presence nor poc-settings");
        self.findings.about(None).add(
            Rule::RequestEvent,
            Path::header("Event"),
            format_args!("Event is {event}, and the body is {found}"),
        );
        false
    }

    /// Without that part, a request would pass for another: a refresh, or one that ends all.
    fn has_mislabelled_part(&mut self) -> bool {
        let marks = [
            (self.row.list, "PresInfo"),
            (self.row.list, "poc:poc-settings"),
            (self.row.filter, "ns:simple-filter"),
            (self.row.info, "-Params"),
        ];
        let holds_missing = |part: &&ExaminedPart| {
            marks.iter().any(|(read, mark)| {
                read.is_none() && memmem::find(part.raw.bytes(), mark.as_bytes()).is_some()
            })
        };
        let Some(part) = self.parts.iter().filter(|part| part.body.is_none()).find(holds_missing)
        else {
            return false;
        };
        let message = format_args!(
            "a part of the type {} holds MC content; expected that content's own type",
            Quoted(part.raw.media_type())
        );
        self.findings.about(None).add(Rule::RequestEvent, Path::header("Content-Type"), message);
        true
    }
}
