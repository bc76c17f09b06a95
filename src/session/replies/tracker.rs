//! Keeps each request open until it is answered or given up, and knows when the tap, and not a
//! device, is the reason for a silence.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;

use super::blame::{self, Lapse};
use super::pacing::{self, RETRY_SILENCE};
use super::pairing::{Open, Queue};
use crate::capture::{Fidelity, Link, Medium, Side, Time};
use crate::protocol::{
    self, Address, Asked, Code, Finding, Message, Protocol, Role, Severity, Stray, Turn, codec,
};
use crate::session::device::SharedDevice;
use crate::session::moment::Moment;
use crate::session::record::Record;
use crate::session::shared::Shared;

/// Open requests on one link, and on all links together.
const MAX_OPEN: usize = 256;
const MAX_OPEN_IN_ALL: usize = 32_768;
/// This many frames of one kind and none of the other show a one-sided tap.
const ONE_SIDED_FRAMES: u64 = 3;

pub struct Tracker {
    link: Arc<Link>,
    pub device: SharedDevice,
    queue: Queue,
    requests: u64,
    replies: u64,
    last_request: Option<Time>,
    last_reply: Option<Time>,
    /// The stream that carries the requests.
    asking_side: Side,
    /// The protocol of the device's greeting.
    greeted_in: Option<Protocol>,
    has_misanswered: bool,
    /// The last request that was given up, which a late reply may belong to.
    lapsed: Option<Open>,
    /// Whether the link was seen to begin, or any reply has found its request.
    pub is_in_step: bool,
    first_heard: Option<Time>,
    /// When the tap last missed bytes that may have been a request.
    missed_request: Option<Option<Time>>,
    /// The sides that the tap does not hear. `one_sided` has been reported for them.
    is_deaf_to: [bool; 2],
    /// How many of the tap's adapters are unplugged. Meanwhile either side may go unheard.
    unplugged: u8,
    has_overflowed: bool,
}

impl Tracker {
    pub fn new(link: &Arc<Link>, device: SharedDevice) -> Self {
        Self {
            link: link.clone(),
            device,
            queue: Queue::default(),
            requests: 0,
            replies: 0,
            last_request: None,
            last_reply: None,
            asking_side: Side::Controller,
            greeted_in: None,
            has_misanswered: false,
            lapsed: None,
            is_in_step: false,
            first_heard: None,
            missed_request: None,
            is_deaf_to: [false; 2],
            unplugged: 0,
            has_overflowed: false,
        }
    }

    /// On one port, in a log or over UDP, silence proves nothing until a reply has been seen at all.
    fn may_be_deaf(&self) -> bool {
        self.replies == 0
            && !self.has_misanswered
            && matches!(
                self.link.medium,
                Medium::SerialTap | Medium::Dump | Medium::Log | Medium::Udp { .. }
            )
    }

    pub fn expects(&self, reply: &Message) -> bool {
        self.queue.find(reply, codec(reply.protocol).clue(reply)).is_some()
    }

    #[inline]
    pub fn deadline(&self, timeout: Duration) -> Option<Time> {
        self.queue.deadline(timeout)
    }

