//! The controlling function's decision on an alias PUBLISH (9A.2.2.3.3).

use crate::body::AliasStatus;
use crate::macros::keywords;
use crate::procedure::constants::MAX_EXPIRES;
use crate::procedure::response::{Response, decide_expires};
use crate::value::{AliasId, PublishId, UserId};

/// What the server knows of an alias that exists, and of the calling user. The default allows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AliasFacts {
    /// Whether the alias's `mcptt-user-list` has the user, and local policy agrees (step 4a).
    pub user_is_allowed: bool,
    /// Whether the user already holds the alias, so that the request is a refresh.
    pub user_is_holder: bool,
    /// How many users hold the alias now.
    pub activations: usize,
    /// `max-simultaneous-activations`; `None` for no limit (step 5).
    pub max_activations: Option<usize>,
    /// Whether both the alias's `allow-takeover` and the user's
    /// `allow-takeover-functional-alias-other-user` are true (step 6).
    pub take_over_is_allowed: bool,
}

impl AliasFacts {
    /// Sets [`user_is_allowed`](Self::user_is_allowed).
    #[must_use]
    pub fn with_user_is_allowed(self, user_is_allowed: bool) -> Self {
        Self { user_is_allowed, ..self }
    }

    /// Sets [`user_is_holder`](Self::user_is_holder).
    #[must_use]
    pub fn with_user_is_holder(self, user_is_holder: bool) -> Self {
        Self { user_is_holder, ..self }
    }

    /// Sets [`activations`](Self::activations).
    #[must_use]
    pub fn with_activations(self, activations: usize) -> Self {
        Self { activations, ..self }
    }

    /// Sets [`max_activations`](Self::max_activations).
    #[must_use]
    pub fn with_max_activations(self, max_activations: usize) -> Self {
        Self { max_activations: Some(max_activations), ..self }
    }

    /// Sets [`take_over_is_allowed`](Self::take_over_is_allowed).
    #[must_use]
    pub fn with_take_over_is_allowed(self, take_over_is_allowed: bool) -> Self {
        Self { take_over_is_allowed, ..self }
    }

    fn has_no_room(self) -> bool {
        // Not only "equal", as step 5 has it: a limit can be lowered below the count.
        !self.user_is_holder && self.max_activations.is_some_and(|max| self.activations >= max)
    }

    fn is_take_over(self, body: &AliasStatus) -> bool {
        body.take_over && self.has_no_room() && self.activations > 0
    }
}

keywords! {
    /// The step of 9A.2.2.3.3 that settled a request. As text, it is the step's number.
    #[non_exhaustive]
    pub enum AliasStep as "a step of 9A.2.2.3.3" {
        /// 3: Expires is missing or too short. 423.
        TooBrief = "3",
        /// 4: the alias does not exist. 403.
        UnknownAlias = "4",
        /// 4a: the user may not activate it. 403.
        NotAllowed = "4a",
        /// 5: it has all the holders that it may have. 403.
        Full = "5",
        /// 6: it may not be taken over. 403.
        NoTakeOver = "6",
        /// 8: the body is about another alias. 200, and no change.
        OtherAlias = "8",
        /// 9: the body's tuple is not the calling user's. 200, and no change.
        OtherUser = "9",
        /// 11: a deactivation. 200.
        Deactivated = "11",
        /// 12: an activation, a refresh or a take-over. 200.
        Activated = "12",
    }
}

/// What the server does to the alias's list of holders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AliasAction {
    /// Nothing.
    Ignore,
    /// Removes the calling user (step 11).
    Remove,
    /// Adds the calling user, or renews its entry, for the response's Expires (step 12).
    Store,
    /// Like `Store`, in the place of another holder. Whom the user displaces is the server's choice.
    TakeOver,
}

/// The outcome of [`decide_alias_publish`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct AliasDecision {
    /// The step that settled the request.
    pub step: AliasStep,
    /// What to answer.
    pub response: Response,
    /// What to change. Unless it is `Ignore`, subscribers are then notified (step 14).
    pub action: AliasAction,
    /// The `p-id-fa` to echo in those notifications (step 13).
    pub publish_id: Option<PublishId>,
}

