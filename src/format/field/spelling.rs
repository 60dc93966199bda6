//! The one list of the misspellings that are tolerated, beside a change of letter case.

use crate::xml::is_same;

/// Each as written, then as meant.
type Misspellings = &'static [(&'static str, &'static str)];

/// The last is from 9A.2.1.2 step 6c, and the others from the first draft of 9A.3.1.2.
const ELEMENTS: Misspellings = &[
    ("funccntionalAlias", "functionalAlias"),
    ("funcntionalAlias", "functionalAlias"),
    ("functionalAliasID", "functionalAlias"),
    ("functionalaliasfunctionalAlias", "functionalAlias"),
];

/// From item 8 of the third list in 9.3.1.2, which writes attributes as if they were elements.
const ATTRIBUTES: Misspellings = &[("groupCallOnoing", "groupCallOngoing")];

/// From 7.2.2 step 6a and 7.2.3 step 4a, and the last from the affiliation procedures †.
const VALUES: Misspellings = &[
    ("auto-answer", "automatic"),
    ("manual-answer", "manual"),
    ("de-affiliating", "deaffiliating"),
];

/// Inlined, it comes down to comparing lengths for nearly every pair of names.
#[inline(always)]
fn means(misspellings: Misspellings, written: &str, meant: &str) -> bool {
    let is = |name: &str| {
        written.len() == name.len()
            && (is_same(written, name) || written.eq_ignore_ascii_case(name))
    };
    is(meant) || misspellings.iter().any(|&(wrong, right)| is(wrong) && meant == right)
}

#[inline]
pub(crate) fn means_element(written: &str, meant: &str) -> bool {
    means(ELEMENTS, written, meant)
}

#[inline]
pub(crate) fn means_attribute(written: &str, meant: &str) -> bool {
    means(ATTRIBUTES, written, meant)
}

#[inline]
pub(super) fn means_value(written: &str, meant: &str) -> bool {
    means(VALUES, written, meant)
}