    pub fn request(&mut self, mut record: Record, shared: &mut Shared) {
        self.is_deaf_to[Side::Controller as usize] = false;
        self.first_heard = self.first_heard.or(record.time);
        self.asking_side = record.side;
        let mut open = Open::new(&record.message, record.time);
        if open.clue.turn == Turn::Unprompted {
            shared.add(record);
            return;
        }
        if let Some(spoken) = self.greeted_in.take().filter(|&spoken| spoken != open.protocol) {
            record.message.add(blame::wrong_greeting(spoken, open.protocol));
        }
        open.is_excused = self.is_deaf_to[Side::Display as usize] || self.unplugged > 0;
        if !self.queue.0.is_empty() {
            self.close_superseded(&open, shared);
            self.make_room(&record, shared);
        }
        if let Some((now, pacing)) = record.time.zip(open.protocol.pacing) {
            let (device, grain) = (&mut self.device.borrow_mut(), self.link.grain);
            open.hold_off = device.hold_off(open.address, now + grain);
            let awaited =
                self.queue.0.iter().rfind(|open| open.is_awaited() && !self.may_be_deaf());
            if let Some(hold_off) = open.hold_off {
                record.message.add(pacing::during_hold_off(hold_off, now, grain));
            }
            let haste = || pacing::haste(pacing, [self.last_request, self.last_reply], now + grain);
            let overlap = awaited.and_then(|it| pacing::overlap(it, &open, device, now, grain));
            if let Some(finding) = overlap.or_else(haste) {
                record.message.add(finding);
            }
        }
        (self.last_request, self.requests) = (record.time, self.requests + 1);
        open.n = shared.add(record);
        shared.open_requests += 1;
        self.queue.0.reserve_exact(usize::from(self.queue.0.capacity() == 0));
        self.queue.0.push_back(open);
    }

    /// A request that is repeated after a silence has gone unanswered.
    fn close_superseded(&mut self, new: &Open, shared: &mut Shared) {
        while self
            .queue
            .take(|open| open.is_answered() && (open.repeats(new) || !open.is_broadcast()))
            .is_some()
        {
            shared.open_requests -= 1;
        }
        let Some(latest) = self.queue.0.iter().rfind(|open| open.repeats(new)) else { return };
        let last_sign = latest.time.max(
            self.device.borrow_mut().monitor(new.address).last_heard.filter(|_| !latest.is_passed),
        );
        match new.time.zip(last_sign) {
            Some((now, then)) if now.since(then) < RETRY_SILENCE + self.link.grain => {}
            // Without times, or without proof that replies are heard, no blame is due yet.
            None => self.pass_over(new),
            Some(_) if self.may_be_deaf() => self.pass_over(new),
            Some(_) => self.give_up(|open| open.repeats(new), Lapse::Repeated, new.time, shared),
        }
    }

    fn pass_over(&mut self, new: &Open) {
        self.queue.0.iter_mut().for_each(|open| open.is_passed |= open.repeats(new));
    }

    fn make_room(&mut self, record: &Record, shared: &mut Shared) {
        if self.queue.0.len() < MAX_OPEN && shared.open_requests < MAX_OPEN_IN_ALL {
            return;
        }
        let Some(oldest) = self.queue.0.pop_front() else { return };
        shared.open_requests -= 1;
        self.missed_request = Some(record.time);
        if !std::mem::replace(&mut self.has_overflowed, true) {
            let summary =
                "Too many open requests; from here the oldest are no longer paired".into();
            let event = Record::event(&self.link, oldest.protocol, record.time, summary, None);
            shared.add(Record { request: NonZeroU64::new(oldest.n), ..event });
        }
    }

