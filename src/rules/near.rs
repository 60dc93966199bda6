//! Tells a slip of the pen from another name.

/// Whether `written` is `meant` or a near miss of it, letter case aside: one edit away, or two if
/// `meant` has eight letters or more.
pub(crate) fn is_near(written: &str, meant: &str) -> bool {
    is_within(if meant.len() < 8 { 1 } else { 2 }, written, meant.as_bytes())
}

/// An edit drops, adds or replaces a character, or swaps two neighbours. `meant` is ASCII.
fn is_within(edits: usize, written: &str, meant: &[u8]) -> bool {
    let is_same = |(left, right): &(u8, &u8)| left.eq_ignore_ascii_case(right);
    let shared = written.bytes().zip(meant).take_while(is_same).count();
    let (written, meant) = (&written[shared..], &meant[shared..]);
    let Some(edits) = edits.checked_sub(1) else {
        return written.is_empty() && meant.is_empty();
    };
    let after_one = &written[written.chars().next().map_or(0, char::len_utf8)..];
    let meant_after_one = meant.get(1..).unwrap_or_default();
    let is_swap = || match (written.split_at_checked(2), meant) {
        (Some((pair, written)), &[first, second, ref meant @ ..]) => {
            pair.as_bytes().eq_ignore_ascii_case(&[second, first])
                && is_within(edits, written, meant)
        }
        _ => false,
    };
    is_within(edits, after_one, meant_after_one)
        || is_within(edits, after_one, meant)
        || is_within(edits, written, meant_after_one)
        || is_swap()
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
