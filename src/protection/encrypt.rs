//! Encrypts the values that a sender protects (6.6.2 †): the identities in the info part, and every
//! identifier in PIDF (4.8). An XML part for which that is not enough is encrypted as a whole.

use super::cipher::{EncryptError, FreshIvs, Iv, URI_ALGORITHM, XML_ALGORITHM, encrypt, key_id_in};
use super::cleartext::{ParameterValue, is_markup};
use super::encoding::{push_base64, to_base64};
use super::key::Key;
use super::left_clear::{lost_content, shows_identity};
use super::whole_part;
use crate::format::info::model::{Info, Parameter};
use crate::format::info::names::{
    ENCRYPTED_DATA, KEY_INFO, KEY_NAME, Names, TYPE, XMLDSIG, XMLENC,
};
use crate::format::part::PartDocument;
use crate::format::root;
use crate::format::root::SIGNATURES_MEDIA_TYPE;
use crate::limits::Limits;
use crate::mime::{Part, PartProtection};
use crate::parser::Parser;
use crate::rules::{Path, find_encrypted};
use crate::value::Identifier;
use crate::xml::{Element, Extensions, KnownName, Node, Place, Text, XmlValue, trim};

/// An encrypted URI is about this many bytes longer than its cleartext.
const BYTES_ADDED_TO_VALUE: usize = 160;

/// Why an MC part was not encrypted value by value. It can still be encrypted as a whole.
pub(crate) enum Obstacle {
    /// It cannot be read, or has lost content.
    Unread(EncryptError),
    /// It has a value that the receiver would refuse, or the system has no randomness.
    Failed(EncryptError),
}

impl From<EncryptError> for Obstacle {
    fn from(error: EncryptError) -> Self {
        Self::Failed(error)
    }
}

impl From<Obstacle> for EncryptError {
    fn from((Obstacle::Unread(error) | Obstacle::Failed(error)): Obstacle) -> Self {
        error
    }
}

/// Encrypts the parts of one message.
pub(crate) struct Encryptor<'a> {
    key: &'a Key,
    ivs: FreshIvs,
    /// Of the last value.
    ciphertext: Vec<u8>,
    uri: String,
    /// How many values of the current part have been encrypted.
    values: usize,
}

impl<'a> Encryptor<'a> {
    pub(crate) fn new(key: &'a Key) -> Self {
        let (ciphertext, uri) = (Vec::with_capacity(128), String::with_capacity(256));
        Self { key, ivs: FreshIvs::default(), ciphertext, uri, values: 0 }
    }

    /// The part's new XML; `None` if it goes as it is.
    pub(crate) fn encrypt_part(&mut self, part: &Part) -> Result<Option<String>, Obstacle> {
        let is_callers_xml = || part.is_xml() && part.media_type() != SIGNATURES_MEDIA_TYPE;
        match (&part.protection, root::of_media_type(part.media_type())) {
            (PartProtection::ByCaller, _) => Ok(None),
            (PartProtection::Decrypted(cleartext), _) => Ok(Some(self.encrypt_whole(cleartext)?)),
            (_, Some(root)) if root == root::PRESENCE || root::INFOS.contains(&root) => {
                match read_document(part, root) {
                    Ok(document) => self.encrypt_document(part, document),
                    Err(_) if is_encrypted_whole(part) => Ok(None),
                    Err(error) => Err(Obstacle::Unread(error)),
                }
            }
            (_, None) if is_callers_xml() && !is_encrypted_whole(part) => {
                Ok(Some(self.encrypt_whole(part)?))
            }
            _ => Ok(None),
        }
    }

    pub(crate) fn encrypt_whole(&mut self, part: &Part) -> Result<String, EncryptError> {
        whole_part::to_xml(&self.encrypted_data(part.bytes())?, part)
    }

