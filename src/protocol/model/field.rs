//! One field of a body: its bytes, its value, and how it reads.

use std::fmt::Write;
use std::net::IpAddr;
use std::ops::Range;

use serde::Serialize;
use smallvec::SmallVec;

use super::bytes::{MASK, digit_value, hex_value};
use crate::protocol::catalog::{Allowed, Encoding, FieldSpec, Labels, Parameter, Scale, Shape};
use crate::protocol::words::{capitalise, escaped, is_printable, push_escaped, spaced_hex};

/// A value as it is on the wire, unscaled.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Value {
    Number(i64),
    Text(String),
    List(Vec<u8>),
}

#[derive(Clone, Debug)]
pub struct Field<'a> {
    pub spec: &'static FieldSpec,
    /// Where the field lies in the frame.
    pub range: Range<usize>,
    /// Zero unless the field is a number.
    pub number: i64,
    wire: &'a [u8],
    subject: Option<u16>,
}

impl<'a> Field<'a> {
    #[inline(always)]
    pub fn read(
        spec: &'static FieldSpec,
        body: &'a [u8],
        start: usize,
        subject: Option<u16>,
    ) -> Option<Self> {
        let rest = body.get(spec.offset..)?;
        // Nearly every field of a display's frame is one of these two.
        let (len, number) = match (spec.hex_digits, rest) {
            (Some(2), &[a, b, ..]) => (2, hex_value([a, b])?.into()),
            (Some(4), &[a, b, c, d, ..]) => (4, hex_value([a, b, c, d])?.into()),
            _ => read_any(spec, rest, subject)?,
        };
        let start = start + spec.offset;
        Some(Self { spec, range: start..start + len, number, wire: rest.get(..len)?, subject })
    }

    pub fn name(&self) -> &'static str {
        self.spec.name
    }

    /// The name for use in a sentence. A parameter's value goes by the parameter's name.
    pub fn title(&self) -> String {
        match (&self.spec.labels, self.parameter()) {
            (Labels::Setting, Some(parameter)) => parameter.name.into(),
            _ => self.spec.name.replace('_', " "),
        }
    }

    pub fn parameter(&self) -> Option<&'static Parameter> {
        self.spec.parameters.get(self.subject?)
    }

    pub fn scale(&self) -> Option<&'static Scale> {
        match &self.spec.labels {
            Labels::Scale(scale) => Some(scale),
            Labels::Setting => self.parameter()?.scale.as_ref(),
            Labels::None | Labels::Parameter => None,
        }
    }

    pub fn allowed(&self) -> Option<&'static Allowed> {
        match self.spec.labels {
            Labels::Setting => self.parameter().map(|parameter| &parameter.allowed),
            _ => Some(&self.spec.allowed),
        }
    }

    /// The bytes that the field carries, with the hex encoding undone as far as it is valid.
    pub fn data(&self) -> SmallVec<[u8; 32]> {
        match self.spec.encoding {
            Encoding::Hex if self.is_hex() => unhex(self.wire).collect(),
            Encoding::Decimal if self.spec.shape.is_number() => {
                self.number.to_le_bytes()[..].into()
            }
            _ => SmallVec::from_slice(self.wire),
        }
    }

    /// Whether a display expects hex digits here.
    pub fn is_hex(&self) -> bool {
        match self.spec.shape {
            Shape::Text => false,
            Shape::Name => {
                let characters = unhex(self.wire).filter(|&byte| byte == 0 || is_printable(byte));
                characters.count() * 2 == self.wire.len()
            }
            _ => true,
        }
    }

    /// The four digits of a pass code, if it is written as its shape demands.
    pub fn pass_code(&self) -> Option<String> {
        let digits: Vec<u8> = match self.spec.shape {
            Shape::Pin => self.data().iter().map(|digit| digit.wrapping_add(b'0')).collect(),
            _ => unhex(&self.data()).collect(),
        };
        (digits.len() == 4 && digits.iter().all(u8::is_ascii_digit)).then(|| escaped(&digits))
    }

    pub fn is_masked(&self) -> bool {
        !self.wire.is_empty() && self.wire.iter().all(|&byte| byte == MASK)
    }

    pub fn value(&self) -> Value {
        match self.spec.shape {
            Shape::Number | Shape::BigEndian => Value::Number(self.number),
            Shape::List => Value::List(self.data().into_vec()),
            _ => {
                let mut text = String::new();
                self.push_text(&mut text);
                Value::Text(text)
            }
        }
    }

    /// Appends the value of a field that is neither a number nor a list.
    pub fn push_text(&self, out: &mut String) {
        match self.spec.shape {
            Shape::Mac => out.push_str(&spaced_hex(&self.data()).to_lowercase().replace(' ', ":")),
            Shape::Ip => out.push_str(&ip_text(&self.data())),
            Shape::Pin | Shape::DoublePin if self.is_masked() => out.push_str("****"),
            Shape::Pin | Shape::DoublePin => match self.pass_code() {
                Some(digits) => out.push_str(&digits),
                None => push_escaped(self.wire, out),
            },
            _ => push_escaped(self.data().split(|&byte| byte == 0).next().unwrap_or_default(), out),
        }
    }

    pub fn has_label(&self) -> bool {
        match self.spec.labels {
            Labels::Parameter => self.parameter().is_some(),
            _ => self.scale().is_some(),
        }
    }

    /// Whether a sentence does better to leave the field out.
    #[inline]
    pub fn is_blank(&self) -> bool {
        match self.scale() {
            _ if !self.spec.shape.is_number() => {
                self.spec.name == "arguments" && self.wire.is_empty()
            }
            Some(scale) => scale.is_unset(self.number) || scale.is_action(self.number),
            None => false,
        }
    }

    /// Appends what a person reads: the label if there is one, else the value.
    #[inline]
    pub fn show(&self, out: &mut String) {
        match (&self.spec.labels, self.scale()) {
            (Labels::Parameter, _) => match self.parameter() {
                Some(parameter) => out.push_str(parameter.name),
                None => _ = write!(out, "parameter 0x{:04X}", self.number),
            },
            (_, Some(scale)) if self.spec.shape == Shape::List => {
                scale.label_list(&self.data(), out)
            }
            (_, Some(scale)) => scale.label(self.signed_by(scale), out),
            (_, None) => match self.spec.shape {
                Shape::Number | Shape::BigEndian => {
                    out.push_str(itoa::Buffer::new().format(self.number))
                }
                Shape::List => out.push_str(&spaced_hex(&self.data())),
                _ => self.push_text(out),
            },
        }
    }

    /// Replaces `out` with the label as it stands alone, where a parameter's name has a capital.
    pub fn label(&self, out: &mut String) {
        out.clear();
        self.show(out);
        if matches!(self.spec.labels, Labels::Parameter) {
            capitalise(out);
        }
    }

    pub fn shown(&self) -> String {
        let mut out = String::new();
        self.label(&mut out);
        out
    }

    fn signed_by(&self, scale: &Scale) -> i64 {
        let spare = 64_usize.saturating_sub(8 * self.wire.len() / self.spec.encoding.unit());
        if scale.signed && spare < 64 { self.number << spare >> spare } else { self.number }
    }
}

