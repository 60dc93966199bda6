//! One part of a request, as it was read.

use std::borrow::Cow;

use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted};
use crate::format::info::names::{ENCRYPTED_DATA, XMLENC};
use crate::format::parser::Parser;
use crate::format::root;
use crate::limits::Budget;
use crate::mime::{Leaf, Part};
use crate::rules::ExaminedBody;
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
    pub(super) place: Location,
    pub(super) is_mixed: bool,
    /// The `EncryptedData` that is all of one of our parts, until it is decrypted.
    pub(super) sealed: Option<Element>,
}

impl ExaminedPart {
    pub(super) fn read(parser: &Parser, leaf: Leaf, budget: &mut Budget) -> Self {
        let Leaf { part, place, is_mixed } = leaf;
        let body = root::of_media_type(part.media_type()).map(|root| {
            let mut body =
                read(parser, &part, root, budget).map_err(|error| error.within(place))?;
            body.repairs = body.repairs.within(place);
            Ok::<_, ParseError>(body)
        });
        let sealed = match &body {
            Some(Err(error)) if error.code() == ErrorCode::WrongRoot => sealed(parser, &part),
            _ => None,
        };
        Self { raw: part, body: body.filter(|_| sealed.is_none()), place, is_mixed, sealed }
    }

    pub(super) fn read_body(&self) -> Option<&ExaminedBody> {
        self.body.as_ref()?.as_ref().ok()
    }
}

pub(super) fn for_part<'a>(parser: &'a Parser, part: &Part) -> Result<Cow<'a, Parser>, ParseError> {
    match part.charset() {
        Ok(Some(charset)) => Ok(Cow::Owned(parser.clone().charset(charset))),
        Ok(None) => Ok(Cow::Borrowed(parser)),
        Err(error) => {
            Err(ParseError::at_start(ErrorCode::Malformed, format!("in Content-Type, {error}")))
        }
    }
}

fn sealed(parser: &Parser, part: &Part) -> Option<Element> {
    let text = for_part(parser, part).ok()?.decode(part.bytes()).ok()?;
    let root = Element::parse_within(&text, parser.limits).ok()?;
    ((root.namespace(), root.name()) == (XMLENC, ENCRYPTED_DATA)).then_some(root)
}

fn read(
    parser: &Parser,
    part: &Part,
    root: KnownName,
    budget: &mut Budget,
) -> Result<ExaminedBody, ParseError> {
    if let Some(encoding) = part.encoding() {
        let message =
            format!("the part is in the encoding {}, which is not supported", Quoted(encoding));
        return Err(ParseError::at_start(ErrorCode::Encoding, message));
    }
    budget.spend_on_part(part.bytes())?;
    let parser = for_part(parser, part)?;
    // A part under the wrong type is read too, so that the request's rules can say what it is.
    let parsed = parser.parse_part(part.bytes(), &[root]).or_else(|error| match error.code() {
        ErrorCode::WrongRoot => parser.parse_part(part.bytes(), &root::ANY).map_err(|_| error),
        _ => Err(error),
    })?;
    Ok(ExaminedBody::unchecked(parsed, part.bytes()))
}
