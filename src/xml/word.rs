//! Tests eight bytes at a time, since identifiers make up most of a body.
//!
//! A test returns the high bit of each byte that passes it.

const HIGH_BITS: u64 = each(0x80);

const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Eight bytes of input, the first one lowest.
#[derive(Clone, Copy)]
pub(super) struct Word(u64);

impl Word {
    /// Sets `bits` in each byte, so that one test serves bytes that differ only in them.
    pub(super) const fn with_bits(self, bits: u8) -> Self {
        Self(self.0 | each(bits))
    }

    /// For an ASCII limit. The answer for the bytes after the first that passes means nothing.
    pub(super) const fn below(self, limit: u8) -> u64 {
        self.0.wrapping_sub(each(limit)) & !self.0
    }

    /// For text that has no control character but white space.
    pub(super) const fn is_layout(self) -> u64 {
        // Without its high bit, no byte carries into the next.
        let is_above_space = (self.0 & !HIGH_BITS) + each(0x7F - b' ');
        !(is_above_space | self.0) & !self.below(1)
    }

    /// Exact as far as [`below`](Self::below) is.
    pub(super) const fn equal_to(self, byte: u8) -> u64 {
        Self(self.0 ^ each(byte)).below(1)
    }
}

/// The offset of the first byte at or after `from` that fails `test`, or the length.
/// NUL stands for the bytes past the end, and must fail.
#[inline(always)]
pub(super) fn skip_while(bytes: &[u8], from: usize, test: impl Fn(Word) -> u64) -> usize {
    let mut rest = &bytes[from..];
    loop {
        let (chunk, tail) = match rest.split_first_chunk() {
            Some((chunk, tail)) => (u64::from_le_bytes(*chunk), tail),
            None => (last_word(rest), rest),
        };
        let failed = !test(Word(chunk)) & HIGH_BITS;
        if failed != 0 {
            return bytes.len() - rest.len() + failed.trailing_zeros() as usize / 8;
        }
        rest = tail;
    }
}

#[cold]
fn last_word(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// `==` for names, which are too short to be worth a call to `memcmp`. On two empty strings that call can
/// take a hundred times as long as on others, since their pointers lead nowhere.
#[inline(always)]
pub(crate) fn is_same(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) -> bool {
    fn ends_match<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<N>() == right.first_chunk()
            && left.last_chunk::<N>() == right.last_chunk()
    }
    let (left, right) = (left.as_ref(), right.as_ref());
    left.len() == right.len()
        && match left.len() {
            0 => true,
            4..8 => ends_match::<4>(left, right),
            8..=16 => ends_match::<8>(left, right),
            _ => left == right,
        }
}

/// `any`, a chunk at a time. A fold with no early exit compiles to vector code; the last chunk may overlap.
#[inline(always)]
pub(crate) fn any_byte<const CHUNK: usize>(bytes: &[u8], test: impl Fn(u8) -> bool + Copy) -> bool {
    let in_chunk = |chunk: &[u8; CHUNK]| {
        chunk.iter().fold(0, |found, &byte| found | u8::from(test(byte))) != 0
    };
    match bytes.last_chunk() {
        Some(last) => in_chunk(last) || bytes.as_chunks().0.iter().any(in_chunk),
        None => bytes.iter().copied().any(test),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_odd_byte_is_seen_at_every_length_and_position() {
        for length in 0..70 {
            let plain = vec![b'a'; length];
            assert!(is_same(&plain, &plain) && !is_same(&plain, [&plain[..], b"a"].concat()));
            assert!(!any_byte::<16>(&plain, |byte| byte == b'b'));
            for position in 0..length {
                let mut odd = plain.clone();
                odd[position] = b'b';
                assert!(!is_same(&plain, &odd) && any_byte::<16>(&odd, |byte| byte == b'b'));
            }
        }
    }
}
