//! Shortens identifiers, unless that would make two of them look alike.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use mcptt_codec::Identifier;
use memchr::memmem::Finder;

/// Past this many names, a new one is always shown whole.
const MAX_NAMES: usize = 110_000;
/// The start of a UUID that is shown.
const UUID_CHARACTERS: usize = 8;

/// For each short name, a hash of the rest of its identifier, or `None` if it has had two.
#[derive(Default)]
pub struct ShortNames(HashMap<u64, Option<u32>>);

fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    hasher.finish()
}

/// An identifier without its scheme, as its short name and the rest: a domain, or the end of a UUID.
fn split(id: &str) -> (&str, &str) {
    if let Some((_, uuid)) = id.split_once("uuid:") {
        return uuid.split_at_checked(UUID_CHARACTERS).unwrap_or((uuid, ""));
    }
    let (user, domain) = id.split_at(id.find('@').unwrap_or(id.len()));
    (user.rsplit(':').next().unwrap_or(user), domain.split(';').next().unwrap_or(domain))
}

impl ShortNames {
    /// Learns the identifiers in a body before it is shown, so that the first of two alike is shown whole too.
    pub fn learn_all_in(&mut self, body: &[u8]) {
        static STARTS: LazyLock<[Finder<'_>; 2]> =
            LazyLock::new(|| ["sip:", "urn:uuid:"].map(Finder::new));
        for at in STARTS.iter().flat_map(|start| start.find_iter(body)) {
            let rest = &body[at..body.len().min(at + 256)];
            let id = rest
                .split(|byte| matches!(byte, b'"' | b'\'' | b'<' | b'>' | b'&' | ..=b' '))
                .next()
                .unwrap_or(rest);
            // An encrypted URI is new each time.
            if let Ok(id) = str::from_utf8(id)
                && !id.contains(";iv=")
            {
                self.learn(id);
            }
        }
    }

    /// Returns whether the short name stands for this identifier alone.
    fn learn(&mut self, id: &str) -> bool {
        let (name, rest) = split(id);
        let (name, rest) =
            (hash(name.as_bytes()), hash(rest.to_ascii_lowercase().as_bytes()) as u32);
        if self.0.len() >= MAX_NAMES && !self.0.contains_key(&name) {
            return false;
        }
        let known = self.0.entry(name).or_insert(Some(rest));
        if *known != Some(rest) {
            *known = None;
        }
        known.is_some()
    }

    /// The user part of a URI, or the start of a UUID.
    pub fn of(&mut self, id: Option<&impl AsRef<Identifier>>) -> String {
        let id = match id.map(AsRef::as_ref) {
            None => return "someone".to_owned(),
            Some(id) if id.is_protected() => return "(encrypted)".to_owned(),
            // Its short name would hide why it is not the `sip:` group of the same name.
            Some(id) if id.as_str().starts_with("tel:") => return format!("{:.60}", id.as_str()),
            Some(id) => id.as_str(),
        };
        let (name, rest) = split(id);
        if self.learn(id) { format!("{name:.40}") } else { format!("{name:.40}{rest:.60}") }
    }
}

/// Whether `--user` names this identifier: whole, without its scheme, or by its short name.
pub fn is_named(id: &Identifier, wanted: &Identifier) -> bool {
    let (name, rest) = split(id.as_str());
    id == wanted
        || wanted
            .as_str()
            .strip_prefix(name)
            .is_some_and(|more| more.is_empty() || more.eq_ignore_ascii_case(rest))
}
