//! Typed values, through the public API.

mod alias_decision;
mod bodies;
mod classifying;
#[cfg(feature = "protection")]
mod cleartexts;
#[cfg(feature = "protection")]
mod demands;
mod documents;
mod encodings;
mod extensions;
mod filters;
mod findings;
mod following;
mod info;
#[cfg(feature = "protection")]
mod keys;
mod limits;
mod lost_entries;
mod manual;
mod markup;
mod meanings;
mod mended_items;
mod multipart;
mod procedures;
#[cfg(feature = "protection")]
mod protection;
mod proxies;
mod refreshed_filters;
mod refusals;
mod repairs;
mod requests;
mod responses;
mod roles;
mod rules;
#[cfg(feature = "protection")]
mod signatures;
mod states;
#[cfg(feature = "serde")]
mod stored;
#[expect(dead_code, reason = "the generators are for the property tests")]
#[path = "../support/mod.rs"]
mod support;
mod text;
mod unread_parts;
mod values;
mod verdicts;
