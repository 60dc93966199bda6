//! The three parties to the procedures.

use crate::macros::keywords;

keywords! {
    /// Who receives a request, for [`Parser::role`](crate::Parser::role).
    #[non_exhaustive]
    pub enum Role as "a role" {
        /// A user's device. It receives NOTIFYs of every kind, and nothing else.
        Client = "client",
        /// The server that serves a user. It receives per-user PUBLISHes and SUBSCRIBEs, and NOTIFYs
        /// about a group or an alias.
        Participating = "participating",
        /// The server that owns a group or an alias. It receives per-group and per-alias PUBLISHes
        /// and SUBSCRIBEs.
        Controlling = "controlling",
    }
}
