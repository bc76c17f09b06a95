//! Small helpers for text that people read and type.

use std::fmt::Write;

pub use crate::notation::control::{CONTROL_NAMES, is_printable};

/// Wire bytes as text that cannot act on a terminal: all but printable ASCII becomes `\xNN`.
pub fn push_escaped(bytes: &[u8], out: &mut String) {
    if let Ok(text) = str::from_utf8(bytes)
        && text.bytes().all(is_printable)
    {
        return out.push_str(text);
    }
    for &byte in bytes {
        if is_printable(byte) {
            out.push(byte.into());
        } else {
            let _ = write!(out, "\\x{byte:02X}");
        }
    }
}

pub fn escaped(bytes: &[u8]) -> String {
    let mut out = String::new();
    push_escaped(bytes, &mut out);
    out
}

/// Text from a file, with the characters that could steer a terminal replaced.
pub fn tame(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.replace(steers, "\u{FFFD}")
}

/// `01 30 41`
pub fn spaced_hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
    let mut text = String::with_capacity(3 * bytes.len());
    for byte in bytes {
        text.extend([digit(byte >> 4), digit(byte & 0xF), ' ']);
    }
    text.pop();
    text
}

/// `1 frame`, `2 frames`
pub fn count(n: impl TryInto<u64>, noun: &str) -> String {
    let n = n.try_into().unwrap_or(u64::MAX);
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// Raises the first letter of a sentence, unless it is spelt like `sRGB`.
pub fn capitalise(text: &mut str) {
    if !text.as_bytes().get(1).is_some_and(u8::is_ascii_uppercase)
        && let Some(first) = text.get_mut(..1)
    {
        first.make_ascii_uppercase();
    }
}

pub fn capitalised(text: &str) -> String {
    let mut text = text.to_owned();
    capitalise(&mut text);
    text
}

/// A name without what people vary when they type it: case, spaces, punctuation, `color`.
pub fn squash(name: &str) -> String {
    let sign = name.starts_with('-').then_some('-');
    let letters = sign.into_iter().chain(name.chars().filter(|c| c.is_alphanumeric()));
    letters.collect::<String>().to_lowercase().replace("colour", "color")
}

/// A decimal or `0x` hex number.
pub fn parse_number(text: &str) -> Option<i64> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(i64::from),
        None => text.parse().ok(),
    }
}

/// The candidates that `word` is most likely a slip for, best first.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let word = squash(word);
    let likeness = |candidate: &str| {
        let candidate = squash(candidate);
        let holds = !word.is_empty() && candidate.contains(&word);
        strsim::normalized_damerau_levenshtein(&word, &candidate) + f64::from(u8::from(holds)) * 0.6
    };
    let mut ranked: Vec<_> = candidates
        .into_iter()
        .map(|c| (likeness(c), c))
        .filter(|(score, _)| *score >= 0.5)
        .collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    ranked.dedup_by_key(|(_, candidate)| *candidate);
    ranked.into_iter().map(|(_, candidate)| candidate).take(8).collect()
}
