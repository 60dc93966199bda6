//! Each limit at its edge, the stack, and how output grows.

use mcptt_codec::{Document, ErrorCode, Limits, Parser, Presence};

use crate::markup::{ALICE, FIRE, RADIO, presence, status};
use crate::requests::{LASTING, about, receive, status_of};

fn many(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn nested(depth: usize) -> String {
    format!("<presence>{}{}</presence>", "<a>".repeat(depth - 1), "</a>".repeat(depth - 1))
}

/// `body` makes input that needs the given limit. Tries the default, then a changed one.
fn assert_edge(
    default: usize,
    set: fn(Limits, usize) -> Limits,
    unit: &str,
    body: impl Fn(usize) -> String,
) {
    for (limit, limits) in [(default, Limits::default()), (300, set(Limits::default(), 300))] {
        let parser = Parser::lenient().limits(limits);
        assert_eq!(parser.parse(body(limit)).err(), None);
        let error = parser.parse(body(limit + 1)).unwrap_err();
        assert_eq!(
            (error.code(), error.message()),
            (ErrorCode::Limit, &*format!("past the limit of {limit} {unit}"))
        );
    }
}

#[test]
fn body_bytes() {
    assert_edge(16 << 20, Limits::body_bytes, "bytes in a body", |bytes| {
        "<presence/>".to_owned() + &" ".repeat(bytes - 11)
    });
}

#[test]
fn depth() {
    assert_edge(64, Limits::depth, "levels of depth", nested);
}

#[test]
fn attributes() {
    let body = |count| format!("<presence{}/>", many(count, |number| format!(" a{number}=''")));
    assert_edge(256, Limits::attributes, "attributes on an element", body);
}

#[test]
fn bindings() {
    let declare = |count| many(count, |number| format!(" xmlns:p{number}='u'"));
    let body = |count| format!("<presence{}><a{}/></presence>", declare(100), declare(count - 100));
    assert_edge(128, Limits::bindings, "namespace bindings in scope", body);
}

#[test]
fn name_bytes() {
    let long = |bytes| "n".repeat(bytes);
    assert_edge(1024, Limits::name_bytes, "bytes in a name", |bytes| {
        format!("<presence><{}/></presence>", long(bytes))
    });
    assert_edge(1024, Limits::name_bytes, "bytes in a name", |bytes| {
        format!("<presence xml:{}=''/>", long(bytes - 4))
    });
    assert_edge(1024, Limits::name_bytes, "bytes in a namespace name", |bytes| {
        format!("<presence xmlns:p='{}'/>", long(bytes))
    });
}

fn use_on_a_stack_of(kibibytes: usize, parser: Parser, xml: String) {
    let work = move || {
        let document = parser.parse(&xml).unwrap().document;
        let copy = document.clone();
        assert_eq!(parser.parse(copy.to_xml_indented()).unwrap().document, document);
        #[cfg(feature = "serde")]
        assert_eq!(
            serde_json::from_value::<Document>(serde_json::to_value(&copy).unwrap()).unwrap(),
            document
        );
        assert!(document.validate(None, None).has_errors());
    };
    std::thread::Builder::new().stack_size(kibibytes << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn the_deepest_document_fits_a_256_kib_stack() {
    use_on_a_stack_of(256, Parser::lenient(), nested(64));
    let inner = format!("{}{}", "<a>".repeat(60), "</a>".repeat(60));
    let in_entry = format!(
        "<presence><tuple><status><affiliation>{inner}</affiliation></status></tuple></presence>"
    );
    use_on_a_stack_of(256, Parser::lenient(), in_entry);
}

#[test]
fn no_setting_lets_depth_exhaust_a_usual_stack() {
    let parser = Parser::lenient().limits(Limits::default().depth(usize::MAX));
    assert_eq!(parser.parse(nested(513)).unwrap_err().code(), ErrorCode::Limit);
    use_on_a_stack_of(2048, parser, nested(512));
}

#[test]
fn a_long_namespace_name_is_written_once_however_many_elements_use_it() {
    let xml = format!(
        "<presence xmlns:p='{}'>{}</presence>",
        "n".repeat(1000),
        "<p:a p:b='p:c'/>".repeat(1000)
    );
    assert!(Document::parse(&xml).unwrap().to_xml().len() < xml.len() + 100);
}

#[test]
fn the_parts_of_a_publish_share_one_limit_on_their_elements() {
    let status_with = |elements: usize| {
        let extension = "<x:a/>".repeat(elements);
        let info = about(ALICE).replace(
            "</mcpttinfo>",
            &format!("<x:b xmlns:x='urn:x'>{extension}</x:b></mcpttinfo>"),
        );
        let list = status(&format!("<pi:affiliation group='{FIRE}'/>{extension}"));
        status_of(receive(LASTING, &[&info, &list]))
    };
    assert_eq!([status_with(5000), status_with(5500)], [200, 413]);
}

#[test]
fn a_body_that_is_too_dense_is_refused_and_a_large_group_is_not() {
    for element in ["<tuple/>", "<a/>", "<tuple><status/></tuple>"] {
        let error =
            Presence::parse(presence(&element.repeat((4 << 20) / element.len()))).unwrap_err();
        assert_eq!(error.code(), ErrorCode::Limit, "{element}");
    }
    assert!(Presence::parse(presence(&"<x:a/>".repeat(160_000))).is_ok());
    // The vendor's attribute keeps it from the shortcut.
    let member = |number| {
        format!(
            "<tuple id='sip:u{number}@example.org'><status><pi:affiliation client='{RADIO}' x:a='1'/></status></tuple>"
        )
    };
    let group = presence(&(0..90_000).map(member).collect::<String>());
    assert_eq!(Presence::parse(group).unwrap().tuples.len(), 90_000);
}

#[cfg(feature = "serde")]
#[test]
fn serde_refuses_what_is_too_dense_too() {
    let refusal = |json: String| serde_json::from_str::<Presence>(&json).unwrap_err().to_string();
    assert!(
        refusal(format!(r#"{{"tuples":[{}{{}}]}}"#, "{},".repeat(100_000))).contains("20 times")
    );
    let bindings: String =
        (0..20_000).map(|number| format!(" xmlns:p{number}='u:{number}'")).collect();
    assert!(
        refusal(format!(r#"{{"extensions":{{"elements":["<a{bindings}/>"]}}}}"#))
            .contains("20 times")
    );
}
