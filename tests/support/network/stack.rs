//! A SIP stack, as far as the states need one, and the network between the stacks.

use std::collections::{BTreeMap, HashMap};

use mcptt_codec::procedure::*;
use mcptt_codec::server::{Action, Membership, Outgoing, Publication, Sender, Transaction, Update};
use mcptt_codec::*;

use super::node::{Address, State};
use super::*;

#[derive(Clone)]
pub(super) struct Packet {
    from: Address,
    to: Address,
    /// It serves as the CSeq too.
    transaction: u64,
    dialog: u64,
    is_in_dialog: bool,
    /// That of the request, in a response too.
    method: &'static str,
    subscription_state: Option<String>,
    content: Content,
}

impl Packet {
    fn is_last_in_dialog(&self) -> bool {
        self.subscription_state.as_ref().is_some_and(|value| value.starts_with("terminated"))
    }
}

#[derive(Clone)]
enum Content {
    Request(Message),
    Response(ResponseMessage),
}

#[derive(Default)]
pub(super) struct Stack {
    /// With its method, and the time at which it was sent.
    sent: HashMap<u64, (Transaction, &'static str, i64)>,
    /// The answers, for a request that comes twice.
    answered: HashMap<u64, ResponseMessage>,
    /// As a subscriber: each topic's dialog, with the CSeq of its last NOTIFY.
    dialogs: HashMap<Topic, (u64, u64)>,
    /// As a notifier: by the dialog.
    pub subscriptions: BTreeMap<u64, (Address, FilteredTopic)>,
    /// When each of those dialogs last had a SUBSCRIBE.
    refreshed_at: HashMap<u64, i64>,
    entity_tags: HashMap<Publication, String>,
    pub last_publish: Option<Packet>,
}

impl Stack {
    pub fn forget_answers(&mut self) {
        self.answered.clear();
    }

    pub fn forget_tag(&mut self, publication: &Publication) {
        self.entity_tags.remove(publication);
    }

    pub fn forget_clients(&mut self) {
        self.subscriptions.clear();
        self.entity_tags.clear();
    }
}

fn status(status: u16) -> ResponseMessage {
    ResponseMessage::new(status, "Status").unwrap()
}

impl Address {
    /// Who it is to those whom it sends to.
    fn identity(self) -> Identifier {
        match self {
            Self::Client(user, _) => id("user", user),
            _ => id("server", 0),
        }
    }

    fn role(self) -> Role {
        match self {
            Self::Client(..) => Role::Client,
            Self::User(_) => Role::Participating,
            _ => Role::Controlling,
        }
    }
}

#[cfg(feature = "protection")]
fn key_of(sender: Address) -> protection::Key {
    let id = if matches!(sender, Address::Client(..)) { 0x2000_0001 } else { 0x3000_0001 };
    protection::Key::new(&[7; 16], id, sender.identity().as_str()).unwrap()
}

impl World {
    /// Returns whether the packet will arrive.
    fn transmit(&mut self, packet: Packet) -> bool {
        let is_cut_off = |address| self.now < self.nodes[&address].cut_off_until;
        if is_cut_off(packet.from) || is_cut_off(packet.to) || self.mishap(self.conditions.loss) {
            return false;
        }
        for _ in 0..1 + usize::from(self.mishap(self.conditions.duplication)) {
            let longest = if self.now < HEALS_AT { self.conditions.longest_delay } else { 100 };
            let time = self.now + self.random_below(longest as u64) as i64;
            self.schedule(time, Happening::Arrival(Box::new(packet.clone())));
        }
        true
    }

    /// For a capture that is taken on each client.
    fn record(&mut self, at: Address, packet: &Packet) {
        let (Some(wire), Address::Client(user, client)) = (&mut self.wire, at) else { return };
        let Packet { method, transaction, dialog, is_in_dialog, .. } = *packet;
        let envelope = Envelope { user, method, transaction, dialog, is_in_dialog };
        match &packet.content {
            Content::Request(message) => {
                wire.add_request(
                    &envelope,
                    message,
                    packet.subscription_state.as_deref(),
                    self.now,
                );
                if method == "PUBLISH" {
                    wire.note_wish(user, client, message);
                }
            }
            Content::Response(response) => wire.add_response(&envelope, response, self.now),
        }
    }

