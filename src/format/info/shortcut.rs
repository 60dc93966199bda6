//! The shortcut for the usual info part: a default namespace, and the four parameters that say whom a
//! request is about, in order and in the clear. It keeps the same law as the shortcut for `presence`.

use super::model::{Info, Parameter, Protection, Quirk};
use super::names::{Names, TYPE};
use crate::format::field::FromXml;
use crate::xml::{Cursor, KnownName, expect, no_attribute};

pub(crate) fn read(mut xml: Cursor<'_>, root: KnownName) -> Option<Info> {
    let names = Names::ALL.into_iter().find(|names| names.root == root)?;
    expect(xml.opens(("", root.local)))?;
    let mut is_declared = false;
    let has_content = xml.attributes(|xml| {
        if is_declared {
            return false;
        }
        is_declared = xml.eat("xmlns") && xml.value() == Some(root.namespace.uri);
        is_declared
    })?;
    expect(has_content && is_declared)?;
    expect(xml.opens(("", names.parameters)) && xml.attributes(no_attribute)?)?;

    let mut info = Info::new(names.service);
    parameter(&mut xml, names.access_token, names.string, &mut info.access_token)?;
    parameter(&mut xml, names.request_uri, names.uri, &mut info.request_uri)?;
    parameter(&mut xml, names.calling_user, names.uri, &mut info.calling_user)?;
    parameter(&mut xml, names.client, names.string, &mut info.client)?;
    xml.close(("", names.parameters))?;
    xml.close(("", root.local))?;
    xml.has_ended().then_some(info)
}

/// Reads the parameter called `name` if it is next. Its value stands in a child called `wrapper`.
fn parameter<T: FromXml>(
    xml: &mut Cursor<'_>,
    name: &'static str,
    wrapper: &'static str,
    field: &mut Option<Parameter<T>>,
) -> Option<()> {
    if !xml.opens(("", name)) {
        return Some(());
    }
    let mut protection = None;
    let has_content = xml.attributes(|xml| xml.take(TYPE, &mut protection))?;
    expect(has_content && protection != Some(Protection::Encrypted) && xml.opens(("", wrapper)))?;
    let value: T = xml.leaf(("", wrapper), no_attribute)?;
    *field = Some(Parameter { omits_type: Quirk(protection.is_none()), ..value.into() });
    xml.close(("", name))
}
