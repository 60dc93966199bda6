//! What a SUBSCRIBE or a NOTIFY does to its dialog, and whether the subscription works.

use mcptt_codec::procedure::{SubscriptionState, Substate};

use super::dialogs::{Dialog, DialogId};
use super::failure::{Failure, Outcome, Reason};
use super::listing::{Difference, Listing, publish_ids};
use super::lists::Notify;
use super::names::Name;
use super::recent::key_of;
use super::setbacks::Flow;
use super::transactions::Waiting;
use super::{Context, Follower, Request};
use crate::ours::Documents;

impl Follower {
    pub(super) fn subscribe(&mut self, id: DialogId, request: &Request<'_>, context: &mut Context) {
        let message = request.message;
        let is_same = |dialog: &Dialog| dialog.subject.key() == context.subject.key();
        let mut dialog = match self.dialogs.take(id).filter(is_same) {
            Some(dialog) => {
                (context.is_in_known_dialog, context.is_non_mc) = (true, dialog.is_non_mc);
                dialog
            }
            // Of a dialog that began before the input, a refresh shows too little.
            None if message.tag("To").is_some() && message.body.bytes.is_empty() => return,
            None => Dialog {
                subject: context.subject.clone(),
                started_at: Some(request.moment.place),
                is_non_mc: context.is_non_mc,
                ..Dialog::default()
            },
        };
        dialog.is_unsubscribed = message.expires_now();
        self.dialogs.insert(id, dialog);
    }

    /// Sets `waiting.is_harmless` if nothing is lost should the subscriber not take this NOTIFY.
    pub(super) fn notify(
        &mut self,
        id: DialogId,
        request: &Request<'_>,
        context: &mut Context,
        waiting: &mut Waiting,
    ) {
        let known = self.dialogs.take(id);
        let mut dialog =
            known.unwrap_or(Dialog { is_non_mc: context.is_non_mc, ..Dialog::default() });
        // In an MC dialog, PIDF with nothing of MC in it is an empty list.
        dialog.is_non_mc &= context.is_non_mc || request.message.body.bytes.is_empty();
        (dialog.subject, context.is_non_mc) = (context.subject.clone(), dialog.is_non_mc);

        let header = request.message.subscription_state();
        let substate = header.as_ref().map(|header| &header.substate);
        let number = request.message.sequence_number().unwrap_or(dialog.sequence_number);
        let status = request.answer.map(|answer| answer.status);
        // A server that has restarted may count from 1 again, and some subscribers accept that.
        let is_overtaken =
            number < dialog.sequence_number && status.is_none_or(|status| status >= 300);
        let is_from_old_dialog =
            status == Some(481) && self.dialogs.has_other_than(id, &dialog.subject);
        let has_logged_off = self.lists.log_offs.last_for(&dialog.subject) > dialog.started_at;
        let is_unwanted = dialog.is_unsubscribed || has_logged_off;
        waiting.is_harmless = is_overtaken
            || is_from_old_dialog
            || is_unwanted
            || substate == Some(&Substate::Terminated);

        if is_overtaken {
            context.difference = Some(Difference::Older);
        } else if !is_from_old_dialog {
            dialog.sequence_number = number;
            dialog.is_in_force = substate != Some(&Substate::Pending);
            if dialog.is_in_force {
                self.read_list(&mut dialog, request, context);
            }
            if !dialog.is_non_mc {
                self.judge_subscription(if is_unwanted { None } else { header.as_ref() }, waiting);
            }
        }
        if substate != Some(&Substate::Terminated) && !is_from_old_dialog {
            self.dialogs.insert(id, dialog);
        }
    }

    fn judge_subscription(&mut self, header: Option<&SubscriptionState>, notify: &Waiting) {
        let (reason, outcome) = match header {
            Some(header) if header.is_rejection() => {
                let reason = header.reason.clone().unwrap_or_default();
                (Reason::SubscriptionRejected { reason }, Outcome::Lasts)
            }
            Some(header) if header.substate == Substate::Pending => {
                (Reason::SubscriptionPending, Outcome::Unknown)
            }
            // A subscription that was pending and is given up has still never worked.
            Some(header) if header.substate == Substate::Terminated => {
                self.transactions.make_good(notify.flow.key, notify.moment);
                return self.setbacks.forget_silence(notify.flow.key);
            }
            _ => return self.make_good(notify.flow, notify.moment),
        };
        self.transactions.make_good(notify.flow.key, notify.moment);
        let failure = Failure { outcome, ..notify.failure(reason) };
        self.setbacks.add(notify.flow.key, failure, notify.moment);
    }

    fn read_list(&mut self, dialog: &mut Dialog, request: &Request<'_>, context: &mut Context) {
        let examined = if request.is_valid { request.examined } else { None };
        let Some((examined, listing)) =
            examined.and_then(|examined| Some((examined, Listing::of(examined, &mut self.names)?)))
        else {
            dialog.is_unreadable |= !request.is_valid || !request.message.body.bytes.is_empty();
            return;
        };
        context.difference = dialog.listing.as_ref().map(|before| listing.since(before));
        let tuples =
            Documents::of(examined).presence.into_iter().flat_map(|presence| &presence.tuples);
        let tuples: Vec<Name> =
            tuples.filter_map(|tuple| Some(self.names.of(tuple.id.as_ref()?))).collect();
        let (moment, publish_ids) = (request.moment, publish_ids(examined));
        let notify =
            Notify { moment, listing: &listing, tuples: &tuples, publish_ids: &publish_ids };
        for list in self.lists.notify(dialog, &notify) {
            self.make_good(Flow::of_list(&list), moment);
        }
        dialog.publish_id = publish_ids.first().map_or(dialog.publish_id, key_of);
        dialog.listing = Some(listing);
    }
}
