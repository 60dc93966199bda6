//! Following a subscription.

mod bodies;
mod change;
mod state;

pub use change::{Change, changes};
pub use state::{AffiliationState, AliasState};
