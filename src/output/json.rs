//! JSON and JSON Lines, as `docs/record.schema.json` describes them.

use std::io::{self, Write};

use serde::Serialize;

use super::{BUFFER, Writer};
use crate::capture::{Medium, Time};
use crate::protocol::catalog::Shape;
use crate::protocol::{Memo, Message};
use crate::session::Record;

/// Each byte's two digits.
static HEX: [[u8; 2]; 256] = {
    let (digits, mut pairs, mut byte) = (b"0123456789abcdef", [[0; 2]; 256], 0);
    while byte < 256 {
        pairs[byte] = [digits[byte >> 4], digits[byte & 0xF]];
        byte += 1;
    }
    pairs
};

/// Whether a string needs an escape for each byte.
static ESCAPED: [bool; 256] = {
    let (mut escaped, mut byte) = ([false; 256], 0);
    while byte < 256 {
        escaped[byte] = matches!(byte as u8, ..b' ' | b'"' | b'\\');
        byte += 1;
    }
    escaped
};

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

/// A JSON object being appended to a buffer.
///
/// Values go through serde_json, except strings with nothing to escape. Its serializer looks at
/// those one byte at a time, keys included, which took a third of the whole run.
struct Object<'a> {
    out: &'a mut Vec<u8>,
    /// What goes before the next key.
    separator: u8,
}

impl<'a> Object<'a> {
    fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, separator: b'{' }
    }

    #[inline(always)]
    fn key(&mut self, key: &'static str) -> &mut Vec<u8> {
        self.out.extend_from_slice(&[std::mem::replace(&mut self.separator, b','), b'"']);
        self.out.extend_from_slice(key.as_bytes());
        self.out.extend_from_slice(b"\":");
        self.out
    }

    #[inline(always)]
    fn value(&mut self, key: &'static str, value: Option<impl Serialize>) {
        // Writing to memory cannot fail, and none of our types refuses to be serialized.
        value.map(|value| serde_json::to_writer(self.key(key), &value));
    }

    #[inline(always)]
    fn number(&mut self, key: &'static str, number: Option<impl itoa::Integer>) {
        if let Some(number) = number {
            self.key(key).extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        }
    }

    /// A string of our own that is known to need no escapes.
    #[inline(always)]
    fn word(&mut self, key: &'static str, word: Option<&str>) {
        if let Some(word) = word {
            let out = self.key(key);
            out.push(b'"');
            out.extend_from_slice(word.as_bytes());
            out.push(b'"');
        }
    }

    #[inline(always)]
    fn text(&mut self, key: &'static str, text: &str) {
        let needs_escapes = text.bytes().fold(false, |any, byte| any | ESCAPED[usize::from(byte)]);
        if needs_escapes { self.value(key, Some(text)) } else { self.word(key, Some(text)) }
    }

    #[inline(always)]
    fn hex(&mut self, key: &'static str, bytes: &[u8]) {
        if !bytes.is_empty() {
            let out = self.key(key);
            out.push(b'"');
            let start = out.len();
            out.resize(start + 2 * bytes.len(), 0);
            for (pair, &byte) in out[start..].as_chunks_mut().0.iter_mut().zip(bytes) {
                *pair = HEX[usize::from(byte)];
            }
            out.push(b'"');
        }
    }

    /// A number with up to three decimals, and at least one, as serde_json writes a float.
    fn thousandths(&mut self, key: &'static str, number: Option<u32>) {
        if let Some(number) = number {
            self.number(key, Some(number / 1000));
            let digit = |step: u32| b'0' + (number / step % 10) as u8;
            self.out.extend_from_slice(&[b'.', digit(100), digit(10), digit(1)]);
            let zeros = usize::from(number % 10 == 0) + usize::from(number % 100 == 0);
            self.out.truncate(self.out.len() - zeros);
        }
    }

    /// An inner object, which is left out if it has no key.
    #[inline(always)]
    fn object(&mut self, key: &'static str, inner: Object) {
        if !inner.out.is_empty() {
            self.key(key).extend_from_slice(inner.out);
            self.out.push(b'}');
        }
    }
}

/// The keys from `protocol` to `hex`, which are alike for frames that are.
struct Said {
    frame: Message,
    json: Box<[u8]>,
}

/// Holds the buffers that are reused from record to record.
#[derive(Default)]
struct Encoder {
    times: Timestamps,
    text: String,
    /// The objects `fields` and `labels`, which one pass over the fields fills together.
    inner: [Vec<u8>; 2],
}

