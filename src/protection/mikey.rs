//! Finds the key that a request brings in an `application/mikey` part (7.2.2 step 3).

use super::encoding::from_base64;
use crate::format::root::MIKEY_MEDIA_TYPE;
use crate::mime::Part;

/// The first byte of every MIKEY message (RFC 3830, 6.1).
const VERSION: u8 = 1;

/// A MIKEY message, of which only the header is read.
pub(super) struct Mikey {
    pub(super) key_id: u32,
    pub(super) bytes: Vec<u8>,
}

impl Mikey {
    pub(super) fn in_part(part: &Part) -> Option<Self> {
        if part.media_type() != MIKEY_MEDIA_TYPE {
            return None;
        }
        // SDP carries MIKEY in base64 (RFC 4567, 3.1), and some senders fill a part in the same way.
        let bytes = match part.bytes() {
            binary @ [VERSION, ..] => binary.to_vec(),
            text => from_base64(str::from_utf8(text).ok()?)?,
        };
        // The CSB ID of the header is the key's ID (TS 33.180, E.4.1).
        let key_id = u32::from_be_bytes(bytes.get(4..8)?.try_into().ok()?);
        Some(Self { key_id, bytes })
    }
}
