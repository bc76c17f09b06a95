//! Inspects a frame part by part, and offers a fix once that has passed inspection itself.

use super::header::Header;
use super::outline::Outline;
use super::repair::Repair;
use super::tables::DISPLAY;
use super::wire::CR;
use super::{body, trailer};
use crate::protocol::model::{ByteRole, Message, Part, Severity};
use crate::protocol::words::{count, escaped};

/// Decodes bytes that at least start like a frame.
#[inline]
pub fn decode_frame(frame: &[u8]) -> Option<Message> {
    decode(frame, false)
}

/// Decodes a frame in which stars stand for hidden bytes.
pub fn decode_masked(frame: &[u8]) -> Option<Message> {
    decode(frame, true)
}

#[inline]
fn decode(frame: &[u8], is_redacted: bool) -> Option<Message> {
    let mut inspected = inspect(frame, is_redacted);
    if let Some(message) = &mut inspected
        && let Some(fix) = message.fix()
    {
        message.diagnosis_mut().fix = proven(fix.to_vec());
    }
    inspected
}

/// One fault can hide another, so a fix is offered only once it has passed inspection itself.
fn proven(mut fix: Vec<u8>) -> Option<Vec<u8>> {
    const ROUNDS: usize = 3;
    for _ in 0..ROUNDS {
        let repaired = inspect(&fix, false)?;
        match repaired.fix() {
            Some(better) => fix = better.to_vec(),
            None => return (repaired.severity() < Some(Severity::Error)).then_some(fix),
        }
    }
    None
}

fn inspect(frame: &[u8], is_redacted: bool) -> Option<Message> {
    let outline = Outline::of(frame)?;
    let header = Header::split(frame, &outline)?;
    let mut message = Message::of(frame, DISPLAY);
    message.set_body(outline.body.clone());

    let mut repair = Repair::new(&frame[outline.body.clone()], is_redacted);
    header.check_type(&mut repair);
    body::check(&mut message, &outline, &mut repair);
    header.check(&mut message, &outline, &mut repair);
    trailer::check(frame, &outline, &mut repair);
    repair.finish(&mut message);
    Some(message)
}

/// The parts of a frame outside its body.
pub fn envelope(message: &Message) -> Vec<Part> {
    let frame = &message.bytes[..];
    let Some(outline) = Outline::of(frame) else { return Vec::new() };
    let framing = |name, meaning, range| Part::new(name, meaning, ByteRole::Framing, range);
    let mut parts = vec![framing("SOH", "start of header", 0..outline.header.start)];
    if let Some(header) = Header::split(frame, &outline) {
        parts.extend(header.parts());
    }
    parts.push(framing("STX", "start of body", outline.header.end..outline.body.start));
    let (check, delimiter) = trailer::split(frame, &outline);
    parts.push(framing("ETX", "end of body", outline.body.end..check.start));
    let right = outline.check_code(frame);
    let verdict = if frame[check.clone()] == [right.0] {
        "right".into()
    } else {
        format!("should be {right}")
    };
    parts.push(Part::new("check code", verdict, ByteRole::Check, check));
    let name = if frame[delimiter.clone()] == [CR] { "CR" } else { "delimiter" };
    parts.push(framing(name, "end of frame", delimiter));
    if message.form.is_none() {
        let body = &frame[outline.body.clone()];
        parts.push(Part::new(
            "body",
            format!("{}: {}", count(body.len(), "byte"), escaped(body)),
            ByteRole::Code,
            outline.body,
        ));
    }
    parts
}
