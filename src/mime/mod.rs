//! Media types and multipart bodies (RFC 2046, 5.1). Knows nothing of MCPTT or XML.

mod join;
mod parameters;
mod part;
mod split;

pub use join::Multipart;
pub(crate) use join::join;
pub use parameters::parameter;
pub(crate) use parameters::{
    before_parameters, is_token, skip_comments, split_unquoted, unquote_prefix,
};
pub use part::Part;
pub(crate) use split::{Gap, Split, SplitPart, split};

#[cfg(feature = "protection")]
pub(crate) use part::PartProtection;
