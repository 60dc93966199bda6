//! One state, with the SIP stack that drives it.

use chrono::{DateTime, Utc};
use mcptt_codec::client::Client;
use mcptt_codec::server::{Action, ControlledAlias, ControlledGroup, ServedUser};

use super::stack::Stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Address {
    /// A user's number, and the client's.
    Client(usize, usize),
    User(usize),
    Group(usize),
    Alias(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Client(Client),
    User(ServedUser),
    Group(ControlledGroup),
    Alias(ControlledAlias),
}

/// The four states have methods of the same names.
macro_rules! for_any {
    ($state:expr, $inner:ident => $call:expr) => {
        match $state {
            State::Client($inner) => $call,
            State::User($inner) => $call,
            State::Group($inner) => $call,
            State::Alias($inner) => $call,
        }
    };
}

impl State {
    pub fn poll_timeout(&self) -> Option<DateTime<Utc>> {
        for_any!(self, state => state.poll_timeout())
    }

    pub fn handle_timeout(&mut self, now: DateTime<Utc>) {
        for_any!(self, state => state.handle_timeout(now))
    }

    pub fn poll_action(&mut self) -> Option<Action> {
        for_any!(self, state => state.poll_action())
    }

    /// A controlling function subscribes to nothing.
    pub fn resubscribe(&mut self, now: DateTime<Utc>) {
        match self {
            Self::Client(client) => client.resubscribe(now),
            Self::User(user) => user.resubscribe(now),
            Self::Group(_) | Self::Alias(_) => {}
        }
    }

    pub fn check_positional_formats(&self) {
        for_any!(self, state => super::super::round_trip::check_positional_formats(state))
    }

    pub fn to_json(&self) -> String {
        for_any!(self, state => serde_json::to_string(state).unwrap())
    }

    /// Reads a state of the same sort as this one.
    pub fn load(&mut self, json: &str) -> serde_json::Result<()> {
        for_any!(self, state => *state = serde_json::from_str(json)?);
        Ok(())
    }
}

pub(super) struct Node {
    pub state: State,
    pub stack: Stack,
    /// How far its clock is ahead.
    pub clock_error: i64,
    pub cut_off_until: i64,
    pub first_live_dialog: u64,
    /// In true time. A radio has none until it is switched on, by the first deed that concerns it.
    pub timer: Option<i64>,
}

impl Node {
    pub fn new(state: State) -> Self {
        Self {
            state,
            stack: Stack::default(),
            clock_error: 0,
            cut_off_until: 0,
            first_live_dialog: 0,
            timer: None,
        }
    }

    pub fn is_off(&self) -> bool {
        matches!(self.state, State::Client(_)) && self.timer.is_none()
    }

    pub fn restart(&mut self, loses_stack: bool) {
        let before = self.state.clone();
        self.state.load(&before.to_json()).unwrap();
        assert_eq!(self.state, before);
        self.state.check_positional_formats();
        if loses_stack {
            self.stack = Stack::default();
        }
    }
}
