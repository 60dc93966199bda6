//! Reads the info part, with its values in every form and place that peers give them.

use super::model::{Info, Parameter, Protection, Quirk};
use super::names::{
    ANY_EXT, ENCRYPTED_DATA, Form, MULTIPLE_DEVICES, Names, REQ_TYPE, REQUEST_TYPE, RequestType,
    TYPE, XMLENC,
};
use crate::diagnostic::{Mended, RepairCode};
use crate::format::field::spelling::means_element;
use crate::format::field::{
    FromXml, Leaf, Once, Read, Sequence, accept_with_content, convert, is_unqualified, listed,
    read_leaf, take,
};
use crate::xml::{Element, Extensions, Fault, KnownName, Node, Reader, Tag, trim};

struct InfoReader {
    info: Info,
    names: &'static Names,
    guards: [Once; 5],
    has_any_ext: bool,
}

/// Reads the element that was just accepted as `root`. Where its markup is wrong, any word may be a token.
pub(crate) fn read(reader: &mut Reader<'_>, root: KnownName) -> Result<Info, Fault> {
    let names = Names::ALL.into_iter().find(|names| names.root == root).unwrap_or(Names::ALL[0]);
    let own = [
        root.local,
        names.parameters,
        names.uri,
        names.string,
        names.boolean,
        REQUEST_TYPE,
        REQ_TYPE,
        TYPE,
    ];
    read_root(reader, names).map_err(|fault| {
        fault.masked(|name| own.contains(&name) || names.order.places.contains(&name))
    })
}

/// `Params?, any*, anyExt?`
fn read_root(reader: &mut Reader<'_>, names: &'static Names) -> Result<Info, Fault> {
    let info = Info { lacks_parameters: Quirk(true), ..Info::new(names.service) };
    let mut this = InfoReader { info, names, guards: Default::default(), has_any_ext: false };
    reader.keep_attributes_and_prefixes(&mut this.info.extensions);
    let (mut sequence, mut any_ext) = (Sequence::new(&names.root_order), None);
    while let Some(tag) = reader.next_child(&mut this.info.extensions)? {
        let (tag, name) = recognize(reader, tag, names, &[names.parameters, ANY_EXT]);
        sequence.advance(reader, tag, name);
        let is_first = this.info.lacks_parameters.0;
        if name.is_some_and(|name| name.local == names.parameters)
            && enter(reader, tag, is_first, &mut this.info.parameters)
        {
            this.info.lacks_parameters = Quirk(false);
            this.read_parameters(reader)?;
        } else {
            if name.is_some_and(|name| name.local == ANY_EXT) {
                any_ext.get_or_insert(tag.name.span());
            }
            keep(reader, tag, name, &mut this.info.extensions)?;
        }
    }
    if let Some(span) = any_ext
        && this.info.lift_request_type()
    {
        reader.repairs.record(RepairCode::MisplacedElement, span, || {
            format!("the request type should stand in `{}`", names.parameters)
        });
    }
    names.root_order.sort(&mut this.info.extensions);
    names.order.sort(&mut this.info.parameters);
    Ok(this.info)
}

impl Info {
    /// Moves a request type from the root's own `anyExt` to its field, and tells whether it did.
    fn lift_request_type(&mut self) -> bool {
        let names = Names::of(self.service);
        let name = names.name(ANY_EXT);
        let mut is_lifted = false;
        for any_ext in self.extensions.elements_mut().filter(|kept| kept.is(name)) {
            let mut children = any_ext.children().to_vec();
            children.retain(|child| {
                let Node::Element(child) = child else { return true };
                let is_taken = take_request_type(child, names, &mut self.request_type);
                is_lifted |= is_taken;
                !is_taken
            });
            any_ext.set_children(children);
        }
        if is_lifted {
            let is_empty =
                |kept: &Element| kept.children().is_empty() && kept.attributes().is_empty();
            self.extensions.retain_elements(|kept| !(kept.is(name) && is_empty(kept)));
        }
        is_lifted
    }
}

/// If the kept `element` is a request type, puts its value in `field`, unless another is there.
/// Tells whether `field` now has its value, so that the element can go.
pub(crate) fn take_request_type(
    element: &Element,
    names: &Names,
    field: &mut Option<Parameter<RequestType>>,
) -> bool {
    match request_type_in(element) {
        Some(value) if element.namespace() == names.root.namespace.uri => {
            field.get_or_insert(value.into()).value == Some(value)
        }
        _ => false,
    }
}

pub(crate) fn is_request_type(element: &Element) -> bool {
    [REQUEST_TYPE, REQ_TYPE].iter().any(|name| means_element(element.name(), name))
}

