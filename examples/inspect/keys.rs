//! The file of keys. No error quotes it.

use std::path::Path;

use mcptt_codec::protection::Key;
use serde::Deserialize;
use zeroize::Zeroizing;

const FORM: &str = r#"[{"id": "8 hex digits", "key": "32 hex digits", "user": "sip:…"}]"#;

#[derive(Deserialize)]
struct Entry<'a> {
    id: &'a str,
    key: &'a str,
    user: String,
}

pub fn read(path: &Path) -> Result<Vec<Key>, String> {
    let name = path.display();
    let file = Zeroizing::new(
        std::fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?,
    );
    let text = Zeroizing::new(crate::input::file::as_text(&file).into_owned());
    let entries: Vec<Entry<'_>> = serde_json::from_slice(&text)
        .map_err(|error| format!("{name}:{}:{}: expected {FORM}", error.line(), error.column()))?;
    let key = |Entry { id, key, user }: &Entry<'_>| {
        let xpk = Zeroizing::new(hex(key, 32)?.to_be_bytes());
        Key::new(&xpk, hex(id, 8)?.try_into().ok()?, user).ok()
    };
    let numbered = entries.iter().zip(1..);
    numbered
        .map(|(entry, number)| {
            key(entry).ok_or_else(|| format!("{name}: key {number} is wrong; expected {FORM}"))
        })
        .collect()
}

fn hex(text: &str, digits: usize) -> Option<u128> {
    let text = text.strip_prefix("0x").unwrap_or(text);
    if text.len() == digits { u128::from_str_radix(text, 16).ok() } else { None }
}
