//! Masks access tokens in source text, which may be misspelt, cut or not well-formed.

use std::ops::Range;

const SEPARATORS: &[u8] = b"<>/=\"': \t\r\n";

/// Each word between the tags of a token, or after its start tag if that has no end, but for the markup that belongs there.
pub fn find(xml: &[u8]) -> Vec<Range<usize>> {
    let (mut secrets, mut is_inside, mut start) = (Vec::new(), false, 0);
    for word in xml.split(|byte| SEPARATORS.contains(byte)) {
        let (before, span) = (&xml[..start], start..start + word.len());
        start = span.end + 1;
        let has = |mark: &str| {
            word.windows(mark.len()).any(|piece| piece.eq_ignore_ascii_case(mark.as_bytes()))
        };
        let is_name =
            word.len() < 24 && word.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(b"mc"));
        let after = xml[span.end..].trim_ascii_start();
        if is_name
            && (has("acces") || has("token"))
            && !after.starts_with(b"@")
            && !word.contains(&b'@')
        {
            let is_end_tag =
                before.iter().rev().take(40).find(|byte| b"</> ".contains(byte)) == Some(&b'/');
            is_inside = !is_end_tag && !after.starts_with(b"/>");
        } else if is_inside && !word.is_empty() {
            let is_prefix =
                after.starts_with(b":") && (before.ends_with(b"<") || before.ends_with(b"</"));
            let is_wrapper = is_name && (word.ends_with(b"String") || word.ends_with(b"URI"));
            if !is_prefix && !is_wrapper && !matches!(word, b"type" | b"Normal" | b"Encrypted") {
                secrets.push(span);
            }
        }
    }
    secrets
}
