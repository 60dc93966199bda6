//! Whether the key that protects a request belongs to the user whom the request is about.

use super::error::RequestError;
use super::received::Received;
use crate::diagnostic::{Quoted, Rule};
use crate::procedure::Response;
use crate::rules::{Path, Report};

impl Received {
    /// Checks that a client's request is under the key of its [served user](super::Incoming::served_user).
    /// A server knows the keys of all its users, so without this check any of them can sign a
    /// "leave all groups" for any other.
    ///
    /// A request that has no served user, or that came with no protection, passes. After service
    /// authorisation, and for a dispatcher who acts for someone, compare
    /// [`key_owner`](Self::key_owner) with the sender whom you have authenticated.
    ///
    /// ```
    /// use mcptt_codec::{ClientId, Parser, Service, procedure, protection::Key};
    ///
    /// let bobs_key = Key::new(&[7; 16], 0x2000_0001, "sip:bob@example.org")?;
    /// let alice = "sip:alice@example.org".parse()?;
    /// let leave = procedure::publish_affiliations(Service::Mcptt, &alice, &ClientId::fresh(), []);
    /// let forged = leave.to_message().signed(&bobs_key);
    ///
    /// let parser = Parser::lenient().decrypting(&bobs_key).signed();
    /// let received = parser.parse_request("PUBLISH", forged.headers(), forged.body())?;
    /// assert_eq!(received.check_key_owner().unwrap_err().response().status, 403);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The key is someone else's. The response is 403, with warning 139 if the request is signed,
    /// and with 140 if it is only encrypted.
    pub fn check_key_owner(&self) -> Result<(), RequestError> {
        let (Some(owner), Some(user)) = (self.key_owner(), self.request.served_user()) else {
            return Ok(());
        };
        let Some(response) = self.answer_to_foreign_key(user.as_ref()) else { return Ok(()) };
        let rule = if response == Response::NOT_INTACT {
            Rule::RequestSigned
        } else {
            Rule::RequestDecrypted
        };
        // The user's ID may have come encrypted, so the message does not quote it.
        let owner = Quoted(owner);
        let message = format_args!(
            "the key is that of {owner}; expected the key of the user whom the request is about"
        );
        let mut report = Report::default();
        report.add(rule, Path::header("Content-Type"), message);
        Err(RequestError::answered_with(response, report.violations))
    }
}
