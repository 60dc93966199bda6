//! The seconds or the bytes that a header names.

/// A number that is too large counts as the largest (RFC 3261, 20.19).
pub(super) fn number(text: &str) -> Option<u32> {
    if text.is_empty() {
        return None;
    }
    text.bytes().try_fold(0_u32, |number, digit| {
        Some(number.saturating_mul(10).saturating_add(char::from(digit).to_digit(10)?))
    })
}
