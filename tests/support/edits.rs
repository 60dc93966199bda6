//! After a small edit of its body, a request fails, or is the same request with as many entries.

use mcptt_codec::procedure::Received;
use mcptt_codec::{Filter, Parser, Part};
use serde_json::{Value, json};

use super::choices::Choices;
use super::requests::Sent;

fn entries(tree: &Value) -> usize {
    match tree {
        Value::Array(items) => items.len() + items.iter().map(entries).sum::<usize>(),
        Value::Object(fields) => fields.values().map(entries).sum(),
        _ => 0,
    }
}

/// The variant, with that of a topic.
pub fn name(request: &Value) -> String {
    match request.as_object().and_then(|object| object.iter().next()) {
        Some((variant, topic)) if variant == "subscribe" => format!("subscribe/{}", name(topic)),
        Some((variant, _)) => variant.clone(),
        None => request.as_str().unwrap().to_owned(),
    }
}

/// `None` if a server would not act on it.
fn meaning(received: Received) -> Option<(String, usize)> {
    let request = json!(received.request);
    let is_about_another = name(&request) == "publish-about-another";
    (!is_about_another && received.filter.as_ref().is_none_or(Filter::is_understood))
        .then(|| (name(&request), entries(&request)))
}

fn reversed(parts: &[Part], delimiter: &[u8]) -> Vec<u8> {
    let part = |part: &Part| {
        let disposition = part
            .header("Content-Disposition")
            .map(|value| format!("Content-Disposition: {value}\r\n"));
        let head = format!(
            "\r\nContent-Type: {}\r\n{}\r\n",
            part.content_type(),
            disposition.unwrap_or_default()
        );
        [delimiter, head.as_bytes(), part.bytes(), b"\r\n"].concat()
    };
    parts.iter().rev().flat_map(part).chain([delimiter, b"--\r\n"].concat()).collect()
}

/// A byte changes, a line goes, or the end does. Half the edits are near the start of a line.
fn edited(body: &[u8], choices: &mut Choices) -> Vec<u8> {
    let mut lines: Vec<&[u8]> = body.split_inclusive(|&byte| byte == b'\n').collect();
    let line = choices.below(lines.len());
    let near = (lines[..line].concat().len() + choices.below(48)).saturating_sub(4) % body.len();
    let at = if choices.any() { near } else { choices.below(body.len()) };
    match choices.below(6) {
        0 => {
            lines.remove(line);
            lines.concat()
        }
        1 => body[..at].to_vec(),
        _ => super::intact::edited(body, (choices.any(), at, b' ' + choices.below(95) as u8)),
    }
}

/// The parts stand in either order, and the headers may lack the ICSI or have an entity tag.
pub fn check(sent: &Sent, choices: &mut Choices) {
    let message = &sent.message;
    let mut body = message.body().to_vec();
    if message.parts().len() > 1 && choices.any() {
        body = reversed(message.parts(), body.split(|&byte| byte == b'\r').next().unwrap());
    }
    let has_icsi: bool = choices.any();
    let mut headers: Vec<_> =
        message.headers().filter(|(name, _)| has_icsi || !name.starts_with("P-")).collect();
    headers.extend(choices.maybe(|_| ("SIP-If-Match", "e1")));
    let kind = sent.parser.examine_request(message.method(), headers.clone(), &body).unwrap().kind;
    let parser = kind.into_iter().fold(Parser::lenient(), Parser::subscription);
    let receive =
        |body: &[u8]| meaning(parser.parse_request(message.method(), headers.clone(), body).ok()?);
    let meant = receive(&body).unwrap();
    for _ in 0..if body.is_empty() { 0 } else { 12 } {
        let edited = edited(&body, choices);
        // Only Content-Length shows that all of a body is gone.
        if let Some(read) = receive(&edited)
            && !edited.trim_ascii().is_empty()
        {
            assert_eq!(read, meant, "{headers:?}\n{}", String::from_utf8_lossy(&edited));
        }
    }
}
