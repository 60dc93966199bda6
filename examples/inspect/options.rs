//! The command line.

use std::path::PathBuf;
use std::str::FromStr;

use lexopt::prelude::*;
use mcptt_codec::{Identifier, Kind, Method, Service, ValueError};

pub const HELP: &str = "\
Shows what MCPTT presence and settings requests ask, who failed and why, and the rules of
3GPP TS 24.379 that the messages break.

Usage: inspect [OPTIONS] FILE...

FILE is a capture (pcap or pcapng), a log or other text with SIP messages in it, a multipart
body, or one XML body. It may be compressed with gzip. - is standard input.

Options:
  --failures         Print only the failures; exit with 1 if there is any, else 2 if any may be unseen
  --user ID          Show only the messages from or about one user: sip:kim@example.org, or just kim
  --strict           Refuse what needs a repair
  --deny-warnings    Exit with 1 on a warning too; add --strict for a conformance run
  --as KIND          Check a bare body or a NOTIFY as user-affiliation, group-affiliation,
                     group-dynamic-data, user-aliases, alias-status or settings
                     [default: told from the content]
  --in METHOD        Add the rules for a bare body in a publish or a notify
  --service SERVICE  mcptt, mcdata or mcvideo, where the input does not show it [default: mcptt]
  --charset LABEL    The charset of a body's Content-Type, which outranks the XML declaration
  --keys FILE        Check signatures and decrypt with the keys in a JSON file (feature protection):
                     [{\"id\": \"20000001\", \"key\": \"32 hex digits\", \"user\": \"sip:...\"}]
  --json             Print one JSON object a line, for each body or message
  --xml              Print each body written again
  --indent           With --xml, print one element a line
  --show-tokens      With --json or --xml, print access tokens
  -h, --help         Print this help

Exit status, the worst of all: 0 read, with no error; 1 read, with an error;
2 refused, or called wrongly.
";

#[derive(Clone, Copy, Debug)]
pub enum Format {
    Plain,
    Json,
    Xml { is_indented: bool },
}

#[derive(Debug)]
pub struct Options {
    pub shows_only_failures: bool,
    pub user: Option<Identifier>,
    pub is_strict: bool,
    pub kind: Option<Kind>,
    pub method: Option<Method>,
    pub service: Option<Service>,
    pub charset: Option<String>,
    pub format: Format,
    pub denies_warnings: bool,
    pub shows_tokens: bool,
    pub keys: Option<PathBuf>,
    pub files: Vec<PathBuf>,
}

impl Options {
    /// Returns `None` if the user asks for help.
    pub fn from_arguments() -> Result<Option<Self>, lexopt::Error> {
        let (mut kind, mut method, mut service, mut charset) = (None, None, None, None);
        let [mut is_strict, mut is_json, mut is_xml, mut is_indented, mut denies_warnings] =
            [false; 5];
        let (mut keys, mut files) = (None, Vec::new());
        let (mut shows_only_failures, mut shows_tokens, mut user) = (false, false, None);
        let mut arguments = lexopt::Parser::from_env();
        while let Some(argument) = arguments.next()? {
            match argument {
                Long("failures") => shows_only_failures = true,
                Long("user") => user = Some(arguments.value()?.parse()?),
                Long("strict") => is_strict = true,
                Long("as") => kind = Some(keyword(&mut arguments)?),
                Long("in") => method = Some(keyword(&mut arguments)?),
                Long("service") => service = Some(keyword(&mut arguments)?),
                Long("charset") => charset = Some(arguments.value()?.string()?),
                Long("deny-warnings") => denies_warnings = true,
                Long("keys") => keys = Some(arguments.value()?.into()),
                Long("json") => is_json = true,
                Long("xml") => is_xml = true,
                Long("show-tokens") => shows_tokens = true,
                Long("indent") => is_indented = true,
                Long("help") | Short('h') => return Ok(None),
                Value(name) => files.push(name.into()),
                _ => return Err(argument.unexpected()),
            }
        }
        let format = match (is_json, is_xml, is_indented) {
            (true, true, _) => return Err("--json and --xml exclude each other".into()),
            (_, true, _) if shows_only_failures => {
                return Err("--failures and --xml exclude each other".into());
            }
            (_, false, true) => return Err("--indent needs --xml".into()),
            (_, true, _) => Format::Xml { is_indented },
            (true, ..) => Format::Json,
            _ => Format::Plain,
        };
        if files.is_empty() {
            return Err("expected a FILE, or - for standard input".into());
        }
        Ok(Some(Self {
            shows_only_failures,
            user,
            is_strict,
            kind,
            method,
            service,
            charset,
            format,
            denies_warnings,
            shows_tokens,
            keys,
            files,
        }))
    }
}

/// SIP writes its methods in upper case, so any case will do.
fn keyword<T: FromStr<Err = ValueError>>(
    arguments: &mut lexopt::Parser,
) -> Result<T, lexopt::Error> {
    let text: String = arguments.value()?.string()?.to_ascii_lowercase();
    text.parse().map_err(|error: ValueError| error.to_string().into())
}
