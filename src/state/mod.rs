//! What the client's state and the servers' states share: time, bounds, and what they ask of a stack.

mod action;
pub(crate) mod bounds;
mod clock;
mod config;
mod event;
mod notification;
mod time;
mod timetable;

pub use action::{Action, Outgoing, Transaction};
pub(crate) use clock::Clock;
pub use config::Config;
pub use event::{Event, EventKind};
pub use notification::Update;
pub(crate) use notification::{echo_of, notify_subscriber};
pub(crate) use time::{StepBack, Time, earliest};
pub(crate) use timetable::{Timed, Timetable};
