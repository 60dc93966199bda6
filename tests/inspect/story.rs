//! What is told across messages.

use crate::exchange::Exchange;
use crate::inspect;

/// What each line says after its place.
fn told(out: &str) -> Vec<&str> {
    let headings =
        out.lines().filter(|line| line.starts_with("line ") || line.starts_with("packet "));
    headings.map(|line| line.split_once(": ").unwrap().1).collect()
}

#[test]
fn a_notify_is_told_by_what_has_changed() {
    let mut exchange = Exchange::new();
    exchange.notify(&["a=affiliating", "b=affiliated"], "").ok().notify(&[], "");
    let overtaken = exchange.messages[2].1.clone();
    exchange.messages[2].1 = exchange.messages[0].1.clone();
    exchange.notify(&["a=affiliated", "c=affiliating"], "").ok().send(overtaken);
    exchange.notify(&["a=affiliated", "c=affiliating"], "").ok();
    let last = &mut exchange.messages[6].1;
    *last = last.replace("active", "terminated; reason=timeout");

    let (_, out, _) = inspect("-", exchange.log().as_bytes());
    assert_eq!(
        told(&out),
        [
            "NOTIFY: kim has 2 groups (a affiliating, b affiliated) -> 200 OK",
            "NOTIFY: kim has 2 groups; a is now affiliated, c is now affiliating, b is gone -> 200 OK",
            "NOTIFY: kim has no group; older than the last NOTIFY",
            "NOTIFY: kim has 2 groups; no change; the subscription ends (timeout) -> 200 OK",
        ]
    );
    assert!(out.ends_with("in 4 messages; 3 others and 1 retransmission not shown\n"), "{out}");
}

#[test]
fn a_refresh_names_the_user_of_its_entity_tag() {
    let mut exchange = Exchange::new();
    exchange.service = "mcvideo";
    exchange.publish(&["yard"], "1").answer("200 OK\r\nSIP-ETag: t1");
    exchange.request("PUBLISH", "SIP-If-Match: t1\r\nExpires: 3600", &[]).ok();
    exchange.user = "lou@example.org".to_owned();
    exchange.publish(&["yard"], "1").ok();
    assert_eq!(
        told(&inspect("--user kim -", &exchange.capture()).1),
        [
            "PUBLISH: kim joins 1 group (yard) in MCVideo -> 200 OK, at packet 2",
            "PUBLISH: refreshes a publication of the groups of kim in MCVideo -> 200 OK, at packet 4",
        ]
    );
}

#[test]
fn a_publish_that_no_notify_echoes_gets_a_note_unless_one_was_not_read() {
    let mut exchange = Exchange::subscribed();
    exchange.publish(&["a"], "p").ok();
    assert!(exchange.lines("note: ")[0].contains("no NOTIFY echoed the p-id `p`"));
    let (status, out, _) = inspect("-", &exchange.notify(&["a=<"], "p").ok().capture());
    assert!(status == 2 && !out.contains("echoed"), "{out}");
}
