//! The layout of a body: literal codes and named fields at fixed offsets.

use std::ops::Range;

use super::allowed::Allowed;
use super::parameter::Parameters;
use super::scale::Scale;
use super::scales::Scales;

/// The name of bytes that mean nothing.
const FILLER: &str = "_";

/// How a protocol writes the bytes of a body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// Two ASCII hex digits a byte; numbers are big-endian.
    Hex,
    /// The bytes themselves; numbers are little-endian.
    Binary,
    /// Plain text; numbers are decimal, and may be padded with zeros or spaces.
    Decimal,
}

impl Encoding {
    /// How many bytes on the wire carry one byte of data.
    pub fn unit(self) -> usize {
        if self == Self::Hex { 2 } else { 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Number,
    /// A number that is big-endian in any encoding.
    BigEndian,
    /// Characters as they are, whatever the encoding.
    Text,
    HexText,
    /// Hex text on the models that the SDK knows, plain text by the wording of one manual.
    Name,
    List,
    Mac,
    Ip,
    /// Four digits as `01020304`.
    Pin,
    /// Four digits as `3331333233333334`.
    DoublePin,
    /// A password or a login name, as plain text.
    Secret,
}

impl Shape {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Number | Self::BigEndian)
    }

    pub fn is_secret(self) -> bool {
        matches!(self, Self::Pin | Self::DoublePin | Self::Secret)
    }
}

/// Where a field's label comes from.
#[derive(Clone, Debug)]
pub enum Labels {
    None,
    Scale(Scale),
    /// The field is an op code.
    Parameter,
    /// The field is a value of the parameter that the op code names.
    Setting,
}

/// What the layouts of one table are read with.
pub(super) struct Vocabulary {
    pub encoding: Encoding,
    pub scales: Scales,
    pub parameters: &'static Parameters,
}

#[derive(Clone, Debug)]
pub struct FieldSpec {
    pub name: &'static str,
    pub shape: Shape,
    pub encoding: Encoding,
    pub offset: usize,
    /// Bytes on the wire. Without a width the field runs to the end of the body.
    pub width: Option<usize>,
    /// The width again, if the field is a number in hex and no filler.
    pub hex_digits: Option<usize>,
    pub labels: Labels,
    /// What an op code, and the value that goes with it, is looked up in.
    pub parameters: &'static Parameters,
    pub allowed: Allowed,
    /// Whether this field says what the command is about, as an op code does.
    pub is_subject: bool,
    /// Whether anything but zero here reports a failure.
    pub is_status: bool,
}

impl FieldSpec {
    fn parse(word: &'static str, offset: usize, vocabulary: &Vocabulary) -> Option<Self> {
        let Vocabulary { encoding, ref scales, parameters } = *vocabulary;
        let (word, allowed) = match word.split_once('(') {
            Some((word, allowed)) => (word, Allowed::parse(allowed.strip_suffix(')')?)?),
            None => (word, Allowed::default()),
        };
        let (word, scale) = word.split_once('=').unwrap_or((word, ""));
        let (name, shape) = word.split_once(':').unwrap_or((word, ""));
        let (shape, width) = parse_shape(shape, encoding)?;
        let is_status = matches!(name, "status" | "result");
        let labels = match scale {
            "" if is_status => Labels::Scale(scales.get("status")?),
            "" => Labels::None,
            "parameter" => Labels::Parameter,
            "setting" => Labels::Setting,
            scale => Labels::Scale(scales.get(scale)?),
        };
        let (name, is_subject) = name.strip_prefix('@').map_or((name, false), |name| (name, true));
        let is_hex_number = encoding == Encoding::Hex && shape.is_number() && name != FILLER;
        Some(Self {
            name,
            shape,
            encoding,
            offset,
            width,
            hex_digits: width.filter(|_| is_hex_number),
            labels,
            parameters,
            allowed,
            is_subject,
            is_status,
        })
    }

    pub fn is_labelled(&self) -> bool {
        !matches!(self.labels, Labels::None)
    }

    pub fn is_filler(&self) -> bool {
        self.name == FILLER
    }

    /// Where the field lies in a body of `len` bytes, which may be too short for all of it.
    pub fn range_in(&self, len: usize) -> Range<usize> {
        self.offset.min(len)..self.width.map_or(len, |width| (self.offset + width).min(len))
    }

    /// Text needs no padding when nothing follows it.
    fn may_be_short(&self) -> bool {
        self.width.is_none() || matches!(self.shape, Shape::Text | Shape::HexText)
    }
}

