//! Bytes as a filter or as one expression: read, checked, written and read again.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let start = b"<filter-set xmlns='urn:ietf:params:xml:ns:simple-filter'><ns-bindings>\
        <ns-binding prefix='pidf' urn='urn:ietf:params:xml:ns:pidf'/></ns-bindings><filter><what><include>";
    let whole = input.starts_with(b"<");
    support::parts::check_bytes(&if whole {
        input.to_vec()
    } else {
        [start, input, b"</include></what></filter></filter-set>"].concat()
    });
});
