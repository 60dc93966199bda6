//! Typed values, through the public API.

mod alias_decision;
mod bodies;
mod documents;
mod encodings;
mod extensions;
mod limits;
mod markup;
mod procedures;
mod refusals;
mod repairs;
mod rules;
mod stored;
#[expect(dead_code, reason = "the generators are for the property tests")]
#[path = "../support/mod.rs"]
mod support;
mod text;
mod values;
mod verdicts;
