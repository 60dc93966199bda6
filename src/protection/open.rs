//! From a ciphertext to a value of the sort that its place has. Nothing ties a ciphertext to its
//! place, so a token's can be moved to where it would be shown or sent on. Plain text therefore
//! leaves this file only after a check of its sort, and no message quotes it.

use super::cipher::{Cipher, IV_BYTES, URI_ALGORITHM, XML_ALGORITHM, decode, key_id};
use super::verify::Verified;
use crate::diagnostic::{ParseError, Quoted};
use crate::format::field::FromXml;
use crate::format::field::spelling::means_element;
use crate::format::info::RequestType;
use crate::format::info::names::{Names, TYPE, XMLENC};
use crate::format::parser::{Parsed, Parser};
use crate::format::part::PartDocument;
use crate::limits::Budget;
use crate::rules::{Integrity, Rule, key_name};
use crate::value::{AccessToken, ClientId, Identifier, UserId};
use crate::xml::{Element, KnownName, is_ncname, trim};

/// The rule that a value breaks, and how.
pub(super) struct Unopened(pub(super) Rule, pub(super) String);

impl<T: Into<String>> From<T> for Unopened {
    fn from(cause: T) -> Self {
        Self(Rule::RequestDecrypted, cause.into())
    }
}

const WRONG_SORT: &str = "decrypts to a value of the wrong sort for this place";

/// The value of a typed parameter.
pub(super) trait Sort: FromXml {
    /// Whether it cannot be a token, or is meant to be one.
    fn fits(&self) -> bool {
        true
    }
}

impl Sort for AccessToken {}

impl Sort for bool {}

macro_rules! identifiers {
    ($($name:ty),*) => {$(
        impl Sort for $name {
            fn fits(&self) -> bool {
                AsRef::<Identifier>::as_ref(self).is_uri_or_uuid()
            }
        }
    )*};
}

identifiers!(Identifier, UserId, ClientId);

/// Opens the ciphertexts of one request.
pub(crate) struct Opener<'a> {
    verified: Verified<'a>,
    pub(super) parser: Parser,
    budget: Budget,
    cipher: Option<Cipher>,
}

impl<'a> Opener<'a> {
    pub(crate) fn new(verified: Verified<'a>, parser: &Parser, budget: Budget) -> Self {
        Self { verified, parser: parser.clone(), budget, cipher: None }
    }

    pub(super) fn key_id(&self) -> Option<u32> {
        self.cipher.as_ref().map(|cipher| cipher.key_id)
    }

    /// `"sip:" ciphertext ";iv=" iv ";key-id=" name ";alg=" algorithm "@" domain`
    pub(super) fn uri(
        &mut self,
        id: &Identifier,
        is_parameter: bool,
    ) -> Result<Identifier, Unopened> {
        let [sealed, iv] = [":", ";iv="].map(|name| id.protection_parameter(name).and_then(decode));
        let (Some(sealed), Some(iv), true) = (sealed, iv, id.is_protected()) else {
            return Err("is a damaged encrypted URI".into());
        };
        check_algorithm(id.protection_parameter(";alg=").unwrap_or(""), URI_ALGORITHM)?;
        let plain = text(self.open(id.protection_parameter(";key-id="), &iv, &sealed)?)?;
        let is_markup = plain
            .trim_start_matches(|it: char| it.is_whitespace() || it == '\u{FEFF}')
            .starts_with('<');
        let fits = |id: &Identifier| !is_markup && (!is_parameter || id.fits());
        Ok(plain.parse().ok().filter(fits).ok_or(WRONG_SORT)?)
    }

    /// A typed parameter's value, and whether it stood in `wrapper`, spelt as it should be.
    pub(super) fn value<T: Sort>(
        &mut self,
        data: &Element,
        names: &Names,
        wrapper: &str,
    ) -> Result<(T, bool), Unopened> {
        let parameter = self.parameter(data, names, "value")?;
        let leaf = leaf(&parameter, names)?;
        let (value, repair) =
            T::from_xml(&leaf.text()).filter(|it| it.0.fits()).ok_or(WRONG_SORT)?;
        Ok((value, repair.is_none() && leaf.name() == wrapper))
    }

    /// A parameter with no field, as it would stand in the clear.
    pub(super) fn kept(
        &mut self,
        data: &Element,
        names: &Names,
        name: &str,
    ) -> Result<Element, Unopened> {
        let parameter = self.parameter(data, names, name)?;
        let text = leaf(&parameter, names)?.text();
        let fits = Identifier::from_xml(&text).is_some_and(|it| it.0.fits())
            || bool::from_xml(&text).is_some()
            || RequestType::from_xml(&text).is_some();
        Ok(fits.then_some(parameter).ok_or(WRONG_SORT)?)
    }

