//! The cases in `tests/cases` that hold whole messages.

use mcptt_codec::Parser;
use mcptt_codec::procedure::{Received, RequestError, Response};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::{inspect, objects};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    input: String,
    /// In its place, a file beside the cases.
    file: Option<String>,
    /// Whether lines end in CR LF, and `Content-Length: #` is filled in.
    crlf: bool,
    /// Latin-1, if any.
    charset: Option<String>,
    args: Vec<String>,
    status: i32,
    /// Fields of each message's object. `parts` is a count, and `refused` the first error's code.
    messages: Vec<Map<String, Value>>,
    /// Values in the documents.
    values: Vec<Value>,
    /// Text that the plain output does not show.
    hides: Vec<String>,
    /// Whether a refusal will do instead.
    or_refused: bool,
    /// In place of `messages`, what `parse_request` gives, or a list of what it may.
    received: Option<Value>,
    warned: Option<bool>,
}

impl Case {
    fn bytes(&self) -> Vec<u8> {
        if let Some(file) = &self.file {
            return std::fs::read(format!("{}/tests/cases/{file}", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        }
        let input = self.input.replace('\n', if self.crlf { "\r\n" } else { "\n" });
        let encode = |text: &str| match self.charset {
            Some(_) => text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
            None => text.as_bytes().to_vec(),
        };
        match input.split_once("Content-Length: #\r\n\r\n") {
            Some((head, body)) => {
                encode(&format!("{head}Content-Length: {}\r\n\r\n{body}", encode(body).len()))
            }
            None => encode(&input),
        }
    }

    fn receive(&self) -> Result<Received, RequestError> {
        let bytes = self.bytes();
        let (head, body) =
            bytes.split_at(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = str::from_utf8(head).unwrap();
        let method = head.split(' ').next().unwrap();
        let headers = head.lines().skip(1).filter_map(|line| line.split_once(':'));
        if self.args == ["--participating"] {
            return Parser::lenient()
                .role(mcptt_codec::Role::Participating)
                .parse_request(method, headers, body);
        }
        #[cfg(feature = "protection")]
        if !self.args.is_empty() {
            let key = crate::support::protection::key();
            let mut parser = Parser::lenient().decrypting(&key).allow_cleartext().allow_unsigned();
            for flag in &self.args {
                parser = match flag.as_str() {
                    "--required" => parser.required(),
                    "--signed" => parser.signed(),
                    _ => parser,
                };
            }
            return parser.parse_request(method, headers, body);
        }
        Parser::lenient().parse_request(method, headers, body)
    }

    fn check_received(&self, expected: &Value) {
        let outcome = self.receive();
        let found = match &outcome {
            Ok(received) => {
                let request = json!(received.request);
                assert!(self.warned.is_none_or(|warned| warned != received.warnings.is_empty()));
                assert!(
                    self.values
                        .iter()
                        .all(|value| request.to_string().contains(&value.to_string()))
                );
                crate::support::edits::name(&request)
            }
            Err(error) => match error.response() {
                Response { status, warning_text: Some(text), .. } => format!("{status}/{text:.3}"),
                response => response.status.to_string(),
            },
        };
        assert!(expected.to_string().contains(&json!(found).to_string()), "{outcome:?}");
        assert!(!self.hides.iter().any(|secret| format!("{outcome:?}").contains(secret)));
    }

    fn run(&self) {
        println!("{}", self.name);
        if let Some(expected) = &self.received {
            return self.check_received(expected);
        }
        let input = self.bytes();
        let arguments = self.args.join(" ").replace("{here}", "tests/cases") + " -";
        let (status, out, error) = inspect(&format!("--json {arguments}"), &input);
        if arguments.contains("--keys") && !cfg!(feature = "protection") {
            return assert!(status == 2 && error.contains("--features protection"), "{error}");
        }
        if self.or_refused && status == 2 {
            return assert!(out.contains("\"error\""), "{out}");
        }
        let (messages, mut documents) = (objects(&out), String::new());
        assert_eq!((status, messages.len()), (self.status, self.messages.len()), "{out}");
        for (message, expected) in messages.iter().zip(&self.messages) {
            let parts = message["parts"].as_array().unwrap();
            documents.extend(parts.iter().map(|part| part["document"].to_string()));
            for (key, expected) in expected {
                let found = match key.as_str() {
                    "parts" => json!(parts.len()),
                    "refused" => json!(
                        [message]
                            .into_iter()
                            .chain(parts)
                            .find_map(|object| object["error"]["code"].as_str())
                    ),
                    _ if message[key].is_null() => json!("none"),
                    _ => message[key].clone(),
                };
                assert_eq!(&found, expected, "{key}");
            }
        }
        assert!(
            self.values.iter().all(|value| documents.contains(&value.to_string())),
            "{documents}"
        );
        let (status, out, error) = inspect(&arguments, &input);
        assert_eq!((status, error.as_str()), (self.status, ""));
        assert!(!self.hides.iter().any(|secret| out.contains(secret)), "{out}");
    }
}

fn run(file: &str) {
    #[derive(Deserialize)]
    struct File {
        case: Vec<Case>,
    }
    toml::from_str::<File>(file).unwrap().case.iter().for_each(Case::run);
}

#[test]
fn requests() {
    run(include_str!("../cases/requests.toml"));
}

#[test]
fn encrypted() {
    run(include_str!("../cases/encrypted.toml"));
}

#[test]
fn traces() {
    run(include_str!("../cases/traces.toml"));
}

#[test]
fn received() {
    run(include_str!("../cases/received.toml"));
}

#[cfg(feature = "protection")]
#[test]
fn protected() {
    run(include_str!("../cases/protected.toml"));
}

#[cfg(feature = "protection")]
#[test]
fn receivers() {
    run(include_str!("../cases/receivers.toml"));
}

#[test]
fn logs() {
    run(include_str!("../cases/logs.toml"));
}

#[test]
fn captures() {
    run(include_str!("../cases/captures.toml"));
}