/// The value of a kept request type that holds nothing else, as text or in one child.
pub(crate) fn request_type_in(element: &Element) -> Option<RequestType> {
    let holder = match element.children() {
        [Node::Element(wrapper)] if wrapper.attributes().is_empty() => wrapper,
        _ => element,
    };
    let has_only_a_value = is_request_type(element)
        && holder.elements().next().is_none()
        && element.attributes().iter().all(|attribute| attribute.name() == TYPE);
    if !has_only_a_value {
        return None;
    }
    RequestType::from_xml(&holder.text()).map(|(value, _)| value)
}

impl InfoReader {
    fn read_parameters(&mut self, reader: &mut Reader<'_>) -> Result<(), Fault> {
        let mut sequence = Sequence::new(&self.names.order);
        while let Some(tag) = reader.next_child(&mut self.info.parameters)? {
            let (tag, name) = match recognize(reader, tag, self.names, self.names.order.places) {
                (tag, None) => {
                    recognize(reader, tag, self.names, &[REQUEST_TYPE, REQ_TYPE, MULTIPLE_DEVICES])
                }
                found => found,
            };
            sequence.advance(reader, tag, name);
            if name.is_some_and(|name| name.local == ANY_EXT)
                && enter(reader, tag, !self.has_any_ext, &mut self.info.any_ext)
            {
                self.has_any_ext = true;
                self.read_any_ext(reader)?;
            } else {
                self.read_child(reader, tag, name, false)?;
            }
        }
        Ok(())
    }

    fn read_any_ext(&mut self, reader: &mut Reader<'_>) -> Result<(), Fault> {
        let &Names { access_token, request_uri, calling_user, client, .. } = self.names;
        let typed = [
            REQUEST_TYPE,
            REQ_TYPE,
            MULTIPLE_DEVICES,
            access_token,
            request_uri,
            calling_user,
            client,
        ];
        self.info.has_empty_any_ext = Quirk(true);
        while let Some(tag) = reader.next_child(&mut self.info.any_ext)? {
            self.info.has_empty_any_ext = Quirk(false);
            let (tag, name) = recognize(reader, tag, self.names, &typed);
            self.read_child(reader, tag, name, true)?;
        }
        Ok(())
    }

    fn read_child<'a>(
        &mut self,
        reader: &mut Reader<'a>,
        tag: Tag<'a>,
        name: Option<KnownName>,
        is_in_any_ext: bool,
    ) -> Result<(), Fault> {
        let (names, info, [token, uri, user, client, devices]) =
            (self.names, &mut self.info, &mut self.guards);
        let local = name.map_or("", |name| name.local);
        let found = Found { names, tag, name: local, is_in_any_ext };
        let kept = [&mut info.parameters, &mut info.any_ext];
        let wrapped = |wrapper| Form::wrapped(local, wrapper);
        match local {
            _ if local == names.access_token => {
                found.once(reader, wrapped(names.string), token, &mut info.access_token, kept)
            }
            _ if local == names.request_uri => {
                found.once(reader, wrapped(names.uri), uri, &mut info.request_uri, kept)
            }
            _ if local == names.calling_user => {
                found.once(reader, wrapped(names.uri), user, &mut info.calling_user, kept)
            }
            _ if local == names.client => {
                found.once(reader, wrapped(names.string), client, &mut info.client, kept)
            }
            MULTIPLE_DEVICES => found.once(
                reader,
                names.multiple_devices(),
                devices,
                &mut info.multiple_devices,
                kept,
            ),
            REQUEST_TYPE | REQ_TYPE => found.request_type(reader, &mut info.request_type, kept),
            _ => keep(reader, tag, name, kept[usize::from(is_in_any_ext)]),
        }
    }
}

/// A parameter that was just opened.
#[derive(Clone, Copy)]
struct Found<'a> {
    names: &'static Names,
    tag: Tag<'a>,
    name: &'static str,
    is_in_any_ext: bool,
}

