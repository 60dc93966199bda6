//! Runs the cases in `tests/cases`. A case that lists no repairs, errors or warnings expects none.

#[expect(dead_code, reason = "only the checks are used here")]
mod support;

use std::collections::BTreeSet;

use mcptt_codec::{Document, Kind, Method, Parser, Severity};
use serde::Deserialize;
use serde_json::Value;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    input: String,
    /// How the input is stored, and whether a byte-order mark precedes it.
    charset: String,
    bom: bool,
    /// `--as KIND` and `--in METHOD`, as `inspect` takes them.
    args: Vec<String>,
    refused: Option<String>,
    line: Option<usize>,
    kind: Option<String>,
    service: Option<String>,
    repairs: BTreeSet<String>,
    /// The items that the repairs name, if the case says.
    repaired_items: Option<BTreeSet<String>>,
    errors: BTreeSet<String>,
    warnings: BTreeSet<String>,
    /// In place of those two: the worst severity.
    verdict: Option<String>,
    /// XML that the written body equals, layout and prefixes aside; by default, the input.
    rewrites_as: Option<String>,
    /// Text in the written body.
    contains: Vec<String>,
    /// Leaves of the document's serde form.
    values: Vec<Value>,
}

impl Case {
    fn bytes(&self) -> Vec<u8> {
        let text = if self.bom { format!("\u{FEFF}{}", self.input) } else { self.input.clone() };
        match self.charset.as_str() {
            "" => text.into_bytes(),
            "utf-16-le" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "utf-16-be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            label => encoding_rs::Encoding::for_label(label.as_bytes())
                .unwrap()
                .encode(&text)
                .0
                .into_owned(),
        }
    }

    fn argument<T: std::str::FromStr<Err: std::fmt::Debug>>(&self, flag: &str) -> Option<T> {
        self.args.chunks(2).find(|pair| pair[0] == flag).map(|pair| pair[1].parse().unwrap())
    }

    fn run(&self) {
        let bytes = self.bytes();
        support::round_trip::check_bytes(&bytes);
        let parser = Parser::lenient();
        let expected_root = match self.argument("--as") {
            Some(Kind::Settings) => parser.parse_settings(&bytes).map(drop),
            Some(_) => parser.parse_presence(&bytes).map(drop),
            None => Ok(()),
        };
        match expected_root.and(parser.parse(&bytes)) {
            Ok(parsed) => {
                assert_eq!(self.refused, None);
                assert_eq!(
                    parsed
                        .repairs
                        .iter()
                        .map(|repair| repair.code().to_string())
                        .collect::<BTreeSet<_>>(),
                    self.repairs
                );
                if let Some(items) = &self.repaired_items {
                    let named =
                        parsed.repairs.iter().filter_map(|repair| Some(repair.rule()?.to_string()));
                    assert_eq!(&named.collect::<BTreeSet<_>>(), items);
                }
                self.check_rules(&parsed.document);
                self.check_content(&parsed.document);
            }
            Err(error) => {
                assert_eq!(Some(error.code().as_str()), self.refused.as_deref(), "{error}");
                assert!(self.line.is_none_or(|line| line == error.location().line()), "{error}");
            }
        }
    }

    fn check_rules(&self, document: &Document) {
        let kind = self.argument("--as").or(document.kind());
        let service =
            if let Document::Presence(presence) = document { presence.service() } else { None };
        for (expected, found) in [
            (&self.kind, kind.map(Kind::as_str)),
            (&self.service, service.map(|service| service.as_str())),
        ] {
            assert!(
                expected.as_ref().is_none_or(|expected| expected == found.unwrap_or("none")),
                "{found:?}"
            );
        }
        let violations = document.validate(kind, self.argument::<Method>("--in"));
        match self.verdict.as_deref() {
            Some("usable") => assert!(!violations.has_errors(), "{violations}"),
            Some(word) => assert_eq!(
                violations.iter().map(|violation| violation.severity()).max(),
                Some(word.parse().unwrap())
            ),
            None => {}
        }
        if let Some(kind) = kind
            && self.argument::<Method>("--in").is_none()
        {
            assert_eq!(
                support::intact::counts(kind, &self.bytes()).is_none(),
                violations.has_errors()
            );
        }
        let by_severity = [(Severity::Error, &self.errors), (Severity::Warning, &self.warnings)];
        for &(severity, expected) in if self.verdict.is_none() { &by_severity[..] } else { &[] } {
            let found = violations.iter().filter(|violation| violation.severity() == severity);
            assert_eq!(
                &found.map(|violation| violation.rule().to_string()).collect::<BTreeSet<_>>(),
                expected
            );
        }
    }

    fn check_content(&self, document: &Document) {
        let (written, expected) =
            (document.to_xml(), self.rewrites_as.as_ref().unwrap_or(&self.input));
        let content =
            |xml: &str| support::differential::content(&roxmltree::Document::parse(xml).unwrap());
        assert_eq!(content(&written), content(expected));
        assert_eq!(&Parser::strict().charset("utf-8").parse(expected).unwrap().document, document);
        for text in &self.contains {
            assert!(written.contains(text), "{text}");
        }
        #[cfg(feature = "serde")]
        let stored = serde_json::to_value(document).unwrap();
        #[cfg(feature = "serde")]
        for value in &self.values {
            assert!(holds(&stored, value), "{value}");
        }
    }
}

#[cfg(feature = "serde")]
fn holds(tree: &Value, leaf: &Value) -> bool {
    match tree {
        Value::Array(items) => items.iter().any(|item| holds(item, leaf)),
        Value::Object(fields) => fields.values().any(|field| holds(field, leaf)),
        _ => tree == leaf,
    }
}

macro_rules! files {
    ($($test:ident: $file:literal,)+) => {$(
        #[test]
        fn $test() {
            #[derive(Deserialize)]
            struct File {
                case: Vec<Case>,
            }
            for case in toml::from_str::<File>(include_str!($file)).unwrap().case {
                println!("{}", case.name);
                case.run();
            }
        }
    )+};
}

files! {
    bodies: "cases/bodies.toml",
    ordinary_xml: "cases/ordinary-xml.toml",
    refusals: "cases/refusals.toml",
    repairs: "cases/repairs.toml",
    rules: "cases/rules.toml",
    unread: "cases/unread.toml",
    verdicts: "cases/verdicts.toml",
}
