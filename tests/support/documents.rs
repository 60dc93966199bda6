//! Generates any document, right or wrong, with awkward text and with extensions everywhere.

use mcptt_codec::extension::{Element, Extensions};
use mcptt_codec::presence::*;
use mcptt_codec::settings::{Entity, ProfileIndex, Setting};
use mcptt_codec::{AnswerMode, Document, Leaf, PocSettings, Presence, Service, SettingsNamespace};

use super::bodies::{ACTIVATION_STATUSES, AFFILIATION_STATUSES, GROUP_STATES};
use super::choices::Choices;

const FOREIGN: &[&str] = &["urn:example:a", "urn:example:b?x=<1>&y=\"2\"", ""];
const XML: &str = "http://www.w3.org/XML/1998/namespace";
const KNOWN: &[&str] =
    &["urn:ietf:params:xml:ns:pidf", "urn:3gpp:ns:mcpttPresInfo:1.0", "urn:3gpp:mcsSettings:1.0"];
const UNKNOWN_NAMES: &[&str] = &["cell", "x-1.y_z", "zône"];
const KNOWN_NAMES: &[&str] = &["affiliation", "tuple", "note", "entity"];

/// Builds a value by setting each named field of its `default()`.
macro_rules! filled {
    ($name:ident { $($field:ident: $value:expr),+ $(,)? }) => {{
        let mut filled = $name::default();
        $(filled.$field = $value;)+
        filled
    }};
}

pub fn document(choices: &mut Choices) -> Document {
    if choices.below(4) < 3 { presence(choices).into() } else { settings(choices).into() }
}

fn element(choices: &mut Choices, depth: usize) -> Element {
    let namespace = choices.pick(&[FOREIGN, KNOWN].concat());
    // A known name is unknown content only in a foreign namespace, or inside an unknown element.
    let may_be_known = depth > 0 || namespace.starts_with("urn:example");
    let names: &[&str] = if may_be_known && choices.any() { KNOWN_NAMES } else { UNKNOWN_NAMES };
    let mut element = Element::new(namespace, choices.pick(names)).unwrap();
    for _ in 0..choices.below(4) {
        element = match choices.below(3) {
            0 => element.with_text(&choices.awkward()).unwrap(),
            1 if depth < 3 => element.with_element(self::element(choices, depth + 1)),
            _ => {
                let (namespace, name) =
                    (choices.pick(&[FOREIGN, KNOWN].concat()), choices.pick(UNKNOWN_NAMES));
                element.with_attribute(namespace, name, &choices.awkward()).unwrap()
            }
        };
    }
    element
}

fn extensions(choices: &mut Choices) -> Extensions {
    let mut extensions = Extensions::new();
    for _ in 0..choices.pick(&[0, 0, 0, 1, 3]) {
        if choices.any() {
            extensions.push(element(choices, 0));
        } else {
            let (namespace, name) =
                (choices.pick(&[FOREIGN, &[XML]].concat()), choices.pick(UNKNOWN_NAMES));
            extensions.set_attribute(namespace, name, &choices.awkward()).unwrap();
        }
    }
    extensions
}

fn leaf<'a, T>(
    choices: &mut Choices<'a>,
    value: impl FnOnce(&mut Choices<'a>) -> T,
) -> Option<Leaf<T>> {
    choices.maybe(|choices| {
        let mut leaf = Leaf::new(value(choices));
        leaf.extensions = extensions(choices);
        leaf
    })
}

fn presence(choices: &mut Choices) -> Presence {
    let mut presence = filled!(Presence {
        entity: choices.maybe(Choices::awkward_id),
        tuples: choices.up_to(3, tuple),
        notes: choices.up_to(2, note),
        publish_id: leaf(choices, Choices::text),
        alias_publish_id: leaf(choices, Choices::text),
        group_status: choices.maybe(|choices| {
            let mut status = GroupStatus::new(choices.pick(GROUP_STATES));
            status.modified_by = choices.maybe(Choices::awkward_id);
            status.extensions = extensions(choices);
            status
        }),
        additional_data: choices.maybe(|choices| filled!(AdditionalData {
            broadcast_alias: choices.maybe(Choices::awkward_id),
            regroup_alias: choices.maybe(Choices::awkward_id),
            call_ongoing: choices.any(),
            extensions: extensions(choices),
        })),
        extensions: extensions(choices),
    });
    presence.set_service(choices.pick(Service::ALL));
    choices.maybe(|choices| presence.declare(choices.pick(Family::ALL)));
    presence
}

fn note(choices: &mut Choices) -> Note {
    filled!(Note {
        text: choices.text(),
        language: choices.maybe(Choices::text),
        extensions: extensions(choices)
    })
}

fn tuple(choices: &mut Choices) -> Tuple {
    filled!(Tuple {
        id: choices.maybe(Choices::awkward_id),
        status: choices.maybe(status),
        contact: choices.maybe(|choices| filled!(Contact {
            uri: choices.maybe(Choices::awkward_id),
            priority: Priority::from_thousandths(choices.below(1500) as u16),
            extensions: extensions(choices),
        })),
        notes: choices.up_to(2, note),
        timestamp: leaf(choices, Choices::date),
        extensions: extensions(choices),
    })
}

fn status(choices: &mut Choices) -> Status {
    filled!(Status {
        basic: leaf(choices, |choices| choices.pick(Basic::ALL)),
        affiliations: choices.up_to(2, |choices| filled!(Affiliation {
            group: choices.maybe(Choices::awkward_id),
            client: choices.maybe(Choices::awkward_id),
            status: choices.maybe(|choices| choices.pick(AFFILIATION_STATUSES)),
            expires: choices.maybe(Choices::date),
            extensions: extensions(choices),
        })),
        affiliation_aliases: choices.up_to(1, |choices| filled!(AffiliationAlias {
            id: choices.maybe(Choices::awkward_id),
            expires: choices.maybe(Choices::date),
            extensions: extensions(choices),
        })),
        functional_aliases: choices.up_to(2, |choices| filled!(FunctionalAlias {
            id: choices.maybe(Choices::awkward_id),
            user: choices.maybe(Choices::awkward_id),
            status: choices.maybe(|choices| choices.pick(ACTIVATION_STATUSES)),
            expires: choices.maybe(Choices::date),
            extensions: extensions(choices),
        })),
        take_over: leaf(choices, Choices::any),
        extensions: extensions(choices),
    })
}

fn setting<T: Copy>(choices: &mut Choices, values: &[T]) -> Option<Setting<T>> {
    choices.maybe(|choices| {
        let mut setting = Setting::new(values[0]);
        setting.child = leaf(choices, |choices| choices.pick(values));
        setting.extensions = extensions(choices);
        setting
    })
}

fn settings(choices: &mut Choices) -> PocSettings {
    let index = |choices: &mut Choices| {
        let mut index = ProfileIndex::new(choices.pick(SettingsNamespace::ALL), choices.any());
        index.extensions = extensions(choices);
        if index.namespace == SettingsNamespace::Mcs {
            index.child_extensions = extensions(choices);
        }
        index
    };
    let entity = |choices: &mut Choices| {
        filled!(Entity {
            id: choices.maybe(Choices::awkward_id),
            session_barring: setting(choices, &[false, true]),
            answer_mode: setting(choices, AnswerMode::ALL),
            alert_barring: setting(choices, &[false, true]),
            simultaneous_sessions: setting(choices, &[false, true]),
            profile_index: choices.maybe(index),
            multiplex_support: leaf(choices, Choices::any),
            extensions: extensions(choices),
        })
    };
    filled!(PocSettings { entities: choices.up_to(3, entity), extensions: extensions(choices) })
}
