//! From bytes to a document.

mod documents;
mod examine;

use std::borrow::Cow;

pub use examine::ExaminedBody;

use crate::rules::Violations;

use crate::diagnostic::{Location, ParseError, Repairs};
use crate::format::document::Document;
use crate::format::filter::model::Filter;
use crate::format::info::model::Info;
use crate::format::info::names::{ENCRYPTED_DATA, XMLENC};
use crate::format::part::PartDocument;
use crate::format::presence::Shortcut;
use crate::format::presence::model::Presence;
use crate::format::root::{self, FILTER, INFOS, PRESENCE, SETTINGS};
use crate::format::settings::model::PocSettings;
use crate::format::{filter, info, presence, settings};
use crate::limits::Limits;
use crate::value::{Kind, Role, Service};
use crate::xml::{Cursor, Element, Fault, KnownName, Reader, Source, Tag, read_document};

/// Reads requests and bodies with chosen options, and reports the repairs. The `parse` function of each
/// document and body is short for [`Parser::lenient`].
///
/// ```
/// use mcptt_codec::{ErrorCode, Parser, RepairCode};
///
/// let input = b"<presence entity='sip:alice@example.org'><note>\xC9quipe</note></presence>";
///
/// let parsed = Parser::lenient().charset("iso-8859-1").parse_presence(input)?;
/// assert_eq!(parsed.document.notes[0].text.as_str(), "Équipe");
/// assert_eq!(parsed.repairs[0].code(), RepairCode::WrongNamespace);
///
/// let error = Parser::strict().charset("iso-8859-1").parse(input).unwrap_err();
/// assert_eq!(error.code(), ErrorCode::NeedsRepair(RepairCode::WrongNamespace));
/// # Ok::<(), mcptt_codec::ParseError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Parser {
    is_strict: bool,
    charset: Option<String>,
    pub(crate) limits: Limits,
    pub(crate) service: Option<Service>,
    pub(crate) subscription: Option<Kind>,
    pub(crate) role: Option<Role>,
    pub(crate) keeps_document: bool,
}

/// A document, with the repairs that reading it took.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parsed<T> {
    /// What was read.
    pub document: T,
    /// Always empty from the strict reader.
    pub repairs: Repairs,
    /// The service that the parser was told.
    pub(crate) service: Option<Service>,
}

impl Parser {
    /// A reader that makes each repair in [`RepairCode`](crate::RepairCode). This is the default.
    pub fn lenient() -> Self {
        Self::default()
    }

    /// A reader that refuses a body at the first place where the lenient one would repair it.
    pub fn strict() -> Self {
        Self { is_strict: true, ..Self::default() }
    }

    /// Gives the `charset` parameter of the body's Content-Type. It outranks the XML declaration,
    /// and a byte-order mark outranks it (RFC 7303, 3.2).
    pub fn charset(self, charset: impl Into<String>) -> Self {
        Self { charset: Some(charset.into()), ..self }
    }

    /// Names the service, for a body that does not show its own: settings, and PIDF with no MC
    /// namespace. It is MCPTT otherwise. MCData † settings need no answer mode.
    pub fn service(self, service: Service) -> Self {
        Self { service: Some(service), ..self }
    }

    /// Names the kind of the subscription that a NOTIFY belongs to. Without it, a NOTIFY whose body
    /// fits two kinds is an [`Incoming::NotifyOfUnknownKind`](crate::procedure::Incoming::NotifyOfUnknownKind).
    pub fn subscription(self, kind: Kind) -> Self {
        Self { subscription: Some(kind), ..self }
    }

