//! Takes the next piece from either stream. What the tap itself explains about a damaged piece is
//! taken into account before anyone is blamed for it.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use super::leniency;
use super::pending::{BRIEF_PATIENCE, Pending, Stamp};
use crate::capture::{Fidelity, Link, Medium, Side, Time};
use crate::notation::control::CR;
use crate::protocol::{Code, Cutter, Finding, Message, Protocol, Role, Stray, codec};
use crate::session::record::Record;
use crate::session::shared::Shared;

/// This much noise on a serial line, with no frame between, is more than a glitch.
const GARBAGE_LIMIT: usize = 48;

/// Whether more bytes may come, and if not, why.
#[derive(Clone, Copy, PartialEq)]
pub enum Cutting {
    Open,
    /// The sender stopped.
    Closed,
    /// The capture stopped, or has a gap.
    AtEdge,
}

#[derive(Default)]
struct Stream {
    pending: Pending,
    /// Who is known to speak here.
    speaker: Option<Side>,
    /// Whether the next piece may have lost its start: to a gap, or by preceding the capture.
    is_after_edge: bool,
    garbage: usize,
}

pub struct Framer {
    link: Arc<Link>,
    cutter: Cutter,
    streams: [Stream; 2],
}

impl Framer {
    pub fn new(link: &Arc<Link>) -> Self {
        let (cutter, has_known_ends) = match link.medium {
            Medium::Tcp { display, .. } | Medium::Udp { display, .. } => {
                (Cutter::on_port(display.port()), true)
            }
            Medium::Log => (Cutter::for_text(), false),
            _ => (Cutter::default(), false),
        };
        Self {
            link: link.clone(),
            cutter,
            streams: Side::BOTH.map(|side| Stream {
                speaker: has_known_ends.then_some(side),
                is_after_edge: true,
                ..Stream::default()
            }),
        }
    }

    pub fn protocol(&self) -> Protocol {
        self.cutter.protocol()
    }

    pub fn speaker(&self, side: Side) -> Option<Side> {
        self.streams[side as usize].speaker
    }

    /// What the bytes from `side` are, if each stream is known to have a speaker of its own.
    fn role(&self, side: Side) -> Option<Role> {
        match (self.speaker(side)?, self.speaker(side.other())?) {
            (Side::Controller, Side::Display) => Some(Role::Request),
            (Side::Display, Side::Controller) => Some(Role::Reply),
            _ => None,
        }
    }

    pub fn has_pending(&self, side: Side) -> bool {
        !self.streams[side as usize].pending.bytes().is_empty()
    }

    /// Whether a right line from `side` waits only for an LF, which no longer matters once the
    /// other side speaks: what that says may depend on this line.
    #[inline]
    pub fn is_overtaken(&mut self, side: Side, now: Option<Time>) -> bool {
        /// Two serial adapters can deliver this much out of order.
        const SKEW: Duration = Duration::from_millis(20);
        let (pending, role) = (&self.streams[side as usize].pending, self.role(side));
        let is_old =
            || now.zip(pending.last_stamp().time).is_none_or(|(now, then)| now.since(then) > SKEW);
        pending.bytes().ends_with(&[CR])
            && self.cutter.listen_to(role).whole_frame(pending.bytes()).is_some_and(|frame| {
                frame.protocol.pacing.is_some()
                    && (frame.role == Some(Role::Request) || role.is_some() || is_old())
            })
    }

    pub fn push(&mut self, side: Side, bytes: &[u8], stamp: Stamp) {
        self.streams[side as usize].pending.push(bytes, stamp);
    }

    /// Says whether bytes may be missing before the next ones from `side`.
    pub fn set_edge(&mut self, side: Side, is_edge: bool) {
        self.streams[side as usize].is_after_edge = is_edge;
    }

    /// When silence closes what is pending from `side`.
    #[inline]
    pub fn deadline(&self, side: Side) -> Option<Time> {
        self.streams[side as usize].pending.deadline(&self.cutter)
    }

