//! What the lists of repairs and of violations share.

use std::fmt;

/// The most findings that a list holds. It counts the rest.
pub(crate) const LIST_CAP: usize = 100;

/// Writes a line for each finding, with no line end after the last.
pub(crate) fn write_lines(
    formatter: &mut fmt::Formatter<'_>,
    findings: &[impl fmt::Display],
    omitted: usize,
) -> fmt::Result {
    let mut line_end = "";
    for finding in findings {
        write!(formatter, "{line_end}{finding}")?;
        line_end = "\n";
    }
    if omitted > 0 {
        write!(formatter, "{line_end}and {omitted} more")?;
    }
    Ok(())
}
