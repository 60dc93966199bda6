//! How the time of `inspect` grows with the exchanges of one user.

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use mcptt_codec::Service;
use mcptt_codec::procedure::publish_affiliations;

/// `changes` gives the numbers of the client and of the group for each PUBLISH.
fn log(count: usize, changes: fn(usize) -> (usize, usize), status: Option<u16>) -> String {
    let mut log = String::new();
    for number in 0..count {
        let (client, group) = changes(number);
        let client = format!("urn:uuid:{client:08x}-8a47-4b1e-9c3d-2e5a7b90f418").parse().unwrap();
        let group = format!("sip:group-{group}@example.org").parse().unwrap();
        let user = "sip:kim@example.org".parse().unwrap();
        let message = publish_affiliations(Service::Mcptt, &user, &client, [group]).to_message();
        let transaction = format!(
            "Via: SIP/2.0/UDP h;branch=z9hG4bK{number}\r\nCall-ID: c\r\nCSeq: {number} PUBLISH\r\n"
        );
        _ = write!(log, "PUBLISH sip:ptt@example.org SIP/2.0\r\n{transaction}");
        message.headers().for_each(|(name, value)| _ = write!(log, "{name}: {value}\r\n"));
        let body = str::from_utf8(message.body()).unwrap();
        _ = write!(log, "Content-Length: {}\r\n\r\n{body}", body.len());
        if let Some(status) = status {
            _ = write!(log, "SIP/2.0 {status} Status\r\n{transaction}Content-Length: 0\r\n\r\n");
        }
    }
    log
}

fn main() {
    let build = ["build", "--release", "--example", "inspect"];
    assert!(Command::new(env!("CARGO")).args(build).status().unwrap().success());
    let directory = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let seconds = |log: String| {
        let path = directory.join("exchanges.log");
        std::fs::write(&path, log).unwrap();
        let run = |_| {
            let (mut inspect, start) =
                (Command::new(directory.join("../release/examples/inspect")), Instant::now());
            assert!(inspect.arg(&path).stdout(Stdio::null()).status().unwrap().success());
            start.elapsed().as_secs_f64()
        };
        (0..5).map(run).fold(f64::INFINITY, f64::min)
    };
    println!("The time for 10,000 PUBLISHes of one user, over that for 1,000");
    let groups: fn(usize) -> (usize, usize) = |number| (0, number);
    for (name, changes) in [("groups", groups), ("clients", |number| (number, 0))] {
        for (answer, status) in
            [("accepted", Some(200)), ("refused", Some(403)), ("unanswered", None)]
        {
            let [few, many] = [1000, 10_000].map(|count| seconds(log(count, changes, status)));
            println!("Changing {name}, {answer}: {:.1} ({many:.2} s)", many / few);
        }
    }
}
