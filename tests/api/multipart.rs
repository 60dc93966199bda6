//! The framing of a request's body, and its limits.

use mcptt_codec::procedure::{Received, RequestError};
use mcptt_codec::*;

use crate::markup::*;

const MIXED: &str = "multipart/mixed;boundary=b";

fn receive(
    parser: Parser,
    content_type: &str,
    body: impl AsRef<[u8]>,
) -> Result<Received, RequestError> {
    parser.parse_request("SUBSCRIBE", [("o", "presence"), ("c", content_type)], body)
}

fn usual() -> String {
    multipart(&[
        (INFO_TYPE, &info(&uri_parameter("request-uri", "sip:é@b"))),
        ("application/mikey", "x"),
    ])
}

#[test]
fn bare_line_feeds_are_a_repair() {
    let body = usual().replace('\r', "");
    let received = receive(Parser::lenient(), MIXED, &body).unwrap();
    assert_eq!(
        (received.repairs[0].code(), received.parts[1].bytes()),
        (RepairCode::LineEnds, &b"x"[..])
    );
    assert_eq!(
        receive(Parser::strict(), MIXED, &body).unwrap_err().refusal().unwrap().code(),
        ErrorCode::NeedsRepair(RepairCode::LineEnds)
    );
}

#[test]
fn a_part_has_its_own_charset_and_headers() {
    let body = usual().replace("+xml\r\n", "+xml; Charset=latin1\r\nContent-ID: <i>\r\n");
    let received = receive(
        Parser::strict(),
        MIXED,
        body.chars().map(|character| character as u8).collect::<Vec<_>>(),
    )
    .unwrap();
    assert_eq!(received.request, receive(Parser::strict(), MIXED, usual()).unwrap().request);
    assert_eq!(received.parts[0].header("content-id"), Some("<i>"));
}

#[test]
fn a_refusal_has_its_place_in_the_whole_body_and_its_response() {
    let nested = format!("--n\r\nContent-Type: {MIXED}\r\n\r\n{}\r\n--n--", usual());
    assert!(receive(Parser::strict(), "multipart/mixed;boundary=n", &nested).is_ok());
    let limited = |limits| Parser::lenient().limits(limits);
    for (parser, content_type, body, code, line, status) in [
        (Parser::lenient(), MIXED, usual().replace("--b--", ""), ErrorCode::Truncated, 10, 400),
        (
            Parser::lenient(),
            MIXED,
            usual().replace("</mcpttURI>", ""),
            ErrorCode::Malformed,
            4,
            400,
        ),
        (Parser::lenient(), "multipart/mixed", usual(), ErrorCode::Malformed, 1, 400),
        (Parser::lenient(), "multipart/mixed;boundary=c", usual(), ErrorCode::Malformed, 1, 400),
        (
            Parser::lenient(),
            MIXED,
            usual().replace("+xml\r\n", "+xml\r\nContent-Transfer-Encoding: base64\r\n"),
            ErrorCode::Encoding,
            5,
            415,
        ),
        (Parser::lenient(), MIXED, usual() + &" ".repeat(1 << 20), ErrorCode::Limit, 1, 413),
        (Parser::lenient(), MIXED, multipart(&[("a/b", ""); 1025]), ErrorCode::Limit, 4098, 413),
        (
            Parser::lenient(),
            MIXED,
            multipart(&[(&format!("a/{}", "b".repeat(1 << 16)), "")]),
            ErrorCode::Limit,
            2,
            413,
        ),
        (
            limited(Limits::default().nesting(1)),
            "multipart/mixed;boundary=n",
            nested.clone(),
            ErrorCode::Limit,
            4,
            413,
        ),
    ] {
        let error = receive(parser, content_type, &body).unwrap_err();
        let refusal = error.refusal().unwrap();
        assert_eq!(
            (refusal.code(), refusal.location().line(), error.response().status),
            (code, line, status),
            "{error}"
        );
    }
}

#[test]
fn no_text_of_the_callers_adds_a_header() {
    let part = Part::new("a/b", "").unwrap();
    assert!(
        Part::new("a/b\nEvent: x", "").is_err()
            && Part::new(MIXED, "").is_err()
            && Part::new("", "").is_err()
    );
    for (name, value) in [
        ("Content-ID", "a\r\nb: c"),
        ("Content-A\r\nb", "c"),
        ("Expires", "0"),
        ("Content-Type", "c/d"),
    ] {
        assert!(part.clone().with_header(name, value).is_err(), "{name}");
    }
}

#[test]
fn a_parts_type_reads_alike_in_every_spelling_and_has_one_value() {
    let usual_line = format!("Content-Type: {INFO_TYPE}\r\n");
    let with = |lines: &[&str]| {
        receive(Parser::strict(), MIXED, usual().replace(&usual_line, &lines.concat()))
    };
    let (expected, upper) = (with(&[&usual_line]).unwrap(), usual_line.to_uppercase());
    for lines in [
        &[upper.as_str()][..],
        &[&usual_line.replace(": ", ":")],
        &[&usual_line.replace(": ", ": \r\n\t")],
        &[&usual_line.replace('\r', " \r")],
        &[&usual_line, &upper, &usual_line],
    ] {
        assert_eq!(with(lines).unwrap(), expected, "{lines:?}");
    }
    let other = "Content-Type: application/pidf+xml\r\n";
    for lines in [[&usual_line, other], [other, &usual_line]] {
        let refusal = with(&lines).unwrap_err().refusal().unwrap().clone();
        assert_eq!((refusal.code(), refusal.location().line()), (ErrorCode::Malformed, 3));
    }
}

#[test]
fn a_quoted_parameter_hides_no_boundary() {
    let other = usual().replace("--b", "--c").replace("sip:é@b", "sip:other@b");
    let expected = receive(Parser::lenient(), MIXED, usual()).unwrap().request;
    for parameters in [r#"x="; boundary=c"; boundary=b"#, r#"x="\";boundary=c;";boundary="b""#] {
        let content_type = format!("multipart/mixed; {parameters}");
        assert_eq!(receive(Parser::lenient(), &content_type, usual()).unwrap().request, expected);
        assert!(receive(Parser::lenient(), &content_type, other.clone() + &usual()).is_err());
    }
    assert!(receive(Parser::lenient(), "multipart/mixed;boundary=b;boundary=c", usual()).is_err());
}
