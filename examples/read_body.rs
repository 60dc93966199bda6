//! Reads the body of a NOTIFY that has a typo, and shows its entries, the repair and a broken rule.
//!
//! Run it with `cargo run --example read_body`.

use mcptt_codec::body::UserAliases;
use mcptt_codec::{BodyError, Method, Parser};

/// The second entry is spelt `funcntionalAlias`, as in a draft of TS 24.379, and has a status that
/// table 9A.3.1.2-1 does not list.
const NOTIFY_BODY: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf"
          xmlns:fa="urn:3gpp:ns:mcpttPresInfoFA:1.0"
          entity="sip:alice@rail.example.org">
  <tuple id="urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418">
    <status>
      <fa:functionalAlias functionalAliasID="sip:driver-42@rail.example.org" status="activated"/>
      <fa:funcntionalAlias functionalAliasID="sip:guard-42@rail.example.org" status="suspended"/>
    </status>
  </tuple>
</presence>"#;

fn main() -> Result<(), BodyError> {
    // The subscription tells the kind of body. Naming the method adds the rules of its procedure.
    let parsed = Parser::lenient().parse_body::<UserAliases>(NOTIFY_BODY, Method::Notify)?;

    println!("The aliases of {}:", parsed.body.user);
    for alias in &parsed.body.aliases {
        let status = alias.status.as_ref().map_or("no status", |status| status.as_str());
        println!("  {} is {status}", alias.id);
    }

    // A repair is a typo whose meaning is certain. `Parser::strict()` would refuse the body instead.
    for repair in &parsed.repairs {
        let line = repair.location().line();
        println!("Repaired on line {line}: {} ({})", repair.message(), repair.code());
    }

    // A warning leaves the body usable.
    for warning in &parsed.warnings {
        println!("Breaks rule {} at {}: {}", warning.rule(), warning.path(), warning.message());
    }

    // A typo whose meaning is not certain is an error, since a shorter list would mean deactivation.
    let damaged = NOTIFY_BODY.replace("funcntionalAlias", "functonalAlias");
    if let Err(error) = Parser::lenient().parse_body::<UserAliases>(damaged, Method::Notify) {
        println!("With another typo: {error}");
    }
    Ok(())
}
