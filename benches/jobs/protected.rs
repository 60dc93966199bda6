//! An encrypted and signed PUBLISH, beside its floor: the same request in the clear, plus the bare
//! ciphers, hashes and base64 on as many bytes.

use std::hint::black_box;

use aes_gcm::{AeadInOut, Aes128Gcm, KeyInit};
use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, Mac};
use mcptt_codec::procedure::{Incoming, Message, Received, publish_affiliations};
use mcptt_codec::protection::Key;
use mcptt_codec::{GroupId, Parser, Service, UserId};
use sha2::{Digest, Sha256};

use super::{Job, job, joined};
use crate::common;

const XPK: [u8; 16] = [7; 16];
const IV: [u8; 12] = [1; 12];
const TAG_BYTES: usize = 16;
/// About as long as a `SignedInfo`.
const SIGNED_TEXT: [u8; 470] = [0; 470];

/// Gives the base64 of the ciphertext, the tag and the IV. It allocates nothing.
fn encrypt_bare<'t>(cipher: &Aes128Gcm, value: &str, text: &'t mut [u8; 256]) -> &'t [u8] {
    let mut buffer = [0; 128];
    let (ciphertext, rest) = buffer.split_at_mut(value.len());
    ciphertext.copy_from_slice(value.as_bytes());
    let tag = cipher.encrypt_inout_detached(&IV.into(), b"", ciphertext.into()).unwrap();
    rest[..TAG_BYTES].copy_from_slice(&tag);
    rest[TAG_BYTES..TAG_BYTES + IV.len()].copy_from_slice(&IV);
    let used = &buffer[..value.len() + TAG_BYTES + IV.len()];
    let length = BASE64_STANDARD.encode_slice(used, text).unwrap();
    &text[..length]
}

fn decrypt_bare(cipher: &Aes128Gcm, text: &[u8]) {
    let mut buffer = [0; 192];
    let length = BASE64_STANDARD.decode_slice(text, &mut buffer).unwrap();
    let (ciphertext, rest) = buffer.split_at_mut(length - TAG_BYTES - IV.len());
    let tag = rest[..TAG_BYTES].try_into().unwrap();
    cipher.decrypt_inout_detached(&IV.into(), b"", ciphertext.into(), tag).unwrap();
    black_box(buffer);
}

/// A digest and a MAC for the info part, and for the list.
fn sign_bare(protected: &Message) {
    for part in &protected.parts()[..2] {
        black_box(Sha256::digest(part.bytes()));
        let mac = Hmac::<Sha256>::new_from_slice(&XPK).unwrap();
        black_box(mac.chain_update(black_box(SIGNED_TEXT)).finalize());
    }
}

fn receive((message, key): &(Message, Key)) -> Received {
    let parser = Parser::lenient().decrypting(key);
    parser.parse_request("PUBLISH", message.headers(), message.body()).unwrap()
}

pub fn jobs_for((size, groups): (&str, u32)) -> [Job; 4] {
    let (user, client): (UserId, _) = (common::id("user", 0), common::client(0));
    let groups: Vec<GroupId> = (0..groups).map(|number| common::id("fire", number)).collect();
    // The user stands in the info part and in `entity`.
    let values = groups.iter().map(GroupId::to_string);
    let values: Vec<String> =
        values.chain([user.to_string(), user.to_string(), client.to_string()]).collect();
    let cipher = Aes128Gcm::new(&XPK.into());
    let texts: Vec<Vec<u8>> =
        values.iter().map(|value| encrypt_bare(&cipher, value, &mut [0; 256]).to_vec()).collect();

    let key = Key::new(&XPK, 1, user.as_str()).unwrap();
    let request = publish_affiliations(Service::Mcptt, &user, &client, groups);
    let clear = request.to_message();
    let protected = clear.clone().encrypted(&key).unwrap().signed(&key);
    let received = receive(&(protected.clone(), key.clone()));
    assert_eq!(received.request, Incoming::PublishAffiliations(request.body.clone()));

    let (sending, receiving) = (format!("send-{size}"), format!("receive-{size}"));
    let length = protected.body().len();
    [
        job(&sending, "protected", length, (request.clone(), key.clone()), |(request, key)| {
            joined(request.to_message().encrypted(key).unwrap().signed(key))
        }),
        job(
            &sending,
            "floor",
            length,
            (request, protected.clone()),
            move |(request, protected)| {
                let (cipher, mut text) = (Aes128Gcm::new(&XPK.into()), [0; 256]);
                for value in &values {
                    black_box(encrypt_bare(&cipher, value, &mut text));
                }
                sign_bare(protected);
                joined(request.to_message())
            },
        ),
        job(&receiving, "protected", length, (protected.clone(), key), receive),
        job(&receiving, "floor", length, (clear, protected), move |(clear, protected)| {
            let cipher = Aes128Gcm::new(&XPK.into());
            for text in &texts {
                decrypt_bare(&cipher, text);
            }
            sign_bare(protected);
            Parser::lenient().parse_request("PUBLISH", clear.headers(), clear.body()).unwrap()
        }),
    ]
}