    pub fn reply(&mut self, mut record: Record, shared: &mut Shared) {
        self.first_heard = self.first_heard.or(record.time);
        self.is_deaf_to[Side::Display as usize] = false;
        let waiting = self.queue.0.len();
        let clue = codec(record.message.protocol).clue(&record.message);
        let found = self.queue.find(&record.message, clue);
        let request =
            found.and_then(|at| self.queue.answer(at, &record.message, clue.turn, record.time));
        shared.open_requests -= waiting - self.queue.0.len();
        self.replies += 1;
        let (spoken, is_unprompted) = (record.message.protocol, clue.turn == Turn::Unprompted);
        self.last_reply = record.time.filter(|_| !is_unprompted);
        if let Some(request) = &request {
            self.is_in_step = true;
            record.request = NonZeroU64::new(request.n);
            let waited = record
                .time
                .zip(request.time)
                .filter(|(now, then)| now >= then && self.link.grain.is_zero());
            record.latency_micros =
                waited.and_then(|(now, then)| (now.micros() - then.micros()).try_into().ok());
            let asked =
                Asked { command: request.command, subject: request.subject.or(request.clue.echo) };
            codec(request.protocol).answer(&mut record.message, asked);
            if record.message.is_null_reply() {
                let finding = blame::null_reply(
                    request,
                    &mut self.device.borrow_mut(),
                    record.message.address,
                );
                record
                    .message
                    .revise(Code::NullReply, |old| Finding { range: old.range, ..finding.clone() });
            }
        } else if let Some(finding) = self.misanswer(Some(spoken.title), |asked| asked != spoken) {
            record.message.add(finding);
        } else if is_unprompted {
            self.greeted_in =
                Some(spoken).filter(|_| self.requests == 0 && self.link.medium != Medium::Log);
        } else if !self.may_have_missed_request(record.time, shared.rules.reply_timeout) {
            record.message.add(blame::unexpected_reply(
                &record.message,
                record.time,
                self.lapsed.as_ref(),
            ));
        }
        let time = record.time;
        self.hear(&record.message, Moment { n: shared.last_number + 1, time }, request.as_ref());
        shared.add(record);
        if self.requests == 0
            && self.replies == ONE_SIDED_FRAMES
            && !self.is_in_step
            && self.missed_request.is_none()
        {
            self.report_deafness(Side::Controller, time, shared);
        }
    }

    #[inline]
    fn hear(&self, reply: &Message, at: Moment, request: Option<&Open>) {
        let mut device = self.device.borrow_mut();
        let monitor = device.monitor(reply.address);
        monitor.hear(reply, at.n, at.time);
        let Some(request) = request else { return };
        let is_one = reply.address.and_then(Address::monitor_id).is_some();
        monitor.answers_all |= is_one && request.address == Some(Address::ALL);
        if let Some(is_on) = request.switches_on.filter(|_| reply.is_consent()) {
            monitor.switched_off = (!is_on).then_some(at);
        }
    }

    /// Takes bytes that are no frame. If more are pending behind them, the noise `is_followed`.
    pub fn noise(&mut self, mut record: Record, is_followed: bool, shared: &mut Shared) {
        let is_network = matches!(self.link.medium, Medium::Tcp { .. } | Medium::Udp { .. });
        let is_back = record.side != self.asking_side;
        // A gateway's banner comes before the real reply, and a wrong baud rate gives garbage.
        let may_be_answer = self.replies == 0
            && is_back
            && !is_followed
            && record.message.severity() == Some(Severity::Warning);
        let finding = match record.message.stray() {
            Stray::Foreign { title, role } if is_back || role == Some(Role::Reply) => {
                self.misanswer(Some(title), |_| true)
            }
            Stray::Text if may_be_answer => self.misanswer(None, |_| true),
            Stray::Binary if may_be_answer && is_network => self.misanswer(None, |_| true),
            Stray::Wreck => {
                record.from.inspect(|&side| self.excuse(side, record.time));
                None
            }
            _ => None,
        };
        finding.into_iter().for_each(|finding| record.message.add(finding));
        shared.add(record);
    }

    /// Blames an answer in another protocol on the newest request whose own is `is_other`.
    fn misanswer(
        &mut self,
        title: Option<&'static str>,
        is_other: impl Fn(Protocol) -> bool,
    ) -> Option<Finding> {
        // One channel of a log may hold the traffic of several devices.
        let is_one_device = self.link.medium != Medium::Log || self.replies <= 1;
        let mut waiting = self
            .queue
            .0
            .iter_mut()
            .filter(|open| is_one_device && !open.is_answered() && is_other(open.protocol));
        let open = waiting.next_back().filter(|open| !open.is_misanswered)?;
        (open.is_misanswered, self.has_misanswered) = (true, true);
        Some(match title {
            None if self.link.fidelity == Fidelity::Redacted => blame::hidden_answer(open),
            _ => blame::wrong_protocol(open, title),
        })
    }