    /// The sides, that whose pending bytes came earlier first.
    pub fn by_age(&self) -> [Side; 2] {
        let [first, second] = self.streams.each_ref().map(|stream| stream.pending.last_stamp());
        if second < first { [Side::Display, Side::Controller] } else { Side::BOTH }
    }

    /// The next piece from `side`, as a record without a number.
    #[inline(always)]
    pub fn next(&mut self, side: Side, cutting: Cutting, shared: &mut Shared) -> Option<Record> {
        let redact = shared.rules.redact;
        let role = self.role(side);
        self.cutter.listen_to(role);
        let stream = &mut self.streams[side as usize];
        let is_cut_off =
            cutting == Cutting::AtEdge && self.cutter.is_promising(stream.pending.bytes());
        let (mut message, stamp) =
            stream.pending.next(&mut self.cutter, cutting != Cutting::Open, &mut shared.frames)?;
        let is_after_edge = std::mem::take(&mut stream.is_after_edge);
        // Redacting once more is what tells a recording's stars from wrong digits.
        let redact = redact
            || match self.link.fidelity {
                Fidelity::Verbatim => false,
                Fidelity::Redacted => true,
                Fidelity::Unstated => message.looks_redacted(),
            };
        if message.diagnosis.is_some() || redact {
            let lost_start = is_after_edge && codec(message.protocol).is_tail(&message);
            if redact {
                message = message.redacted().unwrap_or(message);
            }
            if is_cut_off || lost_start {
                leniency::at_edge(&mut message);
            } else if self.link.medium == Medium::Log {
                leniency::in_log(&mut message);
            }
            message.doubt_fault();
        }
        self.watch_for_garbage(side, &mut message);
        let mut record = Record {
            side,
            line: stamp.line.and_then(NonZeroU32::new),
            ..Record::new(&self.link, stamp.time, message)
        };
        let stream = &mut self.streams[side as usize];
        if self.link.medium == Medium::Serial {
            stream.speaker = record.sender().or(stream.speaker);
        }
        record.from = stream.speaker.filter(|_| !record.is_frame());
        Some(record)
    }

    /// Whether the other side's unfinished bytes must have been all that it had to say: they lack
    /// only their CR and the turn has passed, or they are what `record` answers.
    pub fn is_preceded(&self, record: &Record, is_unexpected: impl Fn() -> bool) -> bool {
        let other = &self.streams[record.side.other() as usize].pending;
        let stamp = Stamp { time: record.time, line: record.line.map(NonZeroU32::get) };
        if other.bytes().is_empty() || other.last_stamp() > stamp {
            return false;
        }
        let is_stale = stamp
            .time
            .zip(other.last_stamp().time)
            .is_some_and(|(now, then)| now.since(then) >= BRIEF_PATIENCE);
        let has_ended = self.cutter.lacks_only_its_end(other.bytes());
        has_ended && (is_stale || self.link.medium == Medium::Log) || is_unexpected()
    }

    fn watch_for_garbage(&mut self, side: Side, message: &mut Message) {
        let garbage = &mut self.streams[side as usize].garbage;
        let before = *garbage;
        let is_language =
            message.command.is_some() || matches!(message.stray(), Stray::Foreign { .. });
        *garbage = if is_language { 0 } else { before.saturating_add(message.bytes.len()) };
        let is_serial =
            matches!(self.link.medium, Medium::Serial | Medium::SerialTap | Medium::Dump);
        if message.role.is_some() && *garbage > 0 {
            *garbage = before;
        } else if is_serial && before < GARBAGE_LIMIT && *garbage >= GARBAGE_LIMIT {
            let text = "the line carries bytes but no frame: the baud rate or parity differs between the ends (displays use 9600 8N1), or the levels are TTL";
            message.revise(Code::Noise, |noise| Finding {
                range: noise.range,
                ..Finding::new(Code::WrongBaud, text)
            });
        }
    }
}
