//! One entry of a list: what the user last asked for, and how what the network last showed differs.

use mcptt_codec::AffiliationStatus;

use super::Moment;
use super::failure::{NotGranted, Reason};
use super::listing::LISTED;
use super::names::Name;

/// A status, as far as it matters here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listed {
    Granted,
    Joining,
    Leaving,
    TakeOverPossible,
    /// The NOTIFY does not have the entry, or says that it has ended.
    No,
    /// A status that no standard has.
    Unknown,
}

impl Listed {
    pub fn of(status: &Name) -> Self {
        match status.as_str() {
            "affiliated" | "activated" | LISTED => Self::Granted,
            "affiliating" | "activating" => Self::Joining,
            "deaffiliating" | "deactivating" => Self::Leaving,
            "take-over-possible" => Self::TakeOverPossible,
            word => match serde_json::from_value(word.into()) {
                Ok(AffiliationStatus::Other(word)) if word.means_ended() => Self::No,
                _ => Self::Unknown,
            },
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wish {
    Wanted,
    Left,
    /// The network has added it to a list that the user has published without it.
    Unasked,
}

/// A difference, which is a failure unless a later message clears it.
#[derive(Clone)]
pub struct Doubt {
    pub since: Moment,
    pub reason: Reason,
    /// Whether the NOTIFY at `since` is known to be the network's answer. If not, it may be an older one.
    pub is_answer: bool,
}

#[derive(Clone)]
pub struct Tracked {
    pub id: Name,
    pub wish: Wish,
    /// Whether the network has taken a PUBLISH with this wish. Until then, a difference is that request's failure.
    pub is_taken: bool,
    pub doubt: Option<Box<Doubt>>,
}

/// What one NOTIFY says of one entry.
pub struct Shown<'a> {
    pub moment: Moment,
    pub status: Option<&'a Name>,
    /// Whether the NOTIFY echoes the last PUBLISH.
    pub is_echo: bool,
}

impl Tracked {
    pub fn asked_for(id: &Name, since: Moment) -> Self {
        let reason = Reason::NotGranted(NotGranted::NoNotify);
        let doubt = Some(Box::new(Doubt { since, reason, is_answer: false }));
        Self { id: id.clone(), wish: Wish::Wanted, is_taken: false, doubt }
    }

    /// Whether the user wants it, and the network has shown that it does not have it.
    pub fn is_missing(&self) -> bool {
        match self.doubt.as_ref().map(|doubt| &doubt.reason) {
            Some(Reason::NotGranted(how)) => *how != NotGranted::NoNotify,
            Some(Reason::Withdrawn) => true,
            _ => false,
        }
    }

    /// Returns the doubt that it clears. `find_twin` gives a listed entry that differs only in its scheme.
    pub fn take_notify(
        &mut self,
        shown: &Shown<'_>,
        find_twin: impl FnOnce(&Name) -> Option<Name>,
    ) -> Option<Box<Doubt>> {
        let listed = shown.status.map_or(Listed::No, Listed::of);
        let is_held = matches!(listed, Listed::Granted | Listed::Joining | Listed::Unknown);
        let was_confirmed = self.is_taken && self.doubt.is_none();
        self.is_taken |= shown.is_echo || is_held == (self.wish == Wish::Wanted);

        let earlier = self.doubt.as_deref();
        let (reason, is_answer) = match (self.wish, listed, shown.status) {
            (Wish::Wanted | Wish::Unasked, Listed::Joining, Some(status))
            | (Wish::Left | Wish::Unasked, Listed::Leaving, Some(status)) => {
                (Reason::StaysPending { status: status.clone() }, false)
            }
            (Wish::Wanted, Listed::TakeOverPossible, _) if !was_confirmed => {
                (Reason::NotGranted(NotGranted::TakeOverPossible), true)
            }
            (Wish::Wanted, ..) if !is_held => match earlier {
                None => (Reason::Withdrawn, true),
                Some(Doubt { is_answer: true, .. }) => return None,
                Some(Doubt { reason: Reason::StaysPending { .. }, .. }) => {
                    (Reason::NotGranted(NotGranted::Dropped), true)
                }
                Some(_) => {
                    let how =
                        find_twin(&self.id).map_or(NotGranted::NotListed, NotGranted::OtherScheme);
                    (Reason::NotGranted(how), shown.is_echo)
                }
            },
            // Once the leave is confirmed, a dispatcher or a profile may bring the entry back.
            (Wish::Left, Listed::Granted | Listed::Joining, _)
                if !was_confirmed || shown.is_echo =>
            {
                (Reason::LeaveIgnored, shown.is_echo)
            }
            _ => return self.doubt.take(),
        };
        let doubt = Doubt { since: shown.moment, reason, is_answer };
        if earlier.is_some_and(|earlier| earlier.goes_on_in(&doubt)) {
            return None;
        }
        let is_another_try = matches!(doubt.reason, Reason::StaysPending { .. });
        self.doubt.replace(Box::new(doubt)).filter(|_| is_another_try)
    }
}

impl Doubt {
    /// A difference has lasted since the first NOTIFY that showed it.
    fn goes_on_in(&self, later: &Self) -> bool {
        let is_same = match (&self.reason, &later.reason) {
            (Reason::StaysPending { status }, Reason::StaysPending { status: other }) => {
                status == other
            }
            (Reason::NotGranted(how), Reason::NotGranted(other)) => how == other,
            (Reason::LeaveIgnored, Reason::LeaveIgnored) => true,
            _ => false,
        };
        is_same && (self.is_answer || !later.is_answer)
    }
}
