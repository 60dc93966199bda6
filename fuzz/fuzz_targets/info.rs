//! Bytes as the parameters of an info part: read, checked, written and read again.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let start = b"<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params>";
    let whole = input.starts_with(b"<?xml");
    support::parts::check_bytes(&if whole {
        input.to_vec()
    } else {
        [start, input, b"</mcptt-Params></mcpttinfo>"].concat()
    });
});
