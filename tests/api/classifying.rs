//! Requests that differ from another procedure's by one detail.

use mcptt_codec::Severity::{Error, Warning};
use mcptt_codec::procedure::Classified::*;
use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;
use crate::requests::*;
use crate::roles::{ASSERTED, as_role, empty_list};

const REMOVING_SETTINGS: &str = "PUBLISH|Event: poc-settings|Expires: 0";
pub const NOTIFY: &str = "NOTIFY|Event: presence";
pub const GROUPS: &str = "urn:3gpp:ns:mcpttPresInfo:1.0";
const ALIASES: &str = "urn:3gpp:ns:mcpttPresInfoFA:1.0";

/// What the request is, and the rules that it breaks as a whole.
type Verdict = (Option<Classified>, Vec<(Rule, Severity)>);

fn examine_with(parser: Parser, head: &str, parts: &[&str]) -> ExaminedRequest {
    let (method, headers, body) = request(head, parts);
    parser.examine_request(method, headers, body).unwrap()
}

fn examine(head: &str, parts: &[&str]) -> ExaminedRequest {
    examine_with(Parser::lenient(), head, parts)
}

fn verdict_with(parser: Parser, head: &str, parts: &[&str]) -> Verdict {
    let examined = examine_with(parser, head, parts);
    (examined.classified, found(&examined.violations))
}

pub fn verdict(head: &str, parts: &[&str]) -> Verdict {
    verdict_with(Parser::lenient(), head, parts)
}

pub fn sound(classified: Classified) -> Verdict {
    (Some(classified), vec![])
}

fn doubtful(classified: Classified, rule: Rule) -> Verdict {
    (Some(classified), vec![(rule, Warning)])
}

fn invalid(classified: Classified, rule: Rule) -> Verdict {
    (Some(classified), vec![(rule, Error)])
}

pub fn of_no_procedure(rule: Rule) -> Verdict {
    (None, vec![(rule, Error)])
}

fn filter_binding(namespaces: &[&str], what: &str) -> String {
    let bind = |(number, urn)| format!("<ns-binding prefix='m{number}' urn='{urn}'/>");
    let bindings: String = namespaces.iter().enumerate().map(bind).collect();
    filter(what).replace("</ns-bindings>", &format!("{bindings}</ns-bindings>"))
}

pub fn tuple_filter(namespaces: &[&str], id: &str) -> String {
    filter_binding(namespaces, &format!("<include>//p:presence/p:tuple[@id='{id}']</include>"))
}

#[test]
fn only_a_users_own_info_part_removes_a_state_that_it_does_not_carry() {
    assert_eq!(verdict(ENDING, &[&about(ALICE)]), sound(LeaveAllGroups));
    assert_eq!(verdict(ENDING, &[&called_by(ALICE, ALICE)]), sound(LeaveAllGroups));
    assert_eq!(verdict(REMOVING_SETTINGS, &[&with_client(RADIO)]), sound(RemoveSettings));

    let lost_its_list = of_no_procedure(Rule::RequestBody);
    assert_eq!(verdict(ENDING, &[&about(ALICE), &tuple_filter(&[], RADIO)]), lost_its_list);
    let of_aliases = with_request_type(&about(ALICE), "functional-alias-status-determination");
    assert_eq!(verdict(ENDING, &[&of_aliases]), lost_its_list);
}

#[test]
fn a_token_in_a_removal_counts_only_if_nothing_else_names_the_user() {
    let token = "<mcptt-access-token><mcpttString>t</mcpttString></mcptt-access-token>";
    let both = with_client(RADIO).replace("<mcptt-Params>", &format!("<mcptt-Params>{token}"));
    let token_alone = both.replace(&uri_parameter("request-uri", ALICE), "");
    assert_eq!(verdict(SETTINGS, &[&both, &settings()]), sound(AuthoriseService));
    assert_eq!(verdict(REMOVING_SETTINGS, &[&both, &settings()]), sound(RemoveSettings));
    assert_eq!(verdict(REMOVING_SETTINGS, &[&token_alone, &settings()]), sound(AuthoriseService));
}

