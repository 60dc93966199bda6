//! Content that has no field is kept, can be read and added, and is written back.

use mcptt_codec::extension::{Element, Node};
use mcptt_codec::{AffiliationStatus, Presence};

use crate::markup::*;

/// Reads the body, then checks that writing it loses nothing.
fn kept(xml: &str) -> Presence {
    crate::support::differential::check(xml);
    crate::support::round_trip::check_bytes(xml.as_bytes());
    Presence::parse(Presence::parse(xml).unwrap().to_xml()).unwrap()
}

#[test]
fn foreign_elements_and_attributes_stay_where_they_stood() {
    let presence = kept(&status(
        "<pi:affiliation group='g' x:rank='2' later='3'><x:cell>a<x:b/>c</x:cell></pi:affiliation><pi:later/>",
    ));
    let extensions = &first_status(&presence).affiliations[0].extensions;
    assert_eq!(
        (extensions.attribute("urn:x", "rank"), extensions.attribute("", "later")),
        (Some("2"), Some("3"))
    );
    let children = [
        Node::Text(value("a")),
        Node::Element(Element::new("urn:x", "b").unwrap()),
        Node::Text(value("c")),
    ];
    assert_eq!(extensions.element("urn:x", "cell").unwrap().children(), children);
    assert!(
        first_status(&presence)
            .extensions
            .element("urn:3gpp:ns:mcpttPresInfo:1.0", "later")
            .is_some()
    );
}

#[test]
fn a_value_that_does_not_fit_is_kept_until_its_field_is_set() {
    let mut presence = kept(&status("<pi:affiliation status='suspended' expires='soon'/>"));
    let entry = &mut presence.tuples[0].status.as_mut().unwrap().affiliations[0];
    assert!(
        matches!(&entry.status, Some(AffiliationStatus::Other(other)) if other.as_str() == "suspended")
    );
    assert_eq!((entry.expires, entry.extensions.attribute("", "expires")), (None, Some("soon")));
    entry.expires = Some(expiry());
    assert!(presence.to_xml().contains(&format!(r#"status="suspended" expires="{EXPIRY}"/>"#)));
}

#[test]
fn a_different_second_copy_and_stray_text_are_kept() {
    let presence = kept(&presence("stray<pi:p-id>1</pi:p-id><pi:p-id>2</pi:p-id>"));
    assert_eq!(presence.publish_id.unwrap().value.as_str(), "1");
    assert_eq!(
        (presence.extensions.elements()[0].text().as_str(), presence.extensions.text()),
        ("2", "stray")
    );
}

#[test]
fn pieces_of_stray_text_are_joined_and_then_stay_as_they_are() {
    assert_eq!(kept(&presence("a<x:b/>pi:c")).extensions.text(), "api:c");
}

#[test]
fn known_names_inside_an_unknown_element_are_no_entries() {
    let presence = kept(&status("<x:old><pi:affiliation group='g'/></x:old>"));
    assert!(first_status(&presence).affiliations.is_empty());
    assert_eq!(first_status(&presence).extensions.elements()[0].children().len(), 1);
}

#[test]
fn a_prefix_that_a_value_uses_keeps_its_binding() {
    let presence = kept(&presence(
        "<x:a xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:type='fa:Kind'/>",
    ));
    assert_eq!(
        presence.extensions.elements()[0].resolve_prefix("fa"),
        Some("urn:3gpp:ns:mcpttPresInfoFA:1.0")
    );
}

#[test]
fn a_foreign_namespace_cannot_capture_the_writers_prefix() {
    let presence = kept(&tuple(
        "<status xmlns:mcpttPI10='urn:other'><mcpttPI10:affiliation/><pi:affiliation group='g'/></status>",
    ));
    assert_eq!(first_status(&presence).affiliations[0].group, Some(value("g")));
    assert_eq!(first_status(&presence).extensions.elements()[0].namespace(), "urn:other");
}

#[test]
fn extensions_can_be_added_and_removed() {
    let mut presence = Presence::default();
    presence.extensions.push(value("<r:cell xmlns:r='urn:r'>12</r:cell>"));
    presence.extensions.push(Element::new("", "bare").unwrap());
    presence.extensions.set_attribute("urn:s", "band", "68").unwrap();
    assert!(presence.to_xml().ends_with(r#" xmlns:ns1="urn:s" ns1:band="68"><r:cell xmlns:r="urn:r">12</r:cell><bare xmlns=""/></presence>"#));
    presence.extensions.retain_elements(|_| false);
    presence.extensions.retain_attributes(|_| false);
    assert_eq!(presence, Presence::default());
}
