//! Each refusal: its code, its place and its cause.

use mcptt_codec::ErrorCode::{self, *};
use mcptt_codec::{Parser, PocSettings, Presence};

/// `§` marks the place in the input.
fn assert_refused(code: ErrorCode, cases: &[(&str, &str)]) {
    for (marked, cause) in cases {
        let error = Parser::lenient().parse(marked.replace('§', "")).unwrap_err();
        assert_eq!(
            (error.code(), Some(error.location().span().start)),
            (code, marked.find('§')),
            "{marked}: {error}"
        );
        assert!(error.message().contains(cause), "{marked}: {error}");
        assert_eq!(Parser::strict().parse(marked.replace('§', "")), Err(error));
    }
}

#[test]
fn truncated() {
    assert_refused(
        Truncated,
        &[
            ("§", "empty"),
            (" \n§", "empty"),
            ("<?xml version='1.0'§", "declaration"),
            ("<!-- a -->§", "before its root"),
            ("<presence><tuple>§", "inside `tuple`"),
            ("<presence><tuple id='a§", "a tag"),
            ("<presence></presence§", "a tag"),
            ("<presence>&am§", "a reference"),
            ("<presence><![CDATA[a§", "CDATA"),
            ("<presence><!-- a§", "a comment"),
            ("<presence><?a b§", "instruction"),
        ],
    );
}

#[test]
fn malformed() {
    assert_refused(
        Malformed,
        &[
            ("§{\"presence\": 1}", "is this XML?"),
            ("<presence/>§<presence/>", "one root"),
            ("<presence/>§a", "text after the root"),
            ("§</presence>", "end tag before the root"),
            ("<presence><a>§</b></presence>", "expected the end tag of `a`"),
            ("<presence><a>§</ab></presence>", "expected the end tag of `a`"),
            ("<presence><§1a/></presence>", "expected a name"),
            ("<presence><§></presence>", "expected a name"),
            ("<presence><a:b§:c/></presence>", "expected white space"),
            ("<presence a='1'§b='2'/>", "expected white space"),
            ("<presence a=§1/>", "quotes"),
            ("<presence a=§“1”/>", "straight quotes"),
            ("<presence a§/>", "expected `=`"),
            ("<presence a='§<'/>", "`<` in an attribute value"),
            ("<presence a='b§&c'/>;", "`&` starts no reference"),
            ("<presence a='1' §a='2'/>", "twice"),
            ("<presence a='' b='' c='' d='' e='' f='' g='' h='' §a=''/>", "twice"),
            ("<presence xmlns:p='u' xmlns:q='u' p:a='1' §q:a='2'/>", "twice"),
            ("<presence §xmlns:p=''/>", "empty namespace"),
            ("<presence §xmlns:xmlns='u'/>", "reserved"),
            ("<presence><§p:a/></presence>", "`p` is not declared"),
            ("<presence>§]]></presence>", "`]]>`"),
            ("<presence>§&nbsp;</presence>", "unknown entity"),
            ("<presence>§&#0;</presence>", "no character"),
            ("<presence>§&#xD800;</presence>", "no character"),
            ("<presence>§\u{1}</presence>", "U+0001"),
            ("<presence>§\u{FFFF}</presence>", "U+FFFF"),
            ("<presence><!-- a §-- b --></presence>", "`--`"),
            ("<presence>§<?xml version='1.0'?></presence>", "only at the start"),
        ],
    );
}

#[test]
fn doctype() {
    assert_refused(
        Doctype,
        &[
            ("§<!DOCTYPE presence><presence/>", "DOCTYPE"),
            (
                "<?xml version='1.0'?>\n§<!DOCTYPE a [<!ENTITY b 'c'>]><presence>&b;</presence>",
                "DOCTYPE",
            ),
        ],
    );
}

#[test]
fn encoding() {
    assert_refused(
        Encoding,
        &[
            (
                "<?xml version='1.0' encoding='§EBCDIC-US'?><presence/>",
                "`EBCDIC-US` is not supported",
            ),
            ("<?xml version='1.0' encoding='ISO-2022-JP'?><presence>§é</presence>", "0xC3"),
        ],
    );
    let error = Presence::parse(b"<presence>\n<note>\xE9</note></presence>").unwrap_err();
    assert_eq!(
        (error.code(), error.location().span(), error.location().line()),
        (Encoding, 17..18, 2)
    );
}

#[test]
fn wrong_root() {
    assert_refused(
        WrongRoot,
        &[
            ("<§mcpttinfo/>", "expected `presence` or `poc-settings`"),
            ("<§presence xmlns='jabber:client'/>", "`jabber:client`"),
        ],
    );
    assert_eq!(PocSettings::parse("<presence/>").unwrap_err().code(), WrongRoot);
    assert_eq!(Presence::parse("<poc-settings/>").unwrap_err().code(), WrongRoot);
}

#[test]
fn lines_end_in_any_way_and_columns_count_characters() {
    let place =
        Presence::parse("<presence>\r\n\r\n\r\n\n\r消防&</presence>").unwrap_err().location();
    assert_eq!((place.line(), place.column()), (6, 3));
}
