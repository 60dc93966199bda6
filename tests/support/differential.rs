//! roxmltree as an independent judge: of what is well-formed, and that nothing is lost.
//!
//! Each difference from roxmltree 0.21 that is allowed stands below, with its reason. Both refuse a
//! DOCTYPE. Input with a wrong root or past a limit is not compared.

use mcptt_codec::{ErrorCode, ParseError, Parser, RepairCode};

/// The repairs of input that is not well-formed. The others mend well-formed XML.
const MEND_SYNTAX: &[RepairCode] =
    &[RepairCode::UndeclaredPrefix, RepairCode::BrokenEndTag, RepairCode::Padding];

/// What roxmltree lets pass, though it is not well-formed: a piece of our message, and an example.
pub const ONLY_ROXMLTREE_ACCEPTS: &[(&str, &str)] = &[
    // XML 1.0, 2.8 and 2.6: it checks neither the declaration's values, nor an instruction's target.
    ("XML declaration", "<?xml version='one'?><presence/>"),
    ("no name for a processing instruction", "<?a='1'?><presence/>"),
    // Namespaces in XML 1.0, sections 3 and 4.
    ("a prefix cannot have an empty namespace", "<presence xmlns:p=''/>"),
    ("expected a name, found `:`", "<presence :a='1'/>"),
    ("found that of `:", "<presence></:presence>"),
];

/// roxmltree's verdict, unless the text has what it is known to get wrong (Namespaces in XML, 3).
pub fn judge(text: &str) -> Option<Result<roxmltree::Document<'_>, roxmltree::Error>> {
    match roxmltree::Document::parse(text) {
        // It takes any attribute whose local name is `xmlns` for a declaration.
        _ if text.contains(":xmlns") => None,
        // It binds `xml` for attributes only.
        Err(roxmltree::Error::UnknownNamespace(prefix, _)) if prefix == "xml" => None,
        verdict => Some(verdict),
    }
}

pub fn check(text: &str) {
    // roxmltree wants a space after `<?xml`, where XML 1.0, 2.8 allows any white space.
    let spaced = ["<?xml\t", "<?xml\n", "<?xml\r"]
        .iter()
        .fold(text.to_owned(), |text, start| text.replacen(start, "<?xml ", 1));
    let Some(theirs) = judge(&spaced) else { return };
    match (Parser::strict().charset("utf-8").parse(text), theirs) {
        (Ok(parsed), Ok(input)) => {
            let output = parsed.document.to_xml();
            assert_eq!(
                content(&roxmltree::Document::parse(&output).unwrap()),
                content(&input),
                "{text:?}"
            );
        }
        (Err(error), _) if matches!(error.code(), ErrorCode::WrongRoot | ErrorCode::Limit) => {}
        (Err(error), Ok(_)) => {
            let is_known =
                ONLY_ROXMLTREE_ACCEPTS.iter().any(|(piece, _)| error.message().contains(piece));
            assert!(
                !is_about_syntax(&error) || is_known,
                "only roxmltree accepts {text:?}: {error}"
            );
        }
        (Err(error), Err(_)) if is_about_syntax(&error) => {}
        (_, Err(error)) => {
            assert!(!is_free_of_syntax_repairs(text), "only roxmltree refuses {text:?}: {error}");
        }
    }
}

fn is_about_syntax(error: &ParseError) -> bool {
    match error.code() {
        ErrorCode::NeedsRepair(code) => MEND_SYNTAX.contains(&code),
        _ => true,
    }
}

/// The strict reader names only the first repair, which can hide a later one.
fn is_free_of_syntax_repairs(text: &str) -> bool {
    let repairs = Parser::lenient().charset("utf-8").parse(text).unwrap().repairs;
    repairs.omitted() == 0 && !repairs.iter().any(|repair| MEND_SYNTAX.contains(&repair.code()))
}

/// Each element and attribute, as its path of expanded names with its value, sorted.
pub fn content(document: &roxmltree::Document) -> Vec<String> {
    let mut lines = Vec::new();
    for element in document.descendants().filter(roxmltree::Node::is_element) {
        let name = |node: roxmltree::Node| {
            format!("{{{}}}{}", node.tag_name().namespace().unwrap_or(""), node.tag_name().name())
        };
        let path: String = element.ancestors().map(name).collect();
        let text: String = element
            .children()
            .filter(|node| node.is_text())
            .filter_map(|node| node.text())
            .collect();
        lines.push(format!("{path} {}", value(&text)));
        for attribute in element.attributes() {
            lines.push(format!(
                "{path} @{:?}{} {}",
                attribute.namespace(),
                attribute.name(),
                value(attribute.value())
            ));
        }
    }
    lines.sort();
    lines
}

/// One spelling for each number, date and boolean, and no white space.
fn value(text: &str) -> String {
    let text: String = text.split_ascii_whitespace().collect();
    let number = match text.as_str() {
        "true" => Some("1".to_owned()),
        "false" => Some("0".to_owned()),
        _ if text.contains('.') => text.parse::<f64>().ok().map(|number| number.to_string()),
        _ => text.parse::<i128>().ok().map(|number| number.to_string()),
    };
    number.or_else(|| instant(&text)).unwrap_or(text)
}

/// chrono knows neither hour 24 nor a long year without its sign.
fn instant(text: &str) -> Option<String> {
    let usual = text.replace("T24:", "T00:").replace('Z', "+00:00");
    let sign = if usual.starts_with('-') { "" } else { "+" };
    let date =
        chrono::DateTime::parse_from_str(&format!("{sign}{usual}"), "%Y-%m-%dT%H:%M:%S%.f%:z")
            .ok()?;
    let days = chrono::Days::new(text.contains("T24:").into());
    Some(date.to_utc().checked_add_days(days)?.to_string())
}