#[test]
fn an_alias_entry_with_both_attributes_is_read_by_who_sent_it() {
    let entry = format!("<fa:functionalAlias functionalAliasID='{DRIVER}' user='{BOB}'/>");
    let list = status(&entry);
    assert_eq!(verdict(LASTING, &[&about(ALICE), &list]), sound(PublishAliases));
    let of_server = list.replace(RADIO, BOB).replace(ALICE, DRIVER);
    assert_eq!(verdict(LASTING, &[&called_by(DRIVER, BOB), &of_server]), sound(PublishAliasStatus));
}

#[test]
fn the_tuple_shows_who_sent_an_empty_list_for_another_user() {
    let classify = |parser: Parser, caller: &str, tuple_id: &str| {
        verdict_with(parser, ENDING, &[&called_by(ALICE, caller), &empty_list(tuple_id)]).0
    };
    assert_eq!(classify(Parser::lenient(), BOB, RADIO), Some(LeaveAllGroups));
    assert_eq!(classify(as_role(Role::Controlling), BOB, RADIO), Some(LeaveAllGroups));
    assert_eq!(classify(Parser::lenient(), BOB, "radio-7"), Some(LeaveAllGroups));
    for named in [ALICE, BOB] {
        assert_eq!(classify(Parser::lenient(), BOB, named), Some(PublishGroupAffiliation));
    }
    // Where users have bare words too, or the word is nearly a user's ID, it may be a server's tuple.
    assert_eq!(classify(Parser::lenient(), "bob", "radio-7"), None);
    assert_eq!(classify(Parser::lenient(), BOB, &BOB.replace(':', "")), None);
    assert_eq!(
        verdict(ENDING, &[&called_by(ALICE, BOB), &presence("<pi:p-id>1</pi:p-id>")]).0,
        None
    );
}

#[test]
fn a_tuple_of_another_client_or_user_is_reported() {
    let other_client = with_client("urn:uuid:00000000-0000-4000-8000-000000000000");
    assert_eq!(
        verdict(LASTING, &[&other_client, &groups()]),
        doubtful(PublishAffiliations, Rule::RequestClient)
    );
    let bobs_tuple = holder().replace(ALICE, DRIVER);
    assert_eq!(
        verdict(LASTING, &[&called_by(DRIVER, ALICE), &bobs_tuple]),
        doubtful(PublishAliasStatus, Rule::RequestTarget)
    );
}

#[test]
fn the_event_and_the_filter_show_what_a_subscribe_is_for() {
    let alice = about(ALICE);
    assert_eq!(verdict("SUBSCRIBE|Event: poc-settings", &[&alice]), sound(SubscribeSettings));
    let of_both = tuple_filter(&[GROUPS, ALIASES], RADIO);
    assert_eq!(verdict(WATCHING, &[&alice, &of_both]), sound(SubscribeAffiliations));
    let of_aliases = with_request_type(&alice, "functional-alias-status-determination");
    let one_client = tuple_filter(&[ALIASES], RADIO);
    assert_eq!(verdict(WATCHING, &[&of_aliases, &one_client]), sound(SubscribeAliases));

    let by_server = called_by(DRIVER, BOB);
    let (member, holder) = (tuple_filter(&[GROUPS], BOB), tuple_filter(&[ALIASES], BOB));
    assert_eq!(verdict(WATCHING, &[&by_server, &member]), sound(SubscribeGroupMember));
    assert_eq!(verdict(WATCHING, &[&by_server, &holder]), sound(SubscribeAliasHolder));
}

#[test]
fn a_filter_between_servers_discloses_only_the_calling_user() {
    let refused = invalid(SubscribeAliasHolder, Rule::RequestTarget);
    let by_server = called_by(DRIVER, BOB);
    assert_eq!(verdict(WATCHING, &[&by_server, &tuple_filter(&[GROUPS, ALIASES], BOB)]), refused);
    assert_eq!(verdict(WATCHING, &[&by_server, &filter_binding(&[ALIASES], "")]), refused);
    // The alias's own tuple holds all its users.
    let of_alias = tuple_filter(&[ALIASES], DRIVER);
    assert_eq!(verdict(WATCHING, &[&called_by(DRIVER, DRIVER), &of_alias]), refused);
}