    /// Says who receives the requests. An empty list or a filter can look the same from a client and
    /// from a server, and the role decides which it is. A request that this role never receives is
    /// an error under [`Rule::RequestRole`](crate::Rule::RequestRole), and is answered with 403.
    ///
    /// ```
    /// use mcptt_codec::{ClientId, Parser, Role, Service, procedure};
    ///
    /// let user = "sip:alice@example.org".parse()?;
    /// let leave = procedure::publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), []).to_message();
    /// let read_as = |role| Parser::lenient().role(role).parse_request("PUBLISH", leave.headers(), leave.body());
    /// assert!(read_as(Role::Participating).is_ok());
    /// assert_eq!(read_as(Role::Controlling).unwrap_err().response().status, 403);
    /// # Ok::<(), mcptt_codec::ValueError>(())
    /// ```
    pub fn role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    /// Has `parse_request` fill [`Received::document`](crate::procedure::Received::document), for a
    /// receiver that reads extensions. That costs a copy of each document.
    pub fn keep_document(self) -> Self {
        Self { keeps_document: true, ..self }
    }

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads a document of either format.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Parsed<Document>, ParseError> {
        self.read(
            input.as_ref(),
            &[PRESENCE, SETTINGS],
            Document::kind,
            |xml, shortcut| shortcut.read(xml, self.service).map(Document::Presence),
            |reader, _, root, shortcut| {
                if root == SETTINGS {
                    settings::read(reader).map(Document::Settings)
                } else {
                    presence::read(reader, self.service, shortcut).map(Document::Presence)
                }
            },
        )
    }

    /// The root of a part that is encrypted as a whole (TS 33.180, 9.3.2); `None` for any other input.
    pub(crate) fn parse_encrypted_data(&self, input: &[u8]) -> Option<Element> {
        let root = Element::parse_within(&self.decode(input).ok()?, self.limits).ok()?;
        root.has_name(XMLENC, ENCRYPTED_DATA).then_some(root)
    }

