//! Repairs and violations as a stack shows and logs them.

use mcptt_codec::{Kind, Parser, Presence};
#[cfg(feature = "serde")]
use serde_json::json;

use crate::markup::{RADIO, presence, status};

#[test]
fn findings_are_shown_and_logged_in_the_order_of_the_input() {
    // The rules look at `expires` before they look for lost content.
    let xml = presence(&format!(
        "<tuple id='{RADIO}'><Status>\n<pi:joined group='sip:a@b'/>\n<pi:affiliation group='sip:c@d' expires='soon'/></Status></tuple>"
    ));
    let examined = Parser::lenient().examine(&xml, Kind::UserAffiliation, None).unwrap();
    let first = xml.lines().count() - 1;
    let shown = examined.violations.to_string();
    let lines: Vec<&str> = shown.lines().collect();
    assert_eq!(lines.len(), 2);
    assert!(
        lines[0].starts_with(&format!(
            "error 9.3.1.2/user/7 at /presence/tuple[1]/status/joined[1] (line {first}, column 2): "
        )),
        "{shown}"
    );

    let repair = &examined.repairs[0];
    #[cfg(feature = "serde")]
    {
        let logged = json!(examined.violations);
        assert_eq!((&logged[0]["line"], &logged[0]["severity"]), (&json!(first), &json!("error")));
        assert_eq!(
            (&logged[1]["rule"], &logged[1]["column"]),
            (&json!("9.3.1.2/user/10"), &json!(33))
        );

        let (line, column) = (repair.location().line(), repair.location().column());
        assert_eq!(
            json!(examined.repairs),
            json!([{"code": "misspelt-name", "rule": "9.3.1.2/user/6", "line": line, "column": column, "message": "`Status` should be `status`"}])
        );
    }
    assert_eq!(examined.repairs.to_string(), repair.to_string());
}

#[test]
fn a_full_list_says_how_many_it_left_out_and_an_unknown_place_is_null() {
    let violations = Presence::parse(status(&"<pi:affiliation/>".repeat(103)))
        .unwrap()
        .validate(Kind::UserAffiliation, None);
    assert_eq!(violations.to_string().lines().last(), Some("and 3 more"));
    #[cfg(feature = "serde")]
    assert_eq!(json!(violations)[0]["line"], json!(null));
    assert_eq!(mcptt_codec::Violations::default().to_string(), "");
}
