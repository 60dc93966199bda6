//! From bytes or a document to a typed body.

use std::fmt::Debug;

use super::error::{BodyError, InvalidBody};
use crate::diagnostic::Repairs;
use crate::format::document::Document;
use crate::format::parser::{Parsed, Parser};
use crate::format::presence::model::Presence;
use crate::format::settings::model::PocSettings;
use crate::rules::{Kind, Method, Rule, Violations};
use crate::value::Service;

pub trait Sealed: Sized {
    fn read(
        parser: &Parser,
        input: &[u8],
        method: Option<Method>,
    ) -> Result<ParsedBody<Self>, BodyError>;

    fn from_parsed(
        parsed: Parsed<Document>,
        method: Option<Method>,
    ) -> Result<ParsedBody<Self>, InvalidBody>;
}

/// Any typed body, for code that sends or receives them all. Only this crate's types implement it.
pub trait Body: Sealed + Clone + Debug + Eq + Send + Sync + 'static {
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

impl<B: Body> ParsedBody<B> {
    /// The body, for a caller who gets no warnings, and so must not get a list that lacks an entry.
    pub(super) fn into_whole(mut self) -> Result<B, InvalidBody> {
        if !self.warnings.has_losses() {
            return Ok(self.body);
        }
        self.warnings.refuse_losses();
        Err(InvalidBody::new(B::KIND, self.warnings, self.repairs))
    }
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
        B::read(self, input.as_ref(), method.into())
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
        B::from_parsed(self, method.into())
    }
}

/// A document that typed bodies are made from.
pub(super) trait Format {
    fn check(&self, kind: Kind, service: Service, method: Option<Method>) -> Violations;
}

impl Format for Presence {
    fn check(&self, kind: Kind, _: Service, method: Option<Method>) -> Violations {
        self.validate(kind, method)
    }
}

impl Format for PocSettings {
    fn check(&self, _: Kind, service: Service, method: Option<Method>) -> Violations {
        self.validate(service, method)
    }
}

/// Short of an error, `from_valid` returns `None` only for a `GroupAffiliation` with no tuple.
pub(super) fn convert<D: Format, B: Body>(
    Parsed { document, repairs, service }: Parsed<D>,
    method: Option<Method>,
    from_valid: fn(D) -> Option<B>,
) -> Result<ParsedBody<B>, InvalidBody> {
    let mut violations = document.check(B::KIND, service.unwrap_or_default(), method);
    match Some(document).filter(|_| !violations.has_errors()).and_then(from_valid) {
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
