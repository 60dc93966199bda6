//! One part of a request, as it was read.

use std::borrow::Cow;

use crate::diagnostic::{ErrorCode, Location, ParseError, Quoted};
use crate::format::info::names::{ENCRYPTED_DATA, XMLENC};
use crate::format::parser::{Parsed, Parser};
use crate::format::part::PartDocument;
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
    pub(super) sealed: Option<Box<Element>>,
}

impl ExaminedPart {
    pub(super) fn read(parser: &Parser, leaf: Leaf, budget: &mut Budget) -> Self {
        let Leaf { part, place, is_mixed } = leaf;
        let mut this = Self { raw: part, body: None, place, is_mixed, sealed: None };
        let Some(root) = root::of_media_type(this.raw.media_type()) else { return this };
        match read(parser, &this.raw, root, budget) {
            Ok(mut parsed) => {
                parsed.repairs = parsed.repairs.within(place);
                this.body = Some(Ok(ExaminedBody::unchecked(parsed, this.raw.bytes())));
            }
            Err(error) => {
                this.sealed = (error.code() == ErrorCode::WrongRoot)
                    .then(|| sealed(parser, &this.raw))
                    .flatten();
                this.body = this.sealed.is_none().then(|| Err(error.within(place)));
            }
        }
        this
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

fn sealed(parser: &Parser, part: &Part) -> Option<Box<Element>> {
    let text = for_part(parser, part).ok()?.decode(part.bytes()).ok()?;
    let root = Element::parse_within(&text, parser.limits).ok()?;
    ((root.namespace(), root.name()) == (XMLENC, ENCRYPTED_DATA)).then(|| Box::new(root))
}

fn read(
    parser: &Parser,
    part: &Part,
    root: KnownName,
    budget: &mut Budget,
) -> Result<Parsed<PartDocument>, ParseError> {
    if let Some(encoding) = part.encoding() {
        let message =
            format!("the part is in the encoding {}, which is not supported", Quoted(encoding));
        return Err(ParseError::at_start(ErrorCode::Encoding, message));
    }
    budget.spend_on_part(part.bytes())?;
    let parser = for_part(parser, part)?;
    // A part under the wrong type is read too, so that the request's rules can say what it is.
    parser.parse_part(part.bytes(), &[root]).or_else(|error| match error.code() {
        ErrorCode::WrongRoot => parser.parse_part(part.bytes(), &root::ANY).map_err(|_| error),
        _ => Err(error),
    })
}