#[test]
fn a_notify_in_a_named_subscription_has_its_state_or_no_body() {
    let named = || Parser::lenient().subscription(Kind::UserAffiliation);
    assert_eq!(verdict_with(named(), NOTIFY, &[]), sound(NotifyNothing));
    assert_eq!(
        verdict_with(named(), NOTIFY, &[&about(ALICE)]),
        invalid(NotifyNothing, Rule::RequestBody)
    );
    assert_eq!(verdict(NOTIFY, &[&about(ALICE)]), sound(NotifyNothing));
    let optional = "text/xml\r\nContent-Disposition: render;handling=optional=<a/>";
    assert_eq!(verdict_with(named(), NOTIFY, &[optional]), sound(NotifyNothing));
}

#[test]
fn a_named_subscription_says_nothing_of_a_publish() {
    let named = Parser::lenient().subscription(Kind::UserAffiliation);
    assert_eq!(verdict_with(named, LASTING, &[PLAIN]), sound(NotMc));
}

#[test]
fn ordinary_presence_may_travel_beside_a_list_that_it_cannot_be_taken_for() {
    const RELATED: &str = "NOTIFY|Event: presence|Content-Type: multipart/related;boundary=b";
    assert_eq!(verdict(LASTING, &[PLAIN, PLAIN]), sound(NotMc));
    assert_eq!(verdict(RELATED, &[PLAIN, PLAIN]), sound(NotMc));
    for parts in [[PLAIN, &groups()], [&groups(), PLAIN]] {
        assert_eq!(verdict(RELATED, &parts), sound(Notify));
        assert_eq!(verdict("INVITE|Expires: 1", &parts), sound(NotMc));
        assert_eq!(verdict(NOTIFY, &parts), invalid(Notify, Rule::RequestParts));
    }
    // Two lists in a related multipart are a resource list (RFC 4662).
    assert_eq!(verdict(RELATED, &[&groups(), &groups()]), doubtful(NotMc, Rule::RequestParts));
}

#[test]
fn the_service_is_the_same_in_the_icsi_and_in_each_part() {
    let of_mcdata = format!("{LASTING}|{}", ASSERTED.replace("mcptt", "mcdata"));
    assert_eq!(
        verdict(&of_mcdata, &[&about(ALICE), &groups()]),
        doubtful(PublishAffiliations, Rule::RequestParts)
    );
    let video_filter = tuple_filter(&[&GROUPS.replace("mcptt", "mcvideo")], RADIO);
    assert_eq!(
        verdict(WATCHING, &[&about(ALICE), &video_filter]),
        invalid(SubscribeAffiliations, Rule::RequestParts)
    );
}

#[test]
fn a_notify_shows_its_service_by_the_type_of_its_info_part_or_by_its_icsi() {
    let of_video = "application/vnd.3gpp.mcvideo-info+xml=<mcvideoinfo";
    assert_eq!(examine(NOTIFY, &[of_video]).service, Some(Service::Mcvideo));
    let service = |rest: &str| examine(&format!("{NOTIFY}|{ASSERTED}{rest}"), &[]).service;
    assert_eq!([service(""), service(".x")], [Some(Service::Mcptt); 2]);
    assert_eq!(service("x"), None);
}

#[test]
fn an_icsi_alone_makes_a_request_an_mc_request() {
    let asserted = format!("{LASTING}|{ASSERTED}");
    assert_eq!(verdict(&asserted, &[PLAIN]), of_no_procedure(Rule::RequestBody));

    let refresh = "PUBLISH|Event: presence|Expires: 3600|SIP-If-Match: e1";
    assert_eq!(verdict(refresh, &[]), sound(Refresh));
    let too_brief = doubtful(Refresh, Rule::RequestExpires);
    assert_eq!(verdict(&format!("{refresh}|{ASSERTED}"), &[]), too_brief);
    assert_eq!(verdict(&refresh.replace("presence", "poc-settings"), &[]), sound(Refresh));
}

#[test]
fn an_empty_header_is_no_entity_tag_and_no_expires_of_0() {
    let no_tag = format!("{LASTING}|SIP-If-Match: ");
    assert_eq!(verdict(&no_tag, &[]), of_no_procedure(Rule::RequestBody));
    assert_eq!(
        verdict("PUBLISH|Event: presence|Expires: ", &[&about(ALICE), &groups()]),
        doubtful(PublishAffiliations, Rule::RequestExpires)
    );
}

#[test]
fn only_a_per_user_publish_is_about_its_entity() {
    let target = |head: &str, parts: &[&str]| examine(head, parts).target;
    assert_eq!(target(LASTING, &[&groups()]), Some(value(ALICE)));
    assert_eq!(target(LASTING, &[&about(BOB), &groups()]), Some(value(BOB)));
    assert_eq!(target(LASTING, &[&holder()]), None);
    assert_eq!(target(NOTIFY, &[&groups()]), None);
}

