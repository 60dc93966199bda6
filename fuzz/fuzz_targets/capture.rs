//! Bytes as a capture; and generated captures, whose messages are found again byte for byte.

#![no_main]
#![expect(dead_code, unused_imports, reason = "only the finding of messages is used here")]

#[path = "../../examples/inspect/input/mod.rs"]
mod input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match bytes {
    [mode @ 0..4, choices @ ..] => {
        let (file, sent) = support::captures::capture(
            &mut support::choices::Choices::new(choices),
            mode & 1 == 1,
            *mode > 1,
        );
        let whole = read(&file);
        whole.iter().for_each(|it| assert!(sent.contains(it), "{}", it.escape_ascii()));
        assert!(*mode > 1 || sent.iter().all(|it| whole.contains(it)));
    }
    // Packets, with a mark between them.
    [4, link, packets @ ..] => {
        let packets: Vec<_> = packets
            .split(|&byte| byte == 0xAB)
            .filter(|it| !it.is_empty())
            .map(<[u8]>::to_vec)
            .collect();
        read(&support::captures::pcap(
            support::captures::LINKS[usize::from(link % 5)],
            999,
            &packets,
        ));
    }
    _ => _ = read(bytes),
});

/// The messages that are whole.
fn read(file: &[u8]) -> Vec<Vec<u8>> {
    let (mut whole, (start, rest)) = (Vec::new(), file.split_at(file.len().min(12)));
    input::capture::read(start, rest, &mut |captured| {
        let flaw = captured.message().flaw;
        assert!(flaw.as_ref().is_none_or(|it| it.span.end <= captured.bytes.len()));
        whole.extend(flaw.is_none().then_some(captured.bytes));
        true
    });
    whole
}
