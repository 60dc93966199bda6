//! Decrypts every value of a body in its place, and says which have to be encrypted.

use super::open::{Opener, Sort, Unopened, unreadable};
use crate::diagnostic::{Location, Repair, RepairCode, Repairs};
use crate::format::info::model::{Info, Parameter};
use crate::format::info::names::{ENCRYPTED_DATA, MULTIPLE_DEVICES, Names, XMLENC};
use crate::format::info::request_type_in;
use crate::format::part::PartDocument;
use crate::format::presence::attr;
use crate::rules::{Confidentiality, ExaminedBody, Path, Report, Violations, find_encrypted};
use crate::value::Identifier;
use crate::xml::{Element, KnownName, trim};

fn failure(path: Path<'_>, cause: impl Into<Unopened>) -> Violations {
    let (mut report, Unopened(rule, cause)) = (Report::default(), cause.into());
    report.add(rule, path, format_args!("`{}` {cause}", path.name));
    report.0
}

fn of_parameter(names: &Names, name: &str, cause: impl Into<Unopened>) -> Violations {
    failure(Path::root(names.root.local).child(names.parameters).child(name), cause)
}

/// Whether the token, the request URI, the calling user and the client ID are encrypted, if they are there.
fn hidden(info: &Info) -> [Option<bool>; 4] {
    fn of_id(parameter: Option<&Parameter<impl AsRef<Identifier>>>) -> Option<bool> {
        Some(parameter?.value().is_none_or(|id| id.as_ref().seems_protected()))
    }
    let token = info.access_token.as_ref().map(|it| it.value().is_none());
    [
        token,
        of_id(info.request_uri.as_ref()),
        of_id(info.calling_user.as_ref()),
        of_id(info.client.as_ref()),
    ]
}

/// Fails if a value that every sender encrypts is in the clear. Not all of them encrypt tuple ids.
pub(crate) fn require_encrypted(document: &mut PartDocument) -> Result<(), Violations> {
    const CAUSE: &str = "is in the clear; expected it encrypted";
    if let PartDocument::Info(info) = document {
        let names = Names::of(info.service);
        let all = [names.access_token, names.request_uri, names.calling_user, names.client];
        let clear = all.into_iter().zip(hidden(info)).find(|it| it.1 == Some(false));
        return clear.map_or(Ok(()), |(name, _)| Err(of_parameter(names, name, CAUSE)));
    }
    document.visit_identifiers(&mut |path: Path<'_>, id: &mut Identifier| {
        let is_demanded = [attr::ENTITY, attr::GROUP, attr::ALIAS_ID].contains(&path.name);
        if is_demanded && !id.seems_protected() { Err(failure(path, CAUSE)) } else { Ok(()) }
    })
}

/// A settings PUBLISH encrypts both whom it is for and the client ID, or neither (7.3.1A).
pub(crate) fn require_both_or_neither(document: &PartDocument) -> Result<(), Violations> {
    let PartDocument::Info(info) = document else { return Ok(()) };
    let ([token, uri, _, client], names) = (hidden(info), Names::of(info.service));
    let cause = match client {
        Some(true) if token.or(uri) == Some(false) => {
            "is encrypted, and the token or request URI is not"
        }
        Some(false) if [token, uri].contains(&Some(true)) => {
            "is in the clear, and the token or request URI is not"
        }
        _ => return Ok(()),
    };
    Err(of_parameter(names, names.client, format!("{cause}; expected both or neither")))
}

/// A parameter's value is its plain text and nothing else.
fn sole_data<'e>(
    text: &str,
    mut elements: impl Iterator<Item = &'e Element>,
) -> Result<&'e Element, Unopened> {
    let data = elements.next().filter(|it| (it.namespace(), it.name()) == (XMLENC, ENCRYPTED_DATA));
    let data = data.filter(|_| trim(text).is_empty() && elements.next().is_none());
    Ok(data.ok_or("does not hold one `EncryptedData` and nothing else")?)
}

