//! The character classes of XML 1.0, fifth edition.

use super::word::{any_byte, skip_while};

/// `S ::= (#x20 | #x9 | #xD | #xA)+`
pub(super) const fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

pub(super) fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

/// Removes XML white space from both ends.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    // The one ASCII space that XML lacks, the form feed, is no `Char` and never gets here.
    text.trim_ascii()
}

/// The offset of the first byte at or after `from` that is not white space.
pub(super) fn skip_space(bytes: &[u8], mut from: usize) -> usize {
    while bytes.get(from).is_some_and(|&byte| is_space(byte)) {
        from += 1;
    }
    from
}

/// `Char ::= #x9 | #xA | #xD | [#x20-#xD7FF] | [#xE000-#xFFFD] | [#x10000-#x10FFFF]`
pub(super) const fn is_char(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Finds the first character that is no `Char`.
pub(super) fn find_forbidden(text: &str) -> Option<(usize, char)> {
    // Tab and CR differ in one bit. 0xEF leads U+FFFE and U+FFFF.
    let is_suspect =
        |byte: u8| ((byte < b' ') & (byte | 4 != b'\r') & (byte != b'\n')) | (byte == 0xEF);
    // It is called for whole bodies, and for single identifiers.
    let bytes = text.as_bytes();
    let has_suspect = if bytes.len() < 64 {
        any_byte::<16>(bytes, is_suspect)
    } else {
        any_byte::<64>(bytes, is_suspect)
    };
    if !has_suspect {
        return None;
    }
    text.char_indices().find(|&(_, character)| !is_char(character))
}

/// `NameStartChar`, without the colon.
pub(super) const fn is_name_start(character: char) -> bool {
    matches!(character,
        'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// `NameChar`, without the colon.
pub(super) const fn is_name_char(character: char) -> bool {
    is_name_start(character)
        || matches!(character,
            '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// `NCName`: a name with no colon.
pub(crate) fn is_ncname(name: &str) -> bool {
    name.starts_with(is_name_start) && name.chars().all(is_name_char)
}

const IS_IN_ASCII_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte.is_ascii() {
        table[byte as usize] = is_name_char(byte as char);
        byte += 1;
    }
    table
};

/// The end of the `NCName` that starts at `from`, or `from` if none does.
#[inline(always)]
pub(super) fn skip_ncname(text: &str, from: usize) -> usize {
    let bytes = text.as_bytes();
    // A loop over a table beats one over words here: names are short, and their lengths repeat.
    let is_in_name = |byte: &u8| IS_IN_ASCII_NAME[usize::from(*byte)];
    let rest = &bytes[from..];
    // With a length that is known, the loop is unrolled and checks no bound.
    let in_chunk =
        rest.first_chunk::<24>().and_then(|chunk| chunk.iter().position(|byte| !is_in_name(byte)));
    let end =
        from + in_chunk.unwrap_or_else(|| rest.iter().take_while(|byte| is_in_name(byte)).count());
    // The rest of the grammar is rare in these bodies.
    if bytes.get(end).is_some_and(|&byte| byte >= 0x80) {
        return skip_any_ncname(text, from);
    }
    // The ASCII name characters below `A` are those that cannot start a name.
    if bytes.get(from).is_some_and(|&first| first >= b'A') { end } else { from }
}

#[cold]
fn skip_any_ncname(text: &str, from: usize) -> usize {
    let rest = &text[from..];
    if !rest.starts_with(is_name_start) {
        return from;
    }
    from + rest.find(|character| !is_name_char(character)).unwrap_or(rest.len())
}

/// Whether a byte may need care in a value: one below `(` (white space, quotes, `&`), `<` or `>`.
const fn needs_care(byte: u8) -> bool {
    (byte < b'(') | (byte == b'<') | (byte == b'>')
}

/// Whether no byte needs care.
#[inline]
pub(crate) fn is_ordinary(bytes: &[u8]) -> bool {
    !any_byte::<16>(bytes, needs_care)
}

/// The offset of the first byte at or after `from` that needs care; the length, if none does.
#[inline(always)]
pub(super) fn skip_ordinary(bytes: &[u8], from: usize) -> usize {
    skip_while(bytes, from, |word| !(word.below(b'(') | word.with_bits(b'<' ^ b'>').equal_to(b'>')))
}

/// The same, but it also passes what stands for itself in text or in a value that `quote` ends: a space,
/// the other quote, and the punctuation below `&`.
#[inline(always)]
pub(super) fn skip_literal(bytes: &[u8], mut from: usize, quote: u8) -> usize {
    loop {
        from = skip_ordinary(bytes, from);
        match bytes.get(from) {
            Some(&byte @ (b' '..=b'%' | b'\'')) if byte != quote => from += 1,
            _ => return from,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skip_ordinary_stops_at_the_same_bytes_in_every_position() {
        for byte in 0..=u8::MAX {
            for position in 0..19 {
                let mut bytes = [b'a'; 19];
                bytes[position] = byte;
                let stops = byte < b'(' || byte == b'<' || byte == b'>';
                assert_eq!(skip_ordinary(&bytes, 0), if stops { position } else { 19 }, "{byte}");
                assert_eq!(is_ordinary(&bytes), !stops, "{byte} at {position}");
            }
        }
    }

    #[test]
    fn skip_ncname_agrees_with_the_grammar() {
        for character in ('\0'..='\u{3100}').chain(['\u{FFFD}', '\u{EFFFF}', '\u{F0000}']) {
            for name in
                [format!("{character}a"), format!("a{character}"), format!("a-{character}0bcdefgh")]
            {
                assert_eq!(skip_ncname(&name, 0) == name.len(), is_ncname(&name), "{name:?}");
            }
        }
    }
}
