//! Turns bytes into choices, so that one generator serves both proptest and libFuzzer.

use std::fmt::Debug;
use std::str::FromStr;

use arbitrary::{Arbitrary, Unstructured};
use chrono::{DateTime, Utc};

#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "a", "Q", "0", " ", "\t", "\n", "\r", "\r\n", "<", ">", "&", "\"", "'", "]]>", "<!--", "-->",
    "<?", "&amp;", "&#10;", "</note>", "/note>", "/p-id>", "\"/><a b=\"", "ns1:", "mcpttPI10:x",
    "é", "消防", "\u{1F692}", "\u{85}", "\u{A0}", "\u{2028}", "\u{202E}", "\u{FEFF}", "\u{FFFD}",
    "\u{7F}", "sip:", "@",
];

/// When the bytes run out, each choice is its first option, and each list is empty.
pub struct Choices<'a> {
    bytes: Unstructured<'a>,
    /// Whether values may be such as the rules warn of.
    pub is_odd: bool,
    /// Whether no identifier may look encrypted.
    pub is_clear: bool,
}

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: Unstructured::new(bytes), is_odd: false, is_clear: false }
    }

    pub fn have_run_out(&self) -> bool {
        self.bytes.is_empty()
    }

    pub fn any<T: Arbitrary<'a>>(&mut self) -> T {
        self.bytes.arbitrary().unwrap()
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.bytes.int_in_range(0..=bound - 1).unwrap()
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.any::<bool>().then(|| make(self))
    }

    pub fn up_to<T, C: FromIterator<T>>(
        &mut self,
        most: usize,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> C {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    /// Text that XML can carry, and that a careless writer or reader would change.
    pub fn awkward(&mut self) -> String {
        self.up_to(5, |choices| choices.pick(AWKWARD))
    }

    pub fn text<T: FromStr<Err: Debug>>(&mut self) -> T {
        self.awkward().parse().unwrap()
    }

    pub fn awkward_id<T: FromStr<Err: Debug>>(&mut self) -> T {
        format!("{}x{}", self.awkward(), self.awkward()).parse().unwrap()
    }

    pub fn uri<T: FromStr<Err: Debug>>(&mut self) -> T {
        if self.is_odd && self.any() {
            return self.awkward_id();
        }
        let number: u8 = self.any();
        let form = self.pick(&[
            "sip:crew-#@mcptt.example.org",
            "sips:Crew#@Rail.Example.org:5061;user=phone",
            "tel:+4930555#",
            "sip:o'neil&co-#@example.org?subject=a%20b",
            "sip:pompier-é#@example.org",
            "sip:QUJD#;iv=REVG;key-id=R0hJ;alg=128-aes-gcm@mc1-encryption.3gppnetwork.org",
        ]);
        let form = if self.is_clear { form.split(";iv=").next().unwrap() } else { form };
        form.replace('#', &number.to_string()).parse().unwrap()
    }

    /// An unlisted one comes from serde, which is the only way to build one.
    #[cfg(feature = "serde")]
    pub fn status<T: Clone + serde::de::DeserializeOwned>(&mut self, listed: &[T]) -> T {
        if !self.is_odd || self.any() {
            return self.pick(listed);
        }
        let word = self.pick(&["Affiliated", "activated", "EMERGENCY", "gone"]);
        serde_json::from_value(format!("{word}{}", self.awkward()).into()).unwrap()
    }

    pub fn client(&mut self) -> mcptt_codec::ClientId {
        if self.is_odd && self.any() {
            return self.uri();
        }
        uuid::Uuid::from_u64_pair(0x6f1d_0c52_8a47_4b1e, self.any::<u16>().into()).into()
    }

    /// From 1970 to 2106.
    pub fn usual_date(&mut self) -> DateTime<Utc> {
        if self.is_odd && self.any() {
            return "2016-12-31T23:59:60.25Z".parse().unwrap();
        }
        let nanoseconds = self.pick(&[0, 0, 500_000_000, 1, 999_999_999]);
        DateTime::from_timestamp(self.any::<u32>().into(), nanoseconds).unwrap()
    }

    /// Any that chrono has, but for leap seconds.
    pub fn date(&mut self) -> DateTime<Utc> {
        let range = DateTime::<Utc>::MIN_UTC.timestamp()..=DateTime::<Utc>::MAX_UTC.timestamp();
        let far = |choices: &mut Self| {
            DateTime::from_timestamp(choices.bytes.int_in_range(range).unwrap(), 0).unwrap()
        };
        self.maybe(far).unwrap_or_else(|| self.usual_date())
    }
}
