//! The parts of a [`Presence`](crate::Presence) document: RFC 3863, with the affiliation (9.3.1.2)
//! and functional alias (9A.3.1.2) extensions.
//!
//! A document holds whatever was sent, so every field is optional and each element has its
//! [`Extensions`](crate::extension::Extensions). To build a part, start from its `default()`
//! or `new`, and set the fields.
//!
//! | To read or change | Use |
//! |---|---|
//! | One client's or one member's entries | [`Tuple`], and its [`Status`] |
//! | An affiliation to a group | [`Affiliation`] |
//! | A member's alias, in a per-group body | [`AffiliationAlias`] |
//! | An entry of an alias body | [`FunctionalAlias`] |
//! | A group's emergency state, or its ongoing call | [`GroupStatus`], [`AdditionalData`] |

pub(crate) mod model;
pub(crate) mod names;
mod read;
mod shortcut;
mod turns;
mod write;

pub use crate::value::{Basic, Family, Priority};
pub use model::{
    AdditionalData, Affiliation, AffiliationAlias, Contact, FunctionalAlias, GroupStatus, Note,
    Status, Tuple,
};
pub(crate) use names::{Known, attr};
pub(crate) use read::read;
pub(crate) use turns::Shortcut;
pub(crate) use write::PresenceWriter;
