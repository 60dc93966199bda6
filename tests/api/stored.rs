//! The serde form. The files in `tests/stored/v1` are format version 1: they must open whole in
//! every later release, so they are never edited.

use mcptt_codec::body::*;
use mcptt_codec::{Document, Kind, PocSettings, Presence};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json, to_value};

use crate::markup::*;

/// The JSON opens as what the XML beside it holds, and is what that value is stored as.
fn assert_pinned<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(
    name: &str,
    read: impl Fn(&str) -> T,
) {
    let expected = read(&read_file(&format!("tests/stored/v1/{name}.xml")));
    let stored: Value = value(&read_file(&format!("tests/stored/v1/{name}.json")));
    assert_eq!(to_value(&expected).unwrap(), stored);
    assert_eq!(from_value::<T>(stored).unwrap(), expected);
}

fn body<B: Body + Serialize + DeserializeOwned>() {
    assert_pinned(B::KIND.as_str(), |xml| {
        mcptt_codec::Parser::strict().parse_body::<B>(xml, None).unwrap().body
    });
}

#[test]
fn version_1_of_each_typed_body() {
    body::<UserAffiliation>();
    body::<GroupAffiliation>();
    body::<GroupDynamicData>();
    body::<UserAliases>();
    body::<AliasStatus>();
    body::<UserSettings>();
}

#[test]
fn version_1_of_each_document() {
    assert_pinned("presence", |xml| Presence::parse(xml).unwrap());
    assert_pinned("poc-settings", |xml| PocSettings::parse(xml).unwrap());
    assert_eq!(to_value(Document::from(Presence::default())).unwrap(), json!({"presence": {}}));
    assert_eq!(
        from_value::<Document>(json!({"settings": {}})).unwrap(),
        PocSettings::default().into()
    );
}

#[test]
fn serde_cannot_make_a_typed_body_that_parsing_would_refuse() {
    let with_groups = |groups: Value| json!({"service": "mcptt", "user": ALICE, "clients": [{"id": RADIO, "groups": groups}]});
    assert!(from_value::<UserAffiliation>(with_groups(json!([{"id": FIRE}]))).is_ok());
    for groups in [
        json!([{"id": FIRE}, {"id": FIRE}]),
        json!([{"id": " "}]),
        json!([{"id": FIRE, "status": ""}]),
        json!(null),
    ] {
        assert!(from_value::<UserAffiliation>(with_groups(groups.clone())).is_err(), "{groups}");
    }
}

#[test]
fn one_model_never_opens_as_an_empty_value_of_another() {
    let aliases = to_value(UserAliases::parse(sample(Kind::UserAliases)).unwrap()).unwrap();
    assert!(
        from_value::<UserAffiliation>(aliases.clone()).is_err()
            && from_value::<Presence>(aliases).is_err()
    );
}
