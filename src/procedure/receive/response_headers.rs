//! Reads the headers of a response that a client or a participating function acts on.

use super::headers::long_form;
use super::number::number;
use crate::caseless;
use crate::diagnostic::{Quoted, Rule};
use crate::procedure::{ReceivedResponse, Warning};
use crate::rules::{Path, Report};

/// The values that have been met so far.
#[derive(Default)]
struct SeenHeaders {
    expires: Vec<String>,
    min_expires: Vec<String>,
    entity_tag: Vec<String>,
    retry_after: Vec<String>,
}

/// The status counts whatever the headers say, so a header that cannot be read fails nothing. It
/// is left out, with a warning. Content-Type and the other headers of the body are returned apart.
pub(super) fn read_headers(
    status: u16,
    headers: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
) -> (ReceivedResponse, Vec<(String, String)>) {
    let mut warnings = Vec::new();
    let (mut seen, mut of_body) = (SeenHeaders::default(), Vec::new());
    let mut report = Report::default();
    for (name, value) in headers {
        let (name, value) = (long_form(name.as_ref()), value.as_ref());
        let is = |known: &str| caseless::eq(name, known);
        if is("Warning") {
            read_warnings(&unfolded(value), &mut warnings, &mut report);
        } else if is("Expires") {
            seen.expires.push(unfolded(value));
        } else if is("Min-Expires") {
            seen.min_expires.push(unfolded(value));
        } else if is("SIP-ETag") {
            seen.entity_tag.push(unfolded(value));
        } else if is("Retry-After") {
            seen.retry_after.push(unfolded(value));
        } else if caseless::strip_prefix(name, "Content-").is_some() {
            of_body.push((name.to_owned(), value.to_owned()));
        }
    }
    let response = ReceivedResponse {
        warnings,
        expires: one_value("Expires", &seen.expires, number, &mut report),
        min_expires: one_value("Min-Expires", &seen.min_expires, number, &mut report),
        entity_tag: one_value("SIP-ETag", &seen.entity_tag, |tag| tag.parse().ok(), &mut report),
        retry_after: one_value("Retry-After", &seen.retry_after, retry_seconds, &mut report),
        violations: report.violations,
        ..ReceivedResponse::new(status)
    };
    (response, of_body)
}

/// A line end with the white space around it counts as one space (RFC 3261, 7.3.1).
fn unfolded(value: &str) -> String {
    let lines: Vec<&str> = value.trim_ascii().split('\n').map(str::trim_ascii).collect();
    lines.join(" ")
}

fn read_warnings(header: &str, warnings: &mut Vec<Warning>, report: &mut Report) {
    for value in Warning::each_in(header) {
        match value {
            Ok(warning) => warnings.push(warning),
            Err(error) => {
                let message = format_args!("a Warning is not read: {error}");
                report.add(Rule::ResponseHeaders.warning(), Path::header("Warning"), message);
            }
        }
    }
}

/// A header may stand twice, as long as it says the same.
fn one_value<T: PartialEq>(
    name: &'static str,
    texts: &[String],
    read: impl Fn(&str) -> Option<T>,
    report: &mut Report,
) -> Option<T> {
    let (first, others) = texts.split_first()?;
    let fault = match read(first) {
        None => format!("is {}, which is not read", Quoted(first)),
        value if others.iter().all(|other| read(other) == value) => return value,
        Some(_) => "has two values, so neither is taken".to_owned(),
    };
    report.add(Rule::ResponseHeaders.warning(), Path::header(name), format_args!("{name} {fault}"));
    None
}

/// `delta-seconds [comment] *(";" retry-param)`, as in `120 (in a meeting);duration=3600` (RFC 3261, 20.33).
fn retry_seconds(value: &str) -> Option<u32> {
    number(value.split(['(', ';']).next()?.trim_ascii_end())
}
