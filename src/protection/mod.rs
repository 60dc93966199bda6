//! Encryption and signatures (6.6; TS 33.180, 9.3 and annex F), behind the feature `protection`.
//!
//! **Needs the feature `protection`.**
//!
//! Much of it is †: [the manual](crate::manual::protection) says what, and what neither protects. Key exchange (MIKEY)
//! is the caller's.
//!
//! | To | Use |
//! |---|---|
//! | Derive the keys from a CSK or an SPK | [`Key::new`] |
//! | Encrypt a request | [`Message::encrypted`](crate::procedure::Message::encrypted) |
//! | Sign it | [`Message::signed`](crate::procedure::Message::signed) |
//! | Verify and decrypt one | [`Parser::decrypting`](crate::Parser::decrypting), with any [`Keys`] |
//! | Take the key that a first PUBLISH brings | [`Keys::key_from_mikey`] |
//! | Let a dispatcher's key speak for other users | [`Key::acting_for_others`] |
//! | Accept one that is not protected | [`allow_cleartext`](crate::procedure::Decrypting::allow_cleartext) and [`allow_unsigned`](crate::procedure::Decrypting::allow_unsigned) |
//!
//! ```
//! use mcptt_codec::procedure::{Incoming, publish_affiliations};
//! use mcptt_codec::{ClientId, Parser, Service, protection::Key};
//!
//! let (user, fire) = ("sip:alice@example.org".parse()?, "sip:fire-1@example.org".parse()?);
//! let key = Key::new(&[7; 16], 0x2000_0001, "sip:alice@example.org")?;
//!
//! let request = publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), [fire]);
//! let message = request.to_message().encrypted(&key)?.signed(&key);
//! assert!(!String::from_utf8_lossy(message.body()).contains("alice"));
//!
//! let parser = Parser::lenient().decrypting(&key);
//! let received = parser.parse_request("PUBLISH", message.headers(), message.body())?;
//! assert_eq!(received.request, Incoming::PublishAffiliations(request.body));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Sending: `encrypt`, then `sign`.
// Receiving: `signatures` and `verify`, then `demand`, then `decrypt` with `cleartext`.
mod cipher;
mod cleartext;
mod content_id;
mod decrypt;
mod demand;
mod encoding;
mod encrypt;
mod key;
mod left_clear;
mod mikey;
mod sign;
mod signatures;
mod verify;
mod whole_part;

pub use cipher::EncryptError;
pub(crate) use cleartext::Decryptor;
pub(crate) use demand::{require_both_or_neither, require_encrypted};
pub(crate) use encrypt::{Encryptor, Obstacle};
pub use key::{Domain, Key, Keys};
pub(crate) use sign::sign;
pub(crate) use verify::{SignatureFault, Verified};
pub(crate) use whole_part::without_ciphertext;
