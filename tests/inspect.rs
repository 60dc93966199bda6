//! The `inspect` example, as a user runs it.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

/// The exit status, standard output and standard error.
fn inspect(arguments: &str, input: &[u8]) -> (i32, String, String) {
    let mut child = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--example", "inspect", "--"])
        .args(arguments.split_whitespace())
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn as_json(arguments: &str, input: &[u8]) -> (i32, Value) {
    let (status, out, _) = inspect(&format!("--json {arguments}"), input);
    (status, serde_json::from_str(&out).unwrap())
}

#[test]
fn the_readme_shows_its_real_output() {
    let (status, out, _) = inspect("examples/samples/needs-repair.xml", b"");
    assert_eq!(status, 0);
    assert!(
        include_str!("../README.md").replace("\r\n", "\n").contains(&format!("```text\n{out}```")),
        "{out}"
    );
}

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
        (0, include_str!("../examples/samples/settings.xml").replace("\r\n", "\n"))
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
