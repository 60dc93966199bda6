//! Bytes as a log; and generated requests, which are found again however a log prints them.

#![no_main]
#![expect(
    dead_code,
    unused_imports,
    reason = "only the finding and showing of messages is used here"
)]

#[path = "../../examples/inspect/input/mod.rs"]
mod input;
#[path = "../../examples/inspect/output/secrets.rs"]
mod secrets;
#[path = "../../examples/inspect/output/source.rs"]
mod source;
#[path = "../../examples/inspect/output/terminal.rs"]
mod terminal;

use input::trace;

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [0, choices @ ..] => check_generated(&mut support::choices::Choices::new(choices)),
    _ => check_bytes(input),
});

fn check_bytes(text: &[u8]) {
    let unescaped = input::unescape::unescape(text);
    let text = unescaped.as_ref().map_or(text, |unescaped| &unescaped.text);
    let source = source::Source {
        name: "",
        text,
        counted: (0, 1),
        line_starts: &[],
        secrets: secrets::find(text),
    };
    let mut last = None;
    for message in trace::Messages::of(text) {
        assert!(last.replace(message.span.start) < Some(message.span.start));
        assert_eq!(source.position(message.span.start).0, message.line);
        let body = &message.body;
        for (offset, &byte) in
            body.bytes.iter().enumerate().filter(|(_, byte)| !b"\r\n".contains(byte))
        {
            assert_eq!(text[body.in_text(offset).unwrap()], byte);
        }
        let middle = body.in_text(body.bytes.len() / 2).zip(body.in_text(body.bytes.len()));
        for span in middle
            .map(|(start, end)| start..end)
            .into_iter()
            .chain([message.span])
            .chain(message.flaw.map(|flaw| flaw.span))
        {
            let (line, span) = source.excerpt(span);
            assert!(
                line.get(span).is_some()
                    && !line
                        .contains(|character: char| character.is_control() && character != '\t')
            );
        }
    }
}

fn check_generated(choices: &mut support::choices::Choices) {
    let (log, sent) = support::logs::log(choices);
    let text = input::unescape::unescape(log.as_bytes())
        .map_or(log.clone().into(), |unescaped| unescaped.text);
    let found: Vec<_> =
        trace::Messages::of(&text).filter(|message| message.method().is_some()).collect();
    assert_eq!(found.len(), sent.len(), "{log}");
    for (message, sent) in found.iter().zip(sent) {
        assert!(message.flaw.is_none(), "{:?}\n{log}", message.flaw);
        let headers = message.headers.iter().map(|header| (header.name, &header.value));
        let received =
            sent.parser.parse_request(message.method().unwrap(), headers, &message.body.bytes);
        assert_eq!(received.map(|received| received.request), Ok(sent.expected), "{log}");
    }
}
