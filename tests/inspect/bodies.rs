//! One body, the flags and the exit status.

use serde_json::{Value, json};

use crate::{as_json, inspect};

#[test]
fn a_violation_is_shown_at_its_place() {
    let (status, out, _) = inspect("examples/samples/invalid.xml", b"");
    assert_eq!(status, 1);
    assert!(
        out.contains("error[9A.3.1.2/user/10]: `expires` is `soon`")
            && out.contains("invalid.xml:7:78"),
        "{out}"
    );
}

#[test]
fn json_has_the_findings_the_document_and_the_xml() {
    let (status, out) =
        as_json("--as user-aliases --in publish -", b"<presence entity='sip:a@b'/>");
    assert_eq!((status, &out["kind"], &out["service"]), (1, &json!("user-aliases"), &Value::Null));
    let (repair, violation) = (&out["repairs"][0], &out["violations"][1]);
    assert_eq!(
        json!([repair["code"], repair["line"], repair["column"]]),
        json!(["wrong-namespace", 1, 2])
    );
    assert_eq!(
        json!([violation["rule"], violation["severity"], violation["path"]]),
        json!(["9A.2.1.2/6e", "error", "/presence/p-id-fa"])
    );
    assert!(out["document"].to_string().contains(r#""entity":"sip:a@b""#));
    assert!(out["xml"].as_str().unwrap().ends_with(r#"entity="sip:a@b"/>"#));
}

#[test]
fn a_refusal_has_status_2_and_its_code() {
    for (arguments, input, code) in [
        ("-", "<presence>", "truncated"),
        ("--strict -", "<presence/>", "wrong-namespace"),
        ("--as settings -", "<presence/>", "wrong-root"),
    ] {
        let (status, out) = as_json(arguments, input.as_bytes());
        assert_eq!(
            (status, &out["error"]["code"], &out["error"]["line"]),
            (2, &json!(code), &json!(1))
        );
    }
}

#[test]
fn xml_is_the_body_written_again() {
    let (status, out, _) = inspect("--xml --indent examples/samples/settings.xml", b"");
    assert_eq!(
        (status, out),
        (0, include_str!("../../examples/samples/settings.xml").replace("\r\n", "\n"))
    );
}

#[test]
fn the_charset_and_the_service_can_be_named() {
    let input = b"<poc-settings><entity id='\xE9'><user-profile-index>1</user-profile-index></entity></poc-settings>";
    assert_eq!(as_json("--in publish -", input).0, 2);
    let warnings = |arguments| as_json(arguments, input).1["violations"].as_array().unwrap().len();
    assert_eq!(warnings("--in publish --charset latin1 -"), 2);
    assert_eq!(warnings("--in publish --charset latin1 --service mcdata -"), 1);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    for input in [
        "<presence entity='\u{9B}2J\u{202E}'><note>&#13;\u{7F}</note></presence>",
        "<presence>\u{1B}[2J\u{9B}</presence>",
    ] {
        for format in ["-", "--json -", "--xml -"] {
            let (_, out, error) = inspect(format, input.as_bytes());
            let shown = out + &error;
            assert!(
                !shown.is_empty()
                    && !shown.contains(['\u{1B}', '\u{9B}', '\u{7F}', '\r', '\u{202E}']),
                "{shown:?}"
            );
        }
    }
}

#[test]
fn a_wrong_call_has_status_2_and_its_cause() {
    for (arguments, cause) in [
        ("", "FILE"),
        ("--as nothing -", "user-affiliation"),
        ("--json --xml -", "--json"),
        ("absent.xml", "absent.xml"),
    ] {
        let (status, out, error) = inspect(arguments, b"");
        assert!(status == 2 && out.is_empty() && error.contains(cause), "{arguments}: {error}");
    }
    let (status, out, _) = inspect("--help", b"");
    assert!(status == 0 && out.contains("Usage: inspect"));
}

#[test]
fn the_column_is_true_in_a_line_that_is_cut_to_size() {
    let input = format!(
        "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='sip:a@b'><!--{}--><tuple/></presence>",
        "é".repeat(500)
    );
    let (_, out, _) = inspect("-", input.as_bytes());
    let column = input[..input.find("tuple").unwrap()].chars().count() + 1;
    assert!(out.contains(&format!("--> <stdin>:1:{column}\n")) && out.contains("| ...é"), "{out}");
}

#[test]
fn a_violation_keeps_its_caret_in_a_body_that_needed_repairs() {
    let input = "<Presence entity='sip:a@b'>\n<tuple id='t'><status>\n<affiliation group='sip:g@b' expires='soon'/></status></tuple></Presence>";
    let (_, out, _) = inspect("-", input.as_bytes());
    assert!(
        out.contains("repair[")
            && out.contains(&format!(
                "<stdin>:3:30\n  |\n3 | {}\n  | {}^^^^^^^^^^^^^^\n",
                input.lines().last().unwrap(),
                " ".repeat(29)
            )),
        "{out}"
    );
}

#[test]
fn several_files_have_the_worst_status() {
    let [good, warned, bad] =
        ["settings", "needs-repair", "invalid"].map(|name| format!("examples/samples/{name}.xml"));
    for (arguments, status) in [
        (format!("{good} {warned}"), 0),
        (format!("--deny-warnings {good}"), 0),
        (format!("--deny-warnings {warned} {good}"), 1),
        (format!("{bad} {good}"), 1),
        (format!("absent.xml {bad} {good}"), 2),
    ] {
        let (found, out, _) = inspect(&arguments, b"");
        assert!(found == status && out.contains("answer-mode"), "{arguments}: {out}");
    }
    let (_, out, _) = inspect(&format!("--json {good} {bad}"), b"");
    assert_eq!(
        crate::objects(&out)
            .iter()
            .map(|object| object["file"].as_str().unwrap())
            .collect::<Vec<_>>(),
        [good, bad]
    );
}

#[test]
fn a_token_is_printed_only_on_request() {
    for name in ["mcptt-access-token", "mcptt-acess-token"] {
        let info = format!(
            "<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params><{name}>SECRET</{name}></mcptt-Params></mcpttinfo>"
        );
        for format in ["--json", "--xml"] {
            let out = |flag| inspect(&format!("{format} {flag}-"), info.as_bytes()).1;
            assert!(out("").contains("withheld") && !out("").contains("SECRET"), "{}", out(""));
            assert!(out("--show-tokens ").contains("SECRET"));
        }
    }
}
