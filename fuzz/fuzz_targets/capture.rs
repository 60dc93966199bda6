//! Bytes as a capture, whose exchanges are followed; and generated captures, whose messages are found again byte for byte.

#![no_main]
#![expect(dead_code, unused_imports, reason = "nothing is printed here")]

#[path = "../../examples/inspect/follow/mod.rs"]
mod follow;
#[path = "../../examples/inspect/input/mod.rs"]
mod input;
#[path = "../../examples/inspect/ours.rs"]
mod ours;

use follow::repeats::Sighting;
use follow::{End, Follower, Request};
use input::capture::{Captured, Network, Next, Records};
use input::message::Place;
use mcptt_codec::Parser;
use support::captures::{LINKS, capture, pcap};
use support::choices::Choices;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match bytes {
    [mode @ 0..4, choices @ ..] => {
        let (is_tcp, is_lossy) = (mode & 1 == 1, *mode > 1);
        let (file, sent) = capture(&mut Choices::new(choices), is_tcp, is_lossy);
        let whole = read(&file);
        assert!(whole.iter().all(|message| sent.contains(message)));
        assert!(is_lossy || sent.iter().all(|message| whole.contains(message)));
    }
    // Packets, with a mark between them.
    [4, link, packets @ ..] => {
        let packets = packets.split(|&byte| byte == 0xAB).filter(|packet| !packet.is_empty());
        let packets: Vec<_> = packets.map(<[u8]>::to_vec).collect();
        read(&pcap(LINKS[usize::from(link % 5)], 999, &packets));
    }
    _ => _ = read(bytes),
});

/// Returns the messages that are whole.
fn read(file: &[u8]) -> Vec<Vec<u8>> {
    let (mut records, mut network) = (Records::new(file), Network::default());
    let mut place = Place { file: 0, number: 0 };
    loop {
        match records.next() {
            Ok(Next::Packet(packet)) => {
                place.number += 1;
                network.packet(place, packet);
            }
            Ok(Next::Nothing | Next::UnreadBlock(_)) => {}
            Ok(Next::End | Next::Cut) | Err(_) => break,
        }
    }
    network.finish();

    let (mut whole, mut follower) = (Vec::new(), Follower::new(End::Capture { millis: 0 }));
    for captured in network.wire.found {
        follow(&captured, &mut follower);
        match captured.message().flaw {
            Some(flaw) => assert!(flaw.span.end <= captured.bytes.len()),
            None => whole.push(captured.bytes),
        }
    }
    let (failures, _) = follower.finish(None);
    assert!(failures.iter().all(|failure| failure.place <= place));
    whole
}

fn follow(captured: &Captured, follower: &mut Follower) {
    let (message, origin) = (captured.message(), captured.origin);
    let moment = follower.reach(origin.packet, origin.time.as_millis().try_into().ok());
    if let Some(answer) = message.final_answer(origin.packet) {
        follower.answer(&answer);
    }
    let Some(method) = ours::followed_method(&message) else { return };
    let seen = follower.see(&message, moment);
    if seen.sighting == Sighting::First {
        let headers = message.headers.iter().map(|header| (header.name, &*header.value));
        let examined = Parser::lenient().examine_request(method, headers, &message.body.bytes).ok();
        let request = Request {
            message: &message,
            moment,
            key: seen.request,
            examined: examined.as_ref(),
            is_valid: true,
            answer: None,
        };
        follower.request(method, &request);
    }
}