    fn request(&mut self, from: Address, to: Address, dialog: u64, message: Message) -> Packet {
        #[cfg(feature = "protection")]
        let message = match self.conditions.is_protected {
            true => message.encrypted(&key_of(from)).unwrap().signed(&key_of(from)),
            false => message,
        };
        Packet {
            from,
            to,
            transaction: self.next_serial(),
            dialog,
            is_in_dialog: message.method() == "NOTIFY",
            method: message.method(),
            subscription_state: None,
            content: Content::Request(message),
        }
    }

    /// All that the states send has to be free of any fault, and to fit the receiver's role.
    fn parse(&self, packet: &Packet, message: &Message, parser: Parser) -> Received {
        let parser = parser.role(packet.to.role());
        let added = packet.subscription_state.as_deref().map(|value| ("Subscription-State", value));
        let (method, headers, body) =
            (message.method(), message.headers().chain(added), message.body());
        let received = match self.conditions.is_protected {
            #[cfg(feature = "protection")]
            true => parser.decrypting(&key_of(packet.from)).parse_request(method, headers, body),
            _ => parser.parse_request(method, headers, body),
        };
        let received = received.unwrap();
        assert!(
            received.warnings.iter().all(|warning| warning.rule() == Rule::RequestExpires),
            "{received:?}"
        );
        received
    }

    pub(super) fn do_actions(&mut self, address: Address) {
        if self.node(address).is_off() {
            let now = self.date_at(address);
            self.node(address).state.handle_timeout(now);
        }
        while let Some(action) = self.node(address).state.poll_action() {
            match action {
                Action::Send(outgoing) => self.send(address, outgoing),
                Action::Notify(update) => {
                    let subscriptions = self.node(address).stack.subscriptions.iter();
                    let concerned =
                        subscriptions.filter(|(_, (_, watched))| update.concerns(watched.topic()));
                    for dialog in concerned.map(|(&dialog, _)| dialog).collect::<Vec<_>>() {
                        self.notify(address, dialog, Some(&update));
                    }
                }
                Action::LeftOut { client, groups, .. } => {
                    self.guarantees.note_left_out(&client, &groups)
                }
                other => panic!("{other:?}"),
            }
        }
        let (timer, now) = (self.node(address).state.poll_timeout(), self.date_at(address));
        assert!(timer.is_none_or(|timer| timer > now), "{address:?} asks to be woken at once");
        let node = self.node(address);
        node.timer = timer.map(|timer| timer.timestamp_millis() - node.clock_error);
    }

    fn send(
        &mut self,
        from: Address,
        Outgoing { transaction, message, is_in_dialog, .. }: Outgoing,
    ) {
        let topic = transaction.topic();
        let to = match (from, topic) {
            (Address::Client(user, _), _) => Address::User(user),
            (_, Topic::GroupMember(group, _)) => {
                Address::Group((0..GROUPS).find(|&number| *group == id("group", number)).unwrap())
            }
            (_, Topic::AliasHolder(alias, _)) => {
                Address::Alias((0..ALIASES).find(|&number| *alias == id("alias", number)).unwrap())
            }
            other => panic!("{other:?}"),
        };
        let (mut dialog, method) = (self.next_serial(), message.method());
        // A link that is forgotten does not wait to say so.
        if message.headers().all(|header| header != ("Expires", "0")) {
            self.pace.check_request((from, topic.clone(), method), self.now);
        } else {
            self.pace.forget(&(from, topic.clone(), method));
        }
        if method == "PUBLISH" {
            self.guarantees.note_publish(from, &transaction, self.now);
        } else if !is_in_dialog {
            self.node(from).stack.dialogs.insert(topic.clone(), (dialog, 0));
        } else if let Some(&(known, _)) = self.node(from).stack.dialogs.get(topic) {
            dialog = known;
        } else {
            return self.pass_response(from, &transaction, &ReceivedResponse::new(481));
        }
        let packet = Packet { is_in_dialog, ..self.request(from, to, dialog, message) };
        self.record(from, &packet);
        let sent = (transaction, method, self.now);
        self.node(from).stack.sent.insert(packet.transaction, sent);
        if self.mishap(self.conditions.proxy_errors) {
            let mut error = status(if self.mishap(50) { 408 } else { 503 });
            error.retry_after = self.mishap(50).then_some(10);
            self.transmit(Packet {
                from: to,
                to: from,
                content: Content::Response(error),
                ..packet.clone()
            });
            if self.mishap(50) {
                return;
            }
        }
        self.transmit(packet);
    }

