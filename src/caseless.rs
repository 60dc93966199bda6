//! Compares names whose ASCII letter case does not count.

/// Most peers use the usual spelling, and the exact comparison is the quicker one.
#[inline]
pub(crate) fn eq(text: &str, name: &str) -> bool {
    text == name || text.eq_ignore_ascii_case(name)
}

/// What follows `name`, in whatever case `text` starts with it.
#[inline]
pub(crate) fn strip_prefix<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(name.len())?;
    eq(start, name).then_some(rest)
}