impl Encoder {
    /// With a `slot`, what the frame says is written out only once.
    fn encode(&mut self, record: &Record, slot: Option<&mut Option<Box<Said>>>, out: &mut Vec<u8>) {
        let (message, mut object) = (&record.message, Object::new(out));
        object.number("n", Some(record.n));
        object.word("time", record.time.map(|time| self.times.format(time)));
        if record.link.medium == Medium::Source {
            object.text("file", record.link());
        }
        object.value("line", record.line);
        object.text("link", record.link());
        match slot {
            Some(Some(said)) if said.frame.reads_like(message) => object.out.extend(&said.json),
            Some(slot) => {
                let start = object.out.len();
                self.encode_message(record, &mut object);
                *slot = Some(Box::new(Said {
                    frame: message.clone(),
                    json: object.out[start..].into(),
                }));
            }
            None => self.encode_message(record, &mut object),
        }
        object.number("request", record.request());
        object.thousandths("latency_ms", record.latency_micros);
        match record.findings() {
            [] => object.key("findings").extend(b"[]"),
            findings => object.value("findings", Some(findings)),
        }
        object.hex("fix", record.fix().unwrap_or_default());
        out.push(b'}');
    }

    fn encode_message(&mut self, record: &Record, object: &mut Object) {
        let message = &record.message;
        object.word("protocol", Some(message.protocol.name()));
        object.word("kind", Some(record.kind().name()));
        object.value("from", record.from);
        object.word("monitor", record.monitor());
        object.word("command", record.command());
        message.write_summary(&mut self.text);
        object.text("summary", &self.text);
        self.encode_fields(message, object);
        object.hex("hex", record.bytes());
    }

    fn encode_fields(&mut self, message: &Message, object: &mut Object) {
        self.inner.iter_mut().for_each(Vec::clear);
        let [mut fields, mut labels] = self.inner.each_mut().map(Object::new);
        for field in message.fields() {
            match field.spec.shape {
                Shape::Number | Shape::BigEndian => fields.number(field.name(), Some(field.number)),
                Shape::List => fields.value(field.name(), Some(field.value())),
                _ => {
                    self.text.clear();
                    field.push_text(&mut self.text);
                    fields.text(field.name(), &self.text);
                }
            }
            if field.has_label() {
                field.label(&mut self.text);
                labels.text(field.name(), &self.text);
            }
        }
        object.object("fields", fields);
        object.object("labels", labels);
    }
}

impl Record {
    /// The JSON object that `necsniff --format jsonl` prints, with all fields and labels.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        Encoder::default().encode(self, None, &mut json);
        String::from_utf8(json).unwrap_or_default()
    }
}

pub struct JsonWriter<W> {
    out: W,
    buffer: Vec<u8>,
    encoder: Encoder,
    memo: Memo<Said>,
    is_array: bool,
    is_empty: bool,
}

impl<W: Write> JsonWriter<W> {
    pub fn new(out: W, is_array: bool) -> Self {
        Self {
            out,
            buffer: Vec::with_capacity(2 * BUFFER),
            encoder: Encoder::default(),
            memo: Memo::default(),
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
        let is_plain_frame = record.message.diagnosis.is_none() && record.from.is_none();
        let slot = is_plain_frame.then(|| self.memo.slot(record.bytes())).flatten();
        self.encoder.encode(record, slot, &mut self.buffer);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::capture::Side;
    use crate::protocol::Address;
    use crate::protocol::build::request;
    use crate::session::tests::Script;

    #[test]
    fn thousandths_are_written_as_a_float_would_be() {
        for number in (0..12_000).chain([999_999, 1_000_000, 10_000_010, u32::MAX]) {
            let (mut ours, mut floats) = (Vec::new(), Vec::new());
            Object::new(&mut ours).thousandths("ms", Some(number));
            Object::new(&mut floats).value("ms", Some(f64::from(number) / 1000.0));
            assert_eq!(str::from_utf8(&ours), str::from_utf8(&floats));
        }
    }

    #[test]
    fn the_same_bytes_are_written_anew_where_they_mean_something_else() {
        let exchange = |script: Script, command| {
            let asked = request(command, &[""; 0], Address::FIRST_MONITOR).unwrap();
            script.send(Side::Controller, &asked).send(Side::Display, b"1\r\n").wait(1000)
        };
        let commands = [["sharp_power"; 4], ["sharp_volume"; 4], ["sharp_power"; 4]];
        let records = commands.into_iter().flatten().fold(Script::tcp(), exchange).records();
        let mut writer = JsonWriter::new(Vec::new(), false);
        records.iter().for_each(|record| writer.write(record).unwrap());
        writer.finish().unwrap();
        let written = String::from_utf8(writer.out).unwrap();
        assert_eq!(
            written,
            records.iter().map(|record| record.to_json() + "\n").collect::<String>()
        );
        assert_eq!(written.matches("Volume is 1").count(), 4);
    }
}
