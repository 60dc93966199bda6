//! Messages in logs.

use serde_json::{Value, json};

use crate::support::logs::{STYLES, print};
use crate::{as_json, inspect, objects};

/// The sample's messages, each without the log's line before it, and with a typo in the last request.
fn messages() -> Vec<String> {
    let trace = include_str!("../../examples/samples/trace.log").replace("\r\n", "\n");
    let trace = trace.replace("iation group=\"sip:fire-3", "aition group=\"sip:fire-3");
    let message = |entry: &str| entry.split("\n05:06:").next().unwrap().to_owned();
    trace.split(" a message\n").skip(1).map(message).collect()
}

fn headings(out: &str) -> Vec<&str> {
    out.lines().filter_map(|line| Some(line.strip_prefix("line ")?.split_once(": ")?.1)).collect()
}

const STORY: [&str; 3] = [
    "PUBLISH: alice joins 2 groups (fire-1, fire-2) -> 200 OK",
    "NOTIFY: alice has 2 groups (fire-1 affiliated, fire-2 affiliating) -> 200 OK",
    "PUBLISH: alice joins 1 group (fire-1) [invalid] -> 423 Interval Too Brief",
];

#[test]
fn the_readme_shows_its_real_output() {
    let (status, out, _) = inspect("examples/samples/trace.pcap", b"");
    assert_eq!(status, 0);
    let readme = include_str!("../../README.md").replace("\r\n", "\n");
    assert!(readme.contains(&format!("```text\n{out}```")), "{out}");
}

#[test]
fn every_style_of_log_tells_one_story_with_places_in_its_own_lines() {
    for &style in STYLES {
        let log: String = messages().iter().map(|message| print(message, style)).collect();
        let utf_16 = format!("\u{FEFF}{log}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for input in [log.clone().into_bytes(), utf_16] {
            let (status, out, _) = inspect("-", &input);
            assert_eq!((status, headings(&out)), (1, STORY.to_vec()), "{style:?}\n{out}");
            assert!(
                out.ends_with("1 error, 1 warning, 1 repair in 3 messages; 5 others not shown\n")
            );
            let (line, column) = log
                .lines()
                .zip(1..)
                .find_map(|(text, line)| Some((line, text.find("m:affilaition")? + 1)))
                .unwrap();
            assert!(out.contains(&format!("<stdin>:{line}:{column}\n")), "{style:?}\n{out}");
        }
    }
}

#[test]
fn a_cut_body_is_truncated_and_spoils_no_other_message() {
    let [.., publish, _, notify, _, _, _] = &messages()[..] else { panic!() };
    for (cut, whole) in [(publish, notify), (notify, publish)] {
        let body = cut.find("\n\n").unwrap() + 2;
        for end in (body..cut.trim_end().len() - 2).step_by(23) {
            let log = format!("{}\n05:06:07 radio: sent a message\n{whole}", &cut[..end]);
            let (status, out, _) = inspect("--json -", log.as_bytes());
            let [first, second] = &objects(&out)[..] else { panic!("{log}") };
            let code =
                first["error"]["code"].as_str().or(first["parts"][0]["error"]["code"].as_str());
            assert_eq!(
                (status, code, &second["kind"]),
                (2, Some("truncated"), &json!("user-affiliation")),
                "{log}"
            );
        }
    }
}

#[test]
fn a_token_is_masked_even_where_its_markup_is_wrong() {
    for token in [
        "<mcptt-access-token type='Normal'><mcpttString>SECRET.PART</mcpttString></mcptt-access-token><x",
        "<mcptt-access-token>SECRET.PART</mcptt-access-token>",
        "<mcptt-acces-token><mcpttString>SECRET.PART</mcpttString></mcptt-acces-token>",
        "<mcptt-access-token><mcpttString>SECRET&PART</mcpttString></mcptt-access-token>",
        "<mcptt-access-token><mcpttString>SECRET.PART</mcptt-access-token>",
    ] {
        let info = format!("<mcpttinfo><mcptt-Params>{token}</mcptt-Params></mcpttinfo>");
        let head = "PUBLISH sip:p@example.org SIP/2.0\nEvent: poc-settings\nContent-Type: application/vnd.3gpp.mcptt-info+xml";
        for input in [format!("{head}\n\n{info}\n"), info] {
            let (_, out, _) = inspect("-", input.as_bytes());
            assert!(out.contains('^') && !out.contains("SECRET") && !out.contains("PART"), "{out}");
        }
    }
}

