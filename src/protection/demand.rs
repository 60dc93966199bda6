//! Which values a receiver can demand to be encrypted.

use super::cleartext::{failure, parameter_failure};
use crate::format::info::model::{Info, Parameter};
use crate::format::info::names::Names;
use crate::format::part::PartDocument;
use crate::format::presence::attr;
use crate::rules::{Path, Violations};
use crate::value::Identifier;

/// How a parameter of the info part came.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sent {
    Missing,
    Clear,
    Encrypted,
}

fn token_of(info: &Info) -> Sent {
    match &info.access_token {
        None => Sent::Missing,
        Some(token) if token.value().is_some() => Sent::Clear,
        Some(_) => Sent::Encrypted,
    }
}

/// An identifier may be an `EncryptedData` element, or an encrypted URI in the usual wrapper.
fn identifier(parameter: &Option<Parameter<impl AsRef<Identifier>>>) -> Sent {
    match parameter.as_ref().map(Parameter::value) {
        None => Sent::Missing,
        Some(Some(id)) if !id.as_ref().seems_protected() => Sent::Clear,
        Some(_) => Sent::Encrypted,
    }
}

/// Fails if a value that every sender encrypts is in the clear. Not all of them encrypt tuple ids.
pub(crate) fn require_encrypted(document: &mut PartDocument) -> Result<(), Violations> {
    const CAUSE: &str = "is in the clear; expected it encrypted";
    if let PartDocument::Info(info) = document {
        let names = Names::of(info.service);
        for (name, sent) in [
            (names.access_token, token_of(info)),
            (names.request_uri, identifier(&info.request_uri)),
            (names.calling_user, identifier(&info.calling_user)),
            (names.client, identifier(&info.client)),
        ] {
            if sent == Sent::Clear {
                return Err(parameter_failure(names, name, CAUSE));
            }
        }
        return Ok(());
    }
    document.visit_identifiers(&mut |path: Path<'_>, id: &mut Identifier| {
        let is_demanded = [attr::ENTITY, attr::GROUP, attr::ALIAS_ID].contains(&path.name);
        if is_demanded && !id.seems_protected() { Err(failure(path, CAUSE)) } else { Ok(()) }
    })
}

/// A settings PUBLISH encrypts both whom it is for and the client ID, or neither (7.3.1A).
pub(crate) fn require_both_or_neither(document: &PartDocument) -> Result<(), Violations> {
    let PartDocument::Info(info) = document else { return Ok(()) };
    let (token, request_uri) = (token_of(info), identifier(&info.request_uri));
    let user = if token == Sent::Missing { request_uri } else { token };
    let cause = match identifier(&info.client) {
        Sent::Encrypted if user == Sent::Clear => {
            "is encrypted, and the token or request URI is not"
        }
        Sent::Clear if [token, request_uri].contains(&Sent::Encrypted) => {
            "is in the clear, and the token or request URI is not"
        }
        _ => return Ok(()),
    };
    let names = Names::of(info.service);
    Err(parameter_failure(names, names.client, format!("{cause}; expected both or neither")))
}
