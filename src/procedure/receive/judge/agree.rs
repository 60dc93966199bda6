//! Compares what the headers, the info part and the list of one request say.

use super::parts::{Judge, root_of};
use crate::diagnostic::Quoted;
use crate::format::info::Parameter;
use crate::format::part::PartDocument;
use crate::format::presence::{Known, attr};
use crate::format::settings::names::{ENTITY, ID};
use crate::procedure::receive::head::Verb;
use crate::procedure::{MAX_EXPIRES, decide_expires};
use crate::rules::{Check, ExaminedBody, Path, Rule};
use crate::value::{Identifier, Kind, Service};

impl Judge<'_> {
    /// `service` is that of the parts.
    pub(super) fn compare(&mut self, kind: Option<Kind>, service: Option<Service>) {
        let head = self.head;
        if let Some((named, service)) =
            head.service.zip(service).filter(|(named, own)| named != own)
        {
            let message =
                format_args!("the ICSI is {named}'s; expected that of {service}, as in the parts");
            self.of_header(Rule::RequestParts.warning(), "Content-Type", message);
        }
        // A refresh that shows nothing of MC may be that of plain presence.
        let is_publish = head.verb == Verb::Publish && (kind.is_some() || self.is_marked());
        let check = Rule::RequestExpires.warning();
        if let Some(text) = &head.unread_expires {
            let message = format_args!(
                "Expires is {}, which is not read; expected a number of seconds, up to {MAX_EXPIRES}",
                Quoted(text)
            );
            self.of_header(check, "Expires", message);
        } else if is_publish && !decide_expires(head.expires).is_success() {
            let found = head.expires.map_or("missing".to_owned(), |seconds| seconds.to_string());
            let message = format_args!(
                "Expires is {found}; expected 0 or {MAX_EXPIRES}, or a server answers 423"
            );
            self.of_header(check, "Expires", message);
        }
        if let Some((list, kind)) = self.list.zip(kind).filter(|_| is_publish && !self.is_opaque) {
            self.compare_list(list, kind);
        }
    }

    fn compare_list(&mut self, list: &ExaminedBody, kind: Kind) {
        let root = root_of(list);
        let client = self
            .info
            .and_then(|info| info.client.as_ref())
            .and_then(Parameter::value)
            .map(AsRef::as_ref);
        let of_client = Rule::RequestClient.warning();
        match &list.document {
            PartDocument::Presence(presence) => {
                // Between servers, steps 8 and 9 of 9A.2.2.3.3 answer 200 and change nothing.
                let is_per_user = matches!(kind, Kind::UserAffiliation | Kind::UserAliases);
                let check = Rule::RequestTarget.error_if(is_per_user);
                self.expect(
                    check,
                    root.attribute(attr::ENTITY),
                    presence.entity.as_ref(),
                    self.target(),
                );
                let (check, named) =
                    if is_per_user { (of_client, client) } else { (check, self.caller()) };
                for (index, tuple) in presence.tuples.iter().enumerate() {
                    let path = root.item(Known::Tuple.name(Service::Mcptt), index);
                    self.expect(check, path.attribute(attr::ID), tuple.id.as_ref(), named);
                }
            }
            PartDocument::Settings(settings) => {
                for (index, entity) in settings.entities.iter().enumerate() {
                    let id = entity.id.as_ref().map(AsRef::as_ref);
                    self.expect(of_client, root.item(ENTITY, index).attribute(ID), id, client);
                }
            }
            _ => {}
        }
    }

    fn expect(
        &mut self,
        check: Check,
        path: Path<'_>,
        found: Option<&Identifier>,
        named: Option<&Identifier>,
    ) {
        if let Some((found, named)) = found.zip(named).filter(|(found, named)| found != named) {
            let (found, named) = (Quoted(found.as_str()), Quoted(named.as_str()));
            let message = format_args!(
                "`{}` is {found}; expected {named}, which the info part names",
                path.name
            );
            self.findings.about(self.roles.list).add(check, path, message);
        }
    }
}
