//! The `inspect` example, as a user runs it.

mod bodies;
mod captures;
mod cases;
mod exchange;
mod failures;
mod networks;
mod simulated;
mod stories;
mod story;
#[path = "../support/mod.rs"]
#[expect(dead_code, reason = "only the logs, the captures and the network are used here")]
mod support;
mod traces;

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use serde_json::Value;

/// Built with the features of this test.
static EXECUTABLE: LazyLock<String> = LazyLock::new(|| {
    let built = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--example", "inspect", "--message-format=json"])
        .args(cfg!(feature = "protection").then_some("--features=protection"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    let messages = objects(str::from_utf8(&built.stdout).unwrap());
    messages
        .iter()
        .find_map(|message| message["executable"].as_str())
        .expect("inspect builds")
        .to_owned()
});

/// The exit status, standard output and standard error.
fn inspect(arguments: &str, input: &[u8]) -> (i32, String, String) {
    let mut child = Command::new(&*EXECUTABLE)
        .args(arguments.split_whitespace())
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The tool exits at a wrong flag without reading its input.
        scope.spawn(move || {
            stdin.write_all(input).map_err(|error| assert_eq!(error.kind(), ErrorKind::BrokenPipe))
        });
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn as_json(arguments: &str, input: &[u8]) -> (i32, Value) {
    let (status, out, _) = inspect(&format!("--json {arguments}"), input);
    (status, serde_json::from_str(&out).unwrap())
}

fn objects(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn is_first_sighting(message: &Value) -> bool {
    message["copy"].is_null() && message["retransmission"].is_null()
}