/// Decides on a PUBLISH to the controlling function of an alias (9A.2.2.3.3).
///
/// `alias`, `user` and `body` are those of [`Incoming::PublishAliasStatus`](crate::procedure::Incoming::PublishAliasStatus).
/// `expires` is the Expires header, and `facts` is `None` if the alias does not exist.
///
/// Step 5's limit binds neither a take-over, which is left to step 6, nor a refresh. If it did,
/// neither could succeed once the alias is full. The `take-over` flag covers every alias that a
/// client lists (9A.2.1.2 note 4), so it counts only where the alias is full and others hold it.
///
/// ```
/// use mcptt_codec::body::AliasStatus;
/// use mcptt_codec::procedure::{AliasAction, AliasFacts, AliasStep, MAX_EXPIRES, decide_alias_publish};
/// use mcptt_codec::{AliasId, UserId};
///
/// let (alias, user): (AliasId, UserId) = ("sip:driver-42@example.org".parse()?, "sip:alice@example.org".parse()?);
/// let body = AliasStatus::for_user(alias.clone(), user.clone());
/// let facts = AliasFacts::default().with_user_is_allowed(true).with_max_activations(1);
///
/// let decision = decide_alias_publish(&alias, &user, Some(MAX_EXPIRES), &body, Some(facts));
/// assert_eq!((decision.response.status, decision.action), (200, AliasAction::Store));
/// let decision = decide_alias_publish(&alias, &user, Some(MAX_EXPIRES), &body, Some(facts.with_activations(1)));
/// assert_eq!((decision.response.status, decision.step), (403, AliasStep::Full));
/// # Ok::<(), mcptt_codec::ValueError>(())
/// ```
pub fn decide_alias_publish(
    alias: &AliasId,
    user: &UserId,
    expires: Option<u32>,
    body: &AliasStatus,
    facts: Option<AliasFacts>,
) -> AliasDecision {
    let step = settling_step(alias, user, expires, body, facts);
    let by_expires = decide_expires(expires);
    let (response, action) = match step {
        AliasStep::UnknownAlias
        | AliasStep::NotAllowed
        | AliasStep::Full
        | AliasStep::NoTakeOver => (Response::FORBIDDEN, AliasAction::Ignore),
        AliasStep::TooBrief | AliasStep::OtherAlias | AliasStep::OtherUser => {
            (by_expires, AliasAction::Ignore)
        }
        AliasStep::Deactivated => (by_expires, AliasAction::Remove),
        AliasStep::Activated if facts.is_some_and(|facts| facts.is_take_over(body)) => {
            (by_expires, AliasAction::TakeOver)
        }
        AliasStep::Activated => (by_expires, AliasAction::Store),
    };
    let publish_id = if action == AliasAction::Ignore { None } else { body.publish_id.clone() };
    AliasDecision { step, response, action, publish_id }
}

fn settling_step(
    alias: &AliasId,
    user: &UserId,
    expires: Option<u32>,
    body: &AliasStatus,
    facts: Option<AliasFacts>,
) -> AliasStep {
    let is_activation = match expires {
        Some(0) => false,
        Some(MAX_EXPIRES) => true,
        _ => return AliasStep::TooBrief,
    };
    let Some(facts) = facts else {
        return AliasStep::UnknownAlias;
    };
    let is_take_over = facts.is_take_over(body);
    if is_activation && !facts.user_is_allowed {
        AliasStep::NotAllowed
    } else if is_activation && facts.has_no_room() && !is_take_over {
        AliasStep::Full
    } else if is_activation && is_take_over && !facts.take_over_is_allowed {
        AliasStep::NoTakeOver
    } else if body.alias != *alias {
        AliasStep::OtherAlias
    } else if body.tuple_id != *user {
        AliasStep::OtherUser
    } else if is_activation {
        AliasStep::Activated
    } else {
        AliasStep::Deactivated
    }
}
