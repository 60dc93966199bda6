//! The two documents: their fields, their service and their writers.

use mcptt_codec::presence::{Basic, Family};
use mcptt_codec::*;

use crate::markup::*;

#[test]
fn all_of_rfc_3863_is_typed() {
    let presence = Presence::parse(presence(
        "<tuple id='t1'><status><basic>open</basic></status><contact priority='0.80'> tel:+1 </contact>\
         <note xml:lang='fr'> Au  feu </note><timestamp>2031-03-04T06:06:07+01:00</timestamp></tuple><note/>",
    ))
    .unwrap();
    let tuple = &presence.tuples[0];
    assert_eq!((&presence.entity, &tuple.id), (&Some(value(ALICE)), &Some(value("t1"))));
    assert_eq!(first_status(&presence).basic, Some(Leaf::new(Basic::Open)));
    let contact = tuple.contact.as_ref().unwrap();
    assert_eq!(
        (&contact.uri, contact.priority.unwrap().thousandths()),
        (&Some(value("tel:+1")), 800)
    );
    assert_eq!(
        (tuple.notes[0].text.as_str(), &tuple.notes[0].language),
        (" Au  feu ", &Some(value("fr")))
    );
    assert_eq!(tuple.timestamp, Some(Leaf::new(expiry())));
    assert_eq!((presence.notes.len(), presence.kind()), (1, None));
}

#[test]
fn all_of_rfc_4354_is_typed() {
    let settings = PocSettings::parse(entity(
        "<isb-settings><incoming-session-barring active='1'/></isb-settings>\
         <am-settings><answer-mode> manual </answer-mode></am-settings>\
         <ipab-settings><incoming-personal-alert-barring active='false'/></ipab-settings>\
         <sss-settings><simultaneous-sessions-support active='true'/></sss-settings>\
         <flat:selected-user-profile-index>+07</flat:selected-user-profile-index>\
         <mcs:multiplex-support>0</mcs:multiplex-support>",
    ))
    .unwrap();
    let mut expected = settings::Entity::new(value(RADIO));
    expected.session_barring = Some(settings::Setting::new(true));
    expected.answer_mode = Some(settings::Setting::new(AnswerMode::Manual));
    expected.alert_barring = Some(settings::Setting::new(false));
    expected.simultaneous_sessions = Some(settings::Setting::new(true));
    expected.profile_index = Some(settings::ProfileIndex::new(SettingsNamespace::Mcptt, 7));
    expected.multiplex_support = Some(Leaf::new(false));
    assert_eq!(settings.entities, [expected]);
}

#[test]
fn the_two_functional_alias_elements_stay_apart() {
    let presence = Presence::parse(status(
        "<pi:functionalAlias functionalAliasID='a'/><fa:functionalAlias user='b'/>",
    ))
    .unwrap();
    assert_eq!(first_status(&presence).affiliation_aliases[0].id, Some(value("a")));
    assert_eq!(first_status(&presence).functional_aliases[0].user, Some(value("b")));
}

#[test]
fn the_first_mc_element_in_a_tuple_decides_the_service() {
    let xml = presence(
        "<pi:p-id>1</pi:p-id><tuple xmlns:d='urn:3gpp:ns:mcdataPresInfo:1.0'><status>\
         <d:affiliation group='a'/><pi:affiliation group='b'/></status></tuple>",
    );
    let presence = Presence::parse(xml).unwrap();
    assert_eq!((presence.service(), &presence.publish_id), (Some(Service::Mcdata), &None));
    assert_eq!(first_status(&presence).affiliations.len(), 1);
    assert_eq!(first_status(&presence).extensions.elements()[0].attribute("", "group"), Some("b"));
    assert_eq!(Presence::parse(presence.to_xml()).unwrap(), presence);
}

#[test]
fn guesses_that_contradict_each_other_do_not_make_reading_loop() {
    // The statuses are equal only as aliases, and only then is the affiliation moved into them.
    let xml = tuple(
        "<status><functionalAlias status='Activated'/></status>\
         <status><functionalAlias status='activated'/></status><affiliation/>",
    );
    assert!(Presence::parse(&xml).unwrap().validate(None, None).has_errors());
    crate::support::round_trip::check_bytes(xml.as_bytes());
}

#[test]
fn the_writers_give_exact_bytes_and_append_to_a_buffer() {
    let mut presence = Presence::new(value::<UserId>("sip:a@b"));
    presence.notes.push(presence::Note::new(value("n")));
    presence.declare(Family::Affiliation);
    let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    let root = r#"<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:mcpttPI10="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:a@b">"#;
    assert_eq!(presence.to_xml(), format!("{declaration}{root}<note>n</note></presence>"));
    assert_eq!(
        presence.to_xml_indented(),
        format!("{declaration}\n{root}\n  <note>n</note>\n</presence>")
    );
    let mut buffer = String::from("before");
    presence.write_to(&mut buffer);
    presence.write_indented_to(&mut buffer);
    assert_eq!(buffer, format!("before{}{}", presence.to_xml(), presence.to_xml_indented()));
}

#[test]
fn a_zero_width_no_break_space_in_text_is_no_byte_order_mark() {
    for text in ["\u{FEFF}", "\u{FEFF}\u{FEFF}a", "a\u{FEFF}"] {
        let presence = Presence::parse(presence(&format!("<note>{text}</note>"))).unwrap();
        assert_eq!(presence.notes[0].text.as_str(), text);
    }
}