impl Found<'_> {
    /// A copy that does not fit is kept where the parameter belongs, of `[parameters, any_ext]`.
    fn once<T: FromXml + PartialEq>(
        self,
        reader: &mut Reader<'_>,
        form: Form,
        guard: &mut Once,
        field: &mut Option<Parameter<T>>,
        kept: [&mut Extensions; 2],
    ) -> Result<(), Fault> {
        let (name, kept) =
            (self.names.name(self.name), &mut *kept[usize::from(form.is_in_any_ext)]);
        guard.read(reader, name, field, kept, |reader| self.read(reader, |_| form))
    }

    /// Calls use these elements too, so one with another value is no second copy, and stays in place.
    fn request_type(
        self,
        reader: &mut Reader<'_>,
        field: &mut Option<Parameter<RequestType>>,
        kept: [&mut Extensions; 2],
    ) -> Result<(), Fault> {
        let (mark, name) = (reader.mark(), self.names.name(self.name));
        let read = |reader: &mut Reader<'_>| {
            self.read(reader, |value| self.names.request_type(value.copied()))
        };
        let is_typed = read(reader)?.is_some_and(|parameter| parameter.value.is_some());
        let tag = reader.rewind(&mark)?;
        reader.accept_in_trail(tag.name, name);
        if is_typed {
            return Once::default().read(reader, name, field, kept[1], read);
        }
        keep(reader, tag, Some(name), kept[usize::from(self.is_in_any_ext)])
    }

    /// `text | URI | String | Boolean | EncryptedData`
    fn read<T: FromXml>(
        self,
        reader: &mut Reader<'_>,
        form_of: impl Fn(Option<&T>) -> Form,
    ) -> Result<Option<Parameter<T>>, Fault> {
        let (names, protection) = (self.names, take(reader, TYPE));
        let mut extensions = Extensions::new();
        reader.keep_attributes_and_prefixes(&mut extensions);
        let (text, span) = reader.leaf_text()?;
        let mut count = usize::from(!trim(&text).is_empty());
        let mut value = if count > 0 {
            convert(&text, span, Mended::element(self.name), &mut reader.repairs)
        } else {
            None
        };
        let mut wrapper = None;
        while let Some(tag) = reader.next_child(&mut extensions)? {
            let (tag, name) =
                recognize(reader, tag, names, &[names.uri, names.string, names.boolean]);
            if let Some(name) = name {
                let is_bare = |leaf: &Leaf<T>| leaf.extensions.is_empty();
                value = read_leaf(reader)?.filter(is_bare).map(|leaf| leaf.value);
                (wrapper, count) = (Some(name.local), count + 1);
            } else {
                extensions.push(reader.keep_element(tag)?);
            }
        }

        let is_encrypted = protection == Some(Protection::Encrypted)
            || extensions.element(XMLENC, ENCRYPTED_DATA).is_some();
        let has_one_value = if is_encrypted { count == 0 } else { count == 1 && value.is_some() };
        if !has_one_value
            || !extensions.text().is_empty()
            || extensions.attribute("", TYPE).is_some()
        {
            return Ok(None);
        }
        let (form, span) = (form_of(value.as_ref()), self.tag.name.span());
        if (form.name, form.is_in_any_ext) != (self.name, self.is_in_any_ext) {
            let parent = if form.is_in_any_ext { ANY_EXT } else { names.parameters };
            reader.repairs.record(RepairCode::MisplacedElement, span.clone(), || {
                format!("this should be a `{}` in `{parent}`", form.name)
            });
        }
        let expected = match form.wrapper {
            _ if is_encrypted => (protection != Some(Protection::Encrypted))
                .then_some(("have the type", "Encrypted")),
            Some(right) => (wrapper != Some(right)).then_some(("hold its value in", right)),
            None => (wrapper.is_some() || protection.is_some())
                .then_some(("be plain text, with no child and no", TYPE)),
        };
        if let Some((verb, name)) = expected {
            reader.repairs.record(RepairCode::ValueForm, span, || {
                format!("`{}` should {verb} `{name}`", self.name)
            });
        }
        Ok(Some(Parameter {
            value,
            omits_type: Quirk(protection.is_none() && wrapper.is_some()),
            extensions,
        }))
    }
}

/// Finds `tag` among the names that are expected here, and records what its own lacks.
#[inline]
fn recognize<'a>(
    reader: &mut Reader<'a>,
    tag: Tag<'a>,
    names: &Names,
    expected: &[&'static str],
) -> (Tag<'a>, Option<KnownName>) {
    match expected.iter().find(|local| means_element(tag.name.local, local)) {
        Some(local) if is_unqualified(tag, names.root.namespace) => {
            (accept_with_content(reader, tag, names.name(local)), Some(names.name(local)))
        }
        _ => (tag, None),
    }
}

/// Tells whether the children of a container can be read. Those of a second one join the first's,
/// unless it has attributes, which would be lost.
fn enter(reader: &mut Reader<'_>, tag: Tag<'_>, is_first: bool, kept: &mut Extensions) -> bool {
    if is_first {
        reader.keep_attributes_and_prefixes(kept);
    } else if reader.attributes.is_empty() {
        reader.repairs.record(RepairCode::RepeatedElement, tag.name.span(), || {
            format!("`{}` should stand once, with the children of both", tag.name.local)
        });
    }
    is_first || reader.attributes.is_empty()
}

fn keep<'a>(
    reader: &mut Reader<'a>,
    tag: Tag<'a>,
    name: Option<KnownName>,
    kept: &mut Extensions,
) -> Result<(), Fault> {
    let mut element = reader.keep_element(tag)?;
    if let Some(name) = name {
        element.rename(name);
    }
    kept.push(element);
    Ok(())
}

impl FromXml for Protection {
    fn from_xml(text: &str) -> Read<Self> {
        listed(text, &[Self::Normal, Self::Encrypted], Self::as_str)
    }
}

impl FromXml for RequestType {
    fn from_xml(text: &str) -> Read<Self> {
        listed(text, Self::ALL, Self::as_str)
    }
}
