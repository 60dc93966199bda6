//! What must hold for any bytes that are read as an info part or a filter.

use mcptt_codec::{ExaminedBody, Filter, Parser, PartDocument, Service, presence::Family};

use super::round_trip::{check_finding, rereader};

/// Each finding has its place.
pub fn check_findings(body: &ExaminedBody, input: &[u8]) {
    body.repairs
        .iter()
        .for_each(|repair| check_finding(repair.message(), repair.location(), input));
    body.violations.iter().for_each(|violation| {
        check_finding(violation.message(), violation.location().unwrap(), input)
    });
}

pub fn check_bytes(input: &[u8]) {
    let body = match Parser::lenient().examine(input, None, None) {
        Ok(body) => body,
        Err(error) => return check_finding(error.message(), error.location(), input),
    };
    check_findings(&body, input);
    assert_eq!(Parser::strict().examine(input, None, None).is_ok(), body.repairs.is_empty());
    let xml = body.document.to_xml();
    for written in [&xml, &body.document.to_xml_indented()] {
        let again = rereader()
            .examine(written, None, None)
            .unwrap_or_else(|error| panic!("{error}\n{written}"));
        assert_eq!(again.document, body.document, "{written}");
        assert_eq!(again.violations.has_errors(), body.violations.has_errors(), "{written}");
    }
    #[cfg(feature = "serde")]
    super::round_trip::stored_and_loaded(&body.document);
    if let PartDocument::Filter(filter) = &body.document {
        let rebuilt =
            Filter::new(Service::Mcptt, Family::Alias, filter.selectors().to_vec()).unwrap();
        assert!(rebuilt.is_understood(), "{xml}");
        assert_eq!(Filter::parse(rebuilt.to_xml()).unwrap().selectors(), filter.selectors());
    }
}
