//! One entry of a list: what the user last asked for, and how what the network last showed differs.

use mcptt_codec::for_inspect::Meaning;

use super::Moment;
use super::failure::{NotGranted, Reason};
use super::listing::Status;
use super::names::Name;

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
    pub status: Option<&'a Status>,
    /// Whether the NOTIFY echoes the last PUBLISH.
    pub is_echo: bool,
}

impl Tracked {
    pub fn asked_for(id: &Name, since: Moment) -> Self {
        let reason = Reason::NotGranted(NotGranted::NoNotify);
        let doubt = Some(Box::new(Doubt { since, reason, is_answer: false }));
        Self { id: id.clone(), wish: Wish::Wanted, is_taken: false, doubt }
    }

    /// Whether the user has left it, and no NOTIFY has listed it since.
    pub fn is_history(&self) -> bool {
        let is_listed = |doubt: &Doubt| !matches!(doubt.reason, Reason::NotGranted(_));
        self.wish == Wish::Left && !self.doubt.as_deref().is_some_and(is_listed)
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
        let listed = shown.status.map_or(Meaning::Ended, |status| status.meaning);
        let is_held = listed.is_listed();
        let was_confirmed = self.is_taken && self.doubt.is_none();
        self.is_taken |= shown.is_echo || is_held == (self.wish == Wish::Wanted);

        let earlier = self.doubt.as_deref();
        let (reason, is_answer) = match (self.wish, listed, shown.status) {
            (Wish::Wanted | Wish::Unasked, Meaning::Pending, Some(status))
            | (Wish::Left | Wish::Unasked, Meaning::Leaving, Some(status)) => {
                (Reason::StaysPending { status: status.text.clone() }, false)
            }
            (Wish::Wanted, Meaning::Offered, _) if !was_confirmed => {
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
            (Wish::Left, Meaning::Granted | Meaning::Pending, _)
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
        let replaced = self.doubt.replace(Box::new(doubt));
        if is_another_try { replaced } else { None }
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