    fn encrypt_document(
        &mut self,
        part: &Part,
        mut document: PartDocument,
    ) -> Result<Option<String>, Obstacle> {
        if let Some(lost) = lost_content(&document) {
            return Err(Obstacle::Unread(EncryptError::new(lost)));
        }
        self.values = 0;
        if matches!(document, PartDocument::Info(_))
            && let Some(name) = find_encrypted(&mut document, |_, name| name)
        {
            self.check_is_own_key(name.as_deref())?;
        }
        if let PartDocument::Info(info) = &mut document {
            self.encrypt_parameters(info)?;
        }
        document.visit_identifiers(&mut |_: Path<'_>, id: &mut Identifier| {
            if id.seems_protected() {
                self.check_is_own_key(id.key_name())
            } else {
                self.encrypt_identifier(id)
            }
        })?;
        if shows_identity(&document) {
            return Ok(Some(self.encrypt_whole(part)?));
        }
        if self.values == 0 {
            return Ok(None);
        }
        let mut xml =
            String::with_capacity(1024 + part.bytes().len() + self.values * BYTES_ADDED_TO_VALUE);
        document.write_to(&mut xml);
        Ok(Some(xml))
    }

    /// A request has one key.
    fn check_is_own_key(&self, name: Option<&str>) -> Result<(), EncryptError> {
        if name.and_then(key_id_in) == Some(self.key.id()) {
            return Ok(());
        }
        Err(EncryptError::new("a value is already encrypted, and not under this key"))
    }

    /// Leaves the ciphertext and its tag in `self.ciphertext`, and returns their IV.
    fn encrypt(&mut self, cleartext: &[u8]) -> Result<Iv, EncryptError> {
        let iv = self.ivs.next()?;
        self.ciphertext.clear();
        self.ciphertext.extend_from_slice(cleartext);
        encrypt(self.key, iv, &mut self.ciphertext)?;
        self.values += 1;
        Ok(iv)
    }

    fn encrypt_identifier(&mut self, id: &mut Identifier) -> Result<(), EncryptError> {
        if is_markup(id.as_str()) {
            return Err(EncryptError::new(
                "an identifier starts with `<`, so a receiver would refuse it",
            ));
        }
        let iv = self.encrypt(id.as_str().as_bytes())?;
        let Self { key, ciphertext, uri, .. } = self;
        uri.clear();
        uri.push_str("sip:");
        push_base64(ciphertext, uri);
        uri.push_str(";iv=");
        push_base64(&iv, uri);
        uri.extend([";key-id=", key.name(), ";alg=", URI_ALGORITHM, "@", key.domain.as_str()]);
        *id = Identifier::trusted(uri).ok_or_else(|| EncryptError::new("the URI is blank"))?;
        Ok(())
    }

    fn encrypt_parameters(&mut self, info: &mut Info) -> Result<(), Obstacle> {
        let names = Names::of(info.service);
        self.encrypt_parameter(&mut info.access_token, names.string)?;
        self.encrypt_parameter(&mut info.request_uri, names.uri)?;
        self.encrypt_parameter(&mut info.calling_user, names.uri)?;
        self.encrypt_parameter(&mut info.client, names.string)?;
        self.encrypt_kept(&mut info.parameters, names)?;
        Ok(self.encrypt_kept(&mut info.any_ext, names)?)
    }

    /// Encrypts each parameter that has no field and holds one URI, such as `mcptt-called-party-id`.
    fn encrypt_kept(&mut self, kept: &mut Extensions, names: &Names) -> Result<(), EncryptError> {
        for parameter in kept.elements_mut() {
            if let Some(cleartext) = uri_as_cleartext(parameter, names) {
                let empty = Element::new(parameter.namespace(), parameter.name())
                    .and_then(|empty| empty.with_attribute("", TYPE, "Encrypted"));
                *parameter = empty
                    .map_err(EncryptError::new)?
                    .with_element(self.encrypted_data(cleartext.as_bytes())?);
            }
        }
        Ok(())
    }

    /// The cleartext is the value in its `wrapper`, with the tags.
    fn encrypt_parameter<T: XmlValue + ParameterValue>(
        &mut self,
        parameter: &mut Option<Parameter<T>>,
        wrapper: &str,
    ) -> Result<(), Obstacle> {
        let Some(parameter) = parameter else { return Ok(()) };
        let Some(value) = parameter.value() else { return Ok(()) };
        if !parameter.extensions.elements().is_empty() || !parameter.extensions.text().is_empty() {
            return Err(Obstacle::Unread(EncryptError::new(
                "a parameter holds more than its value",
            )));
        }
        if value.may_be_moved_token() {
            let cause = "an identity in the info part is neither a URI nor a UUID, so a receiver would refuse it";
            return Err(EncryptError::new(cause).into());
        }
        parameter.replace_value_with(self.encrypted_data(wrapped(value, wrapper).as_bytes())?);
        Ok(())
    }

    fn encrypted_data(&mut self, cleartext: &[u8]) -> Result<Element, EncryptError> {
        let iv = self.encrypt(cleartext)?;
        encrypted_data(self.key, to_base64(&[&iv[..], &self.ciphertext].concat()))
    }
}

