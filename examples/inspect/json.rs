//! The output for programs.

use std::io::{self, Write};

use mcptt_codec::{Document, Kind, Location, ParseError, Rule, Service, Severity};
use serde::Serialize;

use crate::{Findings, terminal};

#[derive(Serialize)]
struct Read<'a> {
    kind: Option<Kind>,
    service: Option<Service>,
    repairs: Vec<Placed<'a>>,
    repairs_omitted: usize,
    violations: Vec<Broken<'a>>,
    violations_omitted: usize,
    document: &'a Document,
    xml: String,
}

#[derive(Serialize)]
struct Refused<'a> {
    error: Placed<'a>,
}

#[derive(Serialize)]
struct Placed<'a> {
    code: &'static str,
    line: usize,
    column: usize,
    message: &'a str,
}

impl<'a> Placed<'a> {
    fn new(code: &'static str, location: Location, message: &'a str) -> Self {
        Self { code, line: location.line(), column: location.column(), message }
    }
}

#[derive(Serialize)]
struct Broken<'a> {
    rule: Rule,
    severity: Severity,
    path: &'a str,
    message: &'a str,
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

pub fn print(out: &mut impl Write, outcome: &Result<Findings, ParseError>) -> io::Result<()> {
    let serializer = &mut serde_json::Serializer::with_formatter(&mut *out, TerminalSafe);
    match outcome {
        Ok(findings) => read(findings).serialize(serializer)?,
        Err(error) => {
            Refused { error: Placed::new(error.code().as_str(), error.location(), error.message()) }
                .serialize(serializer)?
        }
    }
    writeln!(out)
}

fn read(findings: &Findings) -> Read<'_> {
    let Findings { document, kind, service, repairs, violations } = findings;
    Read {
        kind: *kind,
        service: *service,
        repairs: repairs
            .iter()
            .map(|repair| Placed::new(repair.code().as_str(), repair.location(), repair.message()))
            .collect(),
        repairs_omitted: repairs.omitted(),
        violations: violations
            .iter()
            .map(|found| Broken {
                rule: found.rule(),
                severity: found.severity(),
                path: found.path(),
                message: found.message(),
            })
            .collect(),
        violations_omitted: violations.omitted(),
        document,
        xml: document.to_xml(),
    }
}
