//! Responses, both ways.

use mcptt_codec::procedure::{ReceivedResponse, ResponseMessage, Warning};
use mcptt_codec::{Parser, Service};

use super::choices::Choices;
use super::received::head_and_body;
use super::round_trip::check_message;

/// Writes the response, and checks that it reads back with no repair.
fn check_written(sent: &ResponseMessage) -> ReceivedResponse {
    assert!(sent.headers().all(|(_, value)| !value.contains(char::is_control)), "{sent:?}");
    let read = Parser::strict().parse_response(sent.status(), sent.headers(), sent.body()).unwrap();
    assert_eq!(
        (&read.warnings, read.expires, read.min_expires, &read.entity_tag, read.retry_after),
        (&sent.warnings, sent.expires, sent.min_expires, &sent.entity_tag, sent.retry_after)
    );
    read
}

/// Whatever text a caller gives is refused, or reads back as itself.
pub fn check_generated(choices: &mut Choices) {
    let mut sent = ResponseMessage::new(choices.pick(&[200, 403, 423, 503]), "Status").unwrap();
    for _ in 0..choices.below(3) {
        let text: String = choices.up_to(4, |choices| {
            choices.pick(&["\\", ",", "(", "141 ", ""]).to_owned() + &choices.awkward()
        });
        let warning =
            if choices.any() { Warning::new(&text) } else { Warning::mc(choices.any(), &text) };
        sent.warnings.extend(warning.and_then(|warning| {
            warning.with_agent(choices.pick(&["a.example.org", "[::1]:5060", "a b"]))
        }));
    }
    (sent.expires, sent.min_expires, sent.retry_after) = choices.any();
    sent.entity_tag = choices.awkward().parse().ok();
    let has_body = choices.any();
    if has_body {
        sent = sent.with_multiple_devices(choices.pick(Service::ALL));
    }
    assert_eq!(check_written(&sent).multiple_devices(), has_body.then_some(true));
}

/// Any bytes as header lines, a blank line and a body. What is read can be passed on.
pub fn check_bytes(input: &[u8]) {
    let (head, body) = head_and_body(input);
    let headers = head.lines().filter_map(|line| line.split_once(':'));
    let read = Parser::lenient().parse_response(403, headers, body).unwrap_or_else(|error| {
        check_message(&error.to_string());
        error.without_body()
    });
    for violation in read.violations.iter() {
        check_message(violation.message());
    }
    let mut sent = ResponseMessage::new(read.status, "Status").unwrap();
    (sent.expires, sent.min_expires, sent.retry_after) =
        (read.expires, read.min_expires, read.retry_after);
    (sent.warnings, sent.entity_tag) = (read.warnings, read.entity_tag);
    check_written(&sent);
}
