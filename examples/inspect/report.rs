//! Refusals, repairs and violations, the way a compiler shows them.

use std::io::{self, Write};

use mcptt_codec::{ErrorCode, ParseError};

use crate::snippet::Source;
use crate::{Findings, locate};

pub fn print_refusal(
    out: &mut impl Write,
    source: &Source<'_>,
    error: &ParseError,
) -> io::Result<()> {
    writeln!(out, "error[{}]: {}", error.code(), error.message())?;
    let help = match error.code() {
        ErrorCode::Truncated => {
            Some("check the Content-Length, and whether a UDP datagram was cut short")
        }
        ErrorCode::Encoding => Some("if the Content-Type has a charset, give it with --charset"),
        ErrorCode::NeedsRepair(_) => Some("without --strict, this is repaired"),
        _ => None,
    };
    let notes: Vec<String> = help.iter().map(|help| format!("help: {help}")).collect();
    source.print(out, Some(source.place_of(error.location())), &notes)?;
    writeln!(out, "\nrefused: no part of the body was read")
}

pub fn print_findings(
    out: &mut impl Write,
    source: &Source<'_>,
    findings: &Findings,
) -> io::Result<()> {
    let Findings { repairs, violations, .. } = findings;
    for repair in repairs {
        writeln!(out, "repair[{}]: {}", repair.code(), repair.message())?;
        source.print(out, Some(source.place_of(repair.location())), &[])?;
        writeln!(out)?;
    }
    let tree = if violations.is_empty() { None } else { locate::tree(&source.text, repairs) };
    for violation in violations {
        let rule = violation.rule();
        writeln!(out, "{}[{rule}]: {}", violation.severity(), violation.message())?;
        let span = tree.as_ref().and_then(|tree| locate::find(tree, violation.path()));
        let place = span.map(|span| source.place_in_text(span));
        let summary = format!("{}, {}: {}", rule.standard(), rule.clause(), rule.summary());
        source.print(out, place, &[format!("at {}", violation.path()), summary])?;
        writeln!(out)?;
    }
    print_summary(out, findings)
}

pub fn print_summary(out: &mut impl Write, findings: &Findings) -> io::Result<()> {
    let Findings { repairs, violations, .. } = findings;
    let count = |number: usize, noun: &str| {
        format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
    };
    let errors = violations.errors().count();
    let verdict = if errors == 0 { "usable" } else { "invalid" };
    let (repaired, warnings) =
        (count(repairs.len(), "repair"), count(violations.len() - errors, "warning"));
    write!(out, "{verdict}: {}, {warnings}, {repaired}", count(errors, "error"))?;
    for (omitted, noun) in
        [(violations.omitted(), "more violation"), (repairs.omitted(), "more repair")]
    {
        if omitted > 0 {
            write!(out, "; {} not shown", count(omitted, noun))?;
        }
    }
    writeln!(out)
}