#[test]
fn what_cannot_be_read_has_its_cause_and_a_next_step() {
    let tree = "Session Initiation Protocol (PUBLISH)\n    Request-Line: PUBLISH sip:p@example.org SIP/2.0\n        Method: PUBLISH\n        Content-Type: application/pidf+xml\n";
    let inputs: [(&[u8], _, _); 6] = [
        (b"\x1F\x8B\x08\0", "gzip", "gzip -dc"),
        (tree.as_bytes(), "packet tree", "the capture itself"),
        (b"\t0x0010:  5349 502f 322e 3020  SIP/2.0.\n", "hex dump", "the capture itself"),
        (b"  NOTIFY sip:a@b SIP/2.0..Via: SIP/2.0/UDP\n", "ngrep", "the capture itself"),
        (
            b"SIP/2.0 200 OK\nCSeq: 1 A\n\n<a xmlns='urn:3gpp:ns:mcpttPresInfo:1.0'/>",
            "no whole SIP message",
            "start line",
        ),
        (b"05:06:07 radio: PUBLISH failed\n", "no SIP message", "logging"),
    ];
    for (input, cause, step) in inputs {
        let (status, out) = as_json("-", input);
        let has = |field: &Value, text| field.as_str().unwrap().contains(text);
        assert!(
            status == 2 && has(&out["error"]["message"], cause) && has(&out["error"]["help"], step),
            "{out}"
        );
    }
}

#[test]
fn without_keys_the_key_id_is_named() {
    let cases: toml::Value = toml::from_str(include_str!("../cases/encrypted.toml")).unwrap();
    let (_, out, _) = inspect("-", cases["case"][0]["input"].as_str().unwrap().as_bytes());
    let keys: Value = serde_json::from_str(include_str!("../cases/test-keys.json")).unwrap();
    assert!(
        out.contains(&format!("encrypted under the key ID {}", keys[0]["id"].as_str().unwrap())),
        "{out}"
    );
}

#[test]
fn escapes_and_colours_are_undone_and_lines_stay_the_files() {
    let wire: Vec<String> = messages().iter().map(|message| print(message, STYLES[0])).collect();
    let each_line = |message: &str, wrap: fn(&str) -> String| {
        message.split_inclusive('\n').map(wrap).collect::<String>()
    };
    let logs: [&dyn Fn(&str) -> String; 7] = [
        &|message| {
            format!("host sip[7]: got {}\n", message.replace('\r', "#015").replace('\n', "#012"))
        },
        &|message| format!("got {}\n", message.replace('\r', "^M").replace('\n', "^J")),
        &|message| format!("{}\n", json!({"level": "debug", "message": message, "time": 1})),
        &|message| format!("{}\n", json!({"message": message}).to_string().replace('/', "\\/")),
        &|message| format!("DEBUG received {message:?} from 192.0.2.7\n"),
        &|message| {
            each_line(message, |line| format!("{}\n", json!({"log": line, "stream": "stdout"})))
        },
        &|message| {
            each_line(message, |line| {
                format!("\x1B[1;32mptt  |\x1B[0m {line}db   | <3> checkpoint\n")
            })
        },
    ];
    for print in logs {
        let log: String = wire.iter().map(|message| print(message)).collect();
        let (_, out, _) = inspect("-", log.as_bytes());
        assert_eq!(headings(&out), STORY, "{log}\n{out}");
        let line = 1 + log.lines().position(|line| line.contains("m:affilaition")).unwrap();
        assert!(
            out.contains(&format!("<stdin>:{line}:")) && out.contains("1 error, 1 warning"),
            "{out}"
        );
    }
}

#[test]
fn a_line_that_a_log_loses_or_a_printer_adds_is_never_passed() {
    let notify = &messages()[4];
    assert_eq!(inspect("--deny-warnings -", notify.as_bytes()).0, 0);
    let ends: Vec<usize> = notify.trim_end().match_indices('\n').map(|found| found.0).collect();
    for line in ends.windows(2).skip(7) {
        let log = [&notify[..line[0]], &notify[line[1]..]].concat();
        let (status, out, _) = inspect("--deny-warnings -", log.as_bytes());
        assert!(
            status == 2 || (status == 1 && out.lines().next().unwrap().ends_with(']')),
            "{log}{out}"
        );
    }
    for at in (40..notify.trim_end().len()).step_by(7) {
        let added =
            ["\n1448\n", "\n10:11:12.000200 IP 192.0.2.8.41000 > 192.0.2.9.5060: Flags [P.]\nE..@"]
                [at % 2];
        let log = [&notify[..at], added, &notify[at..]].concat();
        assert_eq!(inspect("-", log.as_bytes()).0, 2, "{log}");
    }
}

#[test]
fn a_column_of_a_database_client_is_read_or_refused_and_never_usable_with_nothing() {
    let wire = print(&messages()[4], STYLES[0]);
    let rows = |row: fn(&str) -> String| wire.lines().map(row).collect::<String>();
    for log in [
        rows(|line| format!(" 17 | {:<200}+\n", format!("{line}\\r"))),
        rows(|line| format!("| {line:<200} |\n")),
        rows(|line| format!("\"{}\",\n", line.replace('"', "\"\""))),
        rows(|line| format!("<td>{}</td>", line.replace('<', "&lt;"))),
    ] {
        let (status, out, _) = inspect("-", log.as_bytes());
        let is_read =
            headings(&out).first().is_some_and(|line| line.contains("alice has 2 groups"));
        assert!(is_read || (status == 2 && out.starts_with("error")), "{log}\n{out}");
    }
}
