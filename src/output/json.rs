//! JSON and JSON Lines, as `docs/record.schema.json` describes them.

use std::cell::RefCell;
use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, SerializeStruct, Serializer};

use super::{BUFFER, Writer};
use crate::capture::Time;
use crate::protocol::Message;
use crate::session::Record;

/// Writes times as RFC 3339, working out the date only when the second changes.
#[derive(Default)]
pub(super) struct Timestamps {
    second: Option<u64>,
    text: String,
}

impl Timestamps {
    pub(super) fn format(&mut self, time: Time) -> &str {
        const THROUGH_SECONDS: usize = "2026-03-02T09:00:01.".len();
        let (second, micros) = (time.micros() / 1_000_000, time.micros() % 1_000_000);
        if self.second.replace(second) != Some(second) {
            self.text = format!("{:.6}", time.timestamp());
        }
        self.text.truncate(THROUGH_SECONDS);
        // The leading 1 keeps the zeros.
        self.text.push_str(&itoa::Buffer::new().format(1_000_000 + micros)[1..]);
        self.text.push('Z');
        &self.text
    }
}

/// Buffers that are reused from record to record.
#[derive(Default)]
struct Scratch {
    times: RefCell<Timestamps>,
    text: RefCell<String>,
    digits: RefCell<Vec<u8>>,
}

impl Scratch {
    fn serialize<S: Serializer>(&self, record: &Record, serializer: S) -> Result<S::Ok, S::Error> {
        let message = &record.message;
        let mut object = serializer.serialize_struct("Record", 17)?;
        object.serialize_field("n", &record.n)?;
        if let Some(time) = record.time {
            object.serialize_field("time", self.times.borrow_mut().format(time))?;
        }
        optional(&mut object, "line", record.line)?;
        object.serialize_field("link", record.link())?;
        object.serialize_field("protocol", &message.protocol)?;
        object.serialize_field("kind", &record.kind())?;
        optional(&mut object, "from", record.from)?;
        optional(&mut object, "monitor", record.monitor())?;
        optional(&mut object, "command", record.command())?;
        message.write_summary(&mut self.text.borrow_mut());
        object.serialize_field("summary", self.text.borrow().as_str())?;
        optional(&mut object, "fields", message.has_fields().then_some(Fields(message)))?;
        optional(&mut object, "labels", message.has_labels().then_some(Labels(message, self)))?;
        optional(
            &mut object,
            "hex",
            (!message.bytes.is_empty()).then_some(Hex(&message.bytes, self)),
        )?;
        optional(&mut object, "request", record.request)?;
        optional(
            &mut object,
            "latency_ms",
            record.latency_micros.map(|micros| f64::from(micros) / 1000.0),
        )?;
        object.serialize_field("findings", record.findings())?;
        optional(&mut object, "fix", record.fix().map(|fix| Hex(fix, self)))?;
        object.end()
    }
}

#[inline]
fn optional<S: SerializeStruct>(
    object: &mut S,
    key: &'static str,
    value: Option<impl Serialize>,
) -> Result<(), S::Error> {
    value.map_or(Ok(()), |value| object.serialize_field(key, &value))
}

struct Fields<'a>(&'a Message);

impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.0.fields().try_for_each(|field| map.serialize_entry(field.name(), &field.value()))?;
        map.end()
    }
}

struct Labels<'a>(&'a Message, &'a Scratch);

impl Serialize for Labels<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut map, mut label) = (serializer.serialize_map(None)?, self.1.text.borrow_mut());
        for field in self.0.fields().filter(|field| field.has_label()) {
            field.label(&mut label);
            map.serialize_entry(field.name(), label.as_str())?;
        }
        map.end()
    }
}

struct Hex<'a>(&'a [u8], &'a Scratch);

impl Serialize for Hex<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut digits = self.1.digits.borrow_mut();
        digits.resize(2 * self.0.len(), 0);
        let _ = hex::encode_to_slice(self.0, &mut digits);
        serializer.serialize_str(str::from_utf8(&digits).unwrap_or_default())
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Scratch::default().serialize(self, serializer)
    }
}

pub struct JsonWriter<W> {
    out: W,
    buffer: Vec<u8>,
    scratch: Scratch,
    is_array: bool,
    is_empty: bool,
}

impl<W: Write> JsonWriter<W> {
    pub fn new(out: W, is_array: bool) -> Self {
        Self {
            out,
            buffer: Vec::with_capacity(2 * BUFFER),
            scratch: Scratch::default(),
            is_array,
            is_empty: true,
        }
    }
}

impl<W: Write> Writer for JsonWriter<W> {
    fn write(&mut self, record: &Record) -> io::Result<()> {
        if self.is_array {
            self.buffer.extend(if self.is_empty { b"[\n" } else { b",\n" });
        }
        self.is_empty = false;
        self.scratch.serialize(record, &mut serde_json::Serializer::new(&mut self.buffer))?;
        if !self.is_array {
            self.buffer.push(b'\n');
        }
        if self.buffer.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.out.write_all(&self.buffer);
        self.buffer.clear();
        written.and_then(|()| self.out.flush())
    }

    fn finish(&mut self) -> io::Result<()> {
        if self.is_array {
            self.buffer.extend(if self.is_empty { &b"[]\n"[..] } else { b"\n]\n" });
        }
        self.flush()
    }
}