    fn notify(&mut self, notifier: Address, dialog: u64, cause: Option<&Update>) {
        let Conditions { participating_echoes, controlling_echoes, .. } = self.conditions;
        let echoes = if matches!(notifier, Address::User(_)) {
            participating_echoes
        } else {
            controlling_echoes
        };
        let is_participating = matches!(notifier, Address::User(_));
        let age = self.now - self.nodes[&notifier].stack.refreshed_at[&dialog];
        let header = match (self.conditions.peer, self.conditions.notifier) {
            (Peer::NeverActivates(header), _) if !is_participating => Some(header.to_owned()),
            (_, Notifier::Shortens) if is_participating && age >= HOUR / 2 => {
                return drop(self.node(notifier).stack.subscriptions.remove(&dialog));
            }
            (_, Notifier::Shortens) if is_participating => {
                Some(format!("active;expires={}", (HOUR / 2 - age) / 1000))
            }
            (_, Notifier::Terse) => None,
            _ => Some("active".to_owned()),
        };
        self.send_notify(notifier, dialog, if echoes { cause } else { None }, header);
    }

    pub(super) fn end_subscriptions(&mut self, notifier: Address, retry_after: i64) {
        let header = format!("terminated;reason=probation;retry-after={retry_after}");
        for dialog in self.node(notifier).stack.subscriptions.keys().copied().collect::<Vec<_>>() {
            self.send_notify(notifier, dialog, None, Some(header.clone()));
        }
    }

    fn send_notify(
        &mut self,
        notifier: Address,
        dialog: u64,
        cause: Option<&Update>,
        subscription_state: Option<String>,
    ) {
        let is_hidden = matches!(self.conditions.peer, Peer::NeverActivates(_))
            && notifier.role() == Role::Controlling;
        let node = &self.nodes[&notifier];
        let (subscriber, watched) = &node.stack.subscriptions[&dialog];
        let message = match &node.state {
            _ if is_hidden => notify_nothing(watched.topic().kind()),
            State::User(state) => state.notification(watched, cause),
            State::Group(state) => state.notification(watched, cause),
            State::Alias(state) => state.notification(watched, cause),
            State::Client(_) => unreachable!(),
        };
        let packet =
            Packet { subscription_state, ..self.request(notifier, *subscriber, dialog, message) };
        if packet.is_last_in_dialog() {
            self.node(notifier).stack.subscriptions.remove(&dialog);
        }
        if self.fault == Some(Fault::LosesNotifies(notifier)) || !self.transmit(packet) {
            self.schedule(self.now + TIMER_F, Happening::NotifyTimeout { notifier, dialog });
        }
    }

    fn pass_response(
        &mut self,
        address: Address,
        transaction: &Transaction,
        response: &ReceivedResponse,
    ) {
        let now = self.date_at(address);
        self.guarantees.note_answer(address, transaction);
        match &mut self.node(address).state {
            State::Client(state) => state.handle_response(transaction, response, now),
            State::User(state) => state.handle_response(transaction, response, now),
            _ => unreachable!(),
        }
    }

