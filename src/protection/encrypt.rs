//! Encrypts the values that a sender protects (6.6.2 †): the identities in the info part, and every
//! identifier in PIDF (4.8).

use super::cipher::{EncryptError, FreshIvs, Iv, URI_ALGORITHM, XML_ALGORITHM, encrypt};
use super::encoding::{push_base64, to_base64};
use super::key::Key;
use crate::format::info::model::{Info, Parameter};
use crate::format::info::names::{ENCRYPTED_DATA, KEY_INFO, KEY_NAME, Names, XMLDSIG, XMLENC};
use crate::format::part::PartDocument;
use crate::format::root;
use crate::limits::Limits;
use crate::mime::Part;
use crate::parser::Parser;
use crate::rules::Path;
use crate::value::Identifier;
use crate::xml::{Element, Node, Place, Text, XmlValue};

/// An encrypted URI is about this many bytes longer than its cleartext.
const BYTES_ADDED_TO_VALUE: usize = 160;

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

    /// The part's new XML; `None` if it has nothing to encrypt.
    pub(crate) fn encrypt_part(&mut self, part: &Part) -> Result<Option<String>, EncryptError> {
        let Some(mut document) = read_document(part)? else { return Ok(None) };
        self.values = 0;
        if let PartDocument::Info(info) = &mut document {
            self.encrypt_parameters(info)?;
        }
        document.visit_identifiers(&mut |_: Path<'_>, id: &mut Identifier| {
            if !id.is_protected() {
                self.encrypt_identifier(id)?;
            }
            Ok(())
        })?;
        if self.values == 0 {
            return Ok(None);
        }
        let mut xml =
            String::with_capacity(1024 + part.bytes().len() + self.values * BYTES_ADDED_TO_VALUE);
        document.write_to(&mut xml);
        Ok(Some(xml))
    }

    /// Leaves the ciphertext and its tag in `self.ciphertext`, and returns their IV.
    fn encrypt(&mut self, cleartext: &str) -> Result<Iv, EncryptError> {
        let iv = self.ivs.next()?;
        self.ciphertext.clear();
        self.ciphertext.extend_from_slice(cleartext.as_bytes());
        encrypt(self.key, iv, &mut self.ciphertext)?;
        self.values += 1;
        Ok(iv)
    }

    fn encrypt_identifier(&mut self, id: &mut Identifier) -> Result<(), EncryptError> {
        let iv = self.encrypt(id.as_str())?;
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

    fn encrypt_parameters(&mut self, info: &mut Info) -> Result<(), EncryptError> {
        // A parameter that was not read, such as a misspelt token, would stay in the clear.
        if let Some(unread) = info.validate().first() {
            return Err(EncryptError::new(unread.message()));
        }
        let names = Names::of(info.service);
        self.encrypt_parameter(&mut info.access_token, names.string)?;
        self.encrypt_parameter(&mut info.request_uri, names.uri)?;
        self.encrypt_parameter(&mut info.calling_user, names.uri)?;
        self.encrypt_parameter(&mut info.client, names.string)
    }

    /// The cleartext is the value in its `wrapper`, with the tags.
    fn encrypt_parameter<T: XmlValue>(
        &mut self,
        parameter: &mut Option<Parameter<T>>,
        wrapper: &str,
    ) -> Result<(), EncryptError> {
        let Some(parameter) = parameter else { return Ok(()) };
        let Some(value) = parameter.value() else { return Ok(()) };
        if !parameter.extensions.elements().is_empty() {
            return Err(EncryptError::new("a parameter holds an element beside its value"));
        }
        let mut cleartext = ["<", wrapper, ">"].concat();
        value.write(Place::Content, &mut cleartext);
        cleartext.extend(["</", wrapper, ">"]);
        let iv = self.encrypt(&cleartext)?;
        let cipher_value = to_base64(&[&iv[..], &self.ciphertext].concat());
        parameter.replace_value_with(encrypted_data(self.key, cipher_value)?);
        Ok(())
    }
}

/// `None` if the part is not of a type that has values to encrypt.
fn read_document(part: &Part) -> Result<Option<PartDocument>, EncryptError> {
    let root = match root::of_media_type(part.media_type()) {
        Some(root) if root == root::PRESENCE || root::INFOS.contains(&root) => root,
        _ => return Ok(None),
    };
    // The limits protect a receiver. A sender may encrypt whatever it has built.
    let mut parser = Parser::lenient().limits(Limits::WIDEST);
    if let Some(charset) = part.charset().map_err(EncryptError::new)? {
        parser = parser.charset(charset);
    }
    match parser.parse_part(part.bytes(), &[root], None) {
        Ok(parsed) => Ok(Some(parsed.document)),
        // The caller has encrypted it as a whole (TS 33.180, 9.3.2).
        Err(_) if parser.parse_encrypted_data(part.bytes()).is_some() => Ok(None),
        Err(error) => Err(EncryptError::new(error)),
    }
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
