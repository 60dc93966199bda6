//! Each repair: the value that it gives, and its place.

use mcptt_codec::RepairCode::*;
use mcptt_codec::body::{Profile, UserSettings};
use mcptt_codec::*;

use crate::markup::*;

/// Checks that the one repair is `code` at the text `place`, and that the strict reader agrees.
fn repaired(xml: &str, code: RepairCode, place: &str) -> Document {
    let parsed = Parser::lenient().parse(xml).unwrap();
    let repairs: Vec<_> = parsed
        .repairs
        .iter()
        .map(|repair| (repair.code(), &xml[repair.location().span()]))
        .collect();
    assert_eq!(repairs, [(code, place)]);
    let error = Parser::strict().parse(xml).unwrap_err();
    assert_eq!(
        (error.code(), error.location()),
        (ErrorCode::NeedsRepair(code), parsed.repairs[0].location())
    );
    parsed.document
}

fn presence_after(xml: &str, code: RepairCode, place: &str) -> Presence {
    let Document::Presence(presence) = repaired(xml, code, place) else { panic!("{xml}") };
    presence
}

fn entity_after(xml: &str, code: RepairCode, place: &str) -> settings::Entity {
    let Document::Settings(mut settings) = repaired(xml, code, place) else { panic!("{xml}") };
    settings.entities.remove(0)
}

fn answer_mode(markup: &str) -> String {
    entity(&format!("<am-settings><answer-mode>{markup}</am-settings>"))
}

#[test]
fn misspelt_name() {
    for name in [
        "fa:funccntionalAlias",
        "fa:funcntionalAlias",
        "fa:functionalAliasID",
        "fa:functionalalias",
    ] {
        let presence = presence_after(
            &status(&format!("<{name} functionalAliasID='{DRIVER}'/>")),
            MisspeltName,
            name,
        );
        assert_eq!(first_status(&presence).functional_aliases[0].id, Some(value(DRIVER)));
    }
    let presence = presence_after(
        &presence("<pi:additionalData groupCallOnoing='1'/>"),
        MisspeltName,
        "groupCallOnoing",
    );
    assert_eq!(presence.additional_data.unwrap().call_ongoing, Some(true));
}

#[test]
fn misspelt_value() {
    for (text, mode) in [
        ("auto-answer", AnswerMode::Automatic),
        ("manual-answer", AnswerMode::Manual),
        ("MANUAL", AnswerMode::Manual),
    ] {
        let entity =
            entity_after(&answer_mode(&format!("{text}</answer-mode>")), MisspeltValue, text);
        assert_eq!(entity.answer_mode.unwrap().value(), Some(mode));
    }
}

#[test]
fn wrong_namespace() {
    let presence =
        presence_after(&status("<pi:affiliation pi:group='g'/>"), WrongNamespace, "pi:group");
    assert_eq!(first_status(&presence).affiliations[0].group, Some(value("g")));
    let alone = presence_after(&status("<functionalAlias/>"), WrongNamespace, "functionalAlias");
    assert_eq!(first_status(&alone).functional_aliases.len(), 1);
    let beside = presence_after(
        &status("<functionalAlias/><pi:affiliation/>"),
        WrongNamespace,
        "functionalAlias",
    );
    assert_eq!(first_status(&beside).affiliation_aliases.len(), 1);
}

#[test]
fn undeclared_prefix() {
    let presence = presence_after(
        &status("<mcvideoPI10:affiliation group='g'/>"),
        UndeclaredPrefix,
        "mcvideoPI10",
    );
    assert_eq!(
        (presence.service(), &first_status(&presence).affiliations[0].group),
        (Some(Service::Mcvideo), &Some(value("g")))
    );
}

#[test]
fn misplaced_element() {
    let stray = presence_after(
        &tuple("<status/><fa:take-over>1</fa:take-over>"),
        MisplacedElement,
        "fa:take-over",
    );
    assert_eq!(first_status(&stray).take_over, Some(Leaf::new(true)));
    let late =
        presence_after(&presence("<pi:p-id>1</pi:p-id><tuple id='t'/>"), MisplacedElement, "tuple");
    assert_eq!(late.tuples[0].id, Some(value("t")));
    let child = presence(
        "<pi:additionalData><pi:groupRegroupAlias>a</pi:groupRegroupAlias></pi:additionalData>",
    );
    let child = presence_after(&child, MisplacedElement, "pi:groupRegroupAlias");
    assert_eq!(child.additional_data.unwrap().regroup_alias, Some(value("a")));
}

