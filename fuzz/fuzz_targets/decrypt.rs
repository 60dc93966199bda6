//! Bytes as the plain text of a value, and as encrypted parameters.

#![no_main]

use mcptt_codec::Confidentiality;

libfuzzer_sys::fuzz_target!(|input: &[u8]| match str::from_utf8(input) {
    Ok(parameters) if parameters.starts_with("<mcptt-") => {
        if let Ok(received) = support::protection::subscribe(parameters) {
            assert!(!matches!(received.confidentiality, Confidentiality::Encrypted { .. }));
            let target = received.info.and_then(|info| info.request_uri);
            assert!(
                target.is_none_or(|target| target.value().is_some_and(|id| !id.is_protected()))
            );
        }
    }
    _ => support::protection::check_plain_text(input),
});
