//! From bytes or a document to a typed body.

use std::fmt::Debug;

use super::error::{BodyError, InvalidBody};
use super::selection::Narrow;
use crate::diagnostic::{ParseError, Repairs, Rule};
use crate::format::document::Document;
use crate::format::presence::model::Presence;
use crate::format::settings::model::PocSettings;
use crate::parser::{Parsed, Parser};
use crate::rules::Violations;
use crate::value::{Kind, Method, Service};
use crate::xml::Writable;

/// Also keeps other crates from implementing [`Body`].
pub(crate) trait FromDocument: Sized {
    type Document: Format;

    /// Short of an error, this gives `None` only for a `GroupAffiliation` with no tuple.
    fn from_valid(document: Self::Document) -> Option<Self>;
}

/// Any typed body, for code that sends or receives them all. Only this crate's types implement it.
#[expect(private_bounds, reason = "they seal the trait")]
pub trait Body:
    FromDocument + Narrow + Writable + Clone + Debug + Eq + Send + Sync + 'static
{
    /// The list of rules that the body follows.
    const KIND: Kind;

    /// The same as the body's own `to_xml`.
    #[must_use]
    fn to_xml(&self) -> String;
}

/// A typed body, with what a caller may want to log about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParsedBody<B> {
    /// What was read.
    pub body: B,
    /// The repairs that reading it took.
    pub repairs: Repairs,
    /// The rules that it breaks; none is an error.
    pub warnings: Violations,
}

impl Parser {
    /// Reads a typed body, and checks its construction rules and those of `method`, if one is given.
    ///
    /// Settings do not show their service; [`Parser::service`] names it.
    ///
    /// ```
    /// use mcptt_codec::{Method, Parser, Rule, body::UserAffiliation};
    ///
    /// let input = "<presence entity='sip:alice@example.org'/>";
    /// let parsed = Parser::lenient().parse_body::<UserAffiliation>(input, Method::Publish)?;
    /// assert!(parsed.body.clients.is_empty());
    /// assert_eq!(parsed.repairs.len(), 1);
    /// assert_eq!(parsed.warnings[0].rule(), Rule::AffiliationPublishId);
    /// # Ok::<(), mcptt_codec::BodyError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The input is refused, or it breaks a rule at error level.
    pub fn parse_body<B: Body>(
        &self,
        input: impl AsRef<[u8]>,
        method: impl Into<Option<Method>>,
    ) -> Result<ParsedBody<B>, BodyError> {
        Ok(convert(B::Document::read(self, input.as_ref(), B::KIND)?, method.into())?)
    }
}

impl Parsed<Document> {
    /// Finishes what [`Parser::parse_body`] does, for a caller who first had to see the document.
    /// Affiliations and aliases share one event package, so a server tells them apart this way.
    ///
    /// ```
    /// use mcptt_codec::{Kind, Method, Parser, body::UserAliases};
    ///
    /// # let input = include_bytes!("../../examples/samples/user-aliases.xml");
    /// let parsed = Parser::lenient().parse(input)?;
    /// assert_eq!(parsed.document.kind(), Some(Kind::UserAliases));
    /// assert!(parsed.into_body::<UserAliases>(Method::Publish)?.body.take_over);
    /// # Ok::<(), mcptt_codec::BodyError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The document breaks a rule at error level.
    pub fn into_body<B: Body>(
        self,
        method: impl Into<Option<Method>>,
    ) -> Result<ParsedBody<B>, InvalidBody> {
        let Self { document, mut repairs, service } = self;
        repairs.name_items(Some(B::KIND));
        match B::Document::select(document) {
            Ok(document) => convert(Parsed { document, repairs, service }, method.into()),
            Err(other) => Err(InvalidBody::new(B::KIND, other.validate(B::KIND, method), repairs)),
        }
    }
}

/// A document that typed bodies are made from.
pub(crate) trait Format: Sized {
    fn read(parser: &Parser, input: &[u8], kind: Kind) -> Result<Parsed<Self>, ParseError>;
    /// Hands back a document of the other format.
    fn select(document: Document) -> Result<Self, Box<Document>>;
    fn check(&self, kind: Kind, service: Service, method: Option<Method>) -> Violations;
}

impl Format for Presence {
    fn read(parser: &Parser, input: &[u8], kind: Kind) -> Result<Parsed<Self>, ParseError> {
        parser.parse_presence_as(input, Some(kind))
    }

    fn select(document: Document) -> Result<Self, Box<Document>> {
        if let Document::Presence(presence) = document {
            Ok(presence)
        } else {
            Err(document.into())
        }
    }

    fn check(&self, kind: Kind, _: Service, method: Option<Method>) -> Violations {
        self.validate(kind, method)
    }
}

impl Format for PocSettings {
    fn read(parser: &Parser, input: &[u8], _: Kind) -> Result<Parsed<Self>, ParseError> {
        parser.parse_settings(input)
    }

    fn select(document: Document) -> Result<Self, Box<Document>> {
        if let Document::Settings(settings) = document {
            Ok(settings)
        } else {
            Err(document.into())
        }
    }

    fn check(&self, _: Kind, service: Service, method: Option<Method>) -> Violations {
        self.validate(service, method)
    }
}

/// A typed body's `parse`.
pub(super) fn from_bytes<B: Body>(input: &[u8]) -> Result<B, BodyError> {
    Ok(Parser::lenient().parse_body(input, None)?.body)
}

/// A typed body's `try_from`.
pub(super) fn from_document<B: Body>(document: B::Document) -> Result<B, InvalidBody> {
    Ok(convert(Parsed { document, repairs: Repairs::default(), service: None }, None)?.body)
}

fn convert<B: Body>(
    Parsed { document, repairs, service }: Parsed<B::Document>,
    method: Option<Method>,
) -> Result<ParsedBody<B>, InvalidBody> {
    let mut violations = document.check(B::KIND, service.unwrap_or_default(), method);
    match if violations.has_errors() { None } else { B::from_valid(document) } {
        Some(body) => Ok(ParsedBody { body, repairs, warnings: violations }),
        None => {
            if !violations.has_errors() {
                let message = "there is no `tuple`, so the affiliation has ended; read the body as a `GroupMembership`";
                violations.refuse(Rule::GroupAffiliationTuples, "/presence/tuple", message);
            }
            Err(InvalidBody::new(B::KIND, violations, repairs))
        }
    }
}
