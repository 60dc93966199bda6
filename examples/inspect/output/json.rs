//! The output for programs: one object a line.

use std::io::{self, Write};

use mcptt_codec::procedure::ExaminedRequest;
use mcptt_codec::{
    Confidentiality, ErrorCode, ExaminedBody, Integrity, ParseError, PartDocument, Repairs,
    Violations,
};
use serde::Serialize;
use serde_json::{Value, json};

use super::finding::{Finding, Places, Weight};
use super::{secrets, terminal};
use crate::follow::repeats::Sighting;
use crate::input::capture::Origin;
use crate::input::message::{Flaw, Message};

/// `document` is written straight from the model, which may be large.
#[derive(Serialize)]
pub struct Object<'a> {
    #[serde(flatten)]
    pub fields: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    document: Option<&'a PartDocument>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parts: Option<Vec<Object<'a>>>,
}

impl From<Value> for Object<'_> {
    fn from(fields: Value) -> Self {
        Self { fields, document: None, parts: None }
    }
}

fn finding(places: &Places<'_>, finding: Finding<'_>) -> Value {
    let ((line, column), message) = (places.source.position(finding.span.start), finding.message);
    match finding.violation {
        Some(violation) => {
            json!({"rule": violation.rule(), "severity": violation.severity(), "path": violation.path(), "line": line, "column": column, "message": message})
        }
        None if finding.weight == Weight::Warning => {
            json!({"rule": finding.code, "severity": "warning", "path": if finding.code.starts_with("RFC") { "Content-Length" } else { "Content-Type" }, "line": line, "column": column, "message": message})
        }
        None => {
            json!({"code": finding.code, "rule": finding.mended, "line": line, "column": column, "message": message})
        }
    }
}

fn findings(
    places: &Places<'_>,
    repairs: &Repairs,
    violations: &Violations,
    confidentiality: &Confidentiality,
) -> Value {
    let mut fields = json!({
        "repairs": places.repairs(repairs).map(|found| finding(places, found)).collect::<Value>(),
        "repairs_omitted": repairs.omitted(),
        "violations": places.violations(violations).map(|found| finding(places, found)).collect::<Value>(),
        "violations_omitted": violations.omitted(),
    });
    match confidentiality {
        Confidentiality::Encrypted { key_name, .. } => {
            fields["encrypted"] = json!({"key_name": key_name})
        }
        Confidentiality::Decrypted { key_id, .. } => {
            fields["decrypted"] = json!({"key_id": format!("{key_id:08x}")})
        }
        _ => {}
    }
    fields
}

fn refusal(places: &Places<'_>, error: Finding<'_>) -> Object<'static> {
    json!({"error": finding(places, error)}).into()
}

pub fn unreadable(code: ErrorCode, message: &str, help: &str) -> Object<'static> {
    let code = code.as_str();
    json!({"error": {"code": code, "line": 1, "column": 1, "message": message, "help": help}})
        .into()
}

pub fn body<'a>(
    places: &Places<'_>,
    body: Result<&'a ExaminedBody, &ParseError>,
    shows_tokens: bool,
) -> Object<'a> {
    let body = match body {
        Ok(body) => body,
        Err(error) => return refusal(places, places.refusal(error)),
    };
    let mut fields = findings(places, &body.repairs, &body.violations, &body.confidentiality);
    let xml = secrets::xml(&body.document, shows_tokens, PartDocument::to_xml);
    // `document` repeats the namespace of each extension, so 1 MB can make 170 MB.
    let fits =
        serde_json::to_writer(&mut vec![0; (1 << 16) + 8 * xml.len()][..], &body.document).is_ok();
    (fields["kind"], fields["service"], fields["xml"]) =
        (json!(body.kind), json!(body.service), xml.into());
    if let (PartDocument::Info(info), true) = (&body.document, shows_tokens && fits)
        && let Some(token) = info.access_token.as_ref().and_then(|token| token.value())
    {
        fields["document"] = json!(body.document);
        fields["document"]["info"]["access_token"]["value"] = token.expose().into();
        return fields.into();
    }
    Object { fields, document: fits.then_some(&body.document), parts: None }
}

pub fn message<'a>(
    places: &Places<'_>,
    message: &Message<'_>,
    request: Result<&'a ExaminedRequest, &Finding<'_>>,
    warning: &Option<Flaw>,
    shows_tokens: bool,
) -> Object<'a> {
    let mut object = match request {
        Ok(request) => {
            findings(places, &request.repairs, &request.violations, &request.confidentiality).into()
        }
        Err(error) => refusal(places, error.clone()),
    };
    let (fields, request) = (&mut object.fields, request.ok());
    if let Some(Value::Array(violations)) = fields.get_mut("violations") {
        violations
            .extend(message.flaw.iter().chain(warning).map(|flaw| finding(places, flaw.into())));
    }
    (fields["line"], fields["method"]) = (
        places.source.position(message.span.start).0.into(),
        message.method().map(str::to_ascii_lowercase).into(),
    );
    (fields["kind"], fields["service"]) = (
        json!(request.and_then(|request| request.kind)),
        json!(request.and_then(|request| request.service)),
    );
    fields["target"] = json!(request.and_then(|request| request.target.as_ref()));
    match request.map(|request| request.integrity) {
        Some(Integrity::Signed { key_id, .. }) => {
            fields["signature"] = json!({"holds": true, "key_id": format!("{key_id:08x}")})
        }
        Some(Integrity::Broken) => fields["signature"] = json!({"holds": false}),
        Some(Integrity::Unchecked) => fields["signature"] = json!({"holds": null}),
        _ => {}
    }
    if let Some(status) = message.status() {
        fields["status"] = status.into();
    }
    let parts = request.into_iter().flat_map(|request| &request.parts).map(|part| {
        let mut object = part
            .body
            .as_ref()
            .map_or_else(|| json!({}).into(), |read| body(places, read.as_ref(), shows_tokens));
        object.fields["media_type"] = part.raw.media_type().into();
        object
    });
    Object { parts: Some(parts.collect()), ..object }
}

pub fn add_origin(object: &mut Object<'_>, origin: Option<Origin>, sighting: Sighting) {
    let fields = &mut object.fields;
    if let Some(Origin { packet, time, from, to }) = origin {
        (fields["packet"], fields["time"]) = (packet.number.into(), time.as_secs_f64().into());
        (fields["source"], fields["destination"]) = (json!(from), json!(to));
    }
    match sighting {
        Sighting::First => {}
        Sighting::Copy | Sighting::ChangedCopy => fields["copy"] = true.into(),
        Sighting::Retransmission => fields["retransmission"] = true.into(),
    }
}

/// JSON lets most control characters stand as they are; a terminal should not get them.
struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        let escape = |character: char| Some(format!("\\u{:04x}", u32::from(character)));
        out.write_all(terminal::escape(fragment, escape).as_bytes())
    }
}

pub fn print(out: &mut impl Write, object: &Object<'_>) -> io::Result<()> {
    object.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, TerminalSafe))?;
    writeln!(out)
}
