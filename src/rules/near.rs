//! Tells a slip of the pen from another name.

use std::str::Chars;

/// Whether `written` is `meant` or a near miss of it, letter case aside: one edit away, or two if
/// `meant` has eight letters or more.
#[inline]
pub(crate) fn is_near(written: &str, meant: &str) -> bool {
    let edits = if meant.len() < 8 { 1 } else { 2 };
    // An edit changes the length by one character, which has at most four bytes.
    let difference = written.len().abs_diff(meant.len());
    let may_be_near = difference <= edits
        || (difference <= 4 * edits && !(written.is_ascii() && meant.is_ascii()));
    may_be_near && is_within(edits, written.chars(), meant.chars())
}

/// An edit drops, adds or replaces a character, or swaps two neighbours.
fn is_within(edits: usize, mut written: Chars<'_>, mut meant: Chars<'_>) -> bool {
    let next = |text: &mut Chars<'_>| text.next().map(|letter| letter.to_ascii_lowercase());
    loop {
        let (whole_written, whole_meant) = (written.clone(), meant.clone());
        let (left, right) = (next(&mut written), next(&mut meant));
        if left != right {
            let Some(edits) = edits.checked_sub(1) else { return false };
            let is_replaced = || is_within(edits, written.clone(), meant.clone());
            let is_added = || is_within(edits, written.clone(), whole_meant);
            let is_dropped = || is_within(edits, whole_written, meant.clone());
            let is_swapped = || {
                let (mut written, mut meant) = (written.clone(), meant.clone());
                (next(&mut written), next(&mut meant)) == (right, left)
                    && is_within(edits, written, meant)
            };
            return is_replaced() || is_added() || is_dropped() || is_swapped();
        } else if left.is_none() {
            return true;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::is_near;

    #[test]
    fn short_names_allow_one_edit_and_long_ones_two() {
        for written in ["status", "STATUS", "staus", "statuss", "stätus", "sattus", "tatus"] {
            assert!(is_near(written, "status"), "{written}");
        }
        for written in ["state", "", "stat", "mqstatus"] {
            assert!(!is_near(written, "status"), "{written}");
        }
        assert!(is_near("afilation", "affiliation") && !is_near("afilaton", "affiliation"));
    }
}
