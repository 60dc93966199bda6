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
    content: Content,
}

#[derive(Clone)]
enum Content {
    Request(Message),
    Response(ResponseMessage),
}

#[derive(Default)]
pub(super) struct Stack {
    sent: HashMap<u64, Transaction>,
    /// The answers, for a request that comes twice.
    answered: HashMap<u64, ResponseMessage>,
    /// As a subscriber: each topic's dialog, with the CSeq of its last NOTIFY.
    dialogs: HashMap<Topic, (u64, u64)>,
    /// As a notifier: by the dialog.
    pub subscriptions: BTreeMap<u64, (Address, FilteredTopic)>,
    entity_tags: HashMap<Publication, String>,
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
    protection::Key::new(&[7; 16], 1, sender.identity().as_str()).unwrap()
}

impl World {
    /// Returns whether the packet will arrive.
    fn transmit(&mut self, packet: Packet) -> bool {
        if self.mishap(self.conditions.loss) {
            return false;
        }
        for _ in 0..1 + usize::from(self.mishap(self.conditions.duplication)) {
            let longest = if self.now < HEALS_AT { self.conditions.longest_delay } else { 100 };
            let time = self.now + self.random_below(longest as u64) as i64;
            self.schedule(time, Happening::Arrival(Box::new(packet.clone())));
        }
        true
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
            content: Content::Request(message),
        }
    }

    /// All that the states send has to be free of any fault, and to fit the receiver's role.
    fn parse(&self, packet: &Packet, message: &Message, parser: Parser) -> Received {
        let parser = parser.role(packet.to.role());
        let (method, headers, body) = (message.method(), message.headers(), message.body());
        let received = match self.conditions.is_protected {
            #[cfg(feature = "protection")]
            true => parser
                .decrypting(&key_of(packet.from))
                .required()
                .signed()
                .parse_request(method, headers, body),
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
        let (timer, now) = (self.node(address).state.poll_timeout(), self.date());
        assert!(timer.is_none_or(|timer| timer > now), "{address:?} asks to be woken at once");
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
        let mut dialog = self.next_serial();
        if message.method() == "PUBLISH" {
            self.guarantees.note_publish(from, &transaction, self.now);
        } else if !is_in_dialog {
            self.node(from).stack.dialogs.insert(topic.clone(), (dialog, 0));
        } else if let Some(&(known, _)) = self.node(from).stack.dialogs.get(topic) {
            dialog = known;
        } else {
            return self.pass_response(from, &transaction, &ReceivedResponse::new(481));
        }
        let packet = self.request(from, to, dialog, message);
        self.node(from).stack.sent.insert(packet.transaction, transaction);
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
        let cause = if echoes { cause } else { None };
        let node = &self.nodes[&notifier];
        let (subscriber, watched) = &node.stack.subscriptions[&dialog];
        let message = match &node.state {
            State::User(state) => state.notification(watched, cause),
            State::Group(state) => state.notification(watched, cause),
            State::Alias(state) => state.notification(watched, cause),
            State::Client(_) => unreachable!(),
        };
        let packet = self.request(notifier, *subscriber, dialog, message);
        if !self.transmit(packet) {
            self.schedule(self.now + TIMER_F, Happening::NotifyTimeout { notifier, dialog });
        }
    }

    fn pass_response(
        &mut self,
        address: Address,
        transaction: &Transaction,
        response: &ReceivedResponse,
    ) {
        let now = self.date();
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
        match &packet.content {
            Content::Response(sent) => match self.node(here).stack.sent.remove(&packet.transaction)
            {
                Some(transaction) => {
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
            Content::Request(message) => {
                let response =
                    match self.node(here).stack.answered.get(&packet.transaction).cloned() {
                        Some(earlier) => earlier,
                        None if message.method() == "NOTIFY" => {
                            self.receive_notify(&packet, message)
                        }
                        None if message.method() == "PUBLISH" => {
                            self.receive_publish(&packet, message)
                        }
                        None => self.receive_subscribe(&packet, message),
                    };
                self.node(here).stack.answered.insert(packet.transaction, response.clone());
                self.transmit(Packet {
                    from: here,
                    to: packet.from,
                    content: Content::Response(response),
                    ..packet.clone()
                });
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
        let (received, now) =
            (self.parse(packet, message, Parser::strict().subscription(topic.kind())), self.date());
        let response = match &mut self.node(packet.to).state {
            State::Client(state) => state.handle_notify(&topic, &received, now),
            State::User(state) => state.handle_notify(&topic, &received, now),
            _ => unreachable!(),
        };
        assert!(matches!(response.status(), 200 | 481), "{response:?}");
        response
    }

    fn receive_subscribe(&mut self, packet: &Packet, message: &Message) -> ResponseMessage {
        let received = self.parse(packet, message, Parser::strict());
        if self.conditions.peer == Peer::RefusesSubscribe && packet.to.role() == Role::Controlling {
            return status(489);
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
        self.notify(packet.to, packet.dialog, None);
        if received.expires == Some(0) {
            self.node(packet.to).stack.subscriptions.remove(&packet.dialog);
        }
        response
    }

    fn receive_publish(&mut self, packet: &Packet, message: &Message) -> ResponseMessage {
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
        let response = self.serve(packet, &received);
        if !response.is_success() {
            return response;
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
        let (now, identity) = (self.date(), packet.from.identity());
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
