//! What a proxy, or a server that routes a call, sends and receives.

use mcptt_codec::procedure::{self, Incoming, Message, Received, Subscription, Topic};
use mcptt_codec::{AliasId, Document, Multipart, Parser, Part, Role, Service};

use crate::markup::{ALICE, FIRE, RADIO, status, value};

fn receive(parser: Parser, message: &Message) -> Received {
    parser.parse_request(message.method(), message.headers(), message.body()).unwrap()
}

#[test]
fn received_parts_are_joined_again_as_they_came() {
    let key = Part::new("application/mikey", "--mc-boundary\r\n")
        .unwrap()
        .with_header("Content-ID", "<k@b>")
        .unwrap();
    let request = procedure::publish_affiliations(
        Service::Mcptt,
        &value(ALICE),
        &value(RADIO),
        [value(FIRE)],
    );
    let received = receive(Parser::strict(), &request.to_message().with_part(key));

    let body = Multipart::join(&received.parts).unwrap();
    let headers =
        [("Event", "presence"), ("Expires", "4294967295"), ("Content-Type", body.content_type())];
    assert_eq!(Parser::strict().parse_request("PUBLISH", headers, body.bytes()).unwrap(), received);
    assert!(Multipart::join(&[]).is_err());
}

#[test]
fn a_notify_carries_a_document_with_its_extensions() {
    let settings = crate::markup::entity("<cell xmlns='urn:example:radio'>12</cell>");
    for xml in [status(&format!("<pi:affiliation group='{FIRE}'/><x:cell>12</x:cell>")), settings] {
        let document = Document::parse(xml).unwrap();
        let message = procedure::notify_document(&document);
        assert_eq!(receive(Parser::strict(), &message).document, None);
        assert_eq!(
            receive(Parser::strict().keep_document(), &message).document,
            Some(Box::new(document))
        );
    }
}

#[test]
fn a_server_asks_who_holds_an_alias() {
    let alias: AliasId = value("sip:driver@example.org");
    for &service in Service::ALL {
        let message =
            procedure::subscribe_to_holders_as_server(service, &alias, Subscription::Fetch)
                .unwrap();
        for parser in [Parser::strict(), Parser::strict().role(Role::Controlling)] {
            let received = receive(parser, &message);
            assert_eq!(received.request, Incoming::Subscribe(Topic::AliasHolders(alias.clone())));
            assert_eq!((received.service, &received.warnings[..]), (service, &[][..]));

            #[cfg(feature = "serde")]
            let kept =
                procedure::FilteredTopic::new(Topic::AliasHolders(alias.clone()), received.filter);
            #[cfg(feature = "serde")]
            assert_eq!(
                serde_json::from_value::<procedure::FilteredTopic>(serde_json::json!(kept))
                    .unwrap(),
                kept
            );
        }
        // A filter for someone else is a subscription for one user that has lost its calling user.
        let other =
            String::from_utf8_lossy(message.body()).replace("@id=\"sip:driver", "@id=\"sip:alice");
        let error =
            Parser::strict().parse_request("SUBSCRIBE", message.headers(), other).unwrap_err();
        assert_eq!(error.response().status, 400);
    }
}

#[test]
fn a_take_over_of_no_alias_is_a_deactivation() {
    let request = procedure::take_over_aliases(Service::Mcptt, &value(ALICE), &value(RADIO), []);
    let received = receive(Parser::strict(), &request.to_message());
    assert!(matches!(received.request, Incoming::DeactivateAliases(list) if !list.take_over));
}
