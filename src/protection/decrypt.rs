//! Decrypts every value of a body. No message quotes decrypted text, which may be a token.

use super::cipher::{Cipher, IV_BYTES, URI_ALGORITHM, XML_ALGORITHM, decode};
use super::encrypt::HIDDEN_ATTRIBUTES;
use super::key::Keys;
use crate::diagnostic::{Location, ParseError, Quoted, Repairs};
use crate::format::info::model::Info;
use crate::format::info::names::{ENCRYPTED_DATA, MULTIPLE_DEVICES, Names, TYPE, XMLENC};
use crate::format::parser::Parser;
use crate::format::part::PartDocument;
use crate::limits::Limits;
use crate::rules::{
    Confidentiality, ExaminedBody, Path, Report, Rule, Violations, find_encrypted, key_name,
};
use crate::value::Identifier;
use crate::xml::{Element, Node, Place, Text, XmlValue};

/// Decrypts the bodies of one request, which has one key: with two, a sender could join another's
/// encrypted identity to a list of its own.
pub(crate) struct Opener<'a> {
    keys: &'a dyn Keys,
    parser: Parser,
    cipher: Option<Cipher>,
}

fn failure(path: Path<'_>, cause: &str) -> Violations {
    let mut report = Report::default();
    report.add(Rule::RequestDecrypted, path, format_args!("`{}` {cause}", path.name));
    report.0
}

impl<'a> Opener<'a> {
    pub(crate) fn new(keys: &'a dyn Keys, parser: &Parser) -> Self {
        Self { keys, parser: parser.clone().charset("utf-8"), cipher: None }
    }

