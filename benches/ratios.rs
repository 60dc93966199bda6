//! Prints ratios of medians. Criterion times one function after another, so on a shared machine a
//! neighbour's load can land on one side of a ratio. Here the functions take turns instead.

mod common;
mod jobs;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use jobs::Job;

const ROUNDS: usize = 151;
const TURN: Duration = Duration::from_millis(2);

/// The median seconds of one call, by `group/function`.
fn medians(jobs: &[Job]) -> HashMap<String, f64> {
    let turn = |job: &Job| {
        // The first call refills the caches that the other functions emptied.
        (job.run)();
        let (calls, start) = (1 + job.bytes.map_or(0, |bytes| 20_000 / bytes), Instant::now());
        let mut done = 0;
        while start.elapsed() < TURN {
            (0..calls).for_each(|_| (job.run)());
            done += calls;
        }
        start.elapsed().as_secs_f64() / done as f64
    };
    let rounds: Vec<Vec<f64>> = (0..ROUNDS).map(|_| jobs.iter().map(turn).collect()).collect();
    let median = |(index, job): (usize, &Job)| {
        let mut times: Vec<f64> = rounds.iter().map(|round| round[index]).collect();
        times.sort_by(f64::total_cmp);
        (format!("{}/{}", job.group, job.function), times[ROUNDS / 2])
    };
    jobs.iter().enumerate().map(median).collect()
}

fn main() {
    const READ: &str = "read-*/mcptt-codec";
    const WRITE: &str = "write-*/mcptt-codec";
    const RECEIVE: &str = "receive-*/mcptt-codec";
    const SEND: &str = "send-*/mcptt-codec";
    let jobs = jobs::all();
    let medians = medians(&jobs);
    let time = |id: &str, size: &str| medians[&id.replace('*', size)];
    let row = |title: &str, cell: &dyn Fn(&str) -> f64| {
        let [small, medium, large] = ["small", "medium", "large"].map(cell);
        println!("{title:44}{small:10.2}{medium:10.2}{large:10.2}");
    };
    println!(
        "\n{:44}{:>10}{:>10}{:>10}",
        "Median times, taken in turns", "small", "medium", "large"
    );
    row("our reading, in microseconds", &|size| time(READ, size) * 1e6);
    row("our writing, in microseconds", &|size| time(WRITE, size) * 1e6);
    for (title, over, under) in [
        ("quick-xml's serde layer / our reading", "read-*/quick-xml-serde", READ),
        ("roxmltree / our reading", "read-*/roxmltree", READ),
        ("quick-xml's serde layer / our writing", "write-*/quick-xml-serde", WRITE),
        ("validation / our reading", "check-*/validate", READ),
        ("typed parse, with validation / our reading", "check-*/typed-parse", READ),
        ("a comment at the end / our reading", "read-*/late-surprise", READ),
        ("our reading / quick-xml's event loop", READ, "floor-*/event-loop"),
    ] {
        row(title, &|size| time(over, size) / time(under, size));
    }
    let growth = medians["members/20000"] / medians["members/2000"] / 10.0;
    println!("{:64}{growth:10.2}", "time per member, 20,000 / 2,000");

    println!("\n{:44}{:>10}{:>10}{:>10}", "A whole PUBLISH, by its groups", 3, 30, 300);
    row("our receiving, in microseconds", &|size| time(RECEIVE, size) * 1e6);
    row("our sending, in microseconds", &|size| time(SEND, size) * 1e6);
    for (title, over, under) in [
        ("mailparse and serde / our receiving", "receive-*/quick-xml-serde", RECEIVE),
        ("mailparse and roxmltree / our receiving", "receive-*/roxmltree", RECEIVE),
        ("quick-xml's serde layer / our sending", "send-*/quick-xml-serde", SEND),
    ] {
        row(title, &|size| time(over, size) / time(under, size));
    }
    if cfg!(feature = "protection") {
        for (verb, job) in [("sending", "send"), ("receiving", "receive")] {
            let (protected, floor) = (format!("{job}-*/protected"), format!("{job}-*/floor"));
            row(&format!("{verb} it protected, in microseconds"), &|size| {
                time(&protected, size) * 1e6
            });
            row(&format!("{verb} it protected / its floor"), &|size| {
                time(&protected, size) / time(&floor, size)
            });
        }
    }

    println!("\n{:44}{:>20}{:>20}", "Nanoseconds a byte (times the plain read)", "small", "large");
    let for_each_byte = |group: &str, function: &str| {
        let job = jobs.iter().find(|job| job.group == group && job.function == function).unwrap();
        medians[&format!("{group}/{function}")] * 1e9 / job.bytes.unwrap() as f64
    };
    for Job { function, .. } in jobs.iter().filter(|job| job.group == "interface-small") {
        let [small, large] = ["interface-small", "interface-large"].map(|group| {
            let cost = for_each_byte(group, function);
            format!("{cost:.2} ({:.1})", cost / for_each_byte(group, "the plain read"))
        });
        println!("{function:44}{small:>20}{large:>20}");
    }

    println!("\nWhat a state costs with ten times as much");
    for (title, id, sizes) in [
        ("joining 100 groups / 10", "serve-*/groups", ["medium", "small"]),
        ("joining 1,000 groups / 100", "serve-*/groups", ["large", "medium"]),
        ("a list, with 10 clients / 1", "serve-*/clients", ["medium", "small"]),
        ("filling a group of 2,000 / 200", "serve-*/members", ["medium", "small"]),
        ("filling a group of 20,000 / 2,000", "serve-*/members", ["large", "medium"]),
        ("one join, with 2,000 members / 200", "serve-*/one-join", ["medium", "small"]),
        ("one join, with 20,000 members / 2,000", "serve-*/one-join", ["large", "medium"]),
    ] {
        let [larger, smaller] = sizes.map(|size| time(id, size));
        println!("{title:44}{:10.2}   ({:.1} microseconds)", larger / smaller, larger * 1e6);
    }
}
