//! Tests eight bytes at a time, since names and identifiers make up most of a body.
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

    /// For ASCII bounds. The answer for the bytes after a non-ASCII one means nothing.
    pub(super) const fn within(self, first: u8, last: u8) -> u64 {
        self.0.wrapping_add(each(0x80 - first)) & !self.0.wrapping_add(each(0x7F - last)) & !self.0
    }

    /// For an ASCII limit. The answer for the bytes after the first that passes means nothing.
    pub(super) const fn below(self, limit: u8) -> u64 {
        self.0.wrapping_sub(each(limit)) & !self.0
    }

    /// Exact as far as [`below`](Self::below) is.
    pub(super) const fn equal_to(self, byte: u8) -> u64 {
        Self(self.0 ^ each(byte)).below(1)
    }
}

/// The offset of the first byte at or after `from` that fails `test`, or the length.
/// NUL stands for the bytes past the end, and must fail.
#[inline(always)]
pub(super) fn skip_while(bytes: &[u8], mut from: usize, test: impl Fn(Word) -> u64) -> usize {
    loop {
        let word = match bytes.get(from..from + 8).and_then(<[u8]>::first_chunk) {
            Some(chunk) => u64::from_le_bytes(*chunk),
            None => last_word(bytes, from),
        };
        let failed = !test(Word(word)) & HIGH_BITS;
        if failed != 0 {
            return from + failed.trailing_zeros() as usize / 8;
        }
        from += 8;
    }
}

#[cold]
fn last_word(bytes: &[u8], from: usize) -> u64 {
    bytes.iter().skip(from).rfold(0, |word, &byte| word << 8 | u64::from(byte))
}
