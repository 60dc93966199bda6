//! Times reading and writing beside what a user would write instead.

#[path = "../common/mod.rs"]
mod common;
mod plain;
mod ratios;
mod tree;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use mcptt_codec::body::{GroupDynamicData, UserAffiliation};
use mcptt_codec::{Kind, Presence};
use quick_xml::events::Event;

fn read_with_serde(bytes: &[u8]) -> plain::Presence {
    quick_xml::de::from_str(str::from_utf8(bytes).unwrap()).unwrap()
}

fn write_with_serde(presence: &plain::Presence) -> String {
    let mut xml: String = String::with_capacity(1024);
    xml.push_str(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    quick_xml::se::to_writer(&mut xml, presence).unwrap();
    xml
}

/// Finds each tag, and neither splits its attributes nor checks anything.
fn count_events(bytes: &[u8]) -> usize {
    let mut reader: quick_xml::Reader<&[u8]> =
        quick_xml::Reader::from_str(str::from_utf8(bytes).unwrap());
    std::iter::from_fn(|| Some(reader.read_event().unwrap()).filter(|event| *event != Event::Eof))
        .count()
}

fn assert_all_agree(bytes: &[u8]) {
    let ours: Presence = Presence::parse(bytes).unwrap();
    let values: plain::Presence = (&ours).into();
    assert_eq!(read_with_serde(bytes), values);
    assert_eq!(tree::read(bytes).unwrap(), values);
    assert_eq!(write_with_serde(&values), ours.to_xml());
    assert!(ours.validate(None, None).is_empty());
}

/// Dropping the result is part of the time.
fn time<I: ?Sized, O>(
    criterion: &mut Criterion,
    id: (&str, &str),
    bytes: usize,
    input: &I,
    run: impl Fn(&I) -> O,
) {
    criterion
        .benchmark_group(id.0)
        .throughput(Throughput::Bytes(bytes as u64))
        .bench_function(id.1, |bencher| bencher.iter(|| run(black_box(input))));
}

fn reading(criterion: &mut Criterion, size: &str, bytes: &[u8]) {
    let [read, check, floor] = ["read", "check", "floor"].map(|job| format!("{job}-{size}"));
    let length: usize = bytes.len();
    time(criterion, (&read, "quick-xml-serde"), length, bytes, read_with_serde);
    time(criterion, (&read, "roxmltree"), length, bytes, tree::read);
    time(criterion, (&read, "mcptt-codec"), length, bytes, |bytes| Presence::parse(bytes).unwrap());

    let document: Presence = Presence::parse(bytes).unwrap();
    let (kind, typed): (Option<Kind>, (&str, &str)) = (document.kind(), (&check, "typed-parse"));
    if kind == Some(Kind::UserAffiliation) {
        time(criterion, typed, length, bytes, |bytes| UserAffiliation::parse(bytes).unwrap());
    } else {
        time(criterion, typed, length, bytes, |bytes| GroupDynamicData::parse(bytes).unwrap());
    }
    time(criterion, (&check, "validate"), length, &document, |document| {
        document.validate(kind, None)
    });
    time(criterion, (&floor, "event-loop"), length, bytes, count_events);
}

fn writing(criterion: &mut Criterion, size: &str, bytes: &[u8]) {
    let document: Presence = Presence::parse(bytes).unwrap();
    let (write, length): (String, usize) = (format!("write-{size}"), document.to_xml().len());
    time(criterion, (&write, "quick-xml-serde"), length, &(&document).into(), write_with_serde);
    time(criterion, (&write, "mcptt-codec"), length, &document, Presence::to_xml);
}

fn main() {
    let run: ratios::Run = ratios::Run::start();
    let criterion: &mut Criterion = &mut Criterion::default()
        .warm_up_time(Duration::from_secs(1))
        .measurement_time(Duration::from_secs(3))
        .output_directory(&run.directory)
        .configure_from_args();
    for (size, body) in common::sizes() {
        assert_all_agree(body.as_bytes());
        reading(criterion, size, body.as_bytes());
        writing(criterion, size, body.as_bytes());
    }
    for members in [common::LARGE_MEMBERS, 10 * common::LARGE_MEMBERS] {
        let body: String = common::group(members);
        let id: (&str, &str) = ("members", &members.to_string());
        time(criterion, id, body.len(), &body, |body| GroupDynamicData::parse(body).unwrap());
    }
    run.print();
}
