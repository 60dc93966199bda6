//! What is told across messages.

use crate::inspect;

/// A request about alice's groups, and its answer.
fn exchange(
    method: &str,
    number: usize,
    state: &str,
    groups: &[&str],
    id: &str,
    answer: u16,
) -> String {
    let entry =
        |it: &&str| format!("<m:affiliation group='sip:{}'/>", it.replace('=', "@b' status='"));
    let ids = format!("Call-ID: {method}\nCSeq: {number} {method}\n");
    format!(
        "{method} sip:a@b SIP/2.0\n{ids}Event: presence\n{state}\nContent-Type: application/pidf+xml\n\n\
         <presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:m='urn:3gpp:ns:mcpttPresInfo:1.0' entity='sip:alice@b'>\
         <tuple id='urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b90f418'><status>{}</status></tuple><m:p-id>{id}</m:p-id></presence>\n\
         SIP/2.0 {answer} R\n{ids}\n",
        groups.iter().map(entry).collect::<String>()
    )
}

fn notify(number: usize, state: &str, groups: &[&str], id: &str) -> String {
    exchange("NOTIFY", number, &format!("Subscription-State: {state}"), groups, id, 200)
}

fn publish(number: usize, id: &str, answer: u16) -> String {
    exchange("PUBLISH", number, "Expires: 4294967295", &["a@b"], id, answer)
}

#[test]
fn changes_endings_copies_and_what_is_left_open_are_told() {
    let log = [
        publish(1, "echoed", 200),
        publish(2, "lost", 200),
        publish(3, "refused", 403),
        notify(1, "active", &["a=affiliating", "b=affiliated"], "echoed"),
        notify(1, "active", &["a=affiliating", "b=affiliated"], "echoed"),
        notify(3, "active", &["a=affiliated", "c=affiliating"], "x"),
        notify(2, "active", &[], "x"),
        notify(4, "terminated; reason=timeout", &["a=affiliated", "c=affiliating"], "x"),
        publish(4, "unwatched", 200),
    ];
    let (_, out, _) = inspect("-", log.concat().as_bytes());
    let told = out
        .lines()
        .filter_map(|it| it.split_once(": NOTIFY: ").or(it.split_once("note: ")))
        .map(|it| it.1);
    assert_eq!(
        told.collect::<Vec<_>>(),
        [
            "alice has 2 groups (a affiliating, b affiliated) -> 200 R",
            "alice has 2 groups; a is now affiliated, c is now affiliating, b is gone -> 200 R",
            "alice has no group; older than the last NOTIFY -> 200 R",
            "alice has 2 groups; no change; the subscription ends (timeout) -> 200 R",
            "no NOTIFY echoed the p-id `lost` of the PUBLISH at line 13, though alice had a subscription",
            "the last NOTIFY about alice, at line 85, left c affiliating",
        ]
    );
    assert!(out.ends_with("in 8 messages; 9 others and 1 retransmission not shown\n"), "{out}");
}

#[test]
fn a_notify_that_was_not_read_may_have_had_the_echo() {
    let log =
        [notify(1, "active", &[], "x"), publish(1, "p", 200), notify(2, "active", &["a=<"], "p")];
    let (status, out, _) = inspect("-", log.concat().as_bytes());
    assert!(status == 2 && !out.contains("echoed"), "{out}");
}