fn parse_shape(text: &str, encoding: Encoding) -> Option<(Shape, Option<usize>)> {
    let kind = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let width = text[kind.len()..].parse().ok();
    Some(match (kind, width) {
        ("", _) => (Shape::Number, width.or(Some(encoding.unit()))),
        ("pin", None) => (Shape::Pin, Some(8)),
        ("pin", _) => (Shape::DoublePin, Some(16)),
        ("number", None) => (Shape::Number, None),
        ("be", _) => (Shape::BigEndian, width),
        ("text", _) => (Shape::Text, width),
        ("hextext", _) => (Shape::HexText, width),
        ("name", _) => (Shape::Name, width),
        ("secret", _) => (Shape::Secret, width),
        ("list", _) => (Shape::List, width),
        ("mac", _) => (Shape::Mac, width),
        ("ip", _) => (Shape::Ip, width),
        _ => return None,
    })
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub offset: usize,
    pub bytes: Vec<u8>,
}

impl Literal {
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.bytes.len()
    }
}

/// The fields that the rules look at in every frame, so that they are not searched for by name.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    Status,
    Subject,
    Value,
    State,
    Faults,
    /// The key of a remote control.
    Button,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    source: &'static str,
    pub literals: Vec<Literal>,
    pub fields: Vec<FieldSpec>,
    /// The size of a whole body, not counting a last field that runs to the end.
    pub size: usize,
    /// What the subject is looked up in, if there is one.
    pub parameters: Option<&'static Parameters>,
    early_ends: Vec<usize>,
    keys: [Option<u8>; 6],
}

impl Layout {
    pub(super) fn parse(source: &'static str, vocabulary: &Vocabulary) -> Option<Self> {
        let mut layout = Self { source, ..Self::default() };
        for word in source.split_whitespace() {
            let offset = layout.size;
            if word == "?" {
                layout.early_ends.push(offset);
            } else if word.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F')) {
                let bytes = match vocabulary.encoding {
                    Encoding::Hex | Encoding::Decimal => word.into(),
                    Encoding::Binary => hex::decode(word).ok()?,
                };
                layout.size += bytes.len();
                layout.literals.push(Literal { offset, bytes });
            } else {
                let field = FieldSpec::parse(word, offset, vocabulary)?;
                layout.size += field.width.unwrap_or(0);
                let has_keys = [
                    (Key::Status, field.is_status),
                    (Key::Subject, field.is_subject),
                    (Key::Value, field.name == "value"),
                    (Key::State, field.name == "state"),
                    (Key::Faults, matches!(field.name, "codes" | "faults")),
                    (Key::Button, field.name == "key"),
                ];
                for (key, _) in has_keys.into_iter().filter(|(_, has)| *has) {
                    layout.keys[key as usize] = u8::try_from(layout.fields.len()).ok();
                }
                layout.parameters =
                    layout.parameters.or(field.is_subject.then_some(field.parameters));
                layout.fields.push(field);
            }
        }
        Some(layout)
    }

    #[inline]
    pub fn index_of(&self, key: Key) -> Option<usize> {
        self.keys[key as usize].map(usize::from)
    }

    /// How many literal bytes identify `body` as this layout, if all of them are there.
    pub fn evidence(&self, body: &[u8], same: impl Fn(u8, u8) -> bool) -> Option<usize> {
        self.literals.iter().try_fold(0, |count, literal| {
            let found = body.get(literal.range())?;
            let matches = found.iter().zip(&literal.bytes).all(|(&a, &b)| same(a, b));
            matches.then_some(count + found.len())
        })
    }

    /// The codes and field names with their shapes, as the manuals would print them.
    pub fn describe(&self) -> String {
        let bare = |word: &'static str| word.trim_start_matches('@').split(['=', '(']).next();
        let words =
            self.source.split_whitespace().filter(|word| *word != "?" && !word.contains(":0="));
        words.filter_map(bare).collect::<Vec<_>>().join(" ")
    }

    /// Whether a body of `len` bytes is whole.
    pub fn fits(&self, len: usize) -> bool {
        let last =
            || self.fields.last().filter(|last| last.offset + last.width.unwrap_or(0) == self.size);
        len == self.size
            || self.early_ends.contains(&len)
            || last().is_some_and(|last| {
                let whole_bytes = matches!(last.shape, Shape::Text | Shape::Name)
                    || len.is_multiple_of(last.encoding.unit());
                last.may_be_short()
                    && len >= last.offset
                    && whole_bytes
                    && (last.width.is_none() || len < self.size)
            })
    }
}
