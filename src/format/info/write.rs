//! Writes the info part in its schema's order, in the default namespace: a peer finds names as text.

use arrayvec::ArrayVec;

use super::model::{Info, Parameter, Protection};
use super::names::{ANY_EXT, Form, Names, RequestType, TYPE};
use crate::format::field::OTHERS;
use crate::value::namespace::REQUEST_VOCABULARY;
use crate::xml::{Extensions, Layout, Place, Writable, Writer, XmlValue, attribute};

/// How many parameters have a field.
const TYPED: usize = 6;

/// A parameter of any type, with its form.
struct Typed<'a> {
    form: Form,
    value: Option<&'a dyn XmlValue>,
    has_type: bool,
    kept: &'a Extensions,
}

fn typed<T: XmlValue>(parameter: &Option<Parameter<T>>, form: Form) -> Option<Typed<'_>> {
    let Parameter { value, omits_type, extensions: kept } = parameter.as_ref()?;
    let value = value.as_ref().map(|value| value as &dyn XmlValue);
    Some(Typed {
        form,
        value,
        has_type: value.is_none() || (omits_type.is_off() && form.wrapper.is_some()),
        kept,
    })
}

impl Writable for Info {
    fn write(&self, out: &mut String, layout: Layout) {
        let Self {
            service,
            access_token,
            request_uri,
            calling_user,
            client,
            request_type,
            multiple_devices,
            parameters,
            any_ext,
            extensions,
            lacks_parameters,
            has_empty_any_ext,
        } = self;
        let names = Names::of(*service);
        let token = access_token.as_ref().and_then(Parameter::value);
        let is_withheld = token.is_some_and(|token| token.is_withheld());
        let all: [_; TYPED] = [
            typed(access_token, Form::wrapped(names.access_token, names.string))
                .filter(|_| !is_withheld),
            typed(request_uri, Form::wrapped(names.request_uri, names.uri)),
            typed(calling_user, Form::wrapped(names.calling_user, names.uri)),
            typed(client, Form::wrapped(names.client, names.string)),
            typed(
                request_type,
                names.request_type(request_type.as_ref().and_then(|parameter| parameter.value)),
            ),
            typed(multiple_devices, names.multiple_devices()),
        ];
        let within = |is_in_any_ext| {
            all.iter().flatten().filter(move |typed| typed.form.is_in_any_ext == is_in_any_ext)
        };
        let direct: ArrayVec<_, TYPED> = within(false).collect();
        let has_any_ext =
            has_empty_any_ext.0 || !any_ext.is_empty() || within(true).next().is_some();
        let has_parameters = lacks_parameters.is_off()
            || has_any_ext
            || !parameters.is_empty()
            || !direct.is_empty();

        let write_parameters = |writer: &mut Writer<'_>| {
            for &place in names.order.places {
                if let Some(parameter) = direct.iter().find(|typed| typed.form.name == place) {
                    parameter.write(writer, names);
                } else if place == ANY_EXT && has_any_ext {
                    writer.element(names.name(ANY_EXT), &[], any_ext, |writer| {
                        within(true).for_each(|parameter| parameter.write(writer, names));
                        any_ext.elements().iter().for_each(|element| writer.kept_element(element));
                    });
                }
                names.order.write_kept(place, parameters, writer);
            }
        };
        let own = [Some(names.root.namespace)];
        Writer::document(out, layout, &own, REQUEST_VOCABULARY).element(
            names.root,
            &[],
            extensions,
            |writer| {
                if has_parameters {
                    writer.element(names.name(names.parameters), &[], parameters, write_parameters);
                }
                for place in [names.parameters, OTHERS, ANY_EXT] {
                    names.root_order.write_kept(place, extensions, writer);
                }
            },
        );
    }
}

impl Typed<'_> {
    fn write(&self, writer: &mut Writer<'_>, names: &Names) {
        let protection =
            if self.value.is_some() { Protection::Normal } else { Protection::Encrypted };
        let (name, attributes) =
            (names.name(self.form.name), [attribute(TYPE, self.has_type.then_some(&protection))]);
        let (Some(wrapper), Some(_)) = (self.form.wrapper, self.value) else {
            return writer.leaf(name, &attributes, self.value, self.kept);
        };
        writer.element(name, &attributes, self.kept, |writer| {
            writer.leaf(names.name(wrapper), &[], self.value, Extensions::NONE);
            self.kept.elements().iter().for_each(|element| writer.kept_element(element));
        });
    }
}

impl XmlValue for Protection {
    fn write(&self, _: Place, out: &mut String) {
        out.push_str(self.as_str());
    }
}

impl XmlValue for RequestType {
    fn write(&self, _: Place, out: &mut String) {
        out.push_str(self.as_str());
    }
}
