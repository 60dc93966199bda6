//! The cases in `tests/cases` that say what a person is told of whole files.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use regex::Regex;
use serde::Deserialize;
use serde_json::Value;

use crate::{EXECUTABLE, inspect, is_first_sighting, objects};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    /// Beside the cases.
    files: Vec<String>,
    args: Vec<String>,
    /// The exit status, or a list of those that will do. The default is 0.
    status: Option<Value>,
    /// Those of the requests, without copies and retransmissions.
    methods: Option<Vec<Value>>,
    /// Regular expressions that the output must match, and must not.
    says: Vec<String>,
    never: Vec<String>,
    /// In place of all that, an exit status above 0 with these expressions will do.
    or_says: Option<Vec<String>>,
    /// Whether the file comes on a pipe that stays open.
    live: bool,
}

fn matches(pattern: &str, text: &str) -> bool {
    Regex::new(pattern).unwrap().is_match(text)
}

/// All lines, of which the first is printed while the pipe is still open.
pub fn lines_live(flags: &str, input: &[u8]) -> Vec<String> {
    let mut command = Command::new(&*EXECUTABLE);
    let mut child = command
        .args(flags.split_whitespace())
        .arg("-")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    stdin.write_all(input).unwrap();
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || {
        for line in BufReader::new(stdout).lines() {
            _ = sender.send(line.unwrap());
        }
    });
    // This measures nothing. It only keeps a failure from hanging.
    let line = lines.recv_timeout(Duration::from_secs(60));
    drop(stdin);
    assert!(child.wait().unwrap().code() < Some(2));
    std::iter::once(line.expect("a line before the pipe is closed")).chain(lines).collect()
}

impl Case {
    /// The exit status, and all output without the files' names, which hold the words that are looked for.
    fn output(&self, flags: &str) -> (i32, String) {
        let paths: Vec<_> = self.files.iter().map(|file| format!("tests/cases/{file}")).collect();
        let (status, out, errors) = inspect(&format!("{flags} {}", paths.join(" ")), b"");
        (status, paths.iter().fold(out + &errors, |text, path| text.replace(path, "FILE")))
    }

    fn run(&self) {
        println!("{}", self.name);
        let (status, mut text) = self.output(&self.args.join(" "));
        if let Some(patterns) = &self.or_says
            && status > 0
        {
            return assert!(patterns.iter().all(|pattern| matches(pattern, &text)), "{text}");
        }
        let expected = self.status.clone().unwrap_or(0.into());
        assert!(
            expected == status
                || expected.as_array().is_some_and(|all| all.contains(&status.into())),
            "{status}: {text}"
        );
        if self.live {
            let path = format!("{}/tests/cases/{}", env!("CARGO_MANIFEST_DIR"), self.files[0]);
            text = lines_live("", &std::fs::read(path).unwrap()).remove(0);
        }
        if let Some(methods) = &self.methods {
            let messages = objects(&self.output("--json").1);
            let first = messages.iter().filter(|message| is_first_sighting(message));
            assert_eq!(
                &first.map(|message| message["method"].clone()).collect::<Vec<_>>(),
                methods
            );
        }
        assert!(self.says.iter().all(|pattern| matches(pattern, &text)), "{text}");
        assert!(!self.never.iter().any(|pattern| matches(pattern, &text)), "{text}");
    }
}

fn run(file: &str) {
    #[derive(Deserialize)]
    struct File {
        case: Vec<Case>,
    }
    for case in toml::from_str::<File>(file).unwrap().case {
        case.run();
    }
}

#[test]
fn networks() {
    run(include_str!("../cases/networks.toml"));
}

#[test]
fn stories() {
    run(include_str!("../cases/stories.toml"));
}

#[test]
fn outcomes() {
    run(include_str!("../cases/outcomes.toml"));
}

#[test]
fn senders() {
    run(include_str!("../cases/senders.toml"));
}
