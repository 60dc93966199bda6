//! Decrypts one value, and checks that its cleartext belongs where the ciphertext stood.
//!
//! Nothing ties a ciphertext to its place. A stranger can move that of an access token to `entity`,
//! from where a server would log it or send it on. So a cleartext leaves this file only after a check
//! of its form, and no message quotes it.

use std::sync::Arc;

use super::cipher::{Cipher, IV_BYTES, URI_ALGORITHM, XML_ALGORITHM, from_base64, key_id_in};
use super::verify::{OtherKey, Verified};
use crate::diagnostic::{ParseError, Quoted};
use crate::format::field::FromXml;
use crate::format::field::spelling::means_element;
use crate::format::info::RequestType;
use crate::format::info::names::{Names, TYPE, XMLENC};
use crate::format::parser::{Parsed, Parser};
use crate::format::part::PartDocument;
use crate::limits::ElementBudget;
use crate::rules::{Integrity, Path, Report, Rule, Violations, key_name};
use crate::value::{AccessToken, ClientId, Identifier, UserId};
use crate::xml::{Element, KnownName, is_ncname, trim};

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
    /// Made when the first value is decrypted.
    cipher: Option<Cipher>,
}

impl<'a> Decryptor<'a> {
    pub(crate) fn new(verified: Verified<'a>, parser: &Parser, budget: ElementBudget) -> Self {
        Self { verified, parser: parser.clone(), budget, cipher: None }
    }

    /// The key that has decrypted a value, if any has.
    pub(super) fn key_id(&self) -> Option<u32> {
        self.cipher.as_ref().map(|cipher| cipher.key_id)
    }

    /// The identity of the key that has verified a signature or decrypted a value, if any has.
    pub(crate) fn key_owner(&self) -> Option<Arc<str>> {
        let is_signed = matches!(self.verified.integrity, Integrity::Signed { .. });
        if is_signed || self.cipher.is_some() { self.verified.key_owner() } else { None }
    }

    /// `"sip:" ciphertext ";iv=" iv ";key-id=" name ";alg=" algorithm "@" domain`
    pub(super) fn uri(&mut self, id: &Identifier) -> Result<Identifier, DecryptFault> {
        let ciphertext = id.protection_parameter(":").and_then(from_base64);
        let iv = id.protection_parameter(";iv=").and_then(from_base64);
        let (Some(ciphertext), Some(iv), true) = (ciphertext, iv, id.is_protected()) else {
            return Err("is a damaged encrypted URI".into());
        };
        check_algorithm(id.protection_parameter(";alg=").unwrap_or(""), URI_ALGORITHM)?;
        let cleartext =
            utf8(self.decrypt(id.protection_parameter(";key-id="), &iv, &ciphertext)?)?;
        // The cleartext of a parameter, such as the token, is XML. That of a URI never is.
        let is_space = |character: char| character.is_whitespace() || character == '\u{FEFF}';
        if cleartext.trim_start_matches(is_space).starts_with('<') {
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
        let parameter = self.parameter(data, names, "value")?;
        let holder = value_holder(&parameter, names)?;
        match T::from_xml(&holder.text()) {
            Some((value, repair)) if !value.may_be_moved_token() => {
                Ok((value, repair.is_none() && holder.name() == wrapper))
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
        let parameter = self.parameter(data, names, name)?;
        let text = value_holder(&parameter, names)?.text();
        let cannot_be_token = Identifier::from_xml(&text)
            .is_some_and(|(id, _)| !id.may_be_moved_token())
            || bool::from_xml(&text).is_some()
            || RequestType::from_xml(&text).is_some();
        if cannot_be_token { Ok(parameter) } else { Err(MISPLACED.into()) }
    }

    /// A part that is encrypted as a whole, with its cleartext.
    pub(super) fn document(
        &mut self,
        data: &Element,
        root: KnownName,
    ) -> Result<(Parsed<PartDocument>, Vec<u8>), DecryptFault> {
        let cleartext = self.encrypted_data(data)?;
        Ok((self.parser.parse_part(&cleartext, &[root]).map_err(refused_xml)?, cleartext))
    }

    /// The cleartext, as the content of an element called `name`.
    fn parameter(
        &mut self,
        data: &Element,
        names: &Names,
        name: &str,
    ) -> Result<Element, DecryptFault> {
        let cleartext = utf8(self.encrypted_data(data)?)?;
        // The bindings around a ciphertext are not protected, so they are not used. Whatever prefix
        // the wrapper has is taken as the info part's.
        let namespace = names.root.namespace.uri;
        let binding = match first_prefix(&cleartext) {
            Some(prefix) => format!(" xmlns:{prefix}='{namespace}'"),
            None => String::new(),
        };
        let xml =
            format!("<{name} xmlns='{namespace}'{binding} {TYPE}='Normal'>{cleartext}</{name}>");
        Element::parse_within(&xml, self.parser.limits).map_err(refused_xml)
    }

    /// `CipherValue` is the base64 of the IV, the ciphertext and the tag.
    fn encrypted_data(&mut self, data: &Element) -> Result<Vec<u8>, DecryptFault> {
        if let Some(method) = data.element(XMLENC, "EncryptionMethod") {
            check_algorithm(trim(method.attribute("", "Algorithm").unwrap_or("")), XML_ALGORITHM)?;
        }
        let value = data
            .element(XMLENC, "CipherData")
            .and_then(|cipher_data| cipher_data.element(XMLENC, "CipherValue"))
            .and_then(|value| from_base64(&value.text()))
            .unwrap_or_default();
        let (iv, ciphertext) =
            value.split_at_checked(IV_BYTES).ok_or("has no `CipherValue` in base64")?;
        let cleartext = self.decrypt(key_name(data).as_deref(), iv, ciphertext)?;
        self.budget.spend(ElementBudget::elements_in(&cleartext)).map_err(refused_xml)?;
        Ok(cleartext)
    }

    fn decrypt(
        &mut self,
        key_name: Option<&str>,
        iv: &[u8],
        ciphertext: &[u8],
    ) -> Result<Vec<u8>, DecryptFault> {
        let id = key_name.and_then(key_id_in).ok_or("names no key by 4 bytes in base64")?;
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
        let cipher = self.cipher.get_or_insert_with(|| Cipher::new(key));
        cipher.decrypt(iv, ciphertext).ok_or_else(|| {
            let causes = "the key or its identity is wrong, or the value was changed";
            format!("does not decrypt under the key {id:08x}: {causes}").into()
        })
    }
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

fn utf8(cleartext: Vec<u8>) -> Result<String, DecryptFault> {
    String::from_utf8(cleartext).map_err(|_| "decrypts to bytes that are not UTF-8".into())
}

fn check_algorithm(found: &str, known: &str) -> Result<(), DecryptFault> {
    if found == known {
        return Ok(());
    }
    Err(format!("has the algorithm {}; expected `{known}`", Quoted(found)).into())
}