#[test]
fn without_keys_nothing_is_concluded_from_a_ciphertext() {
    let hidden = groups().replace(ALICE, ENCRYPTED_URI);
    assert_eq!(examine(LASTING, &[&hidden]).target, None);
    let info = about(&ENCRYPTED_URI.replace("QUJD", "REVG"));
    assert_eq!(examine(LASTING, &[&info, &hidden]).target, None);
    let not_read = doubtful(PublishAffiliations, Rule::RequestDecrypted);
    assert_eq!(verdict(LASTING, &[&info, &hidden]), not_read);
    assert_eq!(verdict_with(as_role(Role::Controlling), LASTING, &[&info, &hidden]), not_read);
}

#[test]
fn a_controlling_function_receives_a_refresh_of_anything_but_settings() {
    let refresh = |head: &str| {
        verdict_with(as_role(Role::Controlling), &format!("{head}|SIP-If-Match: e1"), &[])
    };
    assert_eq!(refresh(LASTING), sound(Refresh));
    assert_eq!(refresh(SETTINGS), invalid(Refresh, Rule::RequestRole));
}

#[test]
fn a_415_offers_the_type_that_the_event_calls_for() {
    for method in ["PUBLISH", "NOTIFY"] {
        for (event, body, found, offered) in [
            ("presence", settings(), "settings", PIDF_MEDIA_TYPE),
            ("poc-settings", groups(), "PIDF", POC_SETTINGS_MEDIA_TYPE),
        ] {
            let error = receive(&format!("{method}|Event: {event}"), &[&body]).unwrap_err();
            assert!(error.to_string().ends_with(&format!("the body is {found}")), "{error}");
            assert!(format!("{:?}", error.response()).contains(offered), "{method} {event}");
        }
    }
}

#[test]
fn dynamic_data_in_a_publish_is_a_faulty_per_group_publish() {
    let data = presence("<pi:groupStatus>emergency</pi:groupStatus>");
    assert_eq!(verdict(LASTING, &[&about(ALICE), &data]).0, Some(PublishGroupAffiliation));
}

#[test]
fn a_notify_is_not_compared_with_its_info_part() {
    assert_eq!(verdict(NOTIFY, &[&about(BOB), &groups()]), sound(Notify));
}

#[test]
fn a_request_outside_the_procedures_is_held_to_less() {
    assert_eq!(verdict("PUBLISH|Event: dialog", &[PLAIN]), sound(NotMc));
    let of_mcdata = about(ALICE).replace("mcptt", "mcdata");
    let of_mcdata = format!("application/vnd.3gpp.mcdata-info+xml={of_mcdata}");
    for head in ["PUBLISH|Event: dialog", "MESSAGE|Event: presence"] {
        assert_eq!(verdict(head, &[&about(ALICE), &of_mcdata]), sound(NotMc), "{head}");
    }
    let misspelt = with_parameter(&about(ALICE), &uri_parameter("caling-user-id", BOB));
    assert_eq!(receive("INVITE|Expires: 1", &[&misspelt]).unwrap().warnings.len(), 1);
}

#[test]
fn the_caller_names_the_kind_of_a_list_outside_the_procedures() {
    let kind = |part: &str| {
        let named = Parser::lenient().subscription(Kind::GroupAffiliation);
        examine_with(named, "INVITE|Expires: 1", &[part]).kind
    };
    assert_eq!(kind(&empty_list(RADIO)), Some(Kind::GroupAffiliation));
    assert_eq!(kind(&about(ALICE)), None);
}

#[test]
fn a_part_in_a_content_encoding_gets_415_and_one_in_an_unknown_charset_400() {
    let status = |headers: &str| {
        let list = format!("{PIDF_MEDIA_TYPE}{headers}={}", groups().replace("fire", "fîre"));
        receive(LASTING, &[&about(ALICE), &list]).unwrap_err().response().status
    };
    assert_eq!(status("\r\nContent-Encoding: gzip"), 415);
    assert_eq!(status("\r\nContent-Transfer-Encoding: base64"), 415);
    assert_eq!(status(";charset=unknown"), 400);
}
