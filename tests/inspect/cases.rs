//! The cases in `tests/cases` that hold whole messages.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::{inspect, objects};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    input: String,
    /// Whether lines end in CR LF, and `Content-Length: #` is filled in.
    crlf: bool,
    args: Vec<String>,
    status: i32,
    /// Fields of each message's object. `parts` is a count, and `refused` the first error's code.
    messages: Vec<Map<String, Value>>,
    /// Values in the documents.
    values: Vec<Value>,
    /// Text that the plain output does not show.
    hides: Vec<String>,
}

impl Case {
    fn run(&self) {
        println!("{}", self.name);
        let mut input = self.input.replace('\n', if self.crlf { "\r\n" } else { "\n" });
        if let Some((head, body)) = input.split_once("Content-Length: #\r\n\r\n") {
            input = format!("{head}Content-Length: {}\r\n\r\n{body}", body.len());
        }
        let arguments = self.args.join(" ").replace("{here}", "tests/cases") + " -";
        let (status, out, error) = inspect(&format!("--json {arguments}"), input.as_bytes());
        if arguments.contains("--keys") && !cfg!(feature = "protection") {
            return assert!(status == 2 && error.contains("--features protection"), "{error}");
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
                            .find_map(|it| it["error"]["code"].as_str())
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
        let (status, out, error) = inspect(&arguments, input.as_bytes());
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
