//! From bytes to a document.

use std::borrow::Cow;

use crate::diagnostic::{ErrorCode, ParseError, Quoted, Repairs};
use crate::format::document::Document;
use crate::format::field::spelling::means_element;
use crate::format::field::{accept, is_unqualified};
use crate::format::presence::model::Presence;
use crate::format::presence::{self, Known};
use crate::format::settings::model::PocSettings;
use crate::format::settings::{self, names};
use crate::value::Service;
use crate::value::namespace::VOCABULARY;
use crate::xml::{Fault, KnownName, Limits, Reader, Source, Tag, read_document};

const PRESENCE_ROOT: KnownName = Known::Presence.name(Service::Mcptt);

/// Reads bodies with chosen options, and reports the repairs. The `parse` function of each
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
    limits: Limits,
    service: Option<Service>,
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

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads a document of either format.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`].
    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Parsed<Document>, ParseError> {
        self.read(input.as_ref(), &[PRESENCE_ROOT, names::ROOT], |reader, root| {
            if root == names::ROOT {
                settings::read(reader).map(Document::Settings)
            } else {
                presence::read(reader, self.service).map(Document::Presence)
            }
        })
    }

    /// Reads `application/pidf+xml`.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`].
    pub fn parse_presence(&self, input: impl AsRef<[u8]>) -> Result<Parsed<Presence>, ParseError> {
        self.read(input.as_ref(), &[PRESENCE_ROOT], |reader, _| {
            presence::read(reader, self.service)
        })
    }

    /// Reads `application/poc-settings+xml`.
    ///
    /// # Errors
    ///
    /// The input is refused, for a cause in [`ErrorCode`].
    pub fn parse_settings(
        &self,
        input: impl AsRef<[u8]>,
    ) -> Result<Parsed<PocSettings>, ParseError> {
        self.read(input.as_ref(), &[names::ROOT], |reader, _| settings::read(reader))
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

    fn read<T>(
        &self,
        input: &[u8],
        roots: &[KnownName],
        read_root: impl Fn(&mut Reader<'_>, KnownName) -> Result<T, Fault>,
    ) -> Result<Parsed<T>, ParseError> {
        let source = Source::decode(input, self.charset.as_deref(), &self.limits)?;
        let (document, repairs) =
            read_document(&source, VOCABULARY, self.limits, |reader, tag| {
                let root = find_root(reader, tag, roots)?;
                accept(reader, tag, root);
                read_root(reader, root)
            })?;
        if let Some(repair) = repairs.first().filter(|_| self.is_strict) {
            let code = ErrorCode::NeedsRepair(repair.code());
            return Err(ParseError::new(code, repair.location(), repair.message().to_owned()));
        }
        Ok(Parsed { document, repairs, service: self.service })
    }
}

fn find_root(reader: &Reader<'_>, tag: Tag<'_>, roots: &[KnownName]) -> Result<KnownName, Fault> {
    let message = match roots.iter().find(|root| means_element(tag.name.local, root.local)) {
        Some(&root) if is_unqualified(tag, root.namespace) => return Ok(root),
        Some(root) => format!(
            "`{}` is in the namespace {}; expected `{}`",
            root.local,
            Quoted(reader.namespace_name(tag)),
            root.namespace.uri
        ),
        None => {
            let expected: Vec<&str> = roots.iter().map(|root| root.local).collect();
            format!(
                "the root is {}; expected `{}`",
                Quoted(tag.name.local),
                expected.join("` or `")
            )
        }
    };
    Err(Fault::new(ErrorCode::WrongRoot, tag.name.span(), message))
}
