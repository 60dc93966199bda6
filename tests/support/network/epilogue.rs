//! One more mishap, once a story has ended in agreement. Nothing else is going on then, so much more
//! is promised of the outcome, and of the time that it takes.

use mcptt_codec::procedure::{AffiliationState, AliasState};

use super::missed_change::MissedChange;
use super::*;

pub(super) const RADIO: Address = Address::Client(0, 0);
const SERVER: Address = Address::User(0);
pub(super) const SECOND: i64 = 1000;

/// What is wrong with one server for a while.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    Refuses(Address, &'static str),
    /// It answers 503 with a Retry-After of 0.
    IsBusy(Address, &'static str),
    LosesNotifies(Address),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Epilogue {
    Expulsion { after: i64 },
    ServerIsBusy,
    SubscribeIsRefusedOnce,
    FirstNotifyIsLost,
    CopyOfRefusedPublishIsAccepted,
    ServerLosesState { server: Address, is_told: bool },
    ServerLosesAuthorisation,
    ServerLosesDialogs,
    ServerEndsSubscriptions { retry_after: i64 },
    RadioStartsInTunnel { length: i64 },
    JoinAfterTunnel { length: i64 },
    GrantIsLost,
    RadioMissesChange(MissedChange),
    ClockIsStepped { at: Address, by: i64 },
}

impl Epilogue {
    pub(super) fn any(choices: &mut Choices) -> Self {
        let (server, length) = (choices.pick(&[SERVER, Address::Group(0)]), any_length(choices));
        match choices.below(21) {
            15.. => Self::RadioMissesChange(MissedChange::any(choices)),
            0 | 1 => Self::ServerLosesState { server, is_told: choices.any() },
            2 => Self::ServerLosesAuthorisation,
            3 => Self::ServerLosesDialogs,
            4 => Self::ServerEndsSubscriptions { retry_after: choices.pick(&[0, 600]) },
            5 => Self::RadioStartsInTunnel { length },
            6 => Self::JoinAfterTunnel { length },
            7 => Self::GrantIsLost,
            8 => Self::Expulsion { after: choices.below(60) as i64 * 60 * SECOND },
            9 => Self::ServerIsBusy,
            10 => Self::SubscribeIsRefusedOnce,
            11 => Self::FirstNotifyIsLost,
            12 => Self::CopyOfRefusedPublishIsAccepted,
            _ => Self::ClockIsStepped { at: choices.pick(&[RADIO, server]), by: any_step(choices) },
        }
    }
}

impl World {
    pub(super) fn run_for(&mut self, span: i64) {
        let end = self.now + span;
        self.run_until(end);
        self.now = end;
    }

    pub(super) fn act(&mut self, deed: Deed) {
        self.schedule(self.now, Happening::Deed(deed));
        self.run_for(1);
    }

    fn join(&mut self, group: usize) {
        self.act(Deed::Join { user: 0, client: 0, group });
    }

    pub(super) fn has_group(&mut self, group: usize) -> bool {
        self.client(0, 0).group_state(&id("group", group)) == AffiliationState::Affiliated
    }

    fn has_alias(&mut self) -> bool {
        self.client(0, 0).alias_state(&id("alias", 0)) == AliasState::Activated
    }

    /// Whether the radio and both functions have the group.
    pub(super) fn is_on(&mut self, group: usize) -> bool {
        self.views_of(0).iter().any(|(wish, views)| *wish == (0, 0, group) && views.all_have_it())
    }

    fn hears_of_expulsion_at_once(&mut self) -> bool {
        self.act(Deed::Expel { user: 0, group: 0, ends_membership: true });
        self.run_for(SECOND);
        !self.has_group(0)
    }

    fn run_with(&mut self, fault: Fault, deed: Deed, span: i64) {
        self.fault = Some(fault);
        self.act(deed);
        self.run_for(span);
        self.fault = None;
    }

    /// The radio gets group 0 and alias 0, whatever the story has left it with.
    fn prepare(&mut self) {
        self.former_members.clear();
        self.act(Deed::SetN2 { user: 0, n2: GROUPS });
        for group in 1..GROUPS {
            self.act(Deed::Leave { user: 0, client: 0, group });
        }
        self.join(0);
        self.act(Deed::Activate { user: 0, client: 0, alias: 0, takes_over: true });
        self.run_for(10 * TIMER_F);
        assert!(
            self.is_on(0) && self.has_alias(),
            "a good network grants nothing: {:?}",
            self.conditions
        );
    }

    pub(super) fn check_epilogue(&mut self, epilogue: Epilogue) {
        self.prepare();
        let holds = match epilogue {
            Epilogue::Expulsion { after } => {
                self.run_for(after);
                self.hears_of_expulsion_at_once() || {
                    // The NOTIFY may have crossed a refresh.
                    self.run_for(3 * TIMER_F);
                    !self.has_group(0)
                }
            }
            Epilogue::ServerIsBusy => {
                let (before, leave) =
                    (self.guarantees.publishes, Deed::Leave { user: 0, client: 0, group: 0 });
                self.run_with(Fault::IsBusy(SERVER, "PUBLISH"), leave, 10 * TIMER_F);
                self.guarantees.publishes - before < 30
            }
            Epilogue::SubscribeIsRefusedOnce => {
                self.run_with(
                    Fault::Refuses(SERVER, "SUBSCRIBE"),
                    Deed::Resubscribe(RADIO),
                    SECOND,
                );
                self.act(Deed::Expel { user: 0, group: 1, ends_membership: true });
                self.join(1);
                self.run_for(SECOND);
                !self.has_group(1)
            }
            Epilogue::FirstNotifyIsLost => {
                self.run_with(Fault::LosesNotifies(SERVER), Deed::Resubscribe(RADIO), SECOND);
                self.run_for(2 * TIMER_F);
                self.hears_of_expulsion_at_once()
            }
            Epilogue::CopyOfRefusedPublishIsAccepted => {
                let alias = Address::Alias(0);
                self.act(Deed::Activate { user: 1, client: 0, alias: 0, takes_over: false });
                self.run_for(SECOND);
                let copy = self.node(alias).stack.last_publish.clone().unwrap();
                self.act(Deed::Deactivate { user: 0, client: 0, alias: 0 });
                self.run_for(SECOND);
                self.node(alias).stack.forget_answers();
                self.schedule(self.now + 1, Happening::Arrival(Box::new(copy)));
                self.run_with(Fault::LosesNotifies(alias), Deed::Restart(RADIO), SECOND);
                self.run_for(10 * TIMER_F);
                matches!(&self.node(alias).state, State::Alias(alias) if alias.holders().count() == 0)
            }
            Epilogue::ServerLosesState { server, is_told } => {
                self.act(Deed::LoseState(server));
                if is_told {
                    self.act(Deed::Resubscribe(if server == SERVER { RADIO } else { SERVER }));
                }
                self.run_for(if is_told { 5 * SECOND } else { 2 * HOUR });
                self.is_on(0)
            }
            Epilogue::ServerLosesAuthorisation => {
                self.act(Deed::LoseState(SERVER));
                self.unauthorised.extend([RADIO, Address::Client(0, 1)]);
                self.run_for(HOUR + TIMER_F);
                self.is_on(0) && self.is_on(IMPLICIT) && self.has_alias()
            }
            Epilogue::ServerLosesDialogs => {
                // The 412 to the join is the radio's only hint that it has missed the take-over.
                self.node(SERVER).stack.forget_clients();
                self.act(Deed::Activate { user: 1, client: 0, alias: 0, takes_over: true });
                self.run_for(TIMER_F / 4);
                self.join(1);
                self.run_for(TIMER_F / 4);
                self.has_group(0) && !self.has_alias()
            }
            Epilogue::ServerEndsSubscriptions { retry_after } => {
                self.act(Deed::EndSubscriptions { notifier: SERVER, retry_after });
                self.run_for((retry_after + 20) * SECOND);
                self.hears_of_expulsion_at_once()
            }
            Epilogue::RadioStartsInTunnel { length } => {
                self.act(Deed::Outage { at: RADIO, length });
                self.act(Deed::LoseState(RADIO));
                self.join(1);
                self.run_for(length + 20 * TIMER_F);
                self.is_on(0) && (self.is_on(1) || !self.conditions.keeps_trying)
            }
            Epilogue::JoinAfterTunnel { length } => {
                self.act(Deed::Outage { at: RADIO, length });
                self.act(Deed::Resubscribe(RADIO));
                self.run_for(length + 5 * SECOND);
                self.join(1);
                self.run_for(4 * TIMER_F);
                self.is_on(0) && self.is_on(1)
            }
            Epilogue::RadioMissesChange(missed) => self.undoes_nothing(missed),
            Epilogue::GrantIsLost => {
                self.act(Deed::Outage { at: Address::Group(1), length: SECOND });
                self.join(1);
                self.run_for(TIMER_F - SECOND);
                self.act(Deed::Outage { at: RADIO, length: 10 * SECOND });
                self.run_for(6 * TIMER_F);
                self.is_on(1)
            }
            Epilogue::ClockIsStepped { at, by } => {
                self.act(Deed::StepClock { at, by });
                let cut_off = if at == RADIO { RADIO } else { Address::Group(0) };
                self.act(Deed::Outage { at: cut_off, length: SECOND });
                self.act(Deed::Leave { user: 0, client: 0, group: 0 });
                self.run_for(2 * SECOND);
                self.act(Deed::StepClock { at, by });
                self.run_for(4 * TIMER_F);
                self.views_of(0)
                    .iter()
                    .any(|(wish, views)| *wish == (0, 0, 0) && views.none_has_it())
            }
        };
        assert!(holds, "{epilogue:?} ends badly: {:?} {:?}", self.views_of(0), self.conditions);
    }
}
