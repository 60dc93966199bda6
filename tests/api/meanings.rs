//! A request means what its variant says, and a peer's text stays text.

use mcptt_codec::body::*;
use mcptt_codec::procedure::*;
use mcptt_codec::*;

use crate::markup::*;

fn read(parser: Parser, message: &Message) -> Incoming {
    parser.parse_request(message.method(), message.headers(), message.body()).unwrap().request
}

fn member(user: &str) -> Member {
    Member::new(value(user)).with_client(value::<ClientId>(RADIO))
}

#[test]
fn a_leave_lists_nothing() {
    let mut of_client =
        publish_affiliations(Service::Mcptt, &value(ALICE), &value(RADIO), [value(FIRE)]);
    let mut of_group = publish_group_affiliation(Service::Mcptt, &value(FIRE), member(ALICE));
    let mut of_alias =
        publish_alias_status(Service::Mcptt, &value(DRIVER), &value(ALICE), AliasIntent::Activate);
    for headers in [&mut of_client.headers, &mut of_group.headers, &mut of_alias.headers] {
        headers.expires = Some(0);
    }
    let leave = |message| read(Parser::lenient(), &message);
    assert!(
        matches!(leave(of_client.to_message()), Incoming::LeaveAllGroups(list) if list.clients[..] == [Client::new(value(RADIO))])
    );
    assert!(
        matches!(leave(of_group.to_message()), Incoming::PublishGroupAffiliation { body, .. } if body.member.clients.is_empty())
    );
    assert!(
        matches!(leave(of_alias.to_message()), Incoming::PublishAliasStatus { body, .. } if body.holders.is_empty())
    );
}

#[test]
fn a_dispatchers_leave_with_no_list_needs_the_role() {
    let body =
        info(&(uri_parameter("request-uri", ALICE) + &uri_parameter("calling-user-id", BOB)));
    let headers = [("Event", "presence"), ("Expires", "0"), ("Content-Type", INFO_TYPE)];
    let received =
        Parser::lenient().role(Role::Participating).parse_request("PUBLISH", headers, &body);
    assert_eq!(
        received.unwrap().request,
        Incoming::LeaveAllGroups(UserAffiliation::new(value(ALICE)))
    );
    assert!(Parser::lenient().parse_request("PUBLISH", headers, &body).is_err());
}

#[test]
fn a_list_about_another_is_not_handed_on() {
    let of_group =
        |group, user| publish_group_affiliation(Service::Mcptt, &value(group), member(user));
    let of_alias = |alias, user| {
        publish_alias_status(Service::Mcptt, &value(alias), &value(user), AliasIntent::Activate)
    };
    let mut alias_as_tuple = of_alias(DRIVER, BOB).body;
    alias_as_tuple.tuple_id = value(DRIVER);
    let (to_group, to_alias) =
        (of_group(FIRE, ALICE).to_message(), of_alias(DRIVER, ALICE).to_message());
    for (message, list) in [
        (&to_group, of_group(FIRE, BOB).body.to_xml()),
        (&to_group, of_group(DRIVER, ALICE).body.to_xml()),
        (&to_alias, of_alias(DRIVER, BOB).body.to_xml()),
        (&to_alias, of_alias(FIRE, ALICE).body.to_xml()),
        (&to_alias, alias_as_tuple.to_xml()),
    ] {
        let request = read(
            Parser::lenient(),
            &message.clone().with_part(Part::new(PIDF_MEDIA_TYPE, list).unwrap()),
        );
        assert!(matches!(request, Incoming::PublishAboutAnother { .. }), "{request:?}");
    }
}

#[test]
fn a_pending_notify_has_no_list_whatever_its_body_says() {
    let headers = [
        ("Event", "presence"),
        ("Subscription-State", "pending"),
        ("Content-Type", PIDF_MEDIA_TYPE),
    ];
    for body in [status(""), presence("<note>Waiting</note>")] {
        let received = Parser::lenient()
            .subscription(Kind::UserAliases)
            .parse_request("NOTIFY", headers, body);
        assert_eq!(received.unwrap().request, Incoming::NotifyNothing);
    }
}

#[test]
fn a_notify_that_fits_two_kinds_is_told_only_by_the_role_or_the_subscription() {
    let of_one = notify(&GroupDynamicData::new(value(FIRE)).with_member(member(ALICE)));
    assert!(matches!(read(Parser::lenient(), &of_one), Incoming::NotifyOfUnknownKind(_)));
    assert!(matches!(
        read(Parser::lenient().role(Role::Client), &of_one),
        Incoming::NotifyGroupData(_)
    ));
    assert!(matches!(
        read(Parser::lenient().role(Role::Participating), &of_one),
        Incoming::NotifyGroupMember(_)
    ));
    let named = Parser::lenient().role(Role::Participating).subscription(Kind::GroupDynamicData);
    assert!(matches!(read(named, &of_one), Incoming::NotifyGroupData(_)));

    let both_keys =
        status(&format!("<fa:functionalAlias functionalAliasID='{DRIVER}' user='{ALICE}'/>"));
    let of = |xml: &str| read(Parser::lenient(), &notify_document(&Document::parse(xml).unwrap()));
    assert!(matches!(of(&both_keys), Incoming::NotifyOfUnknownKind(_)));
    assert!(matches!(of(&both_keys.replacen(ALICE, DRIVER, 1)), Incoming::NotifyAliasStatus(_)));
}

