//! The filter of a SUBSCRIBE within a dialog (RFC 4660, 5.2.2).

use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;

fn filter_set(filters: &str) -> Filter {
    Filter::parse(format!(
        "<filter-set xmlns='urn:ietf:params:xml:ns:simple-filter'><ns-bindings>\
         <ns-binding prefix='p' urn='urn:ietf:params:xml:ns:pidf'/></ns-bindings>{filters}</filter-set>"
    ))
    .unwrap()
}

fn for_tuple(attributes: &str, id: &str) -> String {
    format!(
        "<filter {attributes}><what><include>//p:presence/p:tuple[@id='{id}']</include></what></filter>"
    )
}

#[test]
fn a_filter_acts_only_on_the_stored_one_with_its_id() {
    let group_item = "<filter id='a'><what><include>//p:presence/p:additionalData/@p:groupCallOngoing</include></what></filter>";
    for (sent, status, client) in [
        (for_tuple("id='a'", "other"), 200, Some("other")),
        (for_tuple("id='b'", "other"), 488, Some(RADIO)),
        (for_tuple("", "other"), 488, Some(RADIO)),
        ("<filter id='a' remove='true'/>".to_owned(), 200, None),
        ("<filter id='b' remove='true'/>".to_owned(), 200, Some(RADIO)),
        ("<filter remove='true'/>".to_owned(), 488, Some(RADIO)),
        ("<filter id='a' enabled='true'/>".to_owned(), 200, Some(RADIO)),
        ("<filter id='a' enabled='false'/>".to_owned(), 488, Some(RADIO)),
        (
            format!("<filter id='a' remove='1'/>{}", for_tuple("id='b'", "other")),
            200,
            Some("other"),
        ),
        (group_item.to_owned(), 488, Some(RADIO)),
    ] {
        let topic = Topic::ClientAffiliations(value(ALICE), value(RADIO));
        let mut stored = FilteredTopic::new(topic, Some(filter_set(&for_tuple("id='a'", RADIO))));
        assert_eq!(stored.refresh(Some(60), Some(&filter_set(&sent))).status, status, "{sent}");
        let expected = match client {
            Some(client) => Topic::ClientAffiliations(value(ALICE), value(client)),
            None => Topic::Affiliations(value(ALICE)),
        };
        assert_eq!(
            (stored.topic(), stored.filter().is_some()),
            (&expected, client.is_some()),
            "{sent}"
        );
    }
}

#[test]
fn a_server_cannot_widen_its_subscription() {
    let own = filter_set(&for_tuple("id='a'", ALICE));
    let before =
        FilteredTopic::new(Topic::GroupMember(value(FIRE), value(ALICE)), Some(own.clone()));
    let mut stored = before.clone();
    for sent in [for_tuple("id='a'", BOB), "<filter id='a' remove='true'/>".to_owned()] {
        assert_eq!(stored.refresh(None, Some(&filter_set(&sent))).status, 488);
        assert_eq!(stored.refresh(Some(0), Some(&filter_set(&sent))).status, 200);
    }
    assert_eq!(stored.refresh(None, Some(&own)).expires, Some(3600));
    assert_eq!(stored.refresh(Some(9), None).expires, Some(9));
    assert_eq!(stored, before);
}
