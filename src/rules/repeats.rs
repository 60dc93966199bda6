//! Finds the identifiers that stand twice in a list, with one sort.

use std::collections::HashMap;

use crate::value::Identifier;

/// The index of each item whose key an earlier one has, with the index of that one.
#[inline]
pub(crate) fn find_repeats<'a, T>(
    items: &'a [T],
    key: impl Fn(&'a T) -> Option<&'a Identifier>,
) -> Vec<(usize, usize)> {
    if items.len() < 2 {
        return Vec::new();
    }
    // Nearly every list has no repeat, which cheap fingerprints can prove.
    let mut fingerprints = Vec::with_capacity(items.len());
    fingerprints.extend(items.iter().filter_map(&key).map(fingerprint));
    fingerprints.sort_unstable();
    if fingerprints.is_sorted_by(|left, right| left < right) {
        return Vec::new();
    }
    // A sender can make fingerprints collide, but not the keyed hashes of this map.
    let mut firsts = HashMap::new();
    let repeat = |(index, item): (usize, &'a T)| {
        let first = *firsts.entry(key(item)?).or_insert(index);
        (first != index).then_some((index, first))
    };
    items.iter().enumerate().filter_map(repeat).collect()
}

/// Equal for equal identifiers, since it ignores the bit that tells letter cases apart.
fn fingerprint(id: &Identifier) -> u64 {
    const CASE_BITS: u64 = u64::from_le_bytes([0x20; 8]);
    const ODD_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |hash: u64, word: u64| {
        (hash.rotate_left(23) ^ (word | CASE_BITS)).wrapping_mul(ODD_MULTIPLIER)
    };
    let text = id.unescaped();
    let (words, rest) = text.as_bytes().as_chunks::<8>();
    let short = || rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let last = text.as_bytes().last_chunk().map_or_else(short, |&word| u64::from_le_bytes(word));
    words.iter().map(|&word| u64::from_le_bytes(word)).chain([last]).fold(0, mix)
}
