//! Prints generated requests as logs do.

use super::choices::Choices;
use super::requests::{Sent, any_request};

/// The prefix of a message's first line and of the others, in which `#` counts up; then the line end.
#[rustfmt::skip]
pub const STYLES: &[(&str, &str, &str)] = &[
    ("", "", "\r\n"),
    ("", "", "\n"),
    ("", "", ".\n"),
    ("", "", "\r\r\n"),
    ("", "", "\n\n"),
    ("   ", "   ", "\n"),
    ("\t", "\t", "\r\n"),
    ("> ", "> ", "\n"),
    ("E..H..@.@..5.PX", "", "\n"),
    ("LOG: ", "", "\n"),
    ("[12:00:#] recv: ", "    ", "\n"),
    ("03-04 05:06:07.# 812-812 I/radio: ", "03-04 05:06:07.# 812-812 I/radio: ", "\n"),
    ("<134>Mar  4 05:06:# host sip[#]: ", "<134>Mar  4 05:06:# host sip[#]: ", "^M\n"),
];

pub fn print(message: &str, (first, other, end): (&str, &str, &str)) -> String {
    let line = |(number, line): (usize, &str)| {
        [
            &if number == 0 { first } else { other }.replace('#', &(95 + number).to_string()),
            line,
            end,
        ]
        .concat()
    };
    message.lines().enumerate().map(line).collect()
}

/// A log, and the requests in it.
pub fn log(choices: &mut Choices) -> (String, Vec<Sent>) {
    let (style, mut log, mut all) = (choices.pick(STYLES), String::new(), Vec::new());
    for number in 0..=choices.below(3) {
        let sent = any_request(choices);
        let (Ok(body), method) = (str::from_utf8(sent.message.body()), sent.message.method())
        else {
            continue;
        };
        // A log keeps no line end of a binary part.
        if sent.message.parts().iter().any(|part| !part.media_type().ends_with("+xml")) {
            continue;
        }
        let headers: String =
            sent.message.headers().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let transaction = format!("Call-ID: c\r\nCSeq: {number} {method}\r\n");
        let length = if choices.any() {
            format!("Content-Length: {}\r\n", body.len())
        } else {
            String::new()
        };
        log += &print(
            &format!(
                "{method} sip:p@example.org SIP/2.0\r\n{transaction}{headers}{length}\r\n{body}"
            ),
            style,
        );
        log += choices.pick(&["", "\n", "--end msg--\n", "<--- Transmitting --->\nNote: a & b\n"]);
        log += &print(&format!("SIP/2.0 200 OK\r\n{transaction}Content-Length: 0\r\n\r\n"), style);
        all.push(sent);
    }
    (log, all)
}
