//! Says who failed and why, in a line or in an object.

use mcptt_codec::Kind;
use serde_json::{Value, json};

use super::report::count;
use super::short_names::ShortNames;
use super::story::{first_few, of_answer, of_service, of_subject};
use crate::follow::failure::{Failure, NotGranted, Outcome, Reason};

/// `place` is the failure's, in words.
pub fn line(failure: &Failure, place: &str, names: &mut ShortNames) -> String {
    let Failure { subject, items, reason, outcome, .. } = failure;
    let user = names.of(subject.user.as_deref());
    if let Reason::NoEcho { publish_id } = reason {
        return format!(
            "no NOTIFY echoed the p-id `{publish_id:.40}` of the PUBLISH at {place}, though {user} had a subscription"
        );
    }
    let client =
        subject.client.as_deref().map(|client| format!(" at client {}", names.of(Some(client))));
    let about = match subject.kind {
        _ if !items.is_empty() => format!(", {}", first_few(items, |item| names.of(Some(&**item)))),
        Some(Kind::UserAffiliation) => ", all groups".to_owned(),
        Some(Kind::UserAliases) => ", all aliases".to_owned(),
        Some(Kind::Settings) => ", settings".to_owned(),
        Some(_) => format!(", {}", of_subject(subject, names)),
        None => String::new(),
    };
    let sender =
        subject.other_sender().map(|sender| format!(", asked by {}", names.of(Some(sender))));
    let doubt = match outcome {
        Outcome::Unknown => "; the input does not show what followed",
        Outcome::Passed if !matches!(reason, Reason::LoggedOff) => "; no harm has lasted",
        Outcome::Passed | Outcome::Lasts => "",
    };
    format!(
        "{user}{}{}{about}{}: {} ({place}){doubt}",
        client.unwrap_or_default(),
        of_service(subject.service),
        sender.unwrap_or_default(),
        why(failure)
    )
}

fn why(Failure { reason, outcome, items, .. }: &Failure) -> String {
    match reason {
        Reason::Unanswered { method, .. } if *outcome == Outcome::Unknown => {
            format!("the {method} has had no answer yet")
        }
        Reason::Unanswered { method, times_sent: 1 } => format!("the {method} was never answered"),
        Reason::Unanswered { method, times_sent } => {
            format!(
                "the {method} was sent {}, and never answered",
                count(*times_sent as usize, "time")
            )
        }
        Reason::Refused { method, answer } => {
            format!("the {method} was refused with {}", of_answer(answer))
        }
        Reason::NotGranted(how) => {
            let how = match how {
                NotGranted::NoNotify => {
                    "the PUBLISH was accepted, and the subscription stayed silent"
                }
                NotGranted::NotListed => "the NOTIFY does not list it",
                NotGranted::OtherScheme(listed) => &format!(
                    "the PUBLISH has {}, and the NOTIFY has {:.120}, which is another ID",
                    first_few(items, |item| format!("{:.120}", item.as_str())),
                    listed.as_str()
                ),
                NotGranted::Dropped => "it was pending, and then dropped",
                NotGranted::TakeOverPossible => {
                    "others hold it, and the status is take-over-possible"
                }
            };
            format!("asked for and not granted: {how}")
        }
        Reason::Withdrawn => "withdrawn by the network".to_owned(),
        Reason::StaysPending { status } => format!("stays {status}"),
        Reason::LeaveIgnored => "the leave was accepted, and the NOTIFY still lists it".to_owned(),
        Reason::SubscriptionRejected { reason } => {
            format!("the subscription was terminated, with the reason {reason}")
        }
        Reason::SubscriptionPending => "the subscription stays pending".to_owned(),
        Reason::NeverNotified => "the SUBSCRIBE was accepted, and no NOTIFY came".to_owned(),
        Reason::LoggedOff => "ended by the user's log-off".to_owned(),
        Reason::NoEcho { .. } => "no NOTIFY echoed the PUBLISH".to_owned(),
    }
}

/// The caller adds the place.
pub fn object(failure: &Failure) -> Value {
    let Failure { subject, items, reason, .. } = failure;
    let name = match reason {
        Reason::Unanswered { .. } => "unanswered",
        Reason::Refused { .. } => "refused",
        Reason::NotGranted(_) => "not-granted",
        Reason::Withdrawn | Reason::LoggedOff => "withdrawn",
        Reason::LeaveIgnored => "leave-ignored",
        Reason::SubscriptionRejected { .. }
        | Reason::SubscriptionPending
        | Reason::NeverNotified => "subscription",
        Reason::StaysPending { .. } | Reason::NoEcho { .. } => "pending",
    };
    let mut object = json!({
        "failure": name,
        "service": subject.service,
        "user": subject.user.as_deref(),
                "client": subject.client.as_deref(),
        "message": why(failure),
    });
    if let Some(sender) = subject.other_sender() {
        object["sender"] = json!(sender);
    }
    let is_about_aliases = matches!(subject.kind, Some(Kind::UserAliases | Kind::AliasStatus));
    let items: Vec<&str> = items.iter().map(|item| item.as_str()).collect();
    object[if is_about_aliases { "aliases" } else { "groups" }] = json!(items);
    if let Reason::Unanswered { method, .. } | Reason::Refused { method, .. } = reason {
        object["method"] = method.to_ascii_lowercase().into();
    }
    if let Reason::Refused { answer, .. } = reason {
        object["status"] = answer.status.into();
        object["warning"] = json!(
            answer
                .warning
                .as_ref()
                .map(|warning| json!({"code": warning.mc_code(), "text": warning.text()}))
        );
    }
    object
}
