//! The owned structs that a user would write, with the attributes for quick-xml's serde layer.
//! That layer drops prefixes when it reads, and needs them spelt out when it writes.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

pub const PIDF: &str = "urn:ietf:params:xml:ns:pidf";
pub const MCPTT: &str = "urn:3gpp:ns:mcpttPresInfo:1.0";

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "presence")]
pub struct Presence {
    #[serde(rename = "@xmlns", skip_deserializing, serialize_with = "pidf")]
    pub default_namespace: (),
    #[serde(rename = "@xmlns:mcpttPI10", skip_deserializing, serialize_with = "mcptt")]
    pub mcptt_namespace: (),
    #[serde(rename = "@entity")]
    pub entity: String,
    #[serde(rename = "tuple", default)]
    pub tuples: Vec<Tuple>,
    #[serde(rename(serialize = "mcpttPI10:p-id", deserialize = "p-id"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub publish_id: Option<String>,
    #[serde(rename(serialize = "mcpttPI10:groupStatus", deserialize = "groupStatus"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group_status: Option<GroupStatus>,
    #[serde(rename(serialize = "mcpttPI10:additionalData", deserialize = "additionalData"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub additional_data: Option<AdditionalData>,
}

fn pidf<S: serde::Serializer>((): &(), serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(PIDF)
}

fn mcptt<S: serde::Serializer>((): &(), serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(MCPTT)
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuple {
    #[serde(rename = "@id")]
    pub id: String,
    pub status: Status,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    #[serde(rename(serialize = "mcpttPI10:affiliation", deserialize = "affiliation"), default)]
    pub affiliations: Vec<Affiliation>,
    #[serde(rename(serialize = "mcpttPI10:functionalAlias", deserialize = "functionalAlias"))]
    #[serde(default)]
    pub aliases: Vec<Alias>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Affiliation {
    #[serde(rename = "@group", skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    #[serde(rename = "@client", skip_serializing_if = "Option::is_none")]
    pub client: Option<String>,
    #[serde(rename = "@status", skip_serializing_if = "Option::is_none")]
    pub status: Option<State>,
    #[serde(rename = "@expires", skip_serializing_if = "Option::is_none")]
    pub expires: Option<DateTime<Utc>>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Affiliating,
    Affiliated,
    Deaffiliating,
}

impl State {
    pub fn parse(text: &str) -> Option<Self> {
        match text {
            "affiliating" => Some(Self::Affiliating),
            "affiliated" => Some(Self::Affiliated),
            "deaffiliating" => Some(Self::Deaffiliating),
            _ => None,
        }
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    #[serde(rename = "@functionalAliasID")]
    pub id: String,
    #[serde(rename = "@expires", skip_serializing_if = "Option::is_none")]
    pub expires: Option<DateTime<Utc>>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupStatus {
    #[serde(rename = "@ModifiedBy", skip_serializing_if = "Option::is_none")]
    pub modified_by: Option<String>,
    #[serde(rename = "$text")]
    pub state: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct AdditionalData {
    #[serde(rename = "@groupCallOngoing", skip_serializing_if = "Option::is_none")]
    pub call_ongoing: Option<bool>,
}

/// Copies our document's values, so that the three readers can be compared.
impl From<&mcptt_codec::Presence> for Presence {
    fn from(ours: &mcptt_codec::Presence) -> Self {
        use mcptt_codec::presence as model;

        fn text(value: &Option<impl ToString>) -> Option<String> {
            value.as_ref().map(ToString::to_string)
        }
        let affiliation = |entry: &model::Affiliation| Affiliation {
            group: text(&entry.group),
            client: text(&entry.client),
            status: entry.status.as_ref().and_then(|status| State::parse(status.as_str())),
            expires: entry.expires,
        };
        let alias = |entry: &model::AffiliationAlias| Alias {
            id: text(&entry.id).unwrap(),
            expires: entry.expires,
        };
        let status = |status: &model::Status| Status {
            affiliations: status.affiliations.iter().map(affiliation).collect(),
            aliases: status.affiliation_aliases.iter().map(alias).collect(),
        };
        let tuple = |tuple: &model::Tuple| Tuple {
            id: text(&tuple.id).unwrap(),
            status: status(tuple.status.as_ref().unwrap()),
        };
        Self {
            entity: text(&ours.entity).unwrap(),
            tuples: ours.tuples.iter().map(tuple).collect(),
            publish_id: ours.publish_id.as_ref().map(|leaf| leaf.value.to_string()),
            group_status: ours.group_status.as_ref().map(|status| GroupStatus {
                modified_by: text(&status.modified_by),
                state: status.state.to_string(),
            }),
            additional_data: ours
                .additional_data
                .as_ref()
                .map(|data| AdditionalData { call_ongoing: data.call_ongoing }),
            ..Self::default()
        }
    }
}
