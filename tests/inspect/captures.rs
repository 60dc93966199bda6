//! Messages in captures.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::Value;

use crate::support::captures::*;
use crate::support::choices::Choices;
use crate::support::requests::any_request;
use crate::{inspect, is_first_sighting, objects};

fn for_seeds(count: usize, mut check: impl FnMut(&mut Choices)) {
    let (mut random, mut bytes) = (TestRng::deterministic_rng(RngAlgorithm::ChaCha), [0; 600]);
    for _ in 0..count {
        random.fill_bytes(&mut bytes);
        check(&mut Choices::new(&bytes));
    }
}

/// The status, and for each message that is no copy, its XML or its error.
fn read(input: &[u8]) -> (i32, Vec<Value>, String) {
    let (status, out, warnings) = inspect("--json -", input);
    let content = |message: &Value| match message["parts"].as_array() {
        Some(parts) if message["error"].is_null() => {
            parts.iter().map(|part| part["xml"].clone()).collect()
        }
        _ => message["error"]["code"].clone(),
    };
    (
        status,
        objects(&out).iter().filter(|message| is_first_sighting(message)).map(content).collect(),
        warnings,
    )
}

fn segments(port: u16, pieces: &[(usize, &[u8])]) -> Vec<Vec<u8>> {
    pieces
        .iter()
        .flat_map(|&(at, data)| ip(false, TCP, 0, &tcp(port, at as u32, 0, data), 65_000))
        .collect()
}

#[test]
fn a_request_cut_at_any_byte_into_two_segments_reads_the_same() {
    for_seeds(6, |choices| {
        let bytes = on_the_wire(&any_request(choices), 1);
        let cut = |at: usize| {
            let (first, second) = ((0, &bytes[..at]), (at, &bytes[at..]));
            [segments(at as u16, &[first, second]), segments(0x8000 + at as u16, &[second, first])]
                .concat()
        };
        let packets: Vec<_> = (1..bytes.len()).flat_map(cut).collect();
        let (_, out, warnings) = inspect("--json -", &pcap(101, 65_535, &packets));
        let whole = objects(&inspect("--json -", &bytes).1)[0]["parts"].clone();
        let messages = objects(&out);
        assert_eq!((messages.len(), &*warnings), (2 * (bytes.len() - 1), ""));
        for (message, packet) in
            messages.iter().zip((1..).step_by(4).flat_map(|first| [first, first + 3]))
        {
            assert_eq!((&message["parts"], &message["packet"]), (&whole, &packet.into()));
        }
    });
}

#[test]
fn disorder_changes_nothing_and_a_loss_is_never_silent() {
    for_seeds(240, |choices| {
        let [is_tcp, is_lossy] = choices.any();
        let (file, messages) = capture(choices, is_tcp, is_lossy);
        let (expected, (status, found, warnings)) = (read(&messages.concat()).1, read(&file));
        let (whole, cut): (Vec<_>, Vec<_>) = found.into_iter().partition(Value::is_array);
        assert!(whole.iter().all(|message| expected.contains(message)));
        let (is_noticed, is_short) =
            (status == 2 || !warnings.is_empty(), whole.len() < expected.len());
        // Nothing shows the loss of a whole datagram.
        assert!(is_noticed == is_short || (is_lossy && !is_tcp && is_short), "{cut:?} {warnings}");
        assert!(is_lossy || !is_short);
    });
}

#[test]
fn what_is_not_read_has_its_cause_and_a_next_step() {
    let notify = b"NOTIFY sip:a@b SIP/2.0\r\nEvent: presence\r\nContent-Type: application/pidf+xml\r\nContent-Length: 59\r\n\r\n<presence xmlns:m='urn:3gpp:ns:mcpttPresInfo:1.0' entity=''/>";
    let one =
        |protocol, data: &[u8], snapshot| pcap(101, snapshot, &ip(false, protocol, 0, data, 1480));
    let whole = one(UDP, &udp(notify), 999);
    for (file, cause, step) in [
        (one(UDP, &udp(notify), 96), "only the start of a packet", "-s 0"),
        (one(UDP, &udp(notify), 40), "only the start of a packet", "-s 0"),
        (one(UDP, &udp(&notify[..120]), 999), "Content-Length is 59", "sender's length"),
        (one(TCP, &tcp(9, 0, 0, &notify[..120]), 999), "ends inside this message", "longer"),
        (one(TCP, &tcp(9, 0, 0, &notify[30..]), 999), "began before", "earlier"),
        (one(TCP, &tcp(9, 0, 0, &notify[1..]), 999), "began before", "earlier"),
        (one(TCP, &tcp(9, 0, 0, b"\x17\x03\x03\0\x01x"), 999), "TLS", "log"),
        (one(50, &[1; 16], 999), "ESP", "P-CSCF"),
        (one(132, notify, 999), "SCTP", "OSI layer 7"),
        (pcap(9, 999, &[vec![0x45]]), "link type 9", "OSI layer 7"),
        (whole[..whole.len() - 1].to_vec(), "ends inside a packet", "stop the capture"),
        (pcap(1, 999, &[]), "no SIP message", "filter"),
    ] {
        let (status, out, _) = inspect("-", &file);
        assert!(status == 2 && out.contains(cause) && out.contains(step), "{cause}\n{out}");
    }
}

