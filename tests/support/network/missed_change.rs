//! Someone else changes a radio's groups or aliases while it is in a tunnel. Whatever its user wishes
//! meanwhile, the radio undoes none of that.

use super::epilogue::{RADIO, SECOND};
use super::*;

#[derive(Clone, Copy, Debug)]
enum Change {
    Move,
    Addition,
    EmergencyCall,
    TakeOver,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct MissedChange {
    change: Change,
    length: i64,
    /// How long before the tunnel's end the user wishes for something else, in percent of `length`.
    lead: i64,
    /// Whether the application calls `resubscribe` at the end.
    is_told: bool,
}

impl MissedChange {
    pub(super) fn any(choices: &mut Choices) -> Self {
        Self {
            change: choices.pick(&[
                Change::Move,
                Change::Addition,
                Change::EmergencyCall,
                Change::TakeOver,
            ]),
            length: any_length(choices),
            lead: choices.pick(&[0, 1, 50, 100]),
            is_told: choices.any(),
        }
    }
}

impl World {
    /// The radio has group 0 and alias 0.
    pub(super) fn undoes_nothing(&mut self, missed: MissedChange) -> bool {
        let MissedChange { change, length, lead, is_told } = missed;
        let take_over = |user, alias| Deed::Activate { user, client: 0, alias, takes_over: true };
        let join = Deed::Join { user: 0, client: 0, group: 2 };
        let (deed, wish) = match change {
            Change::Move => (Deed::Dispatch(&[1]), join),
            Change::Addition => (Deed::Dispatch(&[0, 1]), join),
            Change::EmergencyCall => (Deed::AffiliateImplicitly(1), join),
            Change::TakeOver => (take_over(1, 0), take_over(0, 1)),
        };
        self.act(Deed::Outage { at: RADIO, length: 5 * SECOND + length });
        self.act(deed);
        self.run_for(5 * SECOND + length - length * lead / 100);
        if lead > 0 {
            self.act(wish);
            self.run_for(length * lead / 100);
        }
        if is_told {
            self.act(Deed::Resubscribe(RADIO));
        }
        if lead == 0 {
            self.act(wish);
        }
        self.run_for(2 * HOUR);
        let may_lack_wish = !self.conditions.keeps_trying;
        match change {
            Change::Move => !self.has_group(0) && self.is_on(1) && (self.is_on(2) || may_lack_wish),
            Change::Addition | Change::EmergencyCall => {
                self.is_on(0) && self.is_on(1) && (self.is_on(2) || may_lack_wish)
            }
            Change::TakeOver => self.holds(1, 0) && (self.holds(0, 1) || may_lack_wish),
        }
    }

    fn holds(&self, user: usize, alias: usize) -> bool {
        matches!(&self.nodes[&Address::Alias(alias)].state, State::Alias(alias) if alias.holders().eq([&id("user", user)]))
    }
}
