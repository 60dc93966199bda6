//! The layers around SIP that the captures in `tests/cases` do not have.

use crate::exchange::Exchange;
use crate::inspect;
use crate::support::captures::{TCP, UDP, ip, pcap, tcp, udp};

const ESP: u8 = 50;
const GRE: u8 = 47;

fn publish() -> Vec<u8> {
    Exchange::new().publish(&["yard"], "1").messages.remove(0).1.into_bytes()
}

fn packet(protocol: u8, data: &[u8]) -> Vec<u8> {
    ip(false, protocol, 0, data, 65_000).remove(0)
}

fn null_esp(protocol: u8, data: &[u8], icv_bytes: usize) -> Vec<u8> {
    let padding: Vec<u8> = (1..=(4 - (data.len() + 2) % 4) as u8).collect();
    let trailer = [padding.len() as u8, protocol];
    [&[0, 0, 1, 7, 0, 0, 0, 1], data, &padding, &trailer, &vec![0xA5; icv_bytes]].concat()
}

fn hep3(message: &[u8]) -> Vec<u8> {
    let chunk = |kind: u16, value: &[u8]| {
        [&[0, 0], &kind.to_be_bytes(), &(6 + value.len() as u16).to_be_bytes(), value].concat()
    };
    let chunks = [
        chunk(3, &[10, 0, 0, 1]),
        chunk(4, &[10, 0, 0, 2]),
        chunk(7, &[0, 7]),
        chunk(8, &[0, 8]),
        chunk(15, message),
    ]
    .concat();
    [b"HEP3", &(6 + chunks.len() as u16).to_be_bytes()[..], &chunks].concat()
}

fn assert_is_read(name: &str, packets: &[Vec<u8>]) -> String {
    let (status, out, _) = inspect("--deny-warnings -", &pcap(101, 65_535, packets));
    assert!(status == 0 && out.matches("kim joins 1 group").count() == 1, "{name}\n{out}");
    out
}

#[test]
fn tunnels_are_opened() {
    let (datagram, segment) = (udp(&publish()), tcp(9, 0, 0, &publish()));
    let inner = packet(UDP, &datagram);
    let frame = [&[2; 12][..], &[8, 0], &inner].concat();
    let behind_nat = null_esp(4, &inner, 16);
    let nat_header =
        [&[0x11, 0x94, 0x11, 0x94][..], &(8 + behind_nat.len() as u16).to_be_bytes(), &[0; 2]]
            .concat();
    for (name, protocol, data) in [
        ("TCP in ESP", ESP, null_esp(TCP, &segment, 12)),
        ("UDP in ESP with SHA-256", ESP, null_esp(UDP, &datagram, 16)),
        ("ESP's tunnel behind a NAT", UDP, [nat_header, behind_nat].concat()),
        ("IP in IP", 4, inner.clone()),
        ("GRE", GRE, [&[0, 0, 8, 0][..], &inner].concat()),
        ("GRE with a key", GRE, [&[0x20, 0, 0x65, 0x58, 0, 0, 0, 9][..], &frame].concat()),
        ("ERSPAN type I", GRE, [&[0, 0, 0x88, 0xBE][..], &frame].concat()),
        (
            "ERSPAN type III",
            GRE,
            [&[0x10, 0, 0x22, 0xEB, 0, 0, 0, 1, 0x20][..], &[0; 11], &frame].concat(),
        ),
    ] {
        assert_is_read(name, &[packet(protocol, &data)]);
    }
}

#[test]
fn hep_gives_its_own_addresses_in_each_version_and_over_tcp() {
    let version_3 = hep3(&publish());
    let (first, second) = version_3.split_at(100);
    let old_header = |version: u8| [version, 16, 2, 17, 0, 7, 0, 8, 10, 0, 0, 1, 10, 0, 0, 2];
    for (name, packets) in [
        ("version 1", vec![packet(UDP, &udp(&[&old_header(1)[..], &publish()].concat()))]),
        (
            "version 2",
            vec![packet(UDP, &udp(&[&old_header(2)[..], &[0; 12], &publish()].concat()))],
        ),
        ("over TCP", vec![packet(TCP, &tcp(9, 0, 0, first)), packet(TCP, &tcp(9, 100, 0, second))]),
    ] {
        assert!(assert_is_read(name, &packets).contains("10.0.0.1:7 > 10.0.0.2:8"), "{name}");
    }
}

#[test]
fn a_folded_content_length_frames_a_stream() {
    let folded =
        String::from_utf8(publish()).unwrap().replace("Content-Length: ", "Content-Length:\r\n ");
    let stream = folded + "OPTIONS sip:a@b SIP/2.0\r\nl: 0\r\n\r\n";
    assert_is_read("folded", &[packet(TCP, &tcp(9, 0, 0, stream.as_bytes()))]);
}

#[test]
fn a_layer_that_is_not_read_is_an_error_with_a_sign_of_sip_and_else_a_note() {
    for (port, status, label) in [(443, 0, "note"), (5061, 2, "error")] {
        let packets =
            [packet(UDP, &udp(&publish())), packet(TCP, &tcp(port, 0, 0, b"\x17\x03\x03\0\x01x"))];
        let (found, out, _) = inspect("-", &pcap(101, 65_535, &packets));
        let is_named = out.contains(&format!("{label}: 1 packet of TLS cannot be read"));
        assert!(found == status && is_named && out.contains("OSI layer 7"), "{out}");
    }
}
