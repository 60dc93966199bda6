//! Writes parts in the simple form that every peer reads: CRLF, no preamble, an unquoted boundary.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::part::Part;
use crate::diagnostic::ValueError;

/// A `multipart/mixed` body, for a proxy that passes on the parts that it has received. This one adds an
/// extension to the list of a PUBLISH:
///
/// ```
/// use mcptt_codec::extension::Element;
/// use mcptt_codec::procedure::{PIDF_MEDIA_TYPE, publish_affiliations};
/// use mcptt_codec::{ClientId, Document, Multipart, Parser, Part, Service};
///
/// let (user, fire) = ("sip:alice@example.org".parse()?, "sip:fire-1@example.org".parse()?);
/// let sent = publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), [fire]).to_message();
///
/// let received = Parser::lenient().keep_document().parse_request(sent.method(), sent.headers(), sent.body())?;
/// let mut document = *received.document.ok_or("the request has no list")?;
/// if let Document::Presence(presence) = &mut document {
///     presence.extensions.push(Element::new("urn:example:radio", "cell")?.with_text("12")?);
/// }
/// let mut parts = received.parts;
/// for part in parts.iter_mut().filter(|part| part.media_type() == PIDF_MEDIA_TYPE) {
///     *part = Part::new(PIDF_MEDIA_TYPE, document.to_xml())?;
/// }
///
/// let body = Multipart::join(&parts)?;
/// assert!(body.content_type().starts_with("multipart/mixed;boundary="));
/// assert!(str::from_utf8(body.bytes())?.contains("urn:example:radio"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Multipart(Part);

impl Multipart {
    /// Joins the parts in their order, under a boundary that occurs in none. Each keeps its bytes and
    /// its content headers, so a signature over it still holds. A received body's preamble and epilogue are
    /// not among its parts, nor is a part's Content-Length, and its nested multiparts have become one.
    ///
    /// # Errors
    ///
    /// There is no part, which RFC 2046, 5.1.1 does not allow.
    pub fn join(parts: &[Part]) -> Result<Self, ValueError> {
        if parts.is_empty() {
            return Err(ValueError::new("multipart/mixed", "needs at least one part"));
        }
        Ok(Self(join(parts)))
    }

    /// The value for the request's Content-Type, with the boundary.
    #[must_use]
    pub fn content_type(&self) -> &str {
        self.0.content_type()
    }

    /// The request's body.
    #[must_use]
    pub fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }
}

/// Returns the parts as one of the type `multipart/mixed`.
pub(crate) fn join(parts: &[Part]) -> Part {
    let boundary = boundary(parts);
    let mut bytes = Vec::with_capacity(parts.iter().map(|part| part.bytes.len() + 128).sum());
    let mut push = |pieces: &[&[u8]]| {
        for piece in pieces {
            bytes.extend_from_slice(piece);
        }
    };
    for part in parts {
        push(&[
            b"--",
            boundary.as_bytes(),
            b"\r\nContent-Type: ",
            part.content_type().as_bytes(),
            b"\r\n",
        ]);
        for (name, value) in part.headers() {
            push(&[name.as_bytes(), b": ", value.as_bytes(), b"\r\n"]);
        }
        push(&[b"\r\n", &part.bytes, b"\r\n"]);
    }
    push(&[b"--", boundary.as_bytes(), b"--\r\n"]);
    Part::trusted(["multipart/mixed;boundary=", &boundary].concat(), bytes)
}

/// A boundary that occurs in no part. Later tries are hashes of the parts, which no part can foresee.
fn boundary(parts: &[Part]) -> Cow<'static, str> {
    const USUAL: &str = "mc-boundary";
    static USUAL_FINDER: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(USUAL));
    let texts = || {
        parts.iter().flat_map(|part| {
            let headers = part.headers().flat_map(|(name, value)| [name, value]).map(str::as_bytes);
            headers.chain([part.content_type.as_bytes(), &part.bytes])
        })
    };
    let is_absent = |finder: &Finder<'_>| texts().all(|text| finder.find(text).is_none());
    if is_absent(&USUAL_FINDER) {
        return USUAL.into();
    }
    let mut hasher = DefaultHasher::new();
    loop {
        texts().for_each(|text| text.hash(&mut hasher));
        let boundary = format!("mc-{:016x}", hasher.finish());
        if is_absent(&Finder::new(&boundary)) {
            return boundary.into();
        }
    }
}
