//! What is encrypted, and which ciphertexts and cleartexts a receiver accepts.

use std::collections::HashSet;

use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;
use crate::protection::{assert_140, joining};
use crate::requests::*;
use crate::support::protection::{key, parameter, seal, subscribe, uri};

fn sealed(name: &str, cleartext: &str) -> String {
    parameter(name, &seal(cleartext.as_bytes()))
}

fn sealed_target() -> String {
    sealed("mcptt-request-uri", &format!("<mcpttURI>{ALICE}</mcpttURI>"))
}

/// A part that is encrypted as a whole.
fn sealed_whole(xml: &str) -> String {
    sealed("p", xml).replace("<p type='Encrypted'>", "").replace("</p>", "")
}

fn encrypted_text(message: Message) -> String {
    String::from_utf8(message.encrypted(&key()).unwrap().body().to_vec()).unwrap()
}

fn with_info(xml: String) -> Message {
    joining().with_part(Part::new(INFO_TYPE, xml).unwrap())
}

#[test]
fn no_iv_is_used_twice() {
    let groups = (0..200).map(|number| value(&format!("sip:{number}@b")));
    let message = publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), groups);
    let text = encrypted_text(message.to_message()) + &encrypted_text(message.to_message());
    let ivs: Vec<&str> = text.split(";iv=").skip(1).map(|rest| &rest[..16]).collect();
    assert!(ivs.len() > 400);
    assert_eq!(ivs.iter().collect::<HashSet<_>>().len(), ivs.len());
}

#[test]
fn the_token_and_the_calling_user_are_encrypted_too() {
    let token = "<mcptt-access-token><mcpttString>top.secret</mcpttString></mcptt-access-token>";
    let parameters = token.to_owned() + &uri_parameter("calling-user-id", BOB);
    let text = encrypted_text(with_info(info(&parameters)));
    assert!(!text.contains("top.secret") && !text.contains(BOB), "{text}");
    assert_eq!(text.matches("</CipherValue>").count(), 2);
}

#[test]
fn an_element_beside_a_value_has_the_part_encrypted_as_a_whole() {
    let xml = about(ALICE).replace("</mcpttURI>", "</mcpttURI><x:a xmlns:x='urn:x'/>");
    let message = with_info(xml).encrypted(&key()).unwrap();
    assert!(message.parts()[0].bytes().starts_with(b"<EncryptedData"));
}

#[test]
fn what_the_caller_has_encrypted_is_left_as_it_is() {
    let group = uri(&seal(FIRE.as_bytes()));
    let list = publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), [value(&group)]);
    assert!(encrypted_text(list.to_message()).contains(&group));

    let whole = sealed_whole(&about(ALICE));
    assert!(encrypted_text(with_info(whole.clone())).contains(&whole));
}

