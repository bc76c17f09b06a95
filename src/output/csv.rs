//! CSV that a spreadsheet opens correctly, and in which no cell can be a formula.

use std::borrow::Cow;
use std::io::{self, Write};

use super::json::Timestamps;
use super::{BUFFER, Writer};
use crate::protocol::words::spaced_hex;
use crate::session::Record;

const COLUMNS: [&str; 16] = [
    "n",
    "time",
    "line",
    "link",
    "protocol",
    "kind",
    "monitor",
    "command",
    "summary",
    "fields",
    "hex",
    "request",
    "latency_ms",
    "severity",
    "findings",
    "fix",
];
/// Without a byte order mark, Excel reads °C in the system's code page.
const BOM: &str = "\u{FEFF}";

pub struct CsvWriter<W: Write> {
    out: csv::Writer<W>,
    times: Timestamps,
    has_heading: bool,
    /// Buffers that are reused from row to row.
    fields: String,
    cell: String,
}

pub(super) fn writer<W: Write>(out: W) -> csv::Writer<W> {
    csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .buffer_capacity(BUFFER)
        .from_writer(out)
}

/// The `csv` crate's own conversion would hide the kind, and with it a closed pipe.
pub(super) fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

pub(super) fn write_heading<W: Write>(
    out: &mut csv::Writer<W>,
    columns: &[&str],
) -> io::Result<()> {
    let marks = std::iter::once(BOM).chain(std::iter::repeat(""));
    let cells = marks.zip(columns).map(|(mark, column)| format!("{mark}{column}"));
    out.write_record(cells).map_err(io_error)
}

/// Defuses what would start a formula: at the cell's start, or after a semicolon, at which
/// spreadsheets in much of Europe split the line.
pub(super) fn inert(cell: &str) -> Cow<'_, str> {
    let is_formula =
        |text: &str| text.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    let mut starts = memchr::memchr_iter(b';', cell.as_bytes()).map(|at| at + 1).chain([0]);
    if !starts.any(|start| is_formula(&cell[start..])) {
        return cell.into();
    }
    let parts: Vec<_> = cell
        .split(';')
        .map(|part| if is_formula(part) { format!("'{part}") } else { part.into() })
        .collect();
    parts.join(";").into()
}

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W) -> Self {
        let (times, fields, cell) = Default::default();
        Self { out: writer(out), times, has_heading: false, fields, cell }
    }

    fn write_heading(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.has_heading, true) {
            return Ok(());
        }
        write_heading(&mut self.out, &COLUMNS)
    }
}

fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

impl<W: Write> Writer for CsvWriter<W> {
    fn write(&mut self, record: &Record) -> io::Result<()> {
        self.write_heading()?;
        let Self { out, times, fields, cell, .. } = self;
        let message = &record.message;
        fields.clear();
        for field in message.fields() {
            field.label(cell);
            fields.extend([if fields.is_empty() { "" } else { " | " }, field.name(), ": ", cell]);
        }
        message.write_summary(cell);
        let findings: Vec<_> = record
            .findings()
            .iter()
            .map(|finding| format!("{}: {}", finding.code(), finding.message))
            .collect();
        let cells: [&str; COLUMNS.len()] = [
            &record.n.to_string(),
            record.time.map_or("", |time| times.format(time)),
            &text(record.line),
            record.link(),
            message.protocol.name(),
            record.kind().name(),
            record.monitor().unwrap_or_default(),
            record.command().unwrap_or_default(),
            cell,
            fields,
            // Solid hex would be taken for a number, and rounded.
            &spaced_hex(record.bytes()),
            &text(record.request),
            &text(record.latency_micros.map(|micros| f64::from(micros) / 1000.0)),
            message.severity().map_or("", |severity| severity.name()),
            &findings.join(" | "),
            &spaced_hex(record.fix().unwrap_or_default()),
        ];
        cells.iter().try_for_each(|cell| out.write_field(&*inert(cell))).map_err(io_error)?;
        self.out.write_record(None::<&[u8]>).map_err(io_error)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_heading()?;
        self.out.flush()
    }
}
