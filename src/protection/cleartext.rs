//! Decrypts one value, and checks that its cleartext belongs where the ciphertext stood.
//!
//! Nothing ties a ciphertext to its place. A stranger can move that of an access token to `entity`,
//! from where a server would log it or send it on. So a cleartext leaves this file only after a check
//! of its form, and no message quotes it.

use super::cipher::{IV_BYTES, URI_ALGORITHM, XML_ALGORITHM, decrypt};
use super::encoding::decode_base64;
use super::verify::{OtherKey, Verified};
use super::whole_part::{cleartext_part, may_be_moved_token};
use crate::diagnostic::{ParseError, Quoted, Rule};
use crate::format::field::FromXml;
use crate::format::field::spelling::means_element;
use crate::format::info::RequestType;
use crate::format::info::names::{Names, TYPE, XMLENC};
use crate::format::part::PartDocument;
use crate::limits::ElementBudget;
use crate::mime::Part;
use crate::parser::{Parsed, Parser};
use crate::procedure::KeyOwner;
use crate::rules::{Integrity, Path, Report, Violations, key_name};
use crate::value::{AccessToken, ClientId, Identifier, UserId};
use crate::xml::{Element, KnownName, is_ncname, is_ordinary, trim};

const MISPLACED: &str = "decrypts to a value of the wrong sort for this place";

/// Why a value was not decrypted.
pub(super) struct DecryptFault {
    rule: Rule,
    /// It continues a sentence that starts with the value's name.
    cause: String,
}

impl<T: Into<String>> From<T> for DecryptFault {
    fn from(cause: T) -> Self {
        Self { rule: Rule::RequestDecrypted, cause: cause.into() }
    }
}

pub(super) fn failure(path: Path<'_>, fault: impl Into<DecryptFault>) -> Violations {
    let DecryptFault { rule, cause } = fault.into();
    let mut report = Report::default();
    report.add(rule, path, format_args!("`{}` {cause}", path.name));
    report.violations
}

pub(super) fn parameter_failure(
    names: &Names,
    name: &str,
    fault: impl Into<DecryptFault>,
) -> Violations {
    failure(Path::root(names.root.local).child(names.parameters).child(name), fault)
}

/// Gives only the code, since the reader's message would quote the cleartext.
pub(super) fn refused_xml(error: ParseError) -> DecryptFault {
    format!("decrypts to XML that is refused as `{}`", error.code()).into()
}

/// The value of a parameter that has a field in the info part.
pub(super) trait ParameterValue: FromXml {
    /// Whether it could be an access token that was moved here.
    fn may_be_moved_token(&self) -> bool {
        false
    }
}

impl ParameterValue for AccessToken {}

impl ParameterValue for bool {}

impl ParameterValue for Identifier {
    fn may_be_moved_token(&self) -> bool {
        !self.is_uri_or_uuid()
    }
}

impl ParameterValue for UserId {
    fn may_be_moved_token(&self) -> bool {
        self.as_ref().may_be_moved_token()
    }
}

impl ParameterValue for ClientId {
    fn may_be_moved_token(&self) -> bool {
        self.as_ref().may_be_moved_token()
    }
}

/// Decrypts the values of one request. Making one takes a [`Verified`], so no path can skip the signatures.
pub(crate) struct Decryptor<'a> {
    verified: Verified<'a>,
    pub(super) parser: Parser,
    budget: ElementBudget,
    /// The key that has decrypted a value, if any has.
    pub(super) key_id: Option<u32>,
    /// The IV and the ciphertext of the current value, which is decrypted in place.
    iv: Vec<u8>,
    buffer: Vec<u8>,
}

impl<'a> Decryptor<'a> {
    pub(crate) fn new(verified: Verified<'a>, parser: &Parser, budget: ElementBudget) -> Self {
        Self {
            verified,
            parser: parser.clone(),
            budget,
            key_id: None,
            iv: Vec::with_capacity(IV_BYTES),
            buffer: Vec::with_capacity(128),
        }
    }

    /// The identity of the key that has verified a signature or decrypted a value, if any has.
    pub(crate) fn key_owner(&self) -> Option<KeyOwner> {
        let is_signed = matches!(self.verified.integrity, Integrity::Signed { .. });
        if is_signed || self.key_id.is_some() { self.verified.key_owner() } else { None }
    }

