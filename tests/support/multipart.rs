//! Generates multiparts as peers write them, and compares our splitting with mailparse's.

use mcptt_codec::{ErrorCode, Parser, Part};

use super::choices::Choices;

const PIECES: &[&[u8]] = &[
    b"a",
    b"\r\n",
    b"\r\n\r\n",
    b"\n",
    b"--",
    b"--mc-boundary",
    b"\r\n--mc-boundary--\r\n",
    b"Content-Type: a/b\r\n",
    b"\0\xFF",
    b" ",
    b"\r",
];

fn content(choices: &mut Choices) -> Vec<u8> {
    choices.up_to::<_, Vec<_>>(6, |choices| choices.pick(PIECES)).concat()
}

/// A caller's part, with content that would end it under a careless writer.
pub fn any_part(choices: &mut Choices) -> Part {
    let part = Part::new(
        choices.pick(&["application/mikey", "text/plain; charset=\"mc-boundary\""]),
        content(choices),
    )
    .unwrap();
    // A request with an unknown part in place of its list is refused, unless the part is optional.
    let part = part.with_header("Content-Disposition", "render;handling=optional").unwrap();
    choices
        .maybe(|_| part.clone().with_header("Content-ID", "<--mc-boundary>").unwrap())
        .unwrap_or(part)
}

/// Returns the Content-Type and the content, and adds the leaves to `leaves`.
fn entity(
    choices: &mut Choices,
    depth: usize,
    leaves: &mut Vec<(String, Vec<u8>)>,
) -> (String, Vec<u8>) {
    if depth > 0 && (depth == 3 || choices.below(4) < 3) {
        let (media_type, bytes) = (
            choices.pick(&["application/mikey", "Text/Plain"]),
            [&content(choices)[..], b"."].concat(),
        );
        leaves.push((media_type.to_lowercase(), bytes.clone()));
        return (
            format!("{media_type}{}", choices.pick(&["", ";charset=utf-8", "; a=\"b;c\""])),
            bytes,
        );
    }
    let boundary = format!("{}{depth}", choices.pick(&["b", "0a1b-2c", "=_a b:(c)"]));
    let quote = if boundary.contains('=') || choices.any() { "\"" } else { "" };
    let (name, parameter) = (
        choices.pick(&["multipart/mixed", "Multipart/Related"]),
        choices.pick(&[";boundary", "; BOUNDARY", ";type=x;\r\n boundary"]),
    );
    let mut body = choices.pick(&["", "\r\n", "a preamble\r\n"]).as_bytes().to_vec();
    for _ in 0..=choices.below(3) {
        let (content_type, bytes) = entity(choices, depth + 1, leaves);
        let (padding, header) = (
            choices.pick(&["", " \t"]),
            choices.pick(&["Content-Type: ", "content-type:", "CONTENT-TYPE:\r\n\t"]),
        );
        let other = choices.pick(&["", "Content-ID: <a@b>\r\n", "Content-Length: 1\r\n"]);
        body.extend(
            format!("--{boundary}{padding}\r\n{other}{header}{content_type}\r\n\r\n")
                .bytes()
                .chain(bytes)
                .chain(*b"\r\n"),
        );
    }
    body.extend(
        format!("--{boundary}--{}", choices.pick(&["", "\r\n", "\r\nan epilogue"])).bytes(),
    );
    (format!("{name}{parameter}={quote}{boundary}{quote}"), body)
}

fn split(content_type: &str, body: &[u8]) -> Result<Vec<(String, Vec<u8>)>, ErrorCode> {
    let examined = Parser::lenient()
        .examine_request("MESSAGE", [("Content-Type", content_type)], body)
        .map_err(|error| error.code())?;
    Ok(examined
        .parts
        .iter()
        .map(|part| (part.raw.media_type().to_owned(), part.raw.bytes().to_vec()))
        .collect())
}

pub fn split_by_mailparse(content_type: &str, body: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mail = [b"Content-Type: ", content_type.as_bytes(), b"\r\n\r\n", body].concat();
    let mail = mailparse::parse_mail(&mail).unwrap();
    let raw = |part: &mailparse::ParsedMail| match part.get_body_encoded() {
        mailparse::body::Body::SevenBit(body) => body.get_raw().to_vec(),
        _ => panic!("no part is encoded"),
    };
    mail.parts()
        .filter(|part| part.subparts.is_empty())
        .map(|part| (part.ctype.mimetype.clone(), raw(part)))
        .collect()
}

/// Both parsers find the parts that were written, and ours refuses any cut before the last delimiter.
pub fn check_generated(choices: &mut Choices) {
    let mut leaves = Vec::new();
    let (content_type, body) = entity(choices, 0, &mut leaves);
    let shown = String::from_utf8_lossy(&body);
    assert_eq!(split(&content_type, &body).as_ref(), Ok(&leaves), "{content_type}\n{shown}");
    assert_eq!(split_by_mailparse(&content_type, &body), leaves, "{content_type}\n{shown}");
    let cut =
        &body[..choices.below(body.windows(3).rposition(|bytes| bytes == b"0--").unwrap() + 3)];
    assert!(
        cut.trim_ascii().is_empty() || split(&content_type, cut).is_err(),
        "{}",
        String::from_utf8_lossy(cut)
    );
}

/// Whatever is split into parts is written again, and splits into the same.
pub fn check_bytes(body: &[u8]) {
    let Ok(leaves) = split("multipart/mixed;boundary=b1", body) else { return };
    let parts = leaves.iter().map(|(_, bytes)| Part::new("a/b", bytes.clone()).unwrap());
    let message = parts.fold(
        mcptt_codec::procedure::notify_nothing(mcptt_codec::Kind::Settings),
        |message, part| message.with_part(part),
    );
    if let (Some((_, content_type)), 2..) =
        (message.headers().find(|(name, _)| *name == "Content-Type"), leaves.len())
    {
        assert!(
            split(content_type, message.body())
                .unwrap()
                .iter()
                .map(|(_, bytes)| bytes)
                .eq(leaves.iter().map(|(_, bytes)| bytes))
        );
    }
}
