//! Bodies as other systems store them.

use mcptt_codec::{ErrorCode, Parser, Presence};

use crate::markup::*;

fn note(parser: &Parser, bytes: &[u8]) -> String {
    parser.parse_presence(bytes).unwrap().document.notes[0].text.to_string()
}

fn declared(label: &str, text: &str) -> String {
    format!("<?xml version='1.0' encoding='{label}'?>{}", presence(&format!("<note>{text}</note>")))
}

fn encode(label: &str, xml: &str) -> Vec<u8> {
    encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(xml).0.into_owned()
}

#[test]
fn declared_legacy_encodings_are_decoded() {
    for (label, text) in [
        ("ISO-8859-1", "Équipe"),
        ("windows-1252", "5 €"),
        ("KOI8-R", "Пожар"),
        ("Shift_JIS", "消防"),
        ("EUC-KR", "소방"),
    ] {
        assert_eq!(note(&Parser::strict(), &encode(label, &declared(label, text))), text);
    }
}

#[test]
fn a_mark_outranks_the_charset_which_outranks_the_declaration() {
    let latin = Parser::strict().charset("\"ISO-8859-1\"");
    assert_eq!(note(&latin, &encode("latin1", &declared("UTF-8", "é"))), "é");
    assert_eq!(note(&latin, format!("\u{FEFF}{}", declared("KOI8-R", "é")).as_bytes()), "é");
}

#[test]
fn a_span_counts_the_bytes_as_they_were_given() {
    let bytes: Vec<u8> = "\u{FEFF}<presence>\u{1F692}&</presence>"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let place = Presence::parse(&bytes).unwrap_err().location();
    assert_eq!((&bytes[place.span()], place.column()), (&b"\0&"[..], 12));
}

#[test]
fn a_label_means_what_encoding_rs_takes_it_for() {
    for label in ["ISO-8859-1", "US-ASCII"] {
        assert_eq!(
            note(&Parser::strict(), &encode("windows-1252", &declared(label, "5 €"))),
            "5 €"
        );
    }
    let unmarked: Vec<u8> =
        presence("<note>é</note>").encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert_eq!(note(&Parser::strict().charset("UTF-16BE"), &unmarked), "é");
}

#[test]
fn invalid_bytes_are_refused_with_their_place() {
    let error = Presence::parse(b"<presence>\n ab\xFF</presence>").unwrap_err();
    let place = error.location();
    assert_eq!(
        (error.code(), place.span(), place.line(), place.column()),
        (ErrorCode::Encoding, 14..15, 2, 4)
    );
}

#[test]
fn line_ends_and_white_space_in_attributes_are_normalized() {
    let presence =
        Presence::parse(presence("<note x:a='1\r\n2\t3&#9;'>a\r\nb\rc&#13;</note>")).unwrap();
    assert_eq!(presence.notes[0].text.as_str(), "a\nb\nc\r");
    assert_eq!(presence.notes[0].extensions.attribute("urn:x", "a"), Some("1 2 3\t"));
}
