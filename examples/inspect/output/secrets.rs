//! Masks access tokens, in documents and in source text, which may be misspelt, cut or not well-formed.

use std::ops::Range;

use mcptt_codec::PartDocument;

/// `write` gives a document's XML. serde withholds each token, so the document is taken through that.
pub fn xml(
    document: &PartDocument,
    shows_tokens: bool,
    write: fn(&PartDocument) -> String,
) -> String {
    let xml = write(document);
    let lower_case = xml.to_ascii_lowercase();
    if shows_tokens || !["token", "acces"].iter().any(|word| lower_case.contains(word)) {
        return xml;
    }
    // No XML gets the library's own placeholder.
    let stored =
        serde_json::to_string(document).unwrap_or_default().replace("[withheld]", "(withheld)");
    serde_json::from_str(&stored)
        .map_or_else(|_| "<!-- withheld -->".to_owned(), |masked| write(&masked))
}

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
