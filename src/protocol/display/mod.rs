//! The display protocol:
//!
//! ```text
//! SOH '0' destination source type length(2) STX body ETX check-code CR
//! ```

mod body;
mod check;
mod disguise;
mod header;
mod inspect;
mod outline;
mod redact;
mod repair;
mod stand_in;
mod tables;
mod trailer;
mod wire;

use self::outline::Outline;
use self::tables::{CATALOG, DISPLAY, type_byte};
use self::wire::{CR, ETX, LANDMARK, LF, MAX_BODY, SOH, ZERO};
use super::catalog::{Catalog, Entry, Key};
use super::model::encode::{self, Built};
use super::model::stand_in::StandIn;
use super::model::{
    Address, Asked, Clue, Code, Codec, Context, Decided, Finding, Likeness, Message, Part,
    Protocol, Role, Turn, Window, noise,
};

pub struct Display;

impl Codec for Display {
    fn protocol(&self) -> Protocol {
        DISPLAY
    }

    fn catalog(&self) -> &'static Catalog {
        &CATALOG
    }

    fn may_open(&self, byte: u8) -> bool {
        disguise::may_open(byte)
    }

    fn frame_len(&self, window: Window, _: &Context) -> Decided<Option<usize>> {
        if let Some(outline) = Outline::regular(window.so_far()) {
            return Ok(Some(outline.end));
        }
        outline::starts_frame(window)?.then(|| Ok(Outline::trace(window)?.end)).transpose()
    }

    fn ends_noise(&self, window: Window, _: u8, _: &Context) -> Decided<bool> {
        outline::starts_frame(window)
    }

    fn is_unmistakable(&self, window: Window) -> Decided<bool> {
        outline::starts_right_header(window)
    }

    fn starts_disguise(&self, window: Window, before: Option<u8>) -> Decided<bool> {
        disguise::starts_spelled_frame(window, before)
    }

    fn is_promising(&self, bytes: &[u8], _: &Context) -> bool {
        outline::is_promising(bytes)
    }

    fn lacks_only_its_end(&self, bytes: &[u8]) -> bool {
        bytes.starts_with(LANDMARK) && bytes.contains(&ETX)
    }

    fn likeness(&self, bytes: &[u8], _: &Context) -> Likeness {
        outline::likeness(bytes)
    }

    fn decode(&self, piece: &[u8], _: &Context) -> Option<Message> {
        disguise::decode(piece).or_else(|| inspect::decode_frame(piece))
    }

    fn unmask(&self, noise: &[u8]) -> Option<Message> {
        disguise::decode(noise)
    }

    fn judge_noise(&self, bytes: &[u8], _: &Context) -> Finding {
        match bytes {
            [SOH, ZERO, ..] if bytes.len() < 8 => {
                Finding::new(Code::Truncated, "the frame stops inside its header")
            }
            [LF] => {
                let text = "LF follows the frame; end it with CR alone, as some models accept nothing after it";
                Finding::new(Code::Noise, text).because("LF after CR")
            }
            _ => noise::judge(bytes, "; a frame starts with 01 30"),
        }
    }

    fn envelope(&self, message: &Message) -> Vec<Part> {
        inspect::envelope(message)
    }

    fn is_tail(&self, message: &Message) -> bool {
        match (message.role, &message.bytes[..]) {
            (None, [CR] | [_, CR] | [.., ETX, _, CR]) => true,
            (Some(_), [ZERO, ..]) => message.has(Code::BadHeader),
            _ => false,
        }
    }

    fn is_wreck(&self, noise: &[u8]) -> bool {
        noise.contains(&ETX)
    }

    fn is_trimmed(&self, message: &Message, finding: &Finding) -> bool {
        let has_blank_check_code = matches!(message.fix(), Some([.., b'\t'..=b'\r' | b' ', CR]));
        let lacks_it =
            finding.is(Code::Truncated, "stops at ETX") || finding.is(Code::BadBcc, "missing");
        finding.is(Code::MissingDelimiter, "no CR") || has_blank_check_code && lacks_it
    }

    /// The reply to a set repeats the value.
    fn clue(&self, message: &Message) -> Clue {
        let is_set = message.command.is_some_and(|command| command.code == "E");
        let value = is_set.then(|| message.number(Key::Value)).flatten();
        let is_unprompted = message.command.is_some_and(|command| command.unprompted);
        Clue {
            code: None,
            echo: value.map(|value| value as u16),
            turn: if is_unprompted { Turn::Unprompted } else { Turn::Ordinary },
        }
    }

    /// The null reply is the right answer to the null request.
    fn answer(&self, reply: &mut Message, asked: Asked) {
        reply.inherit(asked.command, asked.subject);
        if reply.is_null_reply()
            && asked.command.is_some_and(|command| command.name == "null_request")
        {
            let diagnosis = reply.diagnosis_mut();
            diagnosis.findings.retain(|finding| finding.code != Code::NullReply);
            diagnosis.summary = Some("Keep-alive answered (null reply)".into());
        }
    }

    fn encode(&self, entry: Entry, values: &[&str], address: Address) -> Built<Vec<u8>> {
        let (destination, source) = match entry.1.role {
            Role::Request => (address.wire(), ZERO),
            Role::Reply => (ZERO, address.wire()),
        };
        Ok(wire::encode(
            destination,
            source,
            type_byte(entry),
            &encode::body(entry, values, MAX_BODY)?,
        ))
    }

    fn stand_in(&self) -> Option<&'static StandIn> {
        Some(&stand_in::STAND_IN)
    }

    fn check_code(&self, bytes: &[u8]) -> Option<u8> {
        wire::check_code_due(bytes)
    }

    fn describe(&self, entry: Entry) -> String {
        format!("'{}' {}", char::from(type_byte(entry)), entry.1.layout.describe())
    }

    fn redact(&self, message: &Message) -> Option<Message> {
        redact::redact(message)
    }
}