    /// Returns the node that has received it.
    pub(super) fn receive(&mut self, packet: Packet) -> Address {
        let here = packet.to;
        self.record(here, &packet);
        match &packet.content {
            Content::Response(sent) => match self.node(here).stack.sent.remove(&packet.transaction)
            {
                Some((transaction, method, sent_at)) => {
                    // A state does not await the answer to a SUBSCRIBE whose dialog has ended meanwhile.
                    let is_awaited = method == "PUBLISH"
                        && self.now - sent_at < TIMER_F
                        && self.guarantees.is_steady(here);
                    if is_awaited && matches!(sent.status(), 408 | 503) {
                        let flow = (here, transaction.topic().clone(), method);
                        self.pace.note_failure(flow, sent.retry_after, self.now);
                    }
                    let response =
                        Parser::strict().parse_response(sent.status(), sent.headers(), sent.body());
                    self.pass_response(here, &transaction, &response.unwrap());
                }
                // Only a NOTIFY has no state waiting for its answer.
                None if sent.status() == 481 => {
                    drop(self.node(here).stack.subscriptions.remove(&packet.dialog))
                }
                None => {}
            },
            Content::Request(message)
                if message.method() == "SUBSCRIBE"
                    && packet.dialog < self.node(here).first_live_dialog => {}
            Content::Request(message) => {
                let response =
                    match self.node(here).stack.answered.get(&packet.transaction).cloned() {
                        Some(earlier) => earlier,
                        None if message.method() == "NOTIFY" => {
                            self.receive_notify(&packet, message)
                        }
                        None if self.fault == Some(Fault::Refuses(here, message.method())) => {
                            status(403)
                        }
                        None if self.fault == Some(Fault::IsBusy(here, message.method())) => {
                            let mut busy = status(503);
                            busy.retry_after = Some(0);
                            busy
                        }
                        None if self.unauthorised.contains(&packet.from) => status(404),
                        None if message.method() == "PUBLISH" => {
                            self.receive_publish(&packet, message)
                        }
                        None => self.receive_subscribe(&packet, message),
                    };
                self.node(here).stack.answered.insert(packet.transaction, response.clone());
                let answer = Packet {
                    from: here,
                    to: packet.from,
                    content: Content::Response(response),
                    ..packet.clone()
                };
                self.record(here, &answer);
                self.transmit(answer);
            }
        }
        here
    }

    fn receive_notify(&mut self, packet: &Packet, message: &Message) -> ResponseMessage {
        let mut dialogs = self.node(packet.to).stack.dialogs.iter_mut();
        let Some((topic, (_, last))) = dialogs.find(|(_, (dialog, _))| *dialog == packet.dialog)
        else {
            return status(481);
        };
        // RFC 3261, 12.2.2.
        if packet.transaction < *last {
            return status(500);
        }
        *last = packet.transaction;
        let topic = topic.clone();
        let mut received = self.parse(packet, message, Parser::strict().subscription(topic.kind()));
        self.put_in_peers_words(&mut received, packet.from);
        let now = self.date_at(packet.to);
        self.pace.note_notify(packet.to, &topic, self.now);
        if packet.is_last_in_dialog() {
            self.node(packet.to).stack.dialogs.remove(&topic);
        }
        if let Some(seconds) =
            received.subscription_state.as_ref().and_then(|header| header.retry_after)
            && matches!(packet.to, Address::Client(..))
        {
            self.pace.note_failure(
                (packet.to, topic.clone(), "SUBSCRIBE"),
                Some(seconds),
                self.now,
            );
        }
        let response = match &mut self.node(packet.to).state {
            State::Client(state) => state.handle_notify(&topic, &received, now),
            State::User(state) => state.handle_notify(&topic, &received, now),
            _ => unreachable!(),
        };
        assert!(matches!(response.status(), 200 | 481), "{response:?}");
        response
    }

