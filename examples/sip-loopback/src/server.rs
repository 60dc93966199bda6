//! Answers PUBLISH and SUBSCRIBE from the store, and notifies those who watch what changed.

use anyhow::{Result, bail, ensure};
use mcptt_codec::body::{UserAffiliation, UserAliases, UserSettings};
use mcptt_codec::procedure::{
    self, ALIAS_STATUS_REQUEST_TYPE, PIDF_MEDIA_TYPE, POC_SETTINGS_EVENT, POC_SETTINGS_MEDIA_TYPE,
    PRESENCE_EVENT,
};
use mcptt_codec::{Kind, Parser, UserId};
use rsipstack::sip::{Method, Request};
use rsipstack::transaction::transaction::Transaction;

use crate::multipart::{Info, Parts, pack};
use crate::sip::{Dialog, Node, header, reply};
use crate::store::Store;

const IN_PUBLISH: mcptt_codec::Method = mcptt_codec::Method::Publish;

/// One kind of state, of one user.
type Topic = (Kind, UserId);

struct Subscription {
    topic: Topic,
    dialog: Dialog,
    expires: u32,
}

pub struct Server {
    node: Node,
    store: Store,
    subscriptions: Vec<Subscription>,
}

fn expires(request: &Request) -> Option<u32> {
    header(&request.headers, "Expires")?.parse().ok()
}

impl Server {
    pub fn new(node: Node, store: Store) -> Self {
        Self { node, store, subscriptions: Vec::new() }
    }

    pub async fn run(mut self) -> Result<()> {
        loop {
            let mut transaction = self.node.receive().await?;
            let outcome = match transaction.original.method {
                Method::Publish => self.on_publish(&mut transaction).await,
                Method::Subscribe => self.on_subscribe(&mut transaction).await,
                _ => {
                    reply(&mut transaction, 405, vec![("Allow", "PUBLISH, SUBSCRIBE".to_owned())])
                        .await
                }
            };
            if let Err(error) = outcome {
                println!("  server    {error}");
                reply(&mut transaction, 400, Vec::new()).await?;
            }
        }
    }

    async fn on_publish(&mut self, transaction: &mut Transaction) -> Result<()> {
        let expires = expires(&transaction.original);
        let changed = match self.publish(&transaction.original, expires)? {
            Ok(changed) => changed,
            Err(refusal) => {
                return reply(transaction, refusal.status, refusal.headers().collect()).await;
            }
        };
        let entity_tag = ("SIP-ETag", rsipstack::transaction::random_text(8));
        reply(
            transaction,
            200,
            vec![entity_tag, ("Expires", expires.unwrap_or_default().to_string())],
        )
        .await?;
        for topic in changed {
            for subscription in self.subscriptions.iter_mut().filter(|other| other.topic == topic) {
                notify(&self.node, &self.store, subscription).await?;
            }
        }
        Ok(())
    }

    /// A bad body is an error before the store is touched.
    fn publish(
        &mut self,
        request: &Request,
        expires: Option<u32>,
    ) -> Result<Result<Vec<Topic>, procedure::Response>> {
        let parts = Parts::of(request)?;
        let user = parts.info()?.user;
        let is_settings = header(&request.headers, "Event") == Some(POC_SETTINGS_EVENT);
        let media_type = if is_settings { POC_SETTINGS_MEDIA_TYPE } else { PIDF_MEDIA_TYPE };
        let parsed = Parser::lenient().parse(parts.get(media_type)?)?;
        Ok(match parsed.document.kind() {
            Some(kind @ Kind::Settings) => {
                self.store.publish_settings(&user, parsed.into_body(IN_PUBLISH)?.body);
                Ok(vec![(kind, user)])
            }
            Some(kind @ Kind::UserAffiliation) => {
                let body: UserAffiliation = parsed.into_body(IN_PUBLISH)?.body;
                ensure!(body.user == user, "the body is about another user");
                self.store.publish_affiliations(body);
                Ok(vec![(kind, user)])
            }
            Some(kind @ Kind::UserAliases) => {
                let body: UserAliases = parsed.into_body(IN_PUBLISH)?.body;
                ensure!(body.user == user, "the body is about another user");
                let topics =
                    |users: Vec<UserId>| users.into_iter().map(|user| (kind, user)).collect();
                self.store.publish_aliases(&body, expires).map(topics)
            }
            _ => bail!("a client does not publish this kind of body"),
        })
    }

    async fn on_subscribe(&mut self, transaction: &mut Transaction) -> Result<()> {
        let info = Parts::of(&transaction.original)?.info()?;
        let kind =
            match (header(&transaction.original.headers, "Event"), info.request_type.as_deref()) {
                (Some(POC_SETTINGS_EVENT), _) => Kind::Settings,
                (Some(PRESENCE_EVENT), Some(ALIAS_STATUS_REQUEST_TYPE)) => Kind::UserAliases,
                (Some(PRESENCE_EVENT), _) => Kind::UserAffiliation,
                _ => return reply(transaction, 489, Vec::new()).await,
            };
        let expires = expires(&transaction.original).unwrap_or_default();
        reply(transaction, 200, vec![self.node.contact(), ("Expires", expires.to_string())])
            .await?;
        let dialog = Dialog::accept(&transaction.original)?;
        let mut subscription = Subscription { topic: (kind, info.user), dialog, expires };
        notify(&self.node, &self.store, &mut subscription).await?;
        self.subscriptions.extend((expires > 0).then_some(subscription));
        Ok(())
    }
}

/// With no state yet, the NOTIFY has only its mcptt-info part.
async fn notify(node: &Node, store: &Store, subscription: &mut Subscription) -> Result<()> {
    let (kind, user) = &subscription.topic;
    let (event, xml) = match kind {
        Kind::Settings => (POC_SETTINGS_EVENT, store.settings.get(user).map(UserSettings::to_xml)),
        Kind::UserAliases => (PRESENCE_EVENT, store.aliases.get(user).map(UserAliases::to_xml)),
        _ => (PRESENCE_EVENT, store.affiliations.get(user).map(UserAffiliation::to_xml)),
    };
    let state = match subscription.expires {
        0 => "terminated;reason=timeout".to_owned(),
        seconds => format!("active;expires={seconds}"),
    };
    let (content_type, content) = pack(&Info::about(user), xml.map(|xml| (kind.media_type(), xml)));
    let fields = vec![
        ("Event", event.to_owned()),
        ("Subscription-State", state),
        node.contact(),
        content_type,
    ];
    node.send(&mut subscription.dialog, Method::Notify, fields, content).await.map(drop)
}