    /// A part that is encrypted as a whole (TS 33.180, 9.3.2).
    pub(super) fn document(
        &mut self,
        data: &Element,
        root: KnownName,
    ) -> Result<(Parsed<PartDocument>, Vec<u8>), Unopened> {
        let plain = self.data(data)?;
        Ok((self.parser.parse_part(&plain, &[root]).map_err(unreadable)?, plain))
    }

    /// The plain text as the content of an element. The bindings around the ciphertext are not
    /// protected, so they are not used: the wrapper's prefix is taken as the info part's.
    fn parameter(
        &mut self,
        data: &Element,
        names: &Names,
        name: &str,
    ) -> Result<Element, Unopened> {
        let (plain, uri) = (text(self.data(data)?)?, names.root.namespace.uri);
        let tag = trim(&plain)
            .strip_prefix('<')
            .and_then(|tag| tag.split(['>', ' ', '\t', '\r', '\n']).next());
        let prefix = tag.and_then(|tag| tag.split_once(':')).filter(|it| is_ncname(it.0));
        let binding =
            prefix.map(|(prefix, _)| format!(" xmlns:{prefix}='{uri}'")).unwrap_or_default();
        let xml = format!("<{name} xmlns='{uri}'{binding} {TYPE}='Normal'>{plain}</{name}>");
        Element::parse_within(&xml, self.parser.limits).map_err(unreadable)
    }

    fn data(&mut self, data: &Element) -> Result<Vec<u8>, Unopened> {
        if let Some(method) = data.element(XMLENC, "EncryptionMethod") {
            check_algorithm(trim(method.attribute("", "Algorithm").unwrap_or("")), XML_ALGORITHM)?;
        }
        let value = (data.element(XMLENC, "CipherData"))
            .and_then(|data| decode(&data.element(XMLENC, "CipherValue")?.text()));
        let (iv, sealed) = (value.as_ref())
            .and_then(|value| value.split_at_checked(IV_BYTES))
            .ok_or("has no `CipherValue` in base64")?;
        let plain = self.open(key_name(data).as_deref(), iv, sealed)?;
        self.budget.spend(Budget::elements_in(&plain)).map_err(unreadable)?;
        Ok(plain)
    }

    fn open(&mut self, name: Option<&str>, iv: &[u8], sealed: &[u8]) -> Result<Vec<u8>, Unopened> {
        let id = name.and_then(key_id).ok_or("names no key by 4 bytes in base64")?;
        let is_signed = self.verified.integrity != Integrity::Unsigned;
        let key = self.verified.key(id).map_err(|other| {
            let rule = if is_signed { Rule::RequestSigned } else { Rule::RequestDecrypted };
            Unopened(
                rule,
                format!(
                    "is under the key {id:08x}; expected {other:08x}, as in the rest of the request"
                ),
            )
        })?;
        let key = key.ok_or_else(|| format!("is under the key {id:08x}, which is not known"))?;
        let plain = self.cipher.get_or_insert_with(|| Cipher::new(key)).open(iv, sealed);
        Ok(plain.ok_or_else(|| format!("does not decrypt under the key {id:08x}: the key or its identity is wrong, or the value was changed"))?)
    }
}

/// The one element that holds a parameter's text: its wrapper, or else itself.
fn leaf<'e>(parameter: &'e Element, names: &Names) -> Result<&'e Element, Unopened> {
    let is_wrapper = |it: &Element| {
        [names.uri, names.string, names.boolean].iter().any(|name| means_element(it.name(), name))
            && it.elements().next().is_none()
            && trim(&parameter.text()).is_empty()
    };
    let mut children = parameter.elements();
    match (children.next(), children.next()) {
        (None, _) => Ok(parameter),
        (Some(wrapper), None) if is_wrapper(wrapper) => Ok(wrapper),
        _ => Err(WRONG_SORT.into()),
    }
}

fn text(plain: Vec<u8>) -> Result<String, &'static str> {
    String::from_utf8(plain).map_err(|_| "decrypts to bytes that are not UTF-8")
}

fn check_algorithm(found: &str, known: &str) -> Result<(), String> {
    let cause = || format!("has the algorithm {}; expected `{known}`", Quoted(found));
    if found == known { Ok(()) } else { Err(cause()) }
}

pub(super) fn unreadable(error: ParseError) -> Unopened {
    format!("decrypts to XML that is refused as `{}`", error.code()).into()
}