    /// Makes a NOTIFY of our states say what another implementation would.
    fn put_in_peers_words(&self, received: &mut Received, notifier: Address) {
        match &mut received.request {
            Incoming::NotifyAffiliations(list)
                if self.conditions.notifier == Notifier::ListsEndedGroups =>
            {
                let ended: AffiliationStatus = serde_json::from_str(r#""noaffiliated""#).unwrap();
                let Address::User(user) = notifier else { unreachable!() };
                for client in (0..CLIENTS).map(|client| client_id(user, client)) {
                    let mut own = list.clients.remove(&client).unwrap_or(body::Client::new(client));
                    for group in (0..GROUPS).map(|group| id("group", group)) {
                        if !own.groups.contains(&group) {
                            own.groups.insert(body::Group::new(group).with_status(ended.clone()));
                        }
                    }
                    list.clients.insert(own);
                }
            }
            Incoming::NotifyGroupMember(list) if self.conditions.peer == Peer::GrantsAnHour => {
                let expires = self.date_at(notifier) - TimeDelta::hours(23);
                if let Some(member) = &mut list.member {
                    member.clients = member
                        .clients
                        .iter()
                        .map(|client| client.clone().with_expires(expires))
                        .collect();
                }
            }
            _ => {}
        }
    }

    fn receive_subscribe(&mut self, packet: &Packet, message: &Message) -> ResponseMessage {
        let received = self.parse(packet, message, Parser::strict());
        if let (Peer::RefusesSubscribe(refusal), Role::Controlling) =
            (self.conditions.peer, packet.to.role())
        {
            return status(refusal);
        }
        let response = match &received.request {
            Incoming::Subscribe(topic) => {
                let response = self.serve(packet, &received);
                assert_eq!(response.status(), 200);
                let watched = FilteredTopic::new(topic.clone(), received.filter.clone());
                self.node(packet.to)
                    .stack
                    .subscriptions
                    .insert(packet.dialog, (packet.from, watched));
                response
            }
            _ => match self.node(packet.to).stack.subscriptions.get_mut(&packet.dialog) {
                Some((_, watched)) => watched.refresh(received.expires, None).into(),
                None => return status(481),
            },
        };
        let now = self.now;
        self.node(packet.to).stack.refreshed_at.insert(packet.dialog, now);
        self.notify(packet.to, packet.dialog, None);
        if received.expires == Some(0) {
            self.node(packet.to).stack.subscriptions.remove(&packet.dialog);
        }
        response
    }

    fn receive_publish(&mut self, packet: &Packet, message: &Message) -> ResponseMessage {
        self.node(packet.to).stack.last_publish = Some(packet.clone());
        let mut received = self.parse(packet, message, Parser::strict());
        let publication = Publication::of(&received, &packet.from.identity().into()).unwrap();
        let known_tag = self.node(packet.to).stack.entity_tags.get(&publication).cloned();
        if message
            .headers()
            .any(|(name, tag)| name == "SIP-If-Match" && Some(tag) != known_tag.as_deref())
        {
            return status(412);
        }
        if let Some(refusal) = self.misbehave(packet, &mut received) {
            return refusal;
        }
        let mut response = self.serve(packet, &received);
        if !response.is_success() {
            return response;
        }
        if self.conditions.peer == Peer::GrantsAnHour && matches!(packet.to, Address::Group(_)) {
            response.expires = response.expires.min(Some(3600));
        }
        self.guarantees.note_taken(&received);
        let tag = format!("e{}", self.next_serial());
        let tags = &mut self.node(packet.to).stack.entity_tags;
        if received.expires == Some(0) {
            tags.remove(&publication);
        } else {
            tags.insert(publication, tag.clone());
        }
        response.with_entity_tag(tag.parse().unwrap())
    }

    /// Plays a group's controlling function that is not ours.
    fn misbehave(&mut self, packet: &Packet, received: &mut Received) -> Option<ResponseMessage> {
        let Incoming::PublishGroupAffiliation { user, body, .. } = &mut received.request else {
            return None;
        };
        let State::Group(group) = &self.nodes[&packet.to].state else { unreachable!() };
        match self.conditions.peer {
            Peer::RefusesAll if self.now > 200_000 => Some(status(403)),
            Peer::TakesOneClient if body.member.clients.len() > 1 => Some(status(403)),
            Peer::MergesLists => {
                body.member.clients.extend(group.member(user)?.clients.iter().cloned());
                received.expires = Some(MAX_EXPIRES);
                None
            }
            _ => None,
        }
    }

    fn serve(&mut self, packet: &Packet, received: &Received) -> ResponseMessage {
        let (now, identity) = (self.date_at(packet.to), packet.from.identity());
        let membership = match (packet.from, packet.to) {
            (Address::User(user), Address::Group(group))
                if self.former_members.contains(&(user, group)) =>
            {
                Membership::NotMember
            }
            _ => Membership::Member,
        };
        let facts = AliasFacts::default()
            .with_user_is_allowed(true)
            .with_take_over_is_allowed(true)
            .with_max_activations(1);
        match &mut self.node(packet.to).state {
            State::User(state) => {
                state.handle_request(received, &Sender::User(identity.into()), now)
            }
            State::Group(state) => {
                state.handle_request(received, &Sender::Authorised(identity), membership, now)
            }
            State::Alias(state) => {
                state.handle_request(received, &Sender::Authorised(identity), Some(facts), now)
            }
            State::Client(_) => unreachable!(),
        }
    }
}
