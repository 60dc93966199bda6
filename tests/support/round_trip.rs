//! What must hold for any bytes, and for any document.

use mcptt_codec::body::*;
use mcptt_codec::{
    BodyError, Document, ErrorCode, Kind, Limits, Location, Method, Parser, PocSettings, Presence,
};

/// Reads, validates, writes and reads again.
pub fn check_bytes(input: &[u8]) {
    let strict = Parser::strict().parse(input);
    let parsed = match Parser::lenient().parse(input) {
        Ok(parsed) => parsed,
        Err(error) => {
            check_finding(error.message(), error.location(), input);
            return assert_eq!(strict, Err(error));
        }
    };
    match parsed.repairs.first() {
        Some(repair) => {
            assert_eq!(strict.unwrap_err().code(), ErrorCode::NeedsRepair(repair.code()))
        }
        None => assert_eq!(strict.as_ref(), Ok(&parsed)),
    }
    for repair in &parsed.repairs {
        check_finding(repair.message(), repair.location(), input);
    }
    check_document(&parsed.document);
    let xml = parsed.document.to_xml();
    let again = rereader().parse(&xml).unwrap().document.to_xml();
    assert!(again == xml, "writing is no fixed point:\n{xml}\n{again}");
}

pub fn check_finding(message: &str, place: Location, input: &[u8]) {
    check_message(message);
    assert!(input.get(place.span()).is_some(), "{place:?} is outside the input: {message}");
}

pub fn check_message(message: &str) {
    assert!(message.len() < 400 && !message.contains(char::is_control), "{message:?}");
}

/// The writer declares the namespaces that it uses, and so can pass a limit that its input met.
pub fn rereader() -> Parser {
    Parser::strict().limits(Limits::default().attributes(1024).bindings(1024).name_bytes(2048))
}

pub fn check_document(document: &Document) {
    let xml = document.to_xml();
    for written in [&xml, &document.to_xml_indented()] {
        let read = rereader().parse(written).unwrap_or_else(|error| panic!("{error}\n{written}"));
        assert_eq!(&read.document, document, "{written}");
        assert_eq!(read.document.kind(), document.kind(), "{written}");
        if let Some(Err(error)) = super::differential::judge(written) {
            panic!("{error}\n{written}");
        }
    }

    #[cfg(feature = "serde")]
    {
        let stored = stored_and_loaded(document);
        check_positional_formats(&stored);
        assert_eq!(rereader().parse(stored.to_xml()).unwrap().document, stored);
    }

    for &kind in Kind::ALL {
        for &method in Method::ALL {
            document
                .validate(kind, method)
                .iter()
                .for_each(|violation| check_message(violation.message()));
        }
    }
    check_typed_bodies(document);
}

/// A typed body exists just when there is no error, and it writes what its document would.
fn check_typed_bodies(document: &Document) {
    macro_rules! check {
        ($source:ident as $format:ident: $($body:ident),+) => {$(
            match $body::try_from($source.clone()) {
                Ok(body) => {
                    assert!( !document.validate($body::KIND, None).has_errors());
                    assert_eq!(body.to_xml(), $format::from(body.clone()).to_xml());
                    assert_eq!($body::parse(body.to_xml_indented()), Ok::<_, BodyError>(body.clone()));
                    #[cfg(feature = "serde")]
                    assert_eq!(serde_json::from_value::<$body>(serde_json::to_value(&body).unwrap()).unwrap(), body);
                }
                Err(invalid) => assert!(invalid.violations().has_errors(), "{invalid}"),
            }
        )+};
    }
    match document {
        Document::Presence(presence) => {
            check!(presence as Presence: UserAffiliation, GroupAffiliation, GroupMembership, GroupDynamicData, UserAliases, AliasStatus);
        }
        Document::Settings(settings) => {
            check!(settings as PocSettings: UserSettings);
        }
        _ => panic!("no checks for this format"),
    }
}

/// An access token is the one thing that is not stored.
#[cfg(feature = "serde")]
pub fn stored_and_loaded<T>(value: &T) -> T
where
    T: serde::Serialize + serde::de::DeserializeOwned + PartialEq,
{
    let json = serde_json::to_string(value).unwrap();
    let loaded: T = serde_json::from_str(&json).unwrap_or_else(|error| panic!("{error}\n{json}"));
    assert_eq!(serde_json::to_string(&loaded).unwrap(), json);
    assert!(loaded == *value || json.contains("[withheld]"), "{json}");
    loaded
}

/// These formats write no field names, and say nothing of a field that is left out.
#[cfg(feature = "serde")]
pub fn check_positional_formats<T>(value: &T)
where
    T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug,
{
    assert_eq!(&bincode::deserialize::<T>(&bincode::serialize(value).unwrap()).unwrap(), value);
    assert_eq!(&postcard::from_bytes::<T>(&postcard::to_allocvec(value).unwrap()).unwrap(), value);
    for bytes in [rmp_serde::to_vec(value), rmp_serde::to_vec_named(value)] {
        assert_eq!(&rmp_serde::from_slice::<T>(&bytes.unwrap()).unwrap(), value);
    }
}
