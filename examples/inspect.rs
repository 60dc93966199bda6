//! Reads one body, and shows its content, the repairs that it needed and the rules that it breaks.

#[path = "inspect/content.rs"]
mod content;
#[path = "inspect/json.rs"]
mod json;
#[path = "inspect/locate.rs"]
mod locate;
#[path = "inspect/options.rs"]
mod options;
#[path = "inspect/report.rs"]
mod report;
#[path = "inspect/snippet.rs"]
mod snippet;
#[path = "inspect/terminal.rs"]
mod terminal;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::process::ExitCode;

use mcptt_codec::{Document, Kind, Limits, ParseError, Parser, Repairs, Service, Violations};

use options::{Format, Options};
use snippet::Source;

const MAX_BODY_BYTES: usize = 16 << 20;
const REFUSED: u8 = 2;

/// All that is known of a body that was read.
struct Findings {
    document: Document,
    kind: Option<Kind>,
    service: Option<Service>,
    repairs: Repairs,
    violations: Violations,
}

fn main() -> ExitCode {
    let status = match Options::from_arguments() {
        Ok(Some(options)) => run(&options).unwrap_or_else(|error| fail(&error.to_string(), "")),
        Ok(None) => io::stdout().write_all(options::HELP.as_bytes()).map_or(REFUSED, |()| 0),
        Err(error) => fail(&error.to_string(), "Try `inspect --help`.\n"),
    };
    ExitCode::from(status)
}

fn fail(message: &str, hint: &str) -> u8 {
    // With standard error closed too, only the status is left to tell.
    _ = write!(io::stderr(), "inspect: {}\n{hint}", terminal::plain(message));
    REFUSED
}

fn run(options: &Options) -> io::Result<u8> {
    let input = read_input(options)
        .map_err(|error| io::Error::other(format!("cannot read {}: {error}", options.name())))?;
    let mut parser = if options.is_strict { Parser::strict() } else { Parser::lenient() };
    parser = parser.limits(Limits::default().body_bytes(MAX_BODY_BYTES));
    if let Some(charset) = &options.charset {
        parser = parser.charset(charset);
    }
    let outcome = examine(&parser, &input, options);
    let status: u8 =
        outcome.as_ref().map_or(REFUSED, |findings| findings.violations.has_errors().into());
    match print(&outcome, || Source::new(options.name(), &parser, &input), options.format) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
        _ => Ok(status),
    }
}

/// Reads one byte past the limit, which is enough for the parser to refuse the body.
fn read_input(options: &Options) -> io::Result<Vec<u8>> {
    let reader: Box<dyn Read> = match &options.file {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(io::stdin()),
    };
    let mut input = Vec::new();
    reader.take(MAX_BODY_BYTES as u64 + 1).read_to_end(&mut input)?;
    Ok(input)
}

fn examine(parser: &Parser, input: &[u8], options: &Options) -> Result<Findings, ParseError> {
    let (document, repairs) = match options.kind {
        None => parser.parse(input).map(|parsed| (parsed.document, parsed.repairs))?,
        Some(Kind::Settings) => {
            parser.parse_settings(input).map(|parsed| (parsed.document.into(), parsed.repairs))?
        }
        Some(_) => {
            parser.parse_presence(input).map(|parsed| (parsed.document.into(), parsed.repairs))?
        }
    };
    let kind = options.kind.or_else(|| document.kind());
    let (service, violations) = match &document {
        Document::Presence(presence) => {
            (presence.service(), presence.validate(kind, options.method))
        }
        Document::Settings(settings) => (
            options.service,
            settings.validate(options.service.unwrap_or_default(), options.method),
        ),
        other => (None, other.validate(kind, options.method)),
    };
    Ok(Findings { document, kind, service, repairs, violations })
}

fn print<'a>(
    outcome: &Result<Findings, ParseError>,
    source: impl FnOnce() -> Source<'a>,
    format: Format,
) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match (format, outcome) {
        (Format::Json, _) => json::print(&mut out, outcome)?,
        (Format::Plain, Err(error)) => report::print_refusal(&mut out, &source(), error)?,
        (Format::Plain, Ok(findings)) => {
            content::print(&mut out, findings)?;
            report::print_findings(&mut out, &source(), findings)?;
        }
        (Format::Xml { .. }, Err(error)) => {
            report::print_refusal(&mut io::stderr(), &source(), error)?
        }
        (Format::Xml { is_indented }, Ok(findings)) => {
            let document = &findings.document;
            let xml = if is_indented { document.to_xml_indented() } else { document.to_xml() };
            writeln!(out, "{}", terminal::xml(&xml))?;
            if !findings.repairs.is_empty() || !findings.violations.is_empty() {
                out.flush()?;
                report::print_summary(&mut io::stderr(), findings)?;
            }
        }
    }
    out.flush()
}
