//! A caller cannot tell which reader has read a body. So it is checked here that the shortcuts take
//! what this crate sends, which keeps reading fast.

use super::{
    AliasIntent, Message, publish_affiliations, publish_alias_status, publish_group_affiliation,
    take_over_aliases,
};
use crate::body::Member;
use crate::format::{info, presence};
use crate::limits::Limits;
use crate::value::{ClientId, Service, UserId};
use crate::xml::{Cursor, Source};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn is_taken(xml: &str, service: Service) -> Outcome<bool> {
    let limits = Limits::default();
    let source =
        Source::decode(xml.as_bytes(), None, &limits).map_err(|error| error.to_string())?;
    let cursor = || Cursor::new(&source, &limits);
    let info_root = info::names::Names::of(service).root;
    Ok(cursor().and_then(|xml| presence::Shortcut::default().read(xml, None)).is_some()
        || cursor().and_then(|xml| info::shortcut::read(xml, info_root)).is_some())
}

fn each_kind_of_list(service: Service) -> Outcome<[Message; 4]> {
    let (user, client): (UserId, _) = ("sip:alice@example.org".parse()?, ClientId::fresh());
    let (group, alias) = ("sip:fire-1@example.org".parse()?, "sip:driver-42@example.org".parse()?);
    let member = Member::new(user.clone()).with_client(client.clone());
    Ok([
        publish_group_affiliation(service, &group, member).to_message(),
        publish_alias_status(service, &alias, &user, AliasIntent::Activate).to_message(),
        publish_affiliations(service, &user, &client, [group]).to_message(),
        take_over_aliases(service, &user, &client, [alias]).to_message(),
    ])
}

#[test]
fn a_shortcut_takes_each_part_that_is_sent_in_the_usual_styles_and_gives_up_at_a_comment()
-> Outcome<()> {
    for &service in Service::ALL {
        for part in each_kind_of_list(service)?.iter().flat_map(Message::parts) {
            let xml = str::from_utf8(part.bytes())?;
            let without_declaration = xml.split_once("?>").map_or(xml, |(_, root)| root);
            for styled in
                [xml, without_declaration, &xml.replace("><", ">\r\n  <"), &xml.replace('"', "'")]
            {
                assert!(is_taken(styled, service)?, "{styled}");
            }
            assert!(!is_taken(&format!("{xml}<!---->"), service)?, "{xml}");
        }
    }
    Ok(())
}