/// How much of `rest` the field takes, and its number.
#[inline(never)]
fn read_any(spec: &FieldSpec, rest: &[u8], subject: Option<u16>) -> Option<(usize, i64)> {
    let wire = spec.width.and_then(|width| rest.get(..width)).unwrap_or(rest);
    let is_short = spec.width.is_some_and(|width| wire.len() < width);
    let number = match spec.shape {
        _ if spec.is_filler() => return None,
        _ if spec.width == Some(0) => subject?.into(),
        Shape::Number | Shape::BigEndian if is_short => return None,
        Shape::Number | Shape::BigEndian => read_number(wire, spec)?,
        _ if wire.is_empty() && spec.name == "spare" => return None,
        _ => 0,
    };
    Some((wire.len(), number))
}

fn read_number(wire: &[u8], spec: &FieldSpec) -> Option<i64> {
    let append = |number: i64, &byte: &u8| number << 8 | i64::from(byte);
    match (spec.encoding, spec.shape) {
        (Encoding::Hex, _) => {
            wire.iter().try_fold(0, |n, &digit| Some(n << 4 | i64::from(digit_value(digit)?)))
        }
        (Encoding::Decimal, _) => {
            str::from_utf8(wire.trim_ascii()).ok()?.parse::<i32>().ok().map(i64::from)
        }
        (Encoding::Binary, Shape::BigEndian) => Some(wire.iter().fold(0, append)),
        (Encoding::Binary, _) => Some(wire.iter().rev().fold(0, append)),
    }
}

fn unhex(digits: &[u8]) -> impl Iterator<Item = u8> {
    digits.as_chunks::<2>().0.iter().map_while(|&pair| hex_value(pair).map(|byte| byte as u8))
}

fn ip_text(bytes: &[u8]) -> String {
    match <[u8; 16]>::try_from(bytes) {
        Ok(octets) => IpAddr::from(octets).to_string(),
        Err(_) => bytes.iter().map(u8::to_string).collect::<Vec<_>>().join("."),
    }
}