    /// Fails if a value that a sender has to encrypt is in the clear.
    pub(crate) fn require(body: &mut ExaminedBody) -> Result<(), Violations> {
        const CAUSE: &str = "is in the clear; expected it encrypted";
        if let PartDocument::Info(info) = &body.document
            && let Some((name, _)) =
                info.typed().find(|&(name, hidden)| hidden.is_none() && name != MULTIPLE_DEVICES)
        {
            let names = Names::of(info.service);
            return Err(failure(
                Path::root(names.root.local).child(names.parameters).child(name),
                CAUSE,
            ));
        }
        body.document.visit_identifiers(&mut |path: Path<'_>, id: &mut Identifier| {
            if HIDDEN_ATTRIBUTES.contains(&path.name) && !id.seems_protected() {
                Err(failure(path, CAUSE))
            } else {
                Ok(())
            }
        })
    }

    /// After a failure, the body is decrypted in part, and must be dropped. It stands at `place`.
    pub(crate) fn decrypt(
        &mut self,
        body: &mut ExaminedBody,
        place: Location,
    ) -> Result<(), Violations> {
        if body.confidentiality == Confidentiality::Clear {
            return Ok(());
        }
        if let PartDocument::Info(info) = &mut body.document {
            let start = place.span().start;
            body.repairs.append(self.info(info)?.all_at(Location::new(
                start..start,
                place.line(),
                place.column(),
            )));
        }
        body.document.visit_identifiers(&mut |path: Path<'_>, id: &mut Identifier| {
            if id.seems_protected() {
                *id = self.uri(id).map_err(|cause| failure(path, &cause))?;
            }
            Ok::<(), Violations>(())
        })?;
        if let Some(left) = find_encrypted(&mut body.document, |path, _| {
            failure(path, "is encrypted in a form that is not known")
        }) {
            return Err(left);
        }
        body.confidentiality = self.cipher.as_ref().map_or(Confidentiality::Clear, |cipher| {
            Confidentiality::Decrypted { key_id: cipher.key_id }
        });
        // A tuple's id shows the kind of an empty list.
        if let PartDocument::Presence(presence) = &body.document {
            body.kind = presence.kind();
        }
        Ok(())
    }

    fn open(&mut self, key_name: Option<&str>, iv: &[u8], sealed: &[u8]) -> Result<String, String> {
        let id = key_name
            .and_then(decode)
            .and_then(|id| id.try_into().ok())
            .map(u32::from_be_bytes)
            .ok_or("names no key by 4 bytes in base64")?;
        let cipher = match &mut self.cipher {
            Some(cipher) if cipher.key_id == id => cipher,
            Some(other) => {
                return Err(format!(
                    "is under the key {id:08x}; expected {:08x}, as in the rest of the request",
                    other.key_id
                ));
            }
            none => none.insert(Cipher::new(
                &self
                    .keys
                    .key(id)
                    .filter(|key| key.id() == id)
                    .ok_or_else(|| format!("is under the key {id:08x}, which is not known"))?,
            )),
        };
        let plain = cipher.open(iv, sealed).ok_or_else(|| format!("does not decrypt under the key {id:08x}: the key or its identity is wrong, or the value was changed"))?;
        String::from_utf8(plain).map_err(|_| "decrypts to bytes that are not UTF-8".to_owned())
    }

    /// `"sip:" ciphertext ";iv=" iv ";key-id=" name ";alg=" algorithm "@" domain`
    fn uri(&mut self, id: &Identifier) -> Result<Identifier, String> {
        let (sealed, iv) = (
            id.protection_parameter(":").and_then(decode),
            id.protection_parameter(";iv=").and_then(decode),
        );
        let (Some(sealed), Some(iv), true) = (sealed, iv, id.is_protected()) else {
            return Err("is a damaged encrypted URI".to_owned());
        };
        check_algorithm(id.protection_parameter(";alg="), URI_ALGORITHM)?;
        let plain = self.open(id.protection_parameter(";key-id="), &iv, &sealed)?;
        plain
            .parse()
            .map_err(|_| "decrypts to text that is blank, or that XML cannot carry".to_owned())
    }

    /// Decrypted text is spliced into the XML, and all is read again, so that it gets every check.
    fn info(&mut self, info: &mut Info) -> Result<Repairs, Violations> {
        let names = Names::of(info.service);
        let path = Path::root(names.root.local);
        let refuse = |error: ParseError| failure(path, &unreadable(&error));
        let mut root = Element::parse_within(&info.to_xml(), Limits::WIDEST).map_err(refuse)?;
        self.splice(&mut root, path, names, &mut Vec::new())?;
        let parsed = self.parser.parse_info(root.to_string().as_bytes()).map_err(refuse)?;
        *info = parsed.document;
        Ok(parsed.repairs)
    }

    fn splice(
        &mut self,
        parent: &mut Element,
        path: Path<'_>,
        names: &Names,
        scope: &mut Vec<(String, String)>,
    ) -> Result<(), Violations> {
        let outer = scope.len();
        scope.extend(parent.declarations());
        for child in
            parent.elements_mut().filter(|child| child.namespace() == names.root.namespace.uri)
        {
            let name = child.name().to_owned();
            self.splice(child, path.child(&name), names, scope)?;
        }
        if parent.element(XMLENC, ENCRYPTED_DATA).is_some() {
            let mut children = Vec::new();
            for node in parent.children() {
                match node {
                    Node::Element(data)
                        if (data.namespace(), data.name()) == (XMLENC, ENCRYPTED_DATA) =>
                    {
                        children.extend_from_slice(
                            self.content(data, scope)
                                .map_err(|cause| failure(path, &cause))?
                                .children(),
                        );
                    }
                    other => children.push(other.clone()),
                }
            }
            parent.set_children(children);
            if parent.attribute("", TYPE).is_some()
                && let Ok(normal) = parent.clone().with_attribute("", TYPE, "Normal")
            {
                *parent = normal;
            }
        }
        scope.truncate(outer);
        Ok(())
    }

    /// An element that holds the plain text of `data`, read in the namespaces of `scope`.
    fn content(&mut self, data: &Element, scope: &[(String, String)]) -> Result<Element, String> {
        let method = data.element(XMLENC, "EncryptionMethod");
        check_algorithm(
            method.and_then(|method| method.attribute("", "Algorithm")),
            XML_ALGORITHM,
        )?;
        let value = data
            .element(XMLENC, "CipherData")
            .and_then(|data| decode(&data.element(XMLENC, "CipherValue")?.text()));
        let (iv, sealed) = value
            .as_ref()
            .and_then(|value| value.split_at_checked(IV_BYTES))
            .ok_or("has no `CipherValue` in base64")?;
        let plain = self.open(key_name(data).as_deref(), iv, sealed)?;

        let (mut xml, mut declared) = ("<plain".to_owned(), Vec::new());
        for (prefix, namespace) in scope.iter().rev() {
            if !declared.contains(&prefix) && plain.contains(prefix) {
                declared.push(prefix);
                xml.extend([" xmlns", if prefix.is_empty() { "" } else { ":" }, prefix, "=\""]);
                Text::trusted(namespace.as_str()).write(Place::Attribute, &mut xml);
                xml.push('"');
            }
        }
        xml.extend([">", &plain, "</plain>"]);
        Element::parse_within(&xml, self.parser.limits).map_err(|error| unreadable(&error))
    }
}

fn check_algorithm(found: Option<&str>, known: &str) -> Result<(), String> {
    match found.unwrap_or_default() {
        found if found == known => Ok(()),
        other => Err(format!("has the algorithm {}; expected `{known}`", Quoted(other))),
    }
}

fn unreadable(error: &ParseError) -> String {
    format!("decrypts to XML that is refused as `{}`", error.code())
}