#[test]
fn take_over_inside_one_alias_is_not_moved() {
    let xml = status("<fa:functionalAlias><fa:take-over>true</fa:take-over></fa:functionalAlias>");
    assert_eq!(
        first_status(&Parser::strict().parse_presence(xml).unwrap().document).take_over,
        None
    );
}

#[test]
fn repeated_element() {
    let xml = status("<fa:take-over>1</fa:take-over><fa:take-over>true</fa:take-over>");
    let presence = presence_after(&xml, RepeatedElement, "fa:take-over");
    assert_eq!(first_status(&presence).take_over, Some(Leaf::new(true)));
    assert!(first_status(&presence).extensions.is_empty());
}

#[test]
fn index_form() {
    for (name, rest, namespace) in [
        ("mcs:selected-user-profile-index", ">4", SettingsNamespace::Mcs),
        (
            "flat:selected-user-profile-index",
            "><flat:user-profile-index>4</flat:user-profile-index>",
            SettingsNamespace::Mcptt,
        ),
        ("flat:selected-user-profile-index", " active='4'>", SettingsNamespace::Mcptt),
        ("flat:user-profile-index", ">4", SettingsNamespace::Mcptt),
    ] {
        let entity = entity_after(&entity(&format!("<{name}{rest}</{name}>")), IndexForm, name);
        assert_eq!(entity.profile_index, Some(settings::ProfileIndex::new(namespace, 4)));
    }
}

#[test]
fn date_form() {
    for text in [
        "2031-03-04T05:06:07",
        "2031-03-04t05:06:07z",
        "2031-03-04 05:06:07Z",
        "2031-03-04T03:36:07-0130",
    ] {
        let presence =
            presence_after(&status(&format!("<pi:affiliation expires='{text}'/>")), DateForm, text);
        assert_eq!(first_status(&presence).affiliations[0].expires, Some(expiry()));
    }
}

#[test]
fn broken_end_tag() {
    let entity = entity_after(&answer_mode("manual/answer-mode>\n"), BrokenEndTag, "/answer-mode>");
    assert_eq!(entity.answer_mode.unwrap().value(), Some(AnswerMode::Manual));
    let whole = Parser::strict().parse_presence(presence("<note>a/note></note>")).unwrap();
    assert_eq!(whole.document.notes[0].text.as_str(), "a/note>");
}

#[test]
fn padding() {
    let xml = sample(Kind::UserAliases);
    assert_eq!(repaired(&format!("\r\n{xml}"), Padding, "\r\n"), Document::parse(&xml).unwrap());
    assert_eq!(repaired(&format!("{xml}\0\0"), Padding, "\0\0"), Document::parse(&xml).unwrap());
}

#[test]
fn encoding_label() {
    let xml = format!("<?xml version='1.0' encoding='utf-16'?>{}", presence("<note>é</note>"));
    assert_eq!(presence_after(&xml, EncodingLabel, "utf-16").notes[0].text.as_str(), "é");
}

#[test]
fn the_faults_of_table_7_4_1_2_2_3_together() {
    let xml = "   <?xml version='1.0' encoding='UTF-8'?>\n
       <poc-settings xmlns='urn:oma:params:xml:ns:poc:poc-settings'>\n
         <entity id='urn:uuuid:a'><am-settings><answer-mode>automatic</answer-mode>\n</am-settings>
           <selected-user-profile-index>1</selected-user-profile-index></entity>
         <entity id='urn:uuuid:b'><am-settings><answer-mode>manual/answer-mode>\n\n   </am-settings>
           <selected-user-profile-index>2</selected-user-profile-index></entity>
       </poc-settings>\n";
    let clients: Vec<_> = UserSettings::parse(xml)
        .unwrap()
        .clients
        .iter()
        .map(|client| (client.answer_mode, client.profile))
        .collect();
    let client = |mode, index| (Some(mode), Some(Profile::new(SettingsNamespace::Mcptt, index)));
    assert_eq!(clients, [client(AnswerMode::Automatic, 1), client(AnswerMode::Manual, 2)]);
}

#[test]
fn the_list_is_capped_and_counts_the_rest() {
    let parsed = Parser::lenient().parse_presence(presence(&"<Note/>".repeat(130))).unwrap();
    assert_eq!(
        (parsed.repairs.len(), parsed.repairs.omitted(), parsed.document.notes.len()),
        (100, 30, 130)
    );
}
