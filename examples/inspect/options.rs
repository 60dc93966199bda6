//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use lexopt::prelude::*;
use mcptt_codec::{Kind, Method, Service, ValueError};

pub const HELP: &str = "\
Shows what an MCPTT presence or settings body holds, the repairs that it needed,
and the rules of 3GPP TS 24.379 that it breaks.

Usage: inspect [OPTIONS] FILE

FILE is one XML body, without SIP or MIME headers, or - for standard input.

Options:
  --strict           Refuse a body that needs a repair
  --as KIND          Check it as user-affiliation, group-affiliation, group-dynamic-data,
                     user-aliases, alias-status or settings [default: told from the content]
  --in METHOD        Add the rules for a body in a publish or a notify
  --service SERVICE  Check settings as those of mcptt, mcdata or mcvideo [default: mcptt]
  --charset LABEL    The charset of its Content-Type, which outranks the XML declaration
  --json             Print one JSON object
  --xml              Print the body written again
  --indent           With --xml, print one element a line
  -h, --help         Print this help

Exit status: 0 read, with no error; 1 read, with an error; 2 refused, or called wrongly.
";

#[derive(Clone, Copy, Debug)]
pub enum Format {
    Plain,
    Json,
    Xml { is_indented: bool },
}

#[derive(Debug)]
pub struct Options {
    pub is_strict: bool,
    pub kind: Option<Kind>,
    pub method: Option<Method>,
    pub service: Option<Service>,
    pub charset: Option<String>,
    pub format: Format,
    /// `None` for standard input.
    pub file: Option<PathBuf>,
}

impl Options {
    /// Returns `None` if the user asks for help.
    pub fn from_arguments() -> Result<Option<Self>, lexopt::Error> {
        let (mut kind, mut method, mut service, mut charset) = (None, None, None, None);
        let [mut is_strict, mut is_json, mut is_xml, mut is_indented] = [false; 4];
        let mut file: Option<OsString> = None;
        let mut arguments = lexopt::Parser::from_env();
        while let Some(argument) = arguments.next()? {
            match argument {
                Long("strict") => is_strict = true,
                Long("as") => kind = Some(keyword(&mut arguments)?),
                Long("in") => method = Some(keyword(&mut arguments)?),
                Long("service") => service = Some(keyword(&mut arguments)?),
                Long("charset") => charset = Some(arguments.value()?.string()?),
                Long("json") => is_json = true,
                Long("xml") => is_xml = true,
                Long("indent") => is_indented = true,
                Long("help") | Short('h') => return Ok(None),
                Value(name) if file.is_none() => file = Some(name),
                _ => return Err(argument.unexpected()),
            }
        }
        let format = match (is_json, is_xml, is_indented) {
            (true, true, _) => return Err("--json and --xml exclude each other".into()),
            (_, false, true) => return Err("--indent needs --xml".into()),
            (_, true, _) => Format::Xml { is_indented },
            (true, ..) => Format::Json,
            _ => Format::Plain,
        };
        let file = file.ok_or("expected a FILE, or - for standard input")?;
        let file: Option<PathBuf> = (file != "-").then(|| file.into());
        Ok(Some(Self { is_strict, kind, method, service, charset, format, file }))
    }

    pub fn name(&self) -> String {
        self.file.as_ref().map_or_else(|| "<stdin>".to_owned(), |path| path.display().to_string())
    }
}

/// SIP writes its methods in upper case, so any case will do.
fn keyword<T: FromStr<Err = ValueError>>(
    arguments: &mut lexopt::Parser,
) -> Result<T, lexopt::Error> {
    let text: String = arguments.value()?.string()?.to_ascii_lowercase();
    text.parse().map_err(|error: ValueError| error.to_string().into())
}
