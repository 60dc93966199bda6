//! Finds each encrypted value of a body, and puts its cleartext in its place.

use super::cleartext::{
    DecryptFault, Decryptor, ParameterValue, failure, parameter_failure, refused_xml,
};
use crate::diagnostic::{Location, Repair, RepairCode, Repairs};
use crate::format::info::model::{Info, Parameter};
use crate::format::info::names::{ENCRYPTED_DATA, MULTIPLE_DEVICES, Names, XMLENC};
use crate::format::info::take_request_type;
use crate::format::part::PartDocument;
use crate::mime::Part;
use crate::parser::ExaminedBody;
use crate::rules::{Confidentiality, Path, Violations, find_encrypted};
use crate::value::Identifier;
use crate::xml::{Element, Extensions, KnownName, trim};

impl Decryptor<'_> {
    /// Reads a part that is one `EncryptedData` (TS 33.180, 9.3.2). It stands at `place`.
    pub(crate) fn decrypt_whole_part(
        &mut self,
        outer: &Part,
        data: &Element,
        root: KnownName,
        place: Location,
    ) -> Result<ExaminedBody, Violations> {
        let (parsed, cleartext) = self
            .document(outer, data, root)
            .map_err(|fault| failure(Path::root(ENCRYPTED_DATA), fault))?;
        let mut body = ExaminedBody::unchecked(parsed, cleartext.bytes());
        // The cleartext has no lines of its own in the request.
        body.repairs = body.repairs.all_at(place.start());
        // Values inside it may be encrypted again, so `decrypt_body` still has to look.
        body.confidentiality = Confidentiality::Encrypted { key_name: None };
        Ok(body)
    }

    /// The body stands at `place`. After a failure it is decrypted in part, and must be dropped.
    pub(crate) fn decrypt_body(
        &mut self,
        body: &mut ExaminedBody,
        place: Location,
    ) -> Result<(), Violations> {
        if body.confidentiality == Confidentiality::Clear {
            return Ok(());
        }
        let is_info_part = matches!(body.document, PartDocument::Info(_));
        if let PartDocument::Info(info) = &mut body.document {
            body.repairs.append(self.decrypt_parameters(info, place.start())?);
        }
        body.document.visit_identifiers(&mut |path: Path<'_>, id: &mut Identifier| {
            if id.seems_protected() {
                let cleartext = if is_info_part { self.uri_in_parameter(id) } else { self.uri(id) };
                *id = cleartext.map_err(|fault| failure(path, fault))?;
            }
            Ok::<(), Violations>(())
        })?;
        let unknown_form =
            |path: Path<'_>, _| failure(path, "is encrypted in a form that is not known");
        if let Some(violations) = find_encrypted(&mut body.document, unknown_form) {
            return Err(violations);
        }
        body.confidentiality = match self.key_id {
            Some(key_id) => Confidentiality::Decrypted { key_id },
            None => Confidentiality::Clear,
        };
        // Only now can the tuple's id show the kind of an empty list.
        if let PartDocument::Presence(presence) = &body.document {
            body.kind = presence.kind();
        }
        Ok(())
    }

    fn decrypt_parameters(
        &mut self,
        info: &mut Info,
        place: Location,
    ) -> Result<Repairs, Violations> {
        let names = Names::of(info.service);
        let typed = |name, wrapper| TypedParameter { names, name, wrapper, place };
        let repairs = [
            self.decrypt_typed(&mut info.access_token, typed(names.access_token, names.string))?,
            self.decrypt_typed(&mut info.request_uri, typed(names.request_uri, names.uri))?,
            self.decrypt_typed(&mut info.calling_user, typed(names.calling_user, names.uri))?,
            self.decrypt_typed(&mut info.client, typed(names.client, names.string))?,
            self.decrypt_typed(&mut info.multiple_devices, typed(MULTIPLE_DEVICES, names.boolean))?,
        ];
        for kept in [&mut info.parameters, &mut info.any_ext] {
            self.decrypt_kept(kept, names)?;
            // An encrypted request type was kept, since its value could not be seen.
            kept.retain_elements(|element| {
                !take_request_type(element, names, &mut info.request_type)
            });
        }
        let repairs = Repairs::new(repairs.into_iter().flatten().collect(), 0);
        self.parser
            .refuse_if_strict(&repairs)
            .map_err(|error| failure(Path::root(names.root.local), refused_xml(error)))?;
        Ok(repairs)
    }

    /// Returns the repair, if the cleartext needed one.
    fn decrypt_typed<T: ParameterValue>(
        &mut self,
        parameter: &mut Option<Parameter<T>>,
        TypedParameter { names, name, wrapper, place }: TypedParameter,
    ) -> Result<Option<Repair>, Violations> {
        let Some(Parameter { value: value @ None, extensions, .. }) = parameter else {
            return Ok(None);
        };
        let (cleartext, is_exact) =
            only_encrypted_data(extensions.text(), extensions.elements().iter())
                .and_then(|data| self.typed_value(data, names, wrapper))
                .map_err(|fault| parameter_failure(names, name, fault))?;
        *value = Some(cleartext);
        extensions.clear_elements();
        if is_exact {
            return Ok(None);
        }
        let message = format!("`{name}` should decrypt to a `{wrapper}`");
        Ok(Some(Repair::new(RepairCode::ValueForm, place, message)))
    }

    /// Decrypts the parameters that have no field, such as those of calls.
    fn decrypt_kept(&mut self, kept: &mut Extensions, names: &Names) -> Result<(), Violations> {
        for parameter in kept.elements_mut() {
            if parameter.namespace() == names.root.namespace.uri
                && parameter.element(XMLENC, ENCRYPTED_DATA).is_some()
            {
                *parameter = only_encrypted_data(&parameter.text(), parameter.elements())
                    .and_then(|data| self.kept_parameter(data, names, parameter.name()))
                    .map_err(|fault| parameter_failure(names, parameter.name(), fault))?;
            }
        }
        Ok(())
    }
}

/// A parameter that has a field in [`Info`].
struct TypedParameter {
    names: &'static Names,
    name: &'static str,
    /// The child that should hold its value, such as `mcpttURI`.
    wrapper: &'static str,
    place: Location,
}

/// Anyone on the way can add to a parameter, so nothing but layout may stand beside its ciphertext.
fn only_encrypted_data<'e>(
    text: &str,
    mut elements: impl Iterator<Item = &'e Element>,
) -> Result<&'e Element, DecryptFault> {
    match (elements.next(), elements.next()) {
        (Some(data), None) if data.has_name(XMLENC, ENCRYPTED_DATA) && trim(text).is_empty() => {
            Ok(data)
        }
        _ => Err("does not hold one `EncryptedData` and nothing else".into()),
    }
}
