//! Reads the plain form of the info part: a default namespace, and the four parameters that say whom
//! a request is about, in order and in the clear. Its law is that of the shortcut for `presence`.

use super::model::{Info, Parameter, Protection, Quirk};
use super::names::{Names, TYPE};
use crate::format::field::FromXml;
use crate::xml::{KnownName, Plain};

pub(crate) fn read(mut xml: Plain<'_>, root: KnownName) -> Option<Info> {
    let names = Names::ALL.into_iter().find(|names| names.root == root)?;
    let (mut info, mut uri) = (Info::new(names.service), None);
    let declare = |xml: &mut Plain<'_>| {
        xml.eat("xmlns")
            && uri.replace(xml.value() == Some(root.namespace.uri)).is_none()
            && uri == Some(true)
    };
    let is_plain = xml.opens(("", root.local))
        && xml.attributes(declare)?
        && uri.is_some()
        && xml.opens(("", names.parameters))
        && xml.attributes(|_| false)?;
    is_plain.then_some(())?;
    parameter(&mut xml, [names.access_token, names.string], &mut info.access_token)?;
    parameter(&mut xml, [names.request_uri, names.uri], &mut info.request_uri)?;
    parameter(&mut xml, [names.calling_user, names.uri], &mut info.calling_user)?;
    parameter(&mut xml, [names.client, names.string], &mut info.client)?;
    xml.close(("", names.parameters))?;
    xml.close(("", root.local))?;
    xml.has_ended().then_some(info)
}

/// Reads this parameter if it is next.
fn parameter<T: FromXml>(
    xml: &mut Plain<'_>,
    [name, wrapper]: [&'static str; 2],
    field: &mut Option<Parameter<T>>,
) -> Option<()> {
    if !xml.opens(("", name)) {
        return Some(());
    }
    let mut protection = None;
    let has_content = xml.attributes(|xml| xml.take(TYPE, &mut protection))?;
    (has_content && protection != Some(Protection::Encrypted) && xml.opens(("", wrapper)))
        .then_some(())?;
    let value: T = xml.leaf(("", wrapper), |_| false)?;
    *field = Some(Parameter { omits_type: Quirk(protection.is_none()), ..value.into() });
    xml.close(("", name))
}
