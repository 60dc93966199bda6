//! Text stays text, however it was made.

use mcptt_codec::body::UserAliases;
use mcptt_codec::extension::{Element, Extensions};
use mcptt_codec::*;
#[cfg(feature = "serde")]
use serde_json::{from_value, json};

use crate::markup::*;

const ATTACK: &str = "a\"/><x y='1'>&amp;]]><!--\t\r\n-->b";

fn count_elements(xml: &str) -> usize {
    roxmltree::Document::parse(xml).unwrap().descendants().filter(|node| node.is_element()).count()
}

#[test]
fn no_value_adds_markup() {
    let body = UserAliases::new(value(ATTACK), value(ATTACK))
        .with_alias(value::<AliasId>(ATTACK))
        .with_publish_id(value(ATTACK));
    assert_eq!(count_elements(&body.to_xml()), 5);
    assert_eq!(UserAliases::parse(body.to_xml()).unwrap().aliases[0].id.as_str(), ATTACK);
}

#[test]
#[cfg(feature = "serde")]
fn no_value_from_serde_adds_markup() {
    let presence: Presence = from_value(json!({
        "entity": ATTACK,
        "notes": [{"text": ATTACK, "language": ATTACK}],
        "group_status": {"state": ATTACK},
        "extensions": {
            "text": ATTACK,
            "bindings": [{"prefix": "p", "namespace": ATTACK}, {"prefix": "", "namespace": "urn:x"}],
            "attributes": [{"namespace": ATTACK, "name": "a", "value": ATTACK}, {"name": "entity", "value": "other"}],
        },
    }))
    .unwrap();
    assert_eq!(count_elements(&presence.to_xml()), 3);
    let read = Parser::strict().parse_presence(presence.to_xml()).unwrap().document;
    assert_eq!(
        (read.entity.unwrap().as_str(), read.extensions.attribute(ATTACK, "a")),
        (ATTACK, Some(ATTACK))
    );
}

#[test]
fn what_xml_cannot_carry_is_refused_when_it_is_made() {
    for text in ["a\0", "\u{1B}[2J", "\u{FFFE}"] {
        assert!(
            text.parse::<Text>().is_err()
                && text.parse::<UserId>().is_err()
                && text.parse::<PublishId>().is_err()
        );
        #[cfg(feature = "serde")]
        assert!(
            from_value::<UserId>(json!(text)).is_err()
                && from_value::<PublishId>(json!(text)).is_err()
        );
        #[cfg(feature = "serde")]
        assert!(
            from_value::<GroupState>(json!(text)).is_err()
                && from_value::<Extensions>(json!({"text": text})).is_err()
        );
        assert!(
            Element::new(text, "a").is_err()
                && Element::new("", "a").unwrap().with_text(text).is_err()
        );
        assert!(Extensions::new().set_attribute("", "a", text).is_err());
    }
}

#[test]
fn names_are_checked_however_they_come() {
    for name in ["", "a b", "a:b", "a><b", "1a", "a='1'"] {
        assert!(
            Element::new("", name).is_err()
                && Extensions::new().set_attribute("", name, "").is_err()
        );
        #[cfg(feature = "serde")]
        assert!(
            from_value::<Extensions>(json!({"attributes": [{"name": name, "value": ""}]})).is_err()
        );
    }
    #[cfg(feature = "serde")]
    for stored in [
        json!({"attributes": [{"name": "xmlns", "value": "urn:x"}]}),
        json!({"attributes": [{"prefix": "xmlns", "namespace": "urn:x", "name": "p", "value": ""}]}),
        json!({"attributes": [{"name": "a", "value": ""}, {"name": "a", "value": ""}]}),
        json!({"bindings": [{"prefix": "a b", "namespace": "urn:x"}]}),
        json!({"elements": ["<a/></presence><b/>"]}),
    ] {
        assert!(from_value::<Extensions>(stored.clone()).is_err(), "{stored}");
    }
}

#[test]
fn no_header_value_holds_a_line_break() {
    let (user, client, alias): (UserId, ClientId, AliasId) =
        (value(ATTACK), value(ATTACK), value(ATTACK));
    let request = procedure::set_aliases(Service::Mcptt, &user, &client, [alias.clone()]);
    let body =
        body::AliasStatus::for_user(alias.clone(), user.clone()).with_publish_id(value(ATTACK));
    let response = procedure::decide_alias_publish(&alias, &user, None, &body, None).response;
    let values: Vec<String> =
        request.headers.iter().chain(response.headers()).map(|(_, value)| value).collect();
    assert_eq!(values, ["presence", "4294967295", procedure::MCPTT_ICSI, "4294967295"]);
}

#[test]
fn messages_quote_a_short_escaped_piece() {
    let long = format!("&#10;\u{202E}\u{9B}{}", "a".repeat(10_000));
    let presence =
        Presence::parse(status(&format!("<pi:affiliation group='sip:a@b' expires='x{long}'/>")))
            .unwrap();
    let message = presence.validate(None, None)[0].message().to_owned();
    assert!(
        message.starts_with(r"`expires` is `x\n\u{202e}\u{9b}aaa") && message.len() < 200,
        "{message}"
    );
    let error =
        Presence::parse(format!("<presence></{}>", "a\n".repeat(10_000))).unwrap_err().to_string();
    assert!(error.len() < 200 && !error.contains('\n'), "{error}");
}