    pub(super) fn uri(&mut self, id: &Identifier) -> Result<Identifier, DecryptFault> {
        const DAMAGED: &str = "is a damaged encrypted URI";
        let uri = id.as_protected().ok_or(DAMAGED)?;
        if !decode_base64(uri.ciphertext, &mut self.buffer) || !decode_base64(uri.iv, &mut self.iv)
        {
            return Err(DAMAGED.into());
        }
        check_algorithm(uri.algorithm, URI_ALGORITHM)?;
        self.decrypt_buffer(uri.key_name)?;
        let cleartext = utf8(&self.buffer)?;
        if is_markup(cleartext) {
            return Err(MISPLACED.into());
        }
        cleartext.parse().map_err(|_| MISPLACED.into())
    }

    /// An encrypted URI that stands in the wrapper of a parameter.
    pub(super) fn uri_in_parameter(&mut self, id: &Identifier) -> Result<Identifier, DecryptFault> {
        let cleartext = self.uri(id)?;
        if cleartext.may_be_moved_token() { Err(MISPLACED.into()) } else { Ok(cleartext) }
    }

    /// The value of a parameter that has a field, and whether it stood in `wrapper` with no typo.
    pub(super) fn typed_value<T: ParameterValue>(
        &mut self,
        data: &Element,
        names: &Names,
        wrapper: &str,
    ) -> Result<(T, bool), DecryptFault> {
        self.encrypted_data(data)?;
        let cleartext = utf8(&self.buffer)?;
        let (value, is_in_wrapper) = match ordinary_text_in(cleartext, wrapper) {
            Some(text) => (T::from_xml(text), true),
            None => {
                let parameter = self.parameter(cleartext, names, "value")?;
                let holder = value_holder(&parameter, names)?;
                (T::from_xml(&holder.text()), holder.name() == wrapper)
            }
        };
        match value {
            Some((value, repair)) if !value.may_be_moved_token() => {
                Ok((value, repair.is_none() && is_in_wrapper))
            }
            _ => Err(MISPLACED.into()),
        }
    }

    /// A parameter that has no field, as it would stand in the clear.
    pub(super) fn kept_parameter(
        &mut self,
        data: &Element,
        names: &Names,
        name: &str,
    ) -> Result<Element, DecryptFault> {
        self.encrypted_data(data)?;
        let parameter = self.parameter(utf8(&self.buffer)?, names, name)?;
        let text = value_holder(&parameter, names)?.text();
        let cannot_be_token = Identifier::from_xml(&text)
            .is_some_and(|(id, _)| !id.may_be_moved_token())
            || bool::from_xml(&text).is_some()
            || RequestType::from_xml(&text).is_some();
        if cannot_be_token { Ok(parameter) } else { Err(MISPLACED.into()) }
    }

    /// An MC part that is encrypted as a whole, with its cleartext.
    pub(super) fn document(
        &mut self,
        outer: &Part,
        data: &Element,
        root: KnownName,
    ) -> Result<(Parsed<PartDocument>, Part), DecryptFault> {
        self.encrypted_data(data)?;
        let cleartext =
            cleartext_part(outer, data, std::mem::take(&mut self.buffer)).ok_or(MISPLACED)?;
        let charset = cleartext.charset().ok().flatten();
        let parser = charset.into_iter().fold(self.parser.clone(), Parser::charset);
        let parsed = parser.parse_part(cleartext.bytes(), &[root], parser.subscription);
        Ok((parsed.map_err(refused_xml)?, cleartext))
    }

    /// The cleartext of a part of the caller's. It has none if the sender protected it in its own way.
    pub(crate) fn callers_part(&mut self, outer: &Part, is_signed: bool) -> Option<Part> {
        memchr::memmem::find(outer.bytes(), b"CipherValue")?;
        self.budget.spend_on_part(outer.bytes()).ok()?;
        let data = self.parser.parse_encrypted_data(outer.bytes())?;
        self.encrypted_data(&data).ok()?;
        let cleartext = std::mem::take(&mut self.buffer);
        (is_signed || !may_be_moved_token(&cleartext))
            .then(|| cleartext_part(outer, &data, cleartext))?
    }

    /// The cleartext, as the content of an element called `name`.
    fn parameter(
        &self,
        cleartext: &str,
        names: &Names,
        name: &str,
    ) -> Result<Element, DecryptFault> {
        // The bindings around a ciphertext are not protected, so they are not used. Whatever prefix
        // the wrapper has is taken as the info part's.
        let namespace = names.root.namespace.uri;
        let binding = match first_prefix(cleartext) {
            Some(prefix) => format!(" xmlns:{prefix}='{namespace}'"),
            None => String::new(),
        };
        let xml =
            format!("<{name} xmlns='{namespace}'{binding} {TYPE}='Normal'>{cleartext}</{name}>");
        Element::parse_within(&xml, self.parser.limits).map_err(refused_xml)
    }

