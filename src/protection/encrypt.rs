//! Encrypts the values that a sender protects (6.6.2 †): the identities in the info part, and every
//! identifier in PIDF (4.8).

use super::cipher::{Cipher, EncryptError, IV_BYTES, URI_ALGORITHM, XML_ALGORITHM, to_base64};
use super::key::Key;
use crate::format::info::model::{Info, Parameter};
use crate::format::info::names::{ENCRYPTED_DATA, KEY_INFO, KEY_NAME, Names, XMLDSIG, XMLENC};
use crate::format::parser::Parser;
use crate::format::part::PartDocument;
use crate::format::root;
use crate::limits::Limits;
use crate::mime::Part;
use crate::rules::Path;
use crate::value::Identifier;
use crate::xml::{Place, XmlValue};

/// The part's new XML; `None` if it has nothing to encrypt.
pub(crate) fn encrypt_part(part: &Part, key: &Key) -> Result<Option<String>, EncryptError> {
    let root = match root::of_media_type(part.media_type()) {
        Some(root) if root == root::PRESENCE || root::INFOS.contains(&root) => root,
        _ => return Ok(None),
    };
    // The limits protect a receiver. A sender may encrypt whatever it has built.
    let mut parser = Parser::lenient().limits(Limits::WIDEST);
    if let Some(charset) = part.charset().map_err(EncryptError::new)? {
        parser = parser.charset(charset);
    }
    let mut document = match parser.parse_part(part.bytes(), &[root]) {
        Ok(parsed) => parsed.document,
        // The caller has encrypted it as a whole (TS 33.180, 9.3.2).
        Err(_) if parser.parse_encrypted_data(part.bytes()).is_some() => return Ok(None),
        Err(error) => return Err(EncryptError::new(error)),
    };

    let mut encryptor = Encryptor { key, cipher: Cipher::new(key), has_encrypted: false };
    if let PartDocument::Info(info) = &mut document {
        encryptor.encrypt_parameters(info)?;
    }
    document.visit_identifiers(&mut |_: Path<'_>, id: &mut Identifier| {
        if !id.is_protected() {
            *id = encryptor.encrypted_uri(id)?;
        }
        Ok(())
    })?;
    Ok(encryptor.has_encrypted.then(|| document.to_xml()))
}

struct Encryptor<'a> {
    key: &'a Key,
    cipher: Cipher,
    has_encrypted: bool,
}

impl Encryptor<'_> {
    fn encrypt(&mut self, cleartext: &str) -> Result<([u8; IV_BYTES], Vec<u8>), EncryptError> {
        self.has_encrypted = true;
        self.cipher.encrypt(cleartext)
    }

    fn encrypted_uri(&mut self, id: &Identifier) -> Result<Identifier, EncryptError> {
        let (iv, ciphertext) = self.encrypt(id.as_str())?;
        let (iv, ciphertext) = (to_base64(&iv), to_base64(&ciphertext));
        let (key_name, domain) = (self.key.name(), self.key.domain.as_str());
        let uri =
            format!("sip:{ciphertext};iv={iv};key-id={key_name};alg={URI_ALGORITHM}@{domain}");
        uri.parse().map_err(EncryptError::new)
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
        let mut text = String::new();
        value.write(Place::Content, &mut text);
        let (iv, ciphertext) = self.encrypt(&format!("<{wrapper}>{text}</{wrapper}>"))?;
        let (cipher_value, key_name) =
            (to_base64(&[&iv[..], &ciphertext].concat()), self.key.name());
        let data = format!(
            "<{ENCRYPTED_DATA} xmlns='{XMLENC}' Type='{XMLENC}Content'><EncryptionMethod Algorithm='{XML_ALGORITHM}'/>\
             <ds:{KEY_INFO} xmlns:ds='{XMLDSIG}'><ds:{KEY_NAME}>{key_name}</ds:{KEY_NAME}></ds:{KEY_INFO}>\
             <CipherData><CipherValue>{cipher_value}</CipherValue></CipherData></{ENCRYPTED_DATA}>"
        );
        parameter.replace_value_with(data.parse().map_err(EncryptError::new)?);
        Ok(())
    }
}
