//! From a method, headers and bytes to a typed request.
//!
//! | Step | File | What it does |
//! |---|---|---|
//! | 1 | `headers` | Reads Event, Expires and the other headers that matter |
//! | 2 | `body`, `part` | Splits the body, and reads each MC part into a document |
//! | 3 | `decrypting` | With keys, verifies the signatures and decrypts the values |
//! | 4 | `contents` | Picks the info part, the filter and the main body, and checks that they fit together |
//! | 5 | `unread_parts` | Checks that nothing was sent as an MC part and not read as one |
//! | 6 | `classify`, `role` | Finds which request of the procedures it is, and checks it against the receiver's role |
//! | 7 | `required` | Checks that it has the parameters that this procedure needs |
//! | 8 | `consistency` | Compares what the headers and the parts say |
//! | 9 | `examine` | Runs steps 4 to 8, then the construction rules of each part |
//! | 10 | `received`, `incoming` | Makes the [`Incoming`], or the error with its response |
//!
//! A response goes through the same steps, from `response` and `response_headers`.

mod body;
mod classify;
mod consistency;
mod contents;
#[cfg(feature = "protection")]
mod decrypting;
mod error;
mod examine;
mod findings;
mod headers;
mod incoming;
mod key_owner;
mod number;
mod part;
mod received;
mod required;
mod response;
mod response_headers;
mod role;
mod subscription_state;
mod unread_parts;

pub use classify::Classified;
#[cfg(feature = "protection")]
pub use decrypting::Decrypting;
pub use error::RequestError;
pub use examine::ExaminedRequest;
pub use incoming::Incoming;
#[cfg(feature = "protection")]
pub(crate) use key_owner::KeyOwner;
pub use part::ExaminedPart;
pub use received::Received;
pub use response::{ReceivedResponse, ResponseError};
pub use subscription_state::{SubscriptionState, Substate};