    fn may_have_missed_request(&self, now: Option<Time>, timeout: Duration) -> bool {
        let is_recent =
            |then: Option<Time>| now.zip(then).is_none_or(|(now, then)| now.since(then) <= timeout);
        self.is_deaf_to[Side::Controller as usize]
            || self.unplugged > 0
            || self.missed_request.is_some_and(is_recent)
            || !self.is_in_step && (self.requests == 0 || is_recent(self.first_heard))
    }

    /// Stops waiting for the requests that `test` picks, and says so where somebody is to blame.
    pub fn give_up(
        &mut self,
        test: impl Fn(&Open) -> bool,
        lapse: Lapse,
        now: Option<Time>,
        shared: &mut Shared,
    ) {
        while let Some(open) = self.queue.take(&test) {
            shared.open_requests -= 1;
            let waited = now.zip(open.time).map(|(now, then)| now.since(then));
            let Some(waited) = waited
                .filter(|waited| matches!(lapse, Lapse::TimedOut) || *waited >= RETRY_SILENCE)
            else {
                continue;
            };
            if open.is_answered() || open.is_excused {
                continue;
            }
            if self.may_be_deaf() && !open.is_broadcast() {
                self.report_deafness(Side::Display, now, shared);
                continue;
            }
            let (summary, finding) =
                blame::silence(&open, lapse, waited, &mut self.device.borrow_mut());
            let mut event = Record::event(&self.link, open.protocol, now, summary, Some(finding));
            (event.message.address, event.message.command, event.message.subject) =
                (open.address, open.command, open.subject);
            shared.add(Record { request: NonZeroU64::new(open.n), ..event });
            self.lapsed = Some(open);
        }
        if self.queue.0.is_empty() {
            self.queue.0.shrink_to(4);
        }
    }

    /// The tap missed bytes from `side`, so what they may have held is not held against anyone.
    pub fn excuse(&mut self, side: Side, time: Option<Time>) {
        match side {
            Side::Controller => self.missed_request = Some(time),
            Side::Display => self.queue.0.iter_mut().for_each(|open| open.is_excused = true),
        }
    }

    pub fn excuse_all(&mut self, time: Option<Time>) {
        Side::BOTH.into_iter().for_each(|side| self.excuse(side, time));
    }

    /// One of the tap's adapters has gone, or is back.
    pub fn note_adapter(&mut self, is_back: bool, time: Option<Time>) {
        self.unplugged = self.unplugged.saturating_add_signed(if is_back { -1 } else { 1 });
        self.excuse_all(time);
    }

    /// Forgets how the conversation stood, after a time in which nobody listened.
    pub fn lose_track(&mut self) {
        self.excuse(Side::Display, None);
        (self.is_in_step, self.first_heard, self.last_request) = (false, None, None);
    }

    /// Reports once that nothing is heard from `side`.
    pub fn report_deafness(&mut self, side: Side, time: Option<Time>, shared: &mut Shared) {
        if !std::mem::replace(&mut self.is_deaf_to[side as usize], true) {
            let summary = format!("Nothing is heard from the {}", side.name());
            shared.add(Record::event(
                &self.link,
                protocol::usual(),
                time,
                summary,
                Some(blame::one_sided(side, self.link.medium)),
            ));
        }
        if side == Side::Display {
            self.excuse(side, time);
        }
    }

    pub fn is_deaf_to(&self, side: Side) -> bool {
        self.is_deaf_to[side as usize]
    }

    /// At the end of the input. A list of commands in a text without times is no tap at all.
    pub fn finish(&mut self, shared: &mut Shared) {
        let is_code_sheet = self.link.medium == Medium::Log && self.last_request.is_none();
        let for_one = self.queue.0.iter().filter(|open| !open.is_broadcast()).count() as u64;
        if self.may_be_deaf() && !is_code_sheet && for_one >= ONE_SIDED_FRAMES {
            self.report_deafness(Side::Display, self.last_request, shared);
        }
    }
}