#[test]
fn a_message_that_is_lost_whole_from_a_connection_is_a_warning() {
    let ok = b"SIP/2.0 200 OK\r\nl: 0\r\n\r\n";
    let (status, out, _) =
        inspect("--deny-warnings -", &pcap(101, 999, &segments(9, &[(0, ok), (900, ok)])));
    assert!(
        status == 1 && out.contains("where whole messages may have been (at packet 2)"),
        "{out}"
    );
}

#[test]
fn so_is_the_last_one_if_the_other_end_acknowledged_it() {
    let mut sample = include_bytes!("../../examples/samples/trace.pcap").to_vec();
    let headers = 16 + 14 + 20 + 20;
    let [start, end] = ["PUBLISH sip:", "SIP/2.0 200 OK"]
        .map(|start| memchr::memmem::rfind(&sample, start.as_bytes()).unwrap() - headers);
    sample.drain(start..end);
    let (status, out, _) = inspect("--deny-warnings -", &sample);
    assert!(status == 1 && out.contains("where whole messages may have been"), "{out}");
}

#[test]
fn a_pcapng_block_that_is_not_read_is_named() {
    let capture = include_bytes!("../cases/captures/seg-tcp.pcapng");
    for (block_type, status) in [(2_u32, 2), (0x4242, 0)] {
        let block = [block_type, 16, 0, 16].map(u32::to_le_bytes).concat();
        let (found, out, _) = inspect("-", &[capture, &block[..]].concat());
        assert!(found == status && out.contains(&format!("pcapng type {block_type:#x}")), "{out}");
    }
}

#[test]
fn fragments_may_hold_an_authentication_header_or_destination_options() {
    let mut exchange = crate::exchange::Exchange::new();
    let datagram =
        udp(exchange.publish(&["yard"], "1").log().split_once('\n').unwrap().1.as_bytes());
    let authentication = [&[UDP, 4][..], &[7; 22]].concat();
    let options = vec![UDP, 0, 1, 4, 0, 0, 0, 0];
    for (is_v6, protocol, header) in
        [(false, 51, &authentication), (true, 51, &authentication), (true, 60, &options)]
    {
        let packets = ip(is_v6, protocol, 9, &[&header[..], &datagram].concat(), 256);
        let (status, out, _) = inspect("-", &pcap(1, 65_000, &packets));
        assert!(status == 0 && out.contains("kim joins 1 group"), "{out}");
    }
}

#[test]
fn any_token_is_a_method_in_a_datagram_and_in_a_stream() {
    let mut exchange = crate::exchange::Exchange::new();
    let join =
        exchange.publish(&["yard"], "1").log().split_once('\n').unwrap().1.trim_end().to_owned()
            + "\r\n";
    for method in ["!interesting-Method0123456789_*+`.%indeed'~", "x", "UNPUBLISH"] {
        let odd = format!("{method} sip:a@b SIP/2.0\r\nContent-Length: 0\r\n\r\n");
        let packet = |protocol, data: Vec<u8>| ip(false, protocol, 0, &data, 65_000);
        let datagrams =
            [packet(UDP, udp(odd.as_bytes())), packet(UDP, udp(join.as_bytes()))].concat();
        for packets in [datagrams, packet(6, tcp(5060, 1, 0x18, (odd + &join).as_bytes()))] {
            let (status, out, _) = inspect("-", &pcap(1, 65_000, &packets));
            assert!(status == 0 && out.contains("kim joins 1 group"), "{method}: {out}");
        }
    }
}
