//! What a typed body holds, to tell whether an edit of its XML lost any of it in silence.

use mcptt_codec::body::*;
use mcptt_codec::{Kind, Parser};

/// The number of tuples, of entries, and of single elements that carry data; `None` if the typed
/// parse fails.
pub fn counts(kind: Kind, xml: &[u8]) -> Option<[usize; 3]> {
    fn read<B: Body>(xml: &[u8]) -> Option<B> {
        Parser::lenient().parse_body(xml, None).ok().map(|parsed| parsed.body)
    }
    let entries = |member: &Member| member.clients.len() + member.aliases.len();
    match kind {
        Kind::UserAffiliation => read(xml).map(|UserAffiliation { clients, .. }| {
            [clients.len(), clients.iter().map(|client| client.groups.len()).sum(), 0]
        }),
        Kind::GroupAffiliation => read(xml).map(|GroupMembership { member, .. }| {
            [member.iter().count(), member.iter().map(entries).sum(), 0]
        }),
        Kind::GroupDynamicData => read(xml).map(|GroupDynamicData { members, alert, .. }| {
            [members.len(), members.iter().map(entries).sum(), alert.iter().count()]
        }),
        Kind::UserAliases => {
            read(xml).map(|body: UserAliases| [1, body.aliases.len(), body.take_over.into()])
        }
        Kind::AliasStatus => {
            read(xml).map(|body: AliasStatus| [1, body.holders.len(), body.take_over.into()])
        }
        Kind::Settings => read(xml).map(|UserSettings { clients, .. }| {
            let count = |has: fn(&&ClientSettings) -> bool| clients.iter().filter(has).count();
            [
                clients.len(),
                count(|client| client.answer_mode.is_some()),
                count(|client| client.profile.is_some()),
            ]
        }),
        _ => panic!("no typed body for {kind}"),
    }
}

/// Drops, replaces, adds or swaps one byte, as `edit` picks.
pub fn edited(bytes: &[u8], (edit, at, byte): (u8, usize, u8)) -> Vec<u8> {
    let (mut edited, at) = (bytes.to_vec(), at % (bytes.len() - 1));
    match edit % 4 {
        0 => _ = edited.remove(at),
        1 => edited[at] = byte,
        2 => edited.insert(at, byte),
        _ => edited.swap(at, at + 1),
    }
    edited
}

pub fn check_small_edit(kind: Kind, xml: &str, edit: (u8, usize, u8)) {
    let edited = edited(xml.as_bytes(), edit);
    let whole = counts(kind, xml.as_bytes()).unwrap();
    let left = counts(kind, &edited).unwrap_or(whole);
    let shown = String::from_utf8_lossy(&edited);
    assert!(
        left.iter().zip(whole).all(|(&left, whole)| left >= whole),
        "{left:?} of {whole:?}: {shown}"
    );
}