#[test]
fn each_kind_of_damage_to_a_ciphertext_is_named() {
    let mut changed = seal(ALICE.as_bytes());
    *changed.last_mut().unwrap() ^= 1;
    let in_uri = |uri: &str| uri_parameter("request-uri", uri);
    let good = uri(&seal(ALICE.as_bytes()));
    for (parameters, cause) in [
        (in_uri(&uri(&changed)), "does not decrypt"),
        (in_uri(&good.replace(";iv=", ";iv=CQkJ")), "does not decrypt"),
        (in_uri(&good.replace(";iv=", ";iv=C")), "damaged encrypted URI"),
        (in_uri(&good.replace("sip:", "sip:A=A")), "damaged encrypted URI"),
        (sealed_target().replace("</CipherValue>", "*</CipherValue>"), "no `CipherValue`"),
        (parameter("mcptt-request-uri", &[9; 11]), "no `CipherValue`"),
    ] {
        let error = subscribe(&parameters).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_cipher_value_may_be_broken_into_lines() {
    let broken = sealed_target().replace("CQkJCQkJ", "\r\n CQkJ\r\n CQkJ");
    let info = subscribe(&broken).unwrap().info.unwrap();
    assert!(info.to_xml().contains(ALICE) && !info.to_xml().contains("Cipher"));
}

#[test]
fn a_cleartext_is_one_value_of_the_sort_that_its_place_has() {
    for cleartext in [
        "<other>a:b</other>",
        "<mcpttURI>a:b<other/></mcpttURI>",
        "a:c<mcpttURI>a:b</mcpttURI>",
        "<mcpttURI>a:b\u{FFFF}</mcpttURI>",
    ] {
        assert_140(subscribe(&sealed("mcptt-request-uri", cleartext)), cleartext);
    }
    // A bare word may be a token that was moved. So may XML, whatever stands before it.
    assert_140(subscribe(&uri_parameter("request-uri", &uri(&seal(b"word")))), "as the target");
    let as_client = sealed("mcptt-client-id", "<mcpttString>word</mcpttString>");
    assert_140(subscribe(&(sealed_target() + &as_client)), "as the client");
    let as_group = |cleartext: &str| {
        let list = groups().replace(FIRE, &uri(&seal(cleartext.as_bytes())));
        let (method, headers, body) = request(LASTING, &[&about(ALICE), &list]);
        Parser::lenient()
            .decrypting(&key())
            .allow_cleartext()
            .allow_unsigned()
            .parse_request(method, headers, body)
    };
    assert!(as_group("word").is_ok());
    for start in [" ", "\u{FEFF}"] {
        assert_140(as_group(&format!("{start}<mcpttString>word</mcpttString>")), start);
    }
}

#[test]
fn a_cleartext_in_the_wrong_wrapper_is_repaired_unless_the_parser_is_strict() {
    let wrong = sealed("mcptt-request-uri", &format!("<mcpttString>{ALICE}</mcpttString>"));
    assert_eq!(subscribe(&wrong).unwrap().repairs[0].code(), RepairCode::ValueForm);
    let strictly = |parameter: &str| {
        let (method, headers, body) = request(WATCHING, &[&info(parameter)]);
        Parser::strict()
            .decrypting(&key())
            .allow_cleartext()
            .allow_unsigned()
            .parse_request(method, headers, body)
    };
    assert!(strictly(&sealed_target()).is_ok());
    assert_140(strictly(&wrong), "strict");
}

#[test]
fn an_encrypted_request_type_shows_the_topic() {
    let request_type = sealed("request-type", "functional-alias-status-determination");
    let in_the_clear = "<session-type>chat</session-type>";
    let parameters = format!("{}{in_the_clear}<anyExt>{request_type}</anyExt>", sealed_target());
    let received = subscribe(&parameters).unwrap();
    assert_eq!(received.request, Incoming::Subscribe(Topic::Aliases(value(ALICE))));
}

#[test]
fn a_bare_body_is_checked_once_it_is_decrypted() {
    let clear_xml = groups().replace("<pi:p-id>1</pi:p-id>", "");
    let xml = clear_xml.replace(FIRE, &uri(&seal(FIRE.as_bytes())));
    let parser = Parser::lenient();
    let clear = parser.examine(clear_xml, None, Method::Publish);
    let decrypted = parser
        .decrypting(&key())
        .allow_cleartext()
        .allow_unsigned()
        .examine(&xml, None, Method::Publish)
        .unwrap();
    assert!(!decrypted.violations.is_empty() && decrypted.violations[0].location().is_some());
    assert_eq!(found(&decrypted.violations), found(&clear.unwrap().violations));
}

#[test]
fn a_receiver_with_no_keys_is_told_that_it_needs_them() {
    let request_type = sealed("request-type", "functional-alias-status-determination");
    let with_request_type = info(&format!("{}<anyExt>{request_type}</anyExt>", sealed_target()));
    for part in [with_request_type, sealed_whole(&about(ALICE))] {
        assert_eq!(receive(WATCHING, &[&part]).unwrap().request, Incoming::Encrypted);
    }
    let of_a_call = receive("INVITE|Expires: 1", &[&info(&sealed_target())]).unwrap();
    assert_eq!(of_a_call.request, Incoming::NotOurs);
}

#[test]
fn a_key_that_is_not_known_is_one_finding() {
    let error = subscribe(&sealed_target().replace("IAAAAQ==", "IAAAAg==")).unwrap_err();
    assert_eq!(found(error.violations()), [(Rule::RequestDecrypted, Severity::Error)]);
}

#[test]
fn a_part_with_nothing_to_encrypt_keeps_its_bytes() {
    assert!(encrypted_text(with_info(info(""))).contains(&info("")));
    let one_client = filter(&format!("<include>//p:presence/p:tuple[@id='{RADIO}']</include>"));
    let message = joining().with_part(Part::new(FILTER_MEDIA_TYPE, one_client.clone()).unwrap());
    assert!(encrypted_text(message).contains(&one_client));
}