#[test]
fn an_expires_that_is_no_number_is_refused_unless_a_list_gets_its_423() {
    let status = |message: Message| {
        let headers = message
            .headers()
            .map(|(name, value)| (name, if name == "Expires" { "0s" } else { value }));
        let received = Parser::lenient().parse_request(message.method(), headers, message.body());
        received
            .map_or_else(|error| error.response(), |received| decide_expires(received.expires))
            .status
    };
    assert_eq!(
        status(
            remove_settings(Service::Mcptt, value::<ClientId>(RADIO).into())
                .to_message_for_user(&value(ALICE))
        ),
        400
    );
    assert_eq!(
        status(set_aliases(Service::Mcptt, &value(ALICE), &value(RADIO), []).to_message()),
        423
    );
}

#[test]
fn an_info_type_without_its_suffix_is_repaired() {
    let body = multipart(&[(
        "application/vnd.3gpp.mcptt-info",
        &info(&uri_parameter("request-uri", ALICE)),
    )]);
    let headers = [("Event", "presence"), ("Content-Type", "multipart/mixed;boundary=b")];
    let received = Parser::lenient().parse_request("SUBSCRIBE", headers, &body).unwrap();
    assert_eq!(received.request, Incoming::Subscribe(Topic::Affiliations(value(ALICE))));
    assert_eq!(received.repairs[0].code(), RepairCode::MisspeltName);
    assert!(Parser::strict().parse_request("SUBSCRIBE", headers, &body).is_err());
}

#[test]
fn a_group_item_may_have_the_services_prefix() {
    let xml =
        Filter::new(Service::Mcptt, presence::Family::Affiliation, Selector::GROUP_ITEMS.to_vec())
            .unwrap()
            .to_xml();
    let own = xml
        .replace("pidf:additionalData", "mcpttPI10:additionalData")
        .replace("@pidf:", "@mcpttPI10:");
    assert_eq!(Filter::parse(own).unwrap().selectors(), Selector::GROUP_ITEMS);
    assert!(!Filter::parse(xml.replace("pidf:tuple", "mcpttPI10:tuple")).unwrap().is_understood());
}

#[test]
fn a_header_that_a_part_keeps_has_no_control_character() {
    let read = |header| {
        Parser::lenient().parse_request(
            "NOTIFY",
            [("Event", "presence"), ("Content-Type", PIDF_MEDIA_TYPE), header],
            status(""),
        )
    };
    for header in [
        ("Content-ID", "<a>\rEvent: x"),
        ("Content-ID", "<a>\r\nEvent: x"),
        ("Content-ID", "\u{1b}[2J"),
        ("Content-ID", "a\u{85}b"),
        ("Content-X\r\nEvent", "x"),
        ("Content-X: y", "x"),
    ] {
        assert_eq!(read(header).unwrap_err().response().status, 400, "{header:?}");
    }
    assert_eq!(
        read(("Content-ID", "<a>\r\n\t<b>")).unwrap().parts[0].header("Content-ID"),
        Some("<a>\t<b>")
    );
}

#[test]
fn a_warning_that_is_sent_has_a_host_or_a_token_as_its_agent() {
    let of_decision: Vec<_> =
        decide_settings_publish(SettingsCheck::NotAuthorised).headers().collect();
    assert_eq!(
        of_decision,
        [("Warning", r#"399 mc-server "101 service authorisation failed""#.to_owned())]
    );
    assert!(
        Warning::new("x").unwrap().with_agent("a;b<c>").is_err()
            && Warning::new("x").unwrap().with_agent("[::1]:5060").is_ok()
    );
    let passed_on =
        ResponseMessage::new(403, "No").unwrap().with_warning(value(r#"399 a;b<c> "141 x""#));
    assert_eq!(passed_on.headers().next().unwrap().1, r#"399 mc-server "141 x""#);
}

#[test]
fn the_parts_of_an_optional_multipart_stay_optional_when_they_are_joined_again() {
    let nested = "--c\r\nContent-Type: text/plain\r\n\r\nhello\r\n--c--";
    let optional = "multipart/mixed;boundary=c\r\nContent-Disposition: render;handling=optional";
    let body =
        multipart(&[(INFO_TYPE, &info(&uri_parameter("request-uri", ALICE))), (optional, nested)]);
    let read = |content_type, body| {
        Parser::lenient().parse_request(
            "SUBSCRIBE",
            [("Event", "presence"), ("Content-Type", content_type)],
            body,
        )
    };
    let joined =
        Multipart::join(&read("multipart/mixed;boundary=b", body.as_bytes()).unwrap().parts)
            .unwrap();
    assert_eq!(
        read(joined.content_type(), joined.bytes()).unwrap().parts[1].header("Content-Disposition"),
        Some("render;handling=optional")
    );
}
