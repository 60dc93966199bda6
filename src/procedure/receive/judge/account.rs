//! Several requests differ only by what they lack: without its list, giving up an alias is leaving
//! all groups. So absence counts only when all that was sent is accounted for. A warning would not
//! do, since a server acts on whatever is `Ok`. The info part's own losses are in `rules/info.rs`.

use memchr::{memchr_iter, memmem};

use super::parts::Judge;
use crate::diagnostic::{Location, Quoted};
use crate::format::filter::read::bindings;
use crate::format::root::{self, SIGNATURES_MEDIA_TYPE};
use crate::mime::{Gap, Part};
use crate::procedure::receive::head::Verb;
use crate::rules::{Path, Rule, is_near};
use crate::value::namespace::VOCABULARY;
use crate::xml::KnownName;

/// For each start tag in bytes that need not be XML, the root of ours that it names.
fn roots_in(bytes: &[u8]) -> impl Iterator<Item = Option<KnownName>> {
    let names = memchr_iter(b'<', bytes).filter_map(|at| {
        bytes[at + 1..]
            .split(|byte| b" \t\r\n/<>".contains(byte))
            .next()?
            .rsplit(|&byte| byte == b':')
            .next()
    });
    let names = names.filter(|name| name.first().is_some_and(u8::is_ascii_alphabetic));
    names.map(|name| {
        root::ANY.into_iter().find(|root| name.eq_ignore_ascii_case(root.local.as_bytes()))
    })
}

/// The roots of the parts whose Content-Type line stands in `bytes`.
fn labels_in(bytes: &[u8]) -> impl Iterator<Item = KnownName> {
    memchr_iter(b':', bytes).filter_map(|colon| {
        let name = bytes[..colon].trim_ascii_end().last_chunk::<12>()?;
        let value = bytes[colon + 1..].trim_ascii_start();
        let is_named = |known: &&str| {
            value.get(..known.len()).is_some_and(|it| it.eq_ignore_ascii_case(known.as_bytes()))
        };
        let mut types =
            root::MEDIA_TYPES.into_iter().filter(|_| name.eq_ignore_ascii_case(b"Content-Type"));
        root::of_media_type(types.find(is_named)?)
    })
}

/// Whether a multipart may pass these bytes over.
pub(crate) fn is_harmless(gap: Gap, bytes: &[u8]) -> bool {
    gap != Gap::Empty
        && roots_in(bytes).flatten().next().is_none()
        && (gap == Gap::Headers || labels_in(bytes).next().is_none())
}

impl<'a> Judge<'a> {
    pub(super) fn accounts_for_all(&mut self, gap: Option<(Gap, Location)>) -> bool {
        let mut unread = self.parts.iter().filter(|part| part.body.is_none());
        if let Some((gap, place)) = gap {
            let message = match gap {
                Gap::Empty => "the multipart ends before any part; expected at least one",
                Gap::Preamble => {
                    "one of our parts stands before the first delimiter, where it is not read"
                }
                Gap::Epilogue => {
                    "one of our parts stands after the closing delimiter, where it is not read"
                }
                Gap::Headers => {
                    "our XML stands in a part's headers; expected a blank line before it"
                }
            };
            self.findings.about(None).add_at(
                Rule::RequestAccounted,
                place,
                format_args!("{message}"),
            );
        } else if let Some(part) = unread.clone().find(|part| self.hides_missing_part(&part.raw)) {
            let found = Quoted(part.raw.shown_type());
            let message = format_args!(
                "a part of the type {found} holds MC content; expected that content in a part of its own type"
            );
            self.of_header(Rule::RequestEvent, "Content-Type", message);
        } else if let Some(part) = unread.find(|part| self.may_be_the_list(&part.raw)) {
            let (event, found) =
                (self.head.event.unwrap_or_default(), Quoted(part.raw.shown_type()));
            self.of_header(
                Rule::RequestEvent,
                "Event",
                format_args!("Event is {event}, and the body is {found}"),
            );
        } else if let Some(urn) = self.misspelt_binding() {
            let message = format_args!(
                "the namespace {} is not known; expected the one that it is close to",
                Quoted(urn)
            );
            self.findings.about(self.roles.filter).add(
                Rule::RequestAccounted,
                Path::root(root::FILTER.local),
                message,
            );
        } else {
            return true;
        }
        false
    }

    /// Whether it is one of ours under another type, or has swallowed one that lost its delimiter.
    fn hides_missing_part(&self, part: &Part) -> bool {
        let bytes = part.bytes();
        let is_missing = |root: KnownName| match root {
            // Other formats have this root too.
            _ if root == root::PRESENCE => {
                self.list.is_none()
                    && (self.is_marked() || memmem::find(bytes, b"PresInfo").is_some())
            }
            _ if root == root::SETTINGS => self.list.is_none(),
            _ if root == root::FILTER => self.filter.is_none(),
            _ => self.info.is_none(),
        };
        // The inside of an optional part is its owner's.
        let roots = roots_in(bytes).take(if part.is_optional() { 1 } else { usize::MAX });
        roots.flatten().chain(labels_in(bytes)).any(is_missing)
    }

    /// RFC 5621, 8.4. Plain presence has types of its own, which settings have not.
    fn may_be_the_list(&self, part: &Part) -> bool {
        let is_subscribe = self.head.verb == Verb::Subscribe;
        (if is_subscribe { self.filter.is_none() } else { self.list.is_none() })
            && (self.is_marked() || (self.head.is_about_settings() && !is_subscribe))
            && !part.is_optional()
            && !["application/mikey", SIGNATURES_MEDIA_TYPE].contains(&part.media_type())
    }

    fn misspelt_binding(&self) -> Option<&'a str> {
        let own =
            || VOCABULARY.iter().map(|known| known.uri).filter(|uri| uri.contains("PresInfo"));
        let mut urns = bindings(&self.filter?.root).map(|(_, urn)| urn);
        urns.find(|urn| own().all(|uri| uri != *urn) && own().any(|uri| is_near(urn, uri)))
    }
}