fn wrapped(value: &impl XmlValue, wrapper: &str) -> String {
    let mut cleartext = ["<", wrapper, ">"].concat();
    value.write(Place::Content, &mut cleartext);
    cleartext.extend(["</", wrapper, ">"]);
    cleartext
}

/// `None` unless `parameter` is of the info part's namespace, and has nothing but a URI, bare or in a wrapper.
fn uri_as_cleartext(parameter: &Element, names: &Names) -> Option<String> {
    let is_own = |element: &Element| element.namespace() == names.root.namespace.uri;
    let wrapper = match parameter.children() {
        [Node::Text(_)] => None,
        _ if parameter.elements().count() == 1 && trim(&parameter.text()).is_empty() => {
            Some(parameter.elements().find(|child| {
                is_own(child)
                    && [names.uri, names.string].contains(&child.name())
                    && child.attributes().is_empty()
                    && matches!(child.children(), [Node::Text(_)])
            })?)
        }
        _ => return None,
    };
    let uri: Identifier = wrapper.unwrap_or(parameter).text().parse().ok()?;
    let is_simple =
        is_own(parameter) && parameter.attributes().iter().all(|own| own.name() == TYPE);
    (is_simple && uri.is_uri_or_uuid()).then(|| match wrapper {
        Some(wrapper) => wrapped(&uri, wrapper.name()),
        None => {
            let mut bare = String::new();
            uri.write(Place::Content, &mut bare);
            bare
        }
    })
}

/// The limits protect a receiver. A sender may encrypt whatever it has built.
fn parser_for(part: &Part) -> Result<Parser, EncryptError> {
    let charset = part.charset().map_err(EncryptError::new)?;
    Ok(charset.into_iter().fold(Parser::lenient().limits(Limits::WIDEST), Parser::charset))
}

fn read_document(part: &Part, root: KnownName) -> Result<PartDocument, EncryptError> {
    Ok(parser_for(part)?
        .parse_part(part.bytes(), &[root], None)
        .map_err(EncryptError::new)?
        .document)
}

fn is_encrypted_whole(part: &Part) -> bool {
    parser_for(part).is_ok_and(|parser| parser.parse_encrypted_data(part.bytes()).is_some())
}

fn encrypted_data(key: &Key, cipher_value: String) -> Result<Element, EncryptError> {
    let mut data = match key.empty_encrypted_data().get() {
        Some(empty) => empty.clone(),
        None => {
            let empty = empty_encrypted_data(key.name())?;
            key.empty_encrypted_data().get_or_init(|| empty).clone()
        }
    };
    let cipher_data = data.elements_mut().last();
    if let Some(value) = cipher_data.and_then(|cipher_data| cipher_data.elements_mut().next()) {
        value.set_children(vec![Node::Text(Text::trusted(cipher_value))]);
    }
    Ok(data)
}

fn empty_encrypted_data(key_name: &str) -> Result<Element, EncryptError> {
    let xml = format!(
        "<{ENCRYPTED_DATA} xmlns='{XMLENC}' Type='{XMLENC}Content'><EncryptionMethod Algorithm='{XML_ALGORITHM}'/>\
         <ds:{KEY_INFO} xmlns:ds='{XMLDSIG}'><ds:{KEY_NAME}>{key_name}</ds:{KEY_NAME}></ds:{KEY_INFO}>\
         <CipherData><CipherValue/></CipherData></{ENCRYPTED_DATA}>"
    );
    xml.parse().map_err(EncryptError::new)
}
