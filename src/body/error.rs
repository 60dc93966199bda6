//! Why there is no typed body.

use std::fmt;

use crate::diagnostic::{ParseError, Repairs};
use crate::rules::Violations;
use crate::value::Kind;

/// Why bytes did not give a typed body. A server answers either case with 400 and changes nothing.
///
/// ```
/// use mcptt_codec::{BodyError, Rule, body::UserAliases};
///
/// let Err(BodyError::Invalid(invalid)) = UserAliases::parse("<presence entity='sip:a@example.org'/>") else {
///     panic!("a body without its tuple is not an empty list");
/// };
/// assert_eq!(invalid.violations()[0].rule(), Rule::UserAliasesTuples);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BodyError {
    /// The reader refused the input.
    #[error(transparent)]
    Refused(#[from] ParseError),
    /// The input was read, and breaks a rule at error level.
    #[error(transparent)]
    Invalid(#[from] InvalidBody),
}

/// A document that cannot be trusted as the kind that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct InvalidBody(Box<(Kind, Violations, Repairs)>);

impl InvalidBody {
    pub(super) fn new(kind: Kind, violations: Violations, repairs: Repairs) -> Self {
        Self(Box::new((kind, violations, repairs)))
    }

    /// The kind that was asked for.
    #[must_use]
    pub fn kind(&self) -> Kind {
        self.0.0
    }

    /// The errors, with any warnings.
    #[must_use]
    pub fn violations(&self) -> &Violations {
        &self.0.1
    }

    /// The repairs that reading the document took.
    #[must_use]
    pub fn repairs(&self) -> &Repairs {
        &self.0.2
    }
}

/// Names the first error, and counts the other violations.
impl fmt::Display for InvalidBody {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "not a valid {} body", self.kind())?;
        if let Some(first) = self.violations().errors().next() {
            write!(formatter, ": {} at {}: {}", first.rule(), first.path(), first.message())?;
        }
        match self.violations().len() + self.violations().omitted() {
            0 | 1 => Ok(()),
            count => write!(formatter, " (and {} more)", count - 1),
        }
    }
}
