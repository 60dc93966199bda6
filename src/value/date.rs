//! `xs:dateTime` (XML Schema part 2, 3.2.7). chrono's RFC 3339 parser differs from it: it refuses
//! `24:00:00` and years past 9999, and accepts second 60 in any minute.

use std::fmt::Write;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, TimeDelta, Timelike, Utc};

use crate::xml::{Place, XmlValue};

const NANOSECOND_DIGITS: usize = 9;
const SECOND: u32 = 1_000_000_000;

/// Reads a date, and tells whether it has the schema's form rather than a tolerated one.
///
/// `'-'? yyyy '-' mm '-' dd 'T' hh ':' mm ':' ss ('.' s+)? zone?`
#[inline]
pub(crate) fn parse(text: &str) -> Option<(DateTime<Utc>, bool)> {
    let (year, rest) = year(text.as_bytes())?;
    let &[b'-', m0, m1, b'-', d0, d1, separator, h0, h1, b':', i0, i1, b':', s0, s1, ref rest @ ..] =
        rest
    else {
        return None;
    };
    if !matches!(separator, b'T' | b't' | b' ') {
        return None;
    }
    let (nanosecond, zone) = fraction(rest)?;
    let date = NaiveDate::from_ymd_opt(year, pair(m0, m1)?, pair(d0, d1)?)?;
    let local = match (pair(h0, h1)?, pair(i0, i1)?, pair(s0, s1)?, nanosecond) {
        (hour, minute, 60, _) => date.and_hms_nano_opt(hour, minute, 59, nanosecond)?,
        (24, 0, 0, 0) => date.succ_opt()?.into(),
        (hour, minute, second, _) => date.and_hms_nano_opt(hour, minute, second, nanosecond)?,
    };
    let (utc, has_exact_zone) = match *zone {
        [b'Z'] => (local, true),
        [] | [b'z'] => (local, false),
        [sign, h0, h1, b':', m0, m1] => (to_utc(local, sign, pair(h0, h1)?, pair(m0, m1)?)?, true),
        [sign, h0, h1, m0, m1] => (to_utc(local, sign, pair(h0, h1)?, pair(m0, m1)?)?, false),
        _ => return None,
    };
    let utc = match (s0, s1) {
        (b'6', b'0') => utc.with_nanosecond(SECOND + nanosecond).filter(is_leap_second)?,
        _ => utc,
    };
    Some((utc.and_utc(), has_exact_zone && separator == b'T'))
}

/// Only the last minute of a month in UTC can have a second 60 (RFC 3339, 5.7).
fn is_leap_second(time: &NaiveDateTime) -> bool {
    time.nanosecond() >= SECOND
        && (time.hour(), time.minute(), time.second()) == (23, 59, 59)
        && time.day() == u32::from(time.num_days_in_month())
}

fn pair(tens: u8, units: u8) -> Option<u32> {
    Some(char::from(tens).to_digit(10)? * 10 + char::from(units).to_digit(10)?)
}

fn split_digits(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

/// Four digits, or more with no leading zero. Year 0000 is 1 BCE, as in XML Schema 1.1.
#[inline]
fn year(bytes: &[u8]) -> Option<(i32, &[u8])> {
    if let &[y0 @ b'0'..=b'9', y1, y2, y3, b'-', ..] = bytes {
        return Some(((pair(y0, y1)? * 100 + pair(y2, y3)?).cast_signed(), &bytes[4..]));
    }
    let (sign, unsigned) = bytes.strip_prefix(b"-").map_or((1, bytes), |rest| (-1, rest));
    let (digits, rest) = split_digits(unsigned);
    // chrono's years have at most six digits.
    if !matches!(digits, [_, _, _, _] | [b'1'..=b'9', _, _, _, _] | [b'1'..=b'9', _, _, _, _, _]) {
        return None;
    }
    Some((sign * digits.iter().fold(0, |year, digit| year * 10 + i32::from(digit - b'0')), rest))
}

/// Digits past the nanosecond are cut off.
#[inline]
fn fraction(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let Some(after_point) = bytes.strip_prefix(b".") else {
        return Some((0, bytes));
    };
    let (digits, rest) = split_digits(after_point);
    let padded = digits.iter().chain(std::iter::repeat(&b'0')).take(NANOSECOND_DIGITS);
    (!digits.is_empty())
        .then(|| (padded.fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0')), rest))
}

fn to_utc(local: NaiveDateTime, sign: u8, hours: u32, minutes: u32) -> Option<NaiveDateTime> {
    if minutes > 59 || (hours, minutes) > (14, 0) {
        return None;
    }
    let offset = TimeDelta::minutes(i64::from(hours * 60 + minutes));
    match sign {
        b'+' => local.checked_sub_signed(offset),
        b'-' => local.checked_add_signed(offset),
        _ => None,
    }
}

impl XmlValue for DateTime<Utc> {
    fn write(&self, _: Place, out: &mut String) {
        let time = self.naive_utc();
        let year = time.year().unsigned_abs();
        // Writing to a `String` cannot fail.
        if time.year() < 0 {
            out.push('-');
        }
        if year > 9999 {
            _ = write!(out, "{}", year / 10_000);
        }
        let (second, nanosecond) = match time.nanosecond() {
            leap if is_leap_second(&time) => (60, leap - SECOND),
            // chrono can hold a leap second where none can be. It becomes the instant before it.
            nanosecond => (time.second(), nanosecond.min(SECOND - 1)),
        };
        // `write!` is several times slower.
        let mut text = *b"yyyy-mm-ddThh:mm:ss";
        let numbers = [
            year / 100 % 100,
            year % 100,
            time.month(),
            time.day(),
            time.hour(),
            time.minute(),
            second,
        ];
        for (at, number) in [0, 2, 5, 8, 11, 14, 17].into_iter().zip(numbers) {
            (text[at], text[at + 1]) = (b'0' + number as u8 / 10, b'0' + number as u8 % 10);
        }
        out.push_str(str::from_utf8(&text).unwrap_or_default());
        if nanosecond > 0 {
            _ = write!(out, ".{nanosecond:09}");
            out.truncate(out.trim_end_matches('0').len());
        }
        out.push('Z');
    }
}
