//! Writes a capture of an exchange, one request at a time.

use crate::inspect;
use crate::support::captures::{UDP, ip, timed_pcap, udp};

pub const RADIO: &str = "urn:uuid:aaaaaaaa-8a47-4b1e-9c3d-2e5a7b90f418";
pub const TABLET: &str = "urn:uuid:bbbbbbbb-8a47-4b1e-9c3d-2e5a7b90f418";

/// Its requests are about `user` at `client`, in `service`. A test may change those at any time.
pub struct Exchange {
    pub user: String,
    pub client: &'static str,
    pub service: &'static str,
    /// Each with its time in milliseconds.
    pub messages: Vec<(u64, String)>,
    now: u64,
    /// The headers that the answer to the last request repeats.
    transaction: String,
}

impl Exchange {
    pub fn new() -> Self {
        Self {
            user: "kim@example.org".to_owned(),
            client: RADIO,
            service: "mcptt",
            messages: Vec::new(),
            now: 1_000_000,
            transaction: String::new(),
        }
    }

    /// An exchange in which the client is subscribed, and has been told that it has no group.
    pub fn subscribed() -> Self {
        let mut exchange = Self::new();
        exchange.subscribe().ok().notify(&[], "").ok();
        exchange
    }

    pub fn send(&mut self, message: String) -> &mut Self {
        self.now += 10;
        self.messages.push((self.now, message));
        self
    }

    /// Lets time pass, and ends with a request that is none of ours.
    pub fn wait(&mut self, seconds: u64) -> &mut Self {
        self.now += seconds * 1000;
        self.send("OPTIONS sip:a@b SIP/2.0\r\nContent-Length: 0\r\n\r\n".to_owned())
    }

    pub fn request(
        &mut self,
        method: &str,
        headers: &str,
        parts: &[(String, String)],
    ) -> &mut Self {
        let Self { user, client, service, .. } = self;
        let number = self.messages.len();
        let dialog = if method == "PUBLISH" { "p" } else { "s" };
        self.transaction = format!(
            "Via: SIP/2.0/UDP h;branch=z9hG4bK{number}\r\nCall-ID: {dialog}{user}{client}{service}\r\nCSeq: {number} {method}\r\n"
        );
        let part = |(media_type, xml): &(String, String)| {
            format!("--b\r\nContent-Type: application/{media_type}\r\n\r\n{xml}\r\n")
        };
        let (content_type, body) = match parts {
            [] => (String::new(), String::new()),
            [(media_type, xml)] => {
                (format!("Content-Type: application/{media_type}\r\n"), xml.clone())
            }
            _ => (
                "Content-Type: multipart/mixed;boundary=b\r\n".to_owned(),
                parts.iter().map(part).collect::<String>() + "--b--\r\n",
            ),
        };
        self.send(format!(
            "{method} sip:ptt@example.org SIP/2.0\r\n{}Event: presence\r\n{headers}\r\n{content_type}Content-Length: {}\r\n\r\n{body}",
            self.transaction,
            body.len()
        ))
    }

    /// `status` is the code and the reason, and may go on with headers.
    pub fn answer(&mut self, status: &str) -> &mut Self {
        self.send(format!("SIP/2.0 {status}\r\n{}Content-Length: 0\r\n\r\n", self.transaction))
    }

    pub fn ok(&mut self) -> &mut Self {
        self.answer("200 OK")
    }

    fn info(&self) -> (String, String) {
        let Self { user, service, .. } = self;
        let xml = format!(
            "<{service}info xmlns='urn:3gpp:ns:{service}Info:1.0'><{service}-Params><{service}-request-uri type='Normal'>\
             <{service}URI>sip:{user}</{service}URI></{service}-request-uri></{service}-Params></{service}info>"
        );
        (format!("vnd.3gpp.{service}-info+xml"), xml)
    }

    /// Each entry is a group's name, with `=status` if it has one.
    pub fn list(&self, entries: &[&str], publish_id: &str) -> (String, String) {
        let Self { user, client, service, .. } = self;
        let entry = |entry: &&str| match entry.split_once('=') {
            Some((group, status)) => {
                format!("<m:affiliation group='sip:{group}@example.org' status='{status}'/>")
            }
            None => format!("<m:affiliation group='sip:{entry}@example.org'/>"),
        };
        let entries: String = entries.iter().map(entry).collect();
        let publish_id = if publish_id.is_empty() {
            String::new()
        } else {
            format!("<m:p-id>{publish_id}</m:p-id>")
        };
        let xml = format!(
            "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:m='urn:3gpp:ns:{service}PresInfo:1.0' entity='sip:{user}'>\
             <tuple id='{client}'><status>{entries}</status></tuple>{publish_id}</presence>"
        );
        ("pidf+xml".to_owned(), xml)
    }

    fn client_headers(&self, expires: u32) -> String {
        let service = self.service;
        format!(
            "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.{service}\r\nExpires: {expires}"
        )
    }

    pub fn subscribe(&mut self) -> &mut Self {
        self.request("SUBSCRIBE", &self.client_headers(u32::MAX), &[self.info()])
    }

    pub fn publish(&mut self, groups: &[&str], publish_id: &str) -> &mut Self {
        let parts = [self.info(), self.list(groups, publish_id)];
        self.request("PUBLISH", &self.client_headers(u32::MAX), &parts)
    }

    pub fn notify(&mut self, entries: &[&str], publish_id: &str) -> &mut Self {
        self.request("NOTIFY", "Subscription-State: active", &[self.list(entries, publish_id)])
    }

    pub fn capture(&self) -> Vec<u8> {
        let packet = |(time, text): &(u64, String)| {
            (*time, ip(false, UDP, 0, &udp(text.as_bytes()), 65_000).remove(0))
        };
        timed_pcap(&self.messages.iter().map(packet).collect::<Vec<_>>())
    }

    pub fn log(&self) -> String {
        self.messages.iter().map(|(_, text)| format!("sent a message\n{text}\n")).collect()
    }

    /// The lines of the ordinary output that start with `label`, without it.
    pub fn lines(&self, label: &str) -> Vec<String> {
        let (_, out, _) = inspect("-", &self.capture());
        out.lines().filter_map(|line| Some(line.strip_prefix(label)?.to_owned())).collect()
    }

    /// What `--failures` prints. It must agree with its exit status and with the ordinary output.
    pub fn failures(&self) -> Vec<String> {
        let (status, out, _) = inspect("--failures -", &self.capture());
        let failures: Vec<String> =
            out.lines().map(|line| line.strip_prefix("failure: ").unwrap().to_owned()).collect();
        assert_eq!(status, i32::from(!failures.is_empty()), "{out}");
        assert_eq!(failures, self.lines("failure: "));
        assert_eq!(failures.is_empty(), self.lines("usable").len() == 1);
        failures
    }
}