    /// Reads `application/pidf+xml`.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse_presence(&self, input: impl AsRef<[u8]>) -> Result<Parsed<Presence>, ParseError> {
        self.parse_presence_as(input.as_ref(), None)
    }

    pub(crate) fn parse_presence_as(
        &self,
        input: &[u8],
        kind: Option<Kind>,
    ) -> Result<Parsed<Presence>, ParseError> {
        let kind_of = |presence: &Presence| kind.or_else(|| presence.kind());
        self.read(
            input,
            &[PRESENCE],
            kind_of,
            |xml, shortcut| shortcut.read(xml, self.service),
            |reader, _, _, shortcut| presence::read(reader, self.service, shortcut),
        )
    }

    /// Reads `application/poc-settings+xml`.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`](crate::ErrorCode).
    pub fn parse_settings(
        &self,
        input: impl AsRef<[u8]>,
    ) -> Result<Parsed<PocSettings>, ParseError> {
        self.read(
            input.as_ref(),
            &[SETTINGS],
            |_| Some(Kind::Settings),
            |_, _| None,
            |reader, _, _, _| settings::read(reader),
        )
    }

    /// Decodes the input as reading does. The lines and columns of a
    /// [`Location`](crate::Location) count in this text, so it serves to show a place.
    ///
    /// # Errors
    ///
    /// The input is too large, or cannot be decoded.
    pub fn decode<'a>(&self, input: &'a [u8]) -> Result<Cow<'a, str>, ParseError> {
        Source::decode(input, self.charset.as_deref(), &self.limits)?.into_text()
    }

    pub(crate) fn parse_info(&self, input: &[u8]) -> Result<Parsed<Info>, ParseError> {
        self.read(
            input,
            &INFOS,
            |_| None,
            |_, _| None,
            |reader, _, root, _| info::read(reader, root),
        )
    }

    pub(crate) fn parse_filter(&self, input: &[u8]) -> Result<Parsed<Filter>, ParseError> {
        self.read(
            input,
            &[FILTER],
            |_| None,
            |_, _| None,
            |reader, tag, _, _| filter::read::read(reader, tag),
        )
    }

    pub(crate) fn parse_part(
        &self,
        input: &[u8],
        roots: &[KnownName],
        kind: Option<Kind>,
    ) -> Result<Parsed<PartDocument>, ParseError> {
        let kind_of = |document: &PartDocument| match document {
            PartDocument::Presence(presence) => kind.or_else(|| presence.kind()),
            PartDocument::Settings(_) => Some(Kind::Settings),
            PartDocument::Info(_) | PartDocument::Filter(_) => None,
        };
        self.read(
            input,
            roots,
            kind_of,
            |xml, shortcut| match roots[0] {
                root if root == PRESENCE => {
                    shortcut.read(xml, self.service).map(Box::new).map(PartDocument::Presence)
                }
                root => info::shortcut::read(xml, root).map(Box::new).map(PartDocument::Info),
            },
            |reader, tag, root, shortcut| self.read_part(reader, tag, root, shortcut),
        )
    }

    /// Gives each violation its line and column. Documents hold no places, so this reads `input` again.
    /// It stands at `part` if it is a part of a body.
    pub(crate) fn locate(&self, violations: &mut Violations, input: &[u8], part: Option<Location>) {
        if !violations.is_empty()
            && let Ok(locations) = self.locations_of(violations, input)
        {
            violations.set_locations(locations, part);
        }
    }

    fn locations_of(
        &self,
        violations: &Violations,
        input: &[u8],
    ) -> Result<Vec<Location>, ParseError> {
        let source = Source::decode(input, self.charset.as_deref(), &self.limits)?;
        let (spans, _) =
            read_document(&source, root::vocabulary(PRESENCE), self.limits, |reader, _| {
                reader.trail = Some(Vec::new());
                let tag = reader.rewind(&reader.mark())?;
                let (tag, root) = root::open(reader, tag, &root::ANY)?;
                self.read_part(reader, tag, root, &mut Shortcut::default())?;
                Ok(violations.spans_in(reader.trail.as_deref().unwrap_or_default()))
            })?;
        Ok(source.locate(&spans))
    }

    pub(crate) fn refuse_if_strict(&self, repairs: &Repairs) -> Result<(), ParseError> {
        if self.is_strict { repairs.refuse_any() } else { Ok(()) }
    }

    fn read_part<'a>(
        &self,
        reader: &mut Reader<'a>,
        tag: Tag<'a>,
        root: KnownName,
        shortcut: &mut Shortcut<'a>,
    ) -> Result<PartDocument, Fault> {
        match root {
            _ if root == PRESENCE => presence::read(reader, self.service, shortcut)
                .map(Box::new)
                .map(PartDocument::Presence),
            _ if root == SETTINGS => settings::read(reader).map(PartDocument::Settings),
            _ if root == FILTER => filter::read::read(reader, tag).map(PartDocument::Filter),
            _ => info::read(reader, root).map(Box::new).map(PartDocument::Info),
        }
    }

    /// The first of `roots` is the likeliest. `kind_of` tells whose items the repairs name.
    fn read<T>(
        &self,
        input: &[u8],
        roots: &[KnownName],
        kind_of: impl FnOnce(&T) -> Option<Kind>,
        read_plain: impl for<'a> FnOnce(Cursor<'a>, &mut Shortcut<'a>) -> Option<T>,
        read_root: impl for<'a> Fn(
            &mut Reader<'a>,
            Tag<'a>,
            KnownName,
            &mut Shortcut<'a>,
        ) -> Result<T, Fault>,
    ) -> Result<Parsed<T>, ParseError> {
        let source = Source::decode(input, self.charset.as_deref(), &self.limits)?;
        let mut shortcut = Shortcut::default();
        if let Some(document) =
            Cursor::new(&source, &self.limits).and_then(|xml| read_plain(xml, &mut shortcut))
        {
            return Ok(Parsed { document, repairs: Repairs::default(), service: self.service });
        }
        let (document, mut repairs) =
            read_document(&source, root::vocabulary(roots[0]), self.limits, |reader, tag| {
                let (tag, root) = root::open(reader, tag, roots)?;
                read_root(reader, tag, root, &mut shortcut)
            })?;
        if !repairs.is_empty() {
            repairs.name_items(kind_of(&document));
        }
        self.refuse_if_strict(&repairs)?;
        Ok(Parsed { document, repairs, service: self.service })
    }
}
