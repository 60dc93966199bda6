//! A SIP message, wherever it was found.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::framing::Body;

/// Where a message starts: a packet of a capture, or a line of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The file's index on the command line.
    pub file: u32,
    /// It counts from 1 in each file.
    pub number: u64,
}

impl Place {
    /// After every other.
    pub const LAST: Self = Self { file: u32::MAX, number: u64::MAX };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opening<'a> {
    Request(&'a str),
    /// The code and the reason.
    Response(&'a [u8]),
    /// A body with no SIP around it.
    BodyAlone,
    /// A capture lacks the start of the message.
    Lost,
}

#[derive(Debug)]
pub struct Header<'a> {
    pub name: &'a str,
    pub value: Cow<'a, str>,
    /// Its first line in the text.
    pub span: Range<usize>,
}

#[derive(Debug)]
pub struct Message<'a> {
    pub opening: Opening<'a>,
    /// The start line's number, and its place in the text.
    pub line: usize,
    pub span: Range<usize>,
    pub headers: Vec<Header<'a>>,
    pub body: Body,
    pub flaw: Option<Flaw>,
}

impl<'a> Message<'a> {
    pub fn header(&self, name: &str) -> Option<&Header<'a>> {
        self.headers_named(name).next()
    }

    pub fn headers_named(&self, name: &str) -> impl Iterator<Item = &Header<'a>> {
        let compact = match name {
            "Accept-Contact" => "a",
            "Call-ID" => "i",
            "Contact" => "m",
            "Content-Encoding" => "e",
            "Via" => "v",
            "Content-Length" => "l",
            "Content-Type" => "c",
            "Event" => "o",
            "From" => "f",
            "To" => "t",
            _ => name,
        };
        self.headers.iter().filter(move |header| {
            header.name.eq_ignore_ascii_case(name) || header.name.eq_ignore_ascii_case(compact)
        })
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        // A value that is folded may start on its second line.
        self.header(name).map(|header| header.value.trim())
    }

    pub fn method(&self) -> Option<&'a str> {
        if let Opening::Request(method) = self.opening { Some(method) } else { None }
    }

    pub fn length(&self) -> Option<usize> {
        self.value("Content-Length")?.parse().ok()
    }

    /// A warning, if it states a length that its body does not have.
    pub fn wrong_length(&self, help: &'static str) -> Option<Flaw> {
        if self.body.fits {
            return None;
        }
        let (stated, span) = (self.length()?, self.header("Content-Length")?.span.clone());
        let cause = format!(
            "Content-Length is {stated}, and the body here has {} bytes",
            self.body.bytes.len()
        );
        Some(Flaw { is_fatal: false, code: "RFC3261/20.14", cause, help, span })
    }
}

/// A sign that a message is not as it was sent.
#[derive(Debug)]
pub struct Flaw {
    /// Whether it cannot be read. Else this is a warning.
    pub is_fatal: bool,
    pub code: &'static str,
    pub cause: String,
    pub help: &'static str,
    pub span: Range<usize>,
}

impl Flaw {
    pub fn fatal(code: &'static str, cause: &str, help: &'static str, span: Range<usize>) -> Self {
        Self { is_fatal: true, code, cause: cause.to_owned(), help, span }
    }
}

/// The offset of a piece of one of our bodies, in bytes that need not be XML.
pub fn find_mc(bytes: &[u8]) -> Option<usize> {
    static MARKS: LazyLock<[Finder<'_>; 4]> = LazyLock::new(|| {
        ["PresInfo", "poc:poc-settings", "-Params>", ":affiliation "].map(Finder::new)
    });
    MARKS.iter().find_map(|mark| mark.find(bytes))
}

/// The methods of the procedures.
pub const OUR_METHODS: [&str; 3] = ["PUBLISH", "SUBSCRIBE", "NOTIFY"];

/// The offset of the CSeq of a PUBLISH, SUBSCRIBE or NOTIFY, or of its response.
pub fn find_cseq_of_ours(bytes: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(bytes, "CSeq:").find(|&at| {
        let line = bytes[at..bytes.len().min(at + 40)]
            .split(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default();
        OUR_METHODS.iter().any(|method| line.trim_ascii_end().ends_with(method.as_bytes()))
    })
}

pub fn shows_mc(bytes: &[u8]) -> bool {
    find_mc(bytes).is_some()
}
