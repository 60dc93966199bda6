//! Encrypts the values of a part that a sender protects.

use super::cipher::{Cipher, EncryptError, URI_ALGORITHM, XML_ALGORITHM, encode};
use super::key::{Domain, Key};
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

/// The part's new XML; `None` if it is of a type that has nothing to encrypt.
pub(crate) fn encrypt_part(part: &Part, key: &Key) -> Result<Option<String>, EncryptError> {
    let has_values = |root: &_| *root == root::PRESENCE || root::INFOS.contains(root);
    let Some(root) = root::of_media_type(part.media_type()).filter(has_values) else {
        return Ok(None);
    };
    let parser = part
        .charset()
        .map_err(EncryptError::new)?
        .into_iter()
        .fold(Parser::lenient().limits(Limits::WIDEST), Parser::charset);
    let mut document =
        parser.parse_part(part.bytes(), &[root]).map_err(EncryptError::new)?.document;
    let cipher = Cipher::new(key);
    if let PartDocument::Info(info) = &mut document {
        // A parameter that was not read would stay in the clear.
        if let Some(unread) = info.validate().first() {
            return Err(EncryptError::new(unread.message()));
        }
        let Info { service, access_token, request_uri, calling_user, client, .. } = &mut **info;
        let names = Names::of(*service);
        cipher.hide(access_token, names.string)?;
        cipher.hide(request_uri, names.uri)?;
        cipher.hide(calling_user, names.uri)?;
        cipher.hide(client, names.string)?;
    }
    document.visit_identifiers(&mut |_: Path<'_>, id: &mut Identifier| {
        if !id.is_protected() {
            *id = cipher.protected_uri(id)?;
        }
        Ok(())
    })?;
    Ok(Some(document.to_xml()))
}

impl Cipher {
    fn protected_uri(&self, id: &Identifier) -> Result<Identifier, EncryptError> {
        let (iv, sealed) = self.seal(id.as_str())?;
        let (sealed, iv, key) = (encode(&sealed), encode(&iv), self.key_name());
        let domain = match self.domain {
            Domain::Ts33180 => "encryption",
            Domain::Ts23003 => "encrypted",
        };
        let uri = format!(
            "sip:{sealed};iv={iv};key-id={key};alg={URI_ALGORITHM}@mc1-{domain}.3gppnetwork.org"
        );
        uri.parse().map_err(EncryptError::new)
    }

    fn hide<T: XmlValue>(
        &self,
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
        let (iv, sealed) = self.seal(&format!("<{wrapper}>{text}</{wrapper}>"))?;
        let (value, key) = (encode(&[&iv[..], &sealed].concat()), self.key_name());
        let data = format!(
            "<{ENCRYPTED_DATA} xmlns='{XMLENC}' Type='{XMLENC}Content'><EncryptionMethod Algorithm='{XML_ALGORITHM}'/>\
             <ds:{KEY_INFO} xmlns:ds='{XMLDSIG}'><ds:{KEY_NAME}>{key}</ds:{KEY_NAME}></ds:{KEY_INFO}>\
             <CipherData><CipherValue>{value}</CipherValue></CipherData></{ENCRYPTED_DATA}>"
        );
        parameter.hide_as(data.parse().map_err(EncryptError::new)?);
        Ok(())
    }
}