impl Opener<'_> {
    /// Reads a part at `place` that is one `EncryptedData`.
    pub(crate) fn unseal(
        &mut self,
        data: &Element,
        root: KnownName,
        place: Location,
    ) -> Result<ExaminedBody, Violations> {
        let (parsed, plain) =
            self.document(data, root).map_err(|it| failure(Path::root(ENCRYPTED_DATA), it))?;
        let mut body = ExaminedBody::unchecked(parsed, &plain);
        body.repairs = body.repairs.all_at(start_of(place));
        body.confidentiality = Confidentiality::Encrypted { key_name: None };
        Ok(body)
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
        let mut is_info = false;
        if let PartDocument::Info(info) = &mut body.document {
            is_info = true;
            body.repairs.append(self.info(info, start_of(place))?);
        }
        body.document.visit_identifiers(&mut |path: Path<'_>, id: &mut Identifier| {
            if id.seems_protected() {
                *id = self.uri(id, is_info).map_err(|cause| failure(path, cause))?;
            }
            Ok::<(), Violations>(())
        })?;
        let unknown = |path: Path<'_>, _| failure(path, "is encrypted in a form that is not known");
        find_encrypted(&mut body.document, unknown).map_or(Ok(()), Err)?;
        body.confidentiality = self
            .key_id()
            .map_or(Confidentiality::Clear, |key_id| Confidentiality::Decrypted { key_id });
        // A tuple's id shows the kind of an empty list.
        if let PartDocument::Presence(presence) = &body.document {
            body.kind = presence.kind();
        }
        Ok(())
    }

    fn info(&mut self, info: &mut Info, place: Location) -> Result<Repairs, Violations> {
        let names = Names::of(info.service);
        let odd = [
            self.typed(&mut info.access_token, names, [names.access_token, names.string])?,
            self.typed(&mut info.request_uri, names, [names.request_uri, names.uri])?,
            self.typed(&mut info.calling_user, names, [names.calling_user, names.uri])?,
            self.typed(&mut info.client, names, [names.client, names.string])?,
            self.typed(&mut info.multiple_devices, names, [MULTIPLE_DEVICES, names.boolean])?,
        ];
        for list in [&mut info.parameters, &mut info.any_ext] {
            for kept in list.elements_mut().filter(|it| it.namespace() == names.root.namespace.uri)
            {
                if kept.element(XMLENC, ENCRYPTED_DATA).is_some() {
                    let plain = sole_data(&kept.text(), kept.elements())
                        .and_then(|data| self.kept(data, names, kept.name()));
                    *kept = plain.map_err(|cause| of_parameter(names, kept.name(), cause))?;
                }
            }
            list.retain_elements(|kept| {
                let value =
                    request_type_in(kept).filter(|_| kept.namespace() == names.root.namespace.uri);
                value.is_none_or(|it| info.request_type.get_or_insert(it.into()).value != Some(it))
            });
        }
        let repair = |[name, wrapper]: [&str; 2]| {
            Repair::new(
                RepairCode::ValueForm,
                place,
                format!("`{name}` should decrypt to a `{wrapper}`"),
            )
        };
        let repairs = Repairs::new(odd.into_iter().flatten().map(repair).collect(), 0);
        self.parser
            .allow(&repairs)
            .map_err(|error| failure(Path::root(names.root.local), unreadable(error)))?;
        Ok(repairs)
    }

    /// Returns `form`, a name and its wrapper, if the plain text is not in that form.
    fn typed<T: Sort>(
        &mut self,
        parameter: &mut Option<Parameter<T>>,
        names: &Names,
        form @ [name, wrapper]: [&'static str; 2],
    ) -> Result<Option<[&'static str; 2]>, Violations> {
        let Some(Parameter { value: value @ None, extensions, .. }) = parameter else {
            return Ok(None);
        };
        let (plain, is_exact) = sole_data(extensions.text(), extensions.elements().iter())
            .and_then(|data| self.value(data, names, wrapper))
            .map_err(|cause| of_parameter(names, name, cause))?;
        *value = Some(plain);
        extensions.retain_elements(|_| false);
        Ok((!is_exact).then_some(form))
    }
}

fn start_of(place: Location) -> Location {
    Location::new(place.span().start..place.span().start, place.line(), place.column())
}
