//! Takes a message apart for people: every byte with its role, under a name and with its meaning.

use std::ops::Range;

use super::words::{count, spaced_hex};
use super::{Field, Message, Protocol, Value, ascii, display, projector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ByteRole {
    /// SOH, STX, ETX, CR.
    Framing,
    Header,
    /// The digits that name the command.
    Code,
    Field,
    Check,
    Noise,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    pub meaning: String,
    pub role: ByteRole,
    pub range: Range<usize>,
}

impl Part {
    pub(super) fn new(
        name: &str,
        meaning: impl Into<String>,
        role: ByteRole,
        range: Range<usize>,
    ) -> Self {
        Self { name: name.into(), meaning: meaning.into(), role, range }
    }

    fn of_field(field: &Field) -> Self {
        let meaning = match field.value() {
            Value::Number(number) if field.has_label() && field.shown() != number.to_string() => {
                let digits = (field.range.len() * 2 / field.spec.encoding.unit()).max(2);
                format!("{} (0x{number:0digits$X})", field.shown())
            }
            _ => field.shown(),
        };
        Self::new(field.name(), meaning, ByteRole::Field, field.range.clone())
    }
}

impl Message {
    /// The parts in the order of the bytes; together they cover all of them.
    pub fn parts(&self) -> Vec<Part> {
        let whole = 0..self.bytes.len();
        if self.bytes.is_empty() {
            return Vec::new();
        }
        if self.frame() != &self.bytes[..] {
            let text =
                Part::new("encoded", spaced_hex(self.frame()), ByteRole::Noise, whole.clone());
            let fields =
                self.fields().map(|field| Part { range: whole.clone(), ..Part::of_field(&field) });
            return [text].into_iter().chain(fields).collect();
        }
        let mut parts = match (self.role, self.protocol) {
            (None, _) => {
                return vec![Part::new(
                    "noise",
                    count(whole.len(), "byte"),
                    ByteRole::Noise,
                    whole,
                )];
            }
            (_, Protocol::Display) => display::envelope(self),
            (_, Protocol::Projector) => projector::envelope(self),
            (_, Protocol::Ascii) => ascii::envelope(self),
        };
        parts.extend(self.code_parts());
        parts.extend(self.fields().map(|field| Part::of_field(&field)));
        parts.retain(|part| {
            part.range.end <= whole.end && (!part.range.is_empty() || part.role == ByteRole::Field)
        });
        parts.sort_by_key(|part| (part.range.start, part.range.end));
        fill_gaps(parts, whole.end)
    }

    fn code_parts(&self) -> impl Iterator<Item = Part> {
        let (start, name) = (self.body_range().start, self.command.map(|command| command.name));
        let name = if self.is_null_reply() { Some("null reply") } else { name };
        self.form.into_iter().flat_map(|form| &form.layout.literals).enumerate().map(
            move |(index, literal)| {
                let range = start + literal.offset..start + literal.range().end;
                let is_first = index == 0 && self.protocol == Protocol::Display;
                let (name, meaning) = if is_first {
                    ("command", name.unwrap_or_default())
                } else {
                    ("sub-code", "part of the command")
                };
                Part::new(name, meaning, ByteRole::Code, range)
            },
        )
    }
}

/// Joins neighbouring codes, and names the bytes that no part claims.
fn fill_gaps(parts: Vec<Part>, len: usize) -> Vec<Part> {
    let data =
        |range: Range<usize>| Part::new("data", count(range.len(), "byte"), ByteRole::Field, range);
    let mut filled: Vec<Part> = Vec::new();
    for part in parts {
        let end = filled.last().map_or(0, |last| last.range.end);
        match filled.last_mut() {
            _ if part.range.start < end => {}
            _ if part.range.start > end => filled.extend([data(end..part.range.start), part]),
            Some(last) if last.role == ByteRole::Code && part.role == ByteRole::Code => {
                last.range.end = part.range.end
            }
            _ => filled.push(part),
        }
    }
    let end = filled.last().map_or(0, |last| last.range.end);
    filled.extend((end < len).then(|| data(end..len)));
    filled
}
