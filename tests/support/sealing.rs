//! With any parts and in any order of calls, an encrypted message keeps every part and shows no identity.

use mcptt_codec::procedure::{PIDF_MEDIA_TYPE, ResponseMessage, publish_affiliations};
use mcptt_codec::{ClientId, Parser, Part, Service};

use super::choices::Choices;
use super::protection::{key, open_whole};

const INFO_TYPE: &str = "application/vnd.3gpp.mcptt-info+xml";

/// Each identity that has to be hidden has the word `secret`.
fn any_part(choices: &mut Choices) -> Part {
    let mut pieces = |all: &[&str]| choices.up_to::<_, String>(3, |choices| choices.pick(all));
    let in_status = pieces(&[
        "<m:affiliation group='sip:secret-1@example.org'/>",
        "<m:affiliation group='sip:secret-2@example.org' owner='tel:+49secret'/>",
        "<m:afiliation group='secret'/>",
        "<v:list><m:affiliation group='sip:secret-3@example.org'/></v:list>",
        "<m:lastTalker>sip:secret-4@example.org</m:lastTalker>",
        "<m:affiliation group='&lt;secret'/>",
        "<v:cell>sip:open@example.org</v:cell>",
    ]);
    let in_root =
        pieces(&["<note>Ask secret@example.org.</note>", "<note>R&D</note>", "<m:p-id>1</m:p-id>"]);
    let parameters = pieces(&[
        "<mcptt-access-token>secret</mcptt-access-token>",
        "<mcptt-acess-token>secret</mcptt-acess-token>",
        "<mcptt-client-id>secret</mcptt-client-id>",
        "<mcptt-called-party-id type='Normal'><mcpttURI>sip:secret-5@example.org</mcpttURI></mcptt-called-party-id>",
        "<anyExt><functional-alias-URI type='Normal'>sip:secret-6@example.org</functional-alias-URI></anyExt>",
        "<partner><a>sip:secret-7@example.org</a><b/></partner>",
        "<session-type>chat</session-type>",
    ]);
    let list = format!(
        "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:m='urn:3gpp:ns:mcpttPresInfo:1.0' xmlns:v='urn:example:v' \
         entity='sip:secret@example.org'><tuple id='urn:secret'><status>{in_status}</status></tuple>{in_root}</presence>"
    );
    let info = format!(
        "<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params>{parameters}</mcptt-Params></mcpttinfo>"
    );
    let (content_type, bytes): (&str, &[u8]) = choices.pick(&[
        (PIDF_MEDIA_TYPE, list.as_bytes()),
        (INFO_TYPE, info.as_bytes()),
        ("application/vnd.3gpp.mcptt-location-info+xml", b"<at>secret</at>"),
        ("text/xml;charset=iso-8859-1", b"<at>secret \xE9"),
        ("text/plain", b"sip:open@example.org"),
    ]);
    Part::new(content_type, bytes).unwrap()
}

fn assert_same(put_in: &Part, sent: &Part) {
    let shown = String::from_utf8_lossy(sent.bytes());
    assert!(!shown.contains("secret"), "{shown}");
    assert_eq!(put_in.media_type(), sent.media_type());
    if let Some(cleartext) = open_whole(sent.bytes()) {
        assert_eq!(cleartext, put_in.bytes());
    } else if sent.bytes() != put_in.bytes() {
        let key = key();
        let read = Parser::lenient().decrypting(&key).examine(sent.bytes(), None, None).unwrap();
        assert_eq!(
            read.document,
            Parser::lenient().examine(put_in.bytes(), None, None).unwrap().document
        );
    }
}

/// Requests and responses have these calls, and no trait.
macro_rules! check {
    ($message:expr, $choices:ident) => {{
        let (mut message, key) = ($message, key());
        let mut put_in = message.parts().to_vec();
        let steps = 1 + $choices.below(5);
        let encrypting = $choices.below(steps);
        for step in 0..steps {
            let part = any_part($choices);
            let is_mc = [PIDF_MEDIA_TYPE, INFO_TYPE].contains(&part.media_type());
            match put_in.iter_mut().find(|old| is_mc && old.media_type() == part.media_type()) {
                Some(old) => *old = part.clone(),
                None => put_in.push(part.clone()),
            }
            let mut outcome = if $choices.below(4) == 0 {
                message.try_with_part(part)
            } else {
                Ok(message.with_part(part))
            };
            if step == encrypting || $choices.below(4) == 0 {
                outcome = outcome.and_then(|message| message.encrypted(&key));
            }
            let Ok(changed) = outcome else { return };
            message = if $choices.any() { changed.signed(&key) } else { changed };
        }
        let sent: Vec<&Part> =
            message.parts().iter().filter(|part| !part.media_type().contains("signed")).collect();
        assert_eq!(sent.len(), put_in.len());
        put_in.iter().zip(sent).for_each(|(put_in, sent)| assert_same(put_in, sent));
    }};
}

pub fn check(choices: &mut Choices) {
    if choices.any() {
        let user = "sip:secret@example.org".parse().unwrap();
        check!(
            publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), []).to_message(),
            choices
        );
    } else {
        check!(ResponseMessage::new(200, "OK").unwrap(), choices);
    }
}