    /// Leaves the cleartext in the buffer. `CipherValue` is the base64 of the IV, the ciphertext and the tag.
    fn encrypted_data(&mut self, data: &Element) -> Result<(), DecryptFault> {
        if let Some(method) = data.element(XMLENC, "EncryptionMethod") {
            check_algorithm(trim(method.attribute("", "Algorithm").unwrap_or("")), XML_ALGORITHM)?;
        }
        let has_value = data
            .element(XMLENC, "CipherData")
            .and_then(|cipher_data| cipher_data.element(XMLENC, "CipherValue"))
            .is_some_and(|value| decode_base64(&value.text(), &mut self.buffer));
        if !has_value || self.buffer.len() < IV_BYTES {
            return Err("has no `CipherValue` in base64".into());
        }
        self.iv.clear();
        self.iv.extend(self.buffer.drain(..IV_BYTES));
        self.decrypt_buffer(&key_name(data).unwrap_or_default())?;
        self.budget.spend(ElementBudget::elements_in(&self.buffer)).map_err(refused_xml)
    }

    fn decrypt_buffer(&mut self, key_name: &str) -> Result<(), DecryptFault> {
        let id = self.verified.key_id_in(key_name).ok_or("names no key by 4 bytes in base64")?;
        let is_signed = self.verified.integrity != Integrity::Unsigned;
        let key = match self.verified.key(id) {
            Ok(Some(key)) => key,
            Ok(None) => return Err(format!("is under the key {id:08x}, which is not known").into()),
            Err(OtherKey(other)) => {
                return Err(DecryptFault {
                    rule: if is_signed { Rule::RequestSigned } else { Rule::RequestDecrypted },
                    cause: format!(
                        "is under the key {id:08x}; expected {other:08x}, as in the rest of the request"
                    ),
                });
            }
        };
        if !decrypt(key, &self.iv, &mut self.buffer) {
            let causes = "the key or its identity is wrong, or the value was changed";
            return Err(format!("does not decrypt under the key {id:08x}: {causes}").into());
        }
        self.key_id = Some(id);
        Ok(())
    }
}

/// The cleartext of a parameter, such as the token, is XML. That of a URI never is.
pub(super) fn is_markup(cleartext: &str) -> bool {
    let is_space = |character: char| character.is_whitespace() || character == '\u{FEFF}';
    cleartext.trim_start_matches(is_space).starts_with('<')
}

/// The text in `<wrapper>text</wrapper>`, if the XML reader would find nothing in it to resolve or refuse.
fn ordinary_text_in<'c>(cleartext: &'c str, wrapper: &str) -> Option<&'c str> {
    let rest = cleartext.strip_prefix('<')?.strip_prefix(wrapper)?.strip_prefix('>')?;
    let text = rest.strip_suffix('>')?.strip_suffix(wrapper)?.strip_suffix("</")?;
    (text.is_ascii() && is_ordinary(text.as_bytes())).then_some(text)
}

/// The prefix of the start tag with which `xml` begins.
fn first_prefix(xml: &str) -> Option<&str> {
    let name = trim(xml).strip_prefix('<')?.split(['>', ' ', '\t', '\r', '\n']).next()?;
    let (prefix, _) = name.split_once(':')?;
    is_ncname(prefix).then_some(prefix)
}

/// The element whose text is a parameter's value: its one wrapper, or itself if the text is bare.
fn value_holder<'e>(parameter: &'e Element, names: &Names) -> Result<&'e Element, DecryptFault> {
    let is_wrapper = |child: &Element| {
        [names.uri, names.string, names.boolean]
            .iter()
            .any(|name| means_element(child.name(), name))
            && child.elements().next().is_none()
    };
    let mut children = parameter.elements();
    match (children.next(), children.next()) {
        (None, _) => Ok(parameter),
        (Some(child), None) if is_wrapper(child) && trim(&parameter.text()).is_empty() => Ok(child),
        _ => Err(MISPLACED.into()),
    }
}

fn utf8(cleartext: &[u8]) -> Result<&str, DecryptFault> {
    str::from_utf8(cleartext).map_err(|_| "decrypts to bytes that are not UTF-8".into())
}

fn check_algorithm(found: &str, known: &str) -> Result<(), DecryptFault> {
    if found == known {
        return Ok(());
    }
    Err(format!("has the algorithm {}; expected `{known}`", Quoted(found)).into())
}
