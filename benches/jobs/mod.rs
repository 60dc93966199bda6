//! What is timed: reading and writing, beside what a user would write instead, and the states.

#[cfg(feature = "serde")]
mod interfaces;
mod plain;
#[cfg(feature = "protection")]
mod protected;
mod publish;
mod serve;
mod tree;

use std::hint::black_box;

use mcptt_codec::body::{GroupDynamicData, UserAffiliation};
use mcptt_codec::procedure::Message;
use mcptt_codec::{Kind, Presence};
use quick_xml::events::Event;

use crate::common;

fn read_with_serde(bytes: &[u8]) -> Option<plain::Presence> {
    quick_xml::de::from_str(str::from_utf8(bytes).ok()?).ok()
}

fn write_with_serde(value: &impl serde::Serialize) -> String {
    let mut xml = String::with_capacity(1024);
    xml.push_str(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    quick_xml::se::to_writer(&mut xml, value).unwrap();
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
    let ours = Presence::parse(bytes).unwrap();
    let values: plain::Presence = (&ours).into();
    assert_eq!(read_with_serde(bytes).unwrap(), values);
    assert_eq!(tree::read(bytes).unwrap(), values);
    assert_eq!(write_with_serde(&values), ours.to_xml());
    assert!(ours.validate(None, None).is_empty());
}

/// A message joins its parts when its body is first asked for, and that belongs to the time of sending.
fn joined(message: Message) -> Message {
    black_box(message.body());
    message
}

pub struct Job {
    pub group: String,
    pub function: String,
    /// What one run reads or writes. A state's job has no such figure.
    pub bytes: Option<usize>,
    pub run: Box<dyn Fn()>,
}

/// Dropping the result is part of the time.
fn job<I: 'static, O>(
    group: &str,
    function: &str,
    bytes: impl Into<Option<usize>>,
    input: I,
    run: impl Fn(&I) -> O + 'static,
) -> Job {
    let run: Box<dyn Fn()> = Box::new(move || drop(black_box(run(black_box(&input)))));
    Job { group: group.to_owned(), function: function.to_owned(), bytes: bytes.into(), run }
}

fn jobs_for(size: &str, body: String) -> [Job; 9] {
    let [read, write, check, floor] =
        ["read", "write", "check", "floor"].map(|job| format!("{job}-{size}"));
    let bytes: &[u8] = body.into_bytes().leak();
    assert_all_agree(bytes);
    let document = Presence::parse(bytes).unwrap();
    let (length, written, kind) = (bytes.len(), document.to_xml().len(), document.kind());
    [
        job(&read, "quick-xml-serde", length, bytes, |bytes| read_with_serde(bytes)),
        job(&read, "mcptt-codec", length, bytes, |bytes| Presence::parse(bytes).unwrap()),
        job(&read, "late-surprise", length, [bytes, b"<!---->"].concat(), |bytes| {
            Presence::parse(bytes).unwrap()
        }),
        job(&read, "roxmltree", length, bytes, |bytes| tree::read(bytes)),
        if kind == Some(Kind::UserAffiliation) {
            job(&check, "typed-parse", length, bytes, |bytes| {
                UserAffiliation::parse(bytes).unwrap()
            })
        } else {
            job(&check, "typed-parse", length, bytes, |bytes| {
                GroupDynamicData::parse(bytes).unwrap()
            })
        },
        job(&check, "validate", length, document.clone(), move |document| {
            document.validate(kind, None)
        }),
        job(&floor, "event-loop", length, bytes, |bytes| count_events(bytes)),
        job(&write, "quick-xml-serde", written, plain::Presence::from(&document), write_with_serde),
        job(&write, "mcptt-codec", written, document, Presence::to_xml),
    ]
}

pub fn all() -> Vec<Job> {
    let mut jobs: Vec<Job> =
        common::sizes().into_iter().flat_map(|(size, body)| jobs_for(size, body)).collect();
    for members in [common::LARGE_MEMBERS, 10 * common::LARGE_MEMBERS] {
        let body = common::group(members);
        jobs.push(job("members", &members.to_string(), body.len(), body, |body| {
            GroupDynamicData::parse(body).unwrap()
        }));
    }
    for groups in [("small", 3), ("medium", 30), ("large", 300)] {
        jobs.extend(publish::jobs_for(groups));
        #[cfg(feature = "protection")]
        jobs.extend(protected::jobs_for(groups));
    }
    jobs.extend([("small", 10), ("medium", 100), ("large", 1000)].map(serve::groups));
    jobs.extend([("small", 1), ("medium", 10)].map(serve::clients));
    jobs.extend(
        [("small", 200), ("medium", 2000), ("large", 20_000)].into_iter().flat_map(serve::members),
    );
    #[cfg(feature = "serde")]
    jobs.extend(interfaces::all());
    jobs
}
