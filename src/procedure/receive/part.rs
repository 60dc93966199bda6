//! Step 2, for one part: reads it into a document if it has an MC media type.

use std::borrow::Cow;

use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted};
use crate::format::part::PartDocument;
use crate::format::root;
use crate::limits::ElementBudget;
use crate::mime::{Part, SplitPart};
use crate::parser::{ExaminedBody, Parsed, Parser};
use crate::xml::{Element, KnownName};

/// One part of an [`ExaminedRequest`](super::ExaminedRequest).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExaminedPart {
    /// The part as it came.
    pub raw: Part,
    /// What was read, or why it was refused; `None` for a type that the crate does not read, and for
    /// a part that is encrypted as a whole and was not decrypted.
    pub body: Option<Result<ExaminedBody, ParseError>>,
    /// Whether a signature that holds covers it.
    pub is_signed: bool,
    /// Where its content stands in the request's body.
    pub(super) place: Location,
    /// See [`SplitPart::is_independent`].
    pub(super) is_independent: bool,
    /// For an MC part that is encrypted as a whole (TS 33.180, 9.3.2), its root until it is decrypted.
    pub(super) encrypted_data: Option<Box<Element>>,
}

impl ExaminedPart {
    pub(super) fn read(parser: &Parser, split: SplitPart, budget: &mut ElementBudget) -> Self {
        let SplitPart { part: raw, place, is_independent } = split;
        let mut part =
            Self { raw, body: None, is_signed: false, place, is_independent, encrypted_data: None };
        let Some(root) = root::of_media_type(part.raw.media_type()) else { return part };
        match read_document(parser, &part.raw, root, budget) {
            Ok(mut parsed) => {
                parsed.repairs = parsed.repairs.within(place);
                part.body = Some(Ok(ExaminedBody::unchecked(parsed, part.raw.bytes())));
            }
            Err(error) => {
                if error.code() == ErrorCode::WrongRoot {
                    part.encrypted_data = read_encrypted_data(parser, &part.raw);
                }
                if part.encrypted_data.is_none() {
                    part.body = Some(Err(error.within(place)));
                }
            }
        }
        part
    }

    /// Its document, unless it has none or was refused.
    pub(super) fn readable_body(&self) -> Option<&ExaminedBody> {
        self.body.as_ref()?.as_ref().ok()
    }

    /// Whether it is an MC part whose content is not known: it was refused, or is encrypted as a whole.
    pub(super) fn is_unreadable(&self) -> bool {
        matches!(self.body, Some(Err(_))) || self.encrypted_data.is_some()
    }
}

/// The parser, with the `charset` of this part if it has one.
pub(super) fn parser_for<'a>(
    parser: &'a Parser,
    part: &Part,
) -> Result<Cow<'a, Parser>, ParseError> {
    match part.charset() {
        Ok(Some(charset)) => Ok(Cow::Owned(parser.clone().charset(charset))),
        Ok(None) => Ok(Cow::Borrowed(parser)),
        Err(error) => {
            Err(ParseError::at_start(ErrorCode::Malformed, format!("in Content-Type, {error}")))
        }
    }
}

fn read_document(
    parser: &Parser,
    part: &Part,
    root: KnownName,
    budget: &mut ElementBudget,
) -> Result<Parsed<PartDocument>, ParseError> {
    if let Some(encoding) = part.encoding() {
        let message =
            format!("the part is in the encoding {}, which is not supported", Quoted(encoding));
        return Err(ParseError::at_start(ErrorCode::Encoding, message));
    }
    budget.spend_on_part(part.bytes())?;
    let parser = parser_for(parser, part)?;
    match parser.parse_part(part.bytes(), &[root], parser.subscription) {
        // Settings that are labelled as PIDF are read too, so that step 4 can say what they are.
        Err(error) if error.code() == ErrorCode::WrongRoot => {
            parser.parse_part(part.bytes(), &root::ANY, None).or(Err(error))
        }
        result => result,
    }
}

fn read_encrypted_data(parser: &Parser, part: &Part) -> Option<Box<Element>> {
    parser_for(parser, part).ok()?.parse_encrypted_data(part.bytes()).map(Box::new)
}
