//! Confidentiality protection † (6.6.2; TS 33.180, 9.3 and annex F), behind the feature `protection`.
//!
//! All of it follows one source, the open implementation OpenMCX, and was not checked against the
//! published specifications. Key exchange (MIKEY) and signatures are the caller's.
//!
//! ```
//! use mcptt_codec::procedure::{Incoming, publish_affiliations};
//! use mcptt_codec::{ClientId, Parser, Service, protection::Key};
//!
//! let (user, fire) = ("sip:alice@example.org".parse()?, "sip:fire-1@example.org".parse()?);
//! let key = Key::new(&[7; 16], 0x2000_0001, "sip:alice@example.org")?;
//!
//! let request = publish_affiliations(Service::Mcptt, &user, &ClientId::fresh(), [fire]);
//! let message = request.to_message().encrypted(&key)?;
//! assert!(!String::from_utf8_lossy(message.body()).contains("alice"));
//!
//! let received = Parser::lenient().decrypting(&key).parse_request("PUBLISH", message.headers(), message.body())?;
//! assert_eq!(received.request, Incoming::PublishAffiliations(request.body));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cipher;
mod decrypt;
mod encrypt;
mod key;

pub use cipher::EncryptError;
pub(crate) use decrypt::Opener;
pub(crate) use encrypt::encrypt_part;
pub use key::{Key, Keys};
