//! Bytes that are no frame, with a guess at where they come from.

use super::display::{CR, LF, MASK, SOH};
use super::words::{count, is_printable};
use super::{Code, Finding, Message, Protocol};

pub fn decode(bytes: &[u8]) -> Message {
    let noise = |cause, message: String| Finding::new(Code::Noise, message).because(cause);
    let (size, all) = (count(bytes.len(), "byte"), |test: fn(&u8) -> bool| bytes.iter().all(test));
    let finding = match bytes {
        [SOH, b'0', ..] if bytes.len() < 8 => {
            Finding::new(Code::Truncated, "the frame stops inside its header")
        }
        [LF] => noise(
            "LF after CR",
            "LF follows the frame; end it with CR alone, as some models accept nothing after it"
                .into(),
        ),
        _ if all(|&b| b == CR || b == LF) => noise(
            "extra line end",
            "an extra line end; the frame has its own CR, so add none".into(),
        ),
        _ if all(|&b| b == 0) => noise(
            "NUL padding",
            format!("{size} of NUL; send the frame's length, not the buffer's"),
        ),
        _ if all(|&b| b == MASK) => noise(
            "redacted",
            format!("{size} outside any frame, hidden in case they hold a pass code"),
        ),
        _ if is_sharp_text(bytes) => noise(
            "Sharp S-format",
            "this is Sharp's S-format text, which NEC displays and N-format models do not speak"
                .into(),
        ),
        _ => Finding::new(
            Code::Noise,
            format!("{size} outside any frame; a frame starts with 01 30"),
        ),
    };
    let mut message = Message::of(bytes, Protocol::Display);
    message.add(finding.at(0..bytes.len()));
    message
}

/// Four capitals, four characters of parameter, CR: `POWR   1`.
fn is_sharp_text(bytes: &[u8]) -> bool {
    bytes.get(8) == Some(&CR)
        && bytes[..3].iter().all(u8::is_ascii_uppercase)
        && bytes[3..8].iter().copied().all(is_printable)
}
