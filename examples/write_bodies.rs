//! Builds the body of a PUBLISH in each of the three namespaces, validates it and writes it.
//!
//! Run it with `cargo run --example write_bodies`.

use std::error::Error;

use mcptt_codec::body::{
    Client, ClientSettings, Profile, UserAffiliation, UserAliases, UserSettings,
};
use mcptt_codec::{
    AliasId, AnswerMode, ClientId, Document, GroupId, Kind, Method, PublishId, SettingsNamespace,
    UserId,
};

fn main() -> Result<(), Box<dyn Error>> {
    let alice: UserId = "sip:alice@example.org".parse()?;
    // A real client makes its ID once, and stores it.
    let client = ClientId::fresh();

    // mcpttPresInfo: all the groups that this client wants (9.3.1.2).
    let fire: GroupId = "sip:fire-1@example.org".parse()?;
    let groups = UserAffiliation::new(alice.clone())
        .with_client(Client::new(client.clone()).with_group(fire))
        .with_publish_id(PublishId::fresh());
    validate_and_print(Document::Presence(groups.into()), Kind::UserAffiliation)?;

    // mcpttPresInfoFA: all the functional aliases that the user wants (9A.3.1.2).
    let driver: AliasId = "sip:driver-42@example.org".parse()?;
    let aliases = UserAliases::new(alice, client.clone())
        .with_alias(driver)
        .with_publish_id(PublishId::fresh());
    validate_and_print(Document::Presence(aliases.into()), Kind::UserAliases)?;

    // mcpttSettings: how the client answers calls, and its profile (7.4.1.2.2).
    let profile = Profile::new(SettingsNamespace::Mcs, 1);
    let settings = ClientSettings::new(client, profile).with_answer_mode(AnswerMode::Automatic);
    validate_and_print(Document::Settings(UserSettings::new(settings).into()), Kind::Settings)
}

/// A typed body keeps the construction rules by itself. Those of the method still need a check:
/// without its `p-id-fa`, the alias body would break rule 9A.2.1.2/6e.
fn validate_and_print(document: Document, kind: Kind) -> Result<(), Box<dyn Error>> {
    if let Some(violation) = document.validate(kind, Method::Publish).first() {
        return Err(violation.to_string().into());
    }
    println!("Content-Type: {}\n\n{}\n", kind.media_type(), document.to_xml_indented());
    Ok(())
}
