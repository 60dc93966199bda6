//! Which requests a receiver fails for the lack of encryption or of a signature.

use mcptt_codec::procedure::*;
use mcptt_codec::protection::Key;
use mcptt_codec::*;

use crate::markup::*;
use crate::requests::*;
use crate::roles::ASSERTED;
use crate::support::protection::{key, parameter, seal, uri};

#[derive(Clone, Copy, Debug)]
enum Demand {
    Nothing,
    Encryption,
    Signature,
}

fn status_under(demand: Demand, head: &str, parts: &[&str]) -> u16 {
    let key: Key = key();
    let parser = Parser::lenient().decrypting(&key).allow_cleartext().allow_unsigned();
    let parser = match demand {
        Demand::Nothing => parser,
        Demand::Encryption => parser.required(),
        Demand::Signature => parser.signed(),
    };
    let (method, headers, body) = request(head, parts);
    status_of(parser.parse_request(method, headers, body))
}

/// A parameter in the clear, and the same one encrypted.
fn both_forms(name: &str, wrapper: &str, text: &str) -> [String; 2] {
    let content = format!("<{wrapper}>{text}</{wrapper}>");
    [format!("<{name}>{content}</{name}>"), parameter(name, &seal(content.as_bytes()))]
}

#[test]
fn a_publish_of_settings_encrypts_its_user_and_its_client_or_neither() {
    let clients = both_forms("mcptt-client-id", "mcpttString", RADIO);
    let token = both_forms("mcptt-access-token", "mcpttString", "top.secret");
    for users in [token, both_forms("mcptt-request-uri", "mcpttURI", ALICE)] {
        for (user, client, expected) in [(0, 0, 200), (1, 1, 200), (0, 1, 403), (1, 0, 403)] {
            let info = info(&format!("{}{}", users[user], clients[client]));
            assert_eq!(status_under(Demand::Nothing, SETTINGS, &[&info, &settings()]), expected);
            // 7.3.1A asks this of no other request.
            if info.contains("request-uri") {
                assert_eq!(status_under(Demand::Nothing, LASTING, &[&info, &groups()]), 200);
                let watching = "SUBSCRIBE|Event: poc-settings";
                assert_eq!(status_under(Demand::Nothing, watching, &[&info]), 200);
            }
        }
    }
}

#[test]
fn demanded_encryption_covers_the_token_and_takes_either_form_of_an_identifier() {
    let [clear, encrypted] = both_forms("mcptt-access-token", "mcpttString", "top.secret");
    let target = uri_parameter("request-uri", &uri(&seal(ALICE.as_bytes())));
    let status =
        |token: String| status_under(Demand::Encryption, WATCHING, &[&info(&(token + &target))]);
    assert_eq!([status(clear), status(encrypted)], [403, 200]);
}

#[test]
fn demanded_encryption_leaves_out_a_tuples_id() {
    let hide = |id: &str| uri(&seal(id.as_bytes()));
    let list = groups().replace(ALICE, &hide(ALICE)).replace(FIRE, &hide(FIRE));
    assert_eq!(status_under(Demand::Encryption, LASTING, &[&about(&hide(ALICE)), &list]), 200);
}

#[test]
fn nothing_is_demanded_of_what_is_not_an_mc_request() {
    let ordinary = format!("<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='{ALICE}'/>");
    for demand in [Demand::Encryption, Demand::Signature] {
        assert_eq!(status_under(demand, LASTING, &[&ordinary]), 200, "{demand:?}");
        assert_eq!(status_under(demand, "INVITE|Expires: 1", &[&groups()]), 200, "{demand:?}");
    }
    let with_icsi = format!("{LASTING}|{ASSERTED}");
    assert_eq!(status_under(Demand::Signature, &with_icsi, &[&ordinary]), 403);
}

#[test]
fn a_list_needs_no_info_part_unless_a_signature_is_demanded() {
    assert_eq!(status_under(Demand::Nothing, LASTING, &[&groups()]), 200);
}

#[test]
fn a_foreign_key_fails_under_the_rule_of_what_it_was_used_for() {
    let leave = publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), []).to_message();
    let key =
        mcptt_codec::protection::Key::new(&[7; 16], 0x2000_0001, "sip:kim@example.org").unwrap();
    for (message, rule) in [
        (leave.clone().signed(&key), Rule::RequestSigned),
        (leave.encrypted(&key).unwrap(), Rule::RequestDecrypted),
    ] {
        let parser = Parser::lenient().decrypting(&key).allow_cleartext().allow_unsigned();
        let error = parser.parse_request("PUBLISH", message.headers(), message.body()).unwrap_err();
        assert_eq!(found(error.violations()), [(rule, Severity::Error)]);
    }
}
