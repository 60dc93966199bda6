//! What has to hold of any bytes that are received as a request.

use std::borrow::Cow;

use mcptt_codec::procedure::*;
use mcptt_codec::*;

use super::round_trip::{check_finding, check_message};

/// Any bytes as `METHOD`, header lines, a blank line and a body: the two ways in give one verdict.
pub fn check_bytes(input: &[u8]) {
    let (head, body) = head_and_body(input);
    let (method, headers) = (
        head.split_whitespace().next().unwrap_or_default(),
        head.lines().filter_map(|line| line.split_once(':')),
    );
    let received = Parser::lenient().parse_request(method, headers.clone(), body);
    let examined = match Parser::lenient().examine_request(method, headers.clone(), body) {
        Ok(examined) => examined,
        Err(error) => {
            check_finding(error.message(), error.location(), body);
            return assert_eq!(received.unwrap_err().refusal(), Some(&error));
        }
    };
    let (mut is_bad, mut repairs) = (examined.violations.has_errors(), examined.repairs.len());
    examined.violations.iter().for_each(|violation| check_message(violation.message()));
    for read in examined.parts.iter().filter_map(|part| part.body.as_ref()) {
        match read {
            Ok(read) => {
                super::parts::check_findings(read, body);
                (is_bad, repairs) =
                    (is_bad || read.violations.has_errors(), repairs + read.repairs.len());
            }
            Err(error) => {
                check_finding(error.message(), error.location(), body);
                is_bad = true;
            }
        }
    }
    assert_eq!(received.is_err(), is_bad, "{received:?}");
    for &role in Role::ALL {
        let parser = Parser::lenient().role(role);
        let examined = parser.examine_request(method, headers.clone(), body).unwrap();
        // A client is never handed a PUBLISH or a SUBSCRIBE to act on.
        if let Ok(received) = parser.parse_request(method, headers.clone(), body) {
            assert!(!examined.violations.has_errors());
            let is_passed_on = matches!(received.request, Incoming::NotOurs | Incoming::Encrypted);
            assert!(
                role != Role::Client || is_passed_on || method.eq_ignore_ascii_case("NOTIFY"),
                "{received:?}"
            );
        }
    }
    assert_eq!(
        Parser::strict().parse_request(method, headers, body).is_err(),
        is_bad || repairs > 0
    );
    if let Ok(received) = received {
        assert_eq!(received.request != Incoming::NotOurs, examined.is_ours());
        #[cfg(feature = "serde")]
        {
            let loaded = super::round_trip::stored_and_loaded(&received.request);
            if let Incoming::AuthoriseService { token, .. } = loaded {
                assert!(token.is_withheld());
            }
        }
    }
}

/// Splits any bytes at their first blank line.
pub fn head_and_body(input: &[u8]) -> (Cow<'_, str>, &[u8]) {
    let blank_line = input.windows(2).position(|pair| pair == b"\n\n");
    let (head, body) = input.split_at(blank_line.map_or(input.len(), |at| at + 2));
    (String::from_utf8_lossy(head), body)
}
