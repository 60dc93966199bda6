//! The library's parser, set up from the options, with any keys.

use mcptt_codec::procedure::{ExaminedRequest, POC_SETTINGS_EVENT};
#[cfg(feature = "protection")]
use mcptt_codec::protection::Key;
use mcptt_codec::{ErrorCode, ExaminedBody, Kind, Limits, ParseError, Parser};

use crate::follow::subject::Subject;
use crate::input::message::Message;
use crate::options::Options;
use crate::ours;

pub struct Reader<'a> {
    options: &'a Options,
    pub parser: Parser,
    #[cfg(feature = "protection")]
    keys: Option<Vec<Key>>,
}

impl<'a> Reader<'a> {
    pub fn new(options: &'a Options) -> Result<Self, String> {
        let mut parser = if options.is_strict { Parser::strict() } else { Parser::lenient() };
        if let Some(charset) = &options.charset {
            parser = parser.charset(charset);
        }
        if let Some(service) = options.service {
            parser = parser.service(service);
        }
        if let Some(kind) = options.kind {
            parser = parser.subscription(kind);
        }
        if options.keys.is_some() && !cfg!(feature = "protection") {
            return Err("--keys needs a build with `--features protection`".to_owned());
        }
        Ok(Self {
            options,
            parser,
            #[cfg(feature = "protection")]
            keys: options.keys.as_deref().map(crate::keys::read).transpose()?,
        })
    }

    pub fn body(&self, input: &[u8]) -> Result<ExaminedBody, ParseError> {
        let Options { kind, method, .. } = *self.options;
        #[cfg(feature = "protection")]
        if let Some(keys) = &self.keys {
            return self
                .parser
                .clone()
                .decrypting(&keys[..])
                .allow_cleartext()
                .allow_unsigned()
                .examine(input, kind, method);
        }
        self.parser.examine(input, kind, method)
    }

    fn message(
        &self,
        message: &Message<'_>,
        parser: &Parser,
    ) -> Result<ExaminedRequest, ParseError> {
        let body = &message.body.bytes;
        let examined = self.request(message, body, parser);
        let parts = examined.iter().flat_map(|request| &request.parts);
        let refusal = examined
            .as_ref()
            .err()
            .or(parts.filter_map(|part| part.body.as_ref()?.as_ref().err()).next());
        match refusal {
            // What is wrong there is the log's own text, which follows the cut.
            Some(error)
                if message.body.is_cut
                    && matches!(error.code(), ErrorCode::Malformed | ErrorCode::Encoding) =>
            {
                self.request(message, &body[..error.location().span().start], parser)
            }
            _ => examined,
        }
    }

    fn request(
        &self,
        message: &Message<'_>,
        body: &[u8],
        parser: &Parser,
    ) -> Result<ExaminedRequest, ParseError> {
        let (method, headers) = (
            message.method().unwrap_or_default(),
            message.headers.iter().map(|header| (header.name, &*header.value)),
        );
        // A message that was cut before its length still lacks its body.
        let headers = (message.body.is_cut && message.header("Content-Length").is_none())
            .then_some(("Content-Length", "1000"))
            .into_iter()
            .chain(headers);
        // A body alone, or in a response, may be a NOTIFY's, whose elements are not counted.
        let limits = Limits::default();
        let parser = parser.clone().limits(if method.is_empty() {
            limits.request_bytes(usize::MAX)
        } else {
            limits
        });
        #[cfg(feature = "protection")]
        if let Some(keys) = &self.keys {
            return parser
                .decrypting(&keys[..])
                .allow_cleartext()
                .allow_unsigned()
                .examine_request(method, headers, body);
        }
        parser.examine_request(method, headers, body)
    }

    /// A body of a type that is not read could be anyone's. In an MC subscription it is an error, since
    /// it stands in the place of the list.
    pub fn followed_message(
        &self,
        message: &Message<'_>,
        subscribed: Option<&Subject>,
    ) -> Result<ExaminedRequest, ParseError> {
        let parser = match subscribed {
            Some(subject) => self.parser.clone().service(subject.service),
            None => self.parser.clone(),
        };
        let request = self.message(message, &parser)?;
        let is_unread_notify = ours::method_of_our_events(message) == Some("NOTIFY")
            && ours::has_only_other_parts(&request);
        if !is_unread_notify {
            return Ok(request);
        }
        let usual = if message.event() == POC_SETTINGS_EVENT {
            Kind::Settings
        } else {
            Kind::UserAffiliation
        };
        match subscribed
            .and_then(|subject| subject.kind)
            .or(ours::is_marked(message).then_some(usual))
        {
            Some(kind) => self.message(message, &parser.subscription(kind)),
            None => Ok(request),
        }
    }
}
