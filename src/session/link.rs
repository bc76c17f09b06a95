//! Follows one link: its bytes go to the framer, its frames to the tracker of replies, and its gaps
//! and other events to both.

use std::sync::Arc;

use super::device::SharedDevice;
use super::framing::{Cutting, Framer, Stamp};
use super::lifecycle::{Lifecycle, Report};
use super::record::Record;
use super::replies::{Lapse, Tracker};
use super::shared::{Rules, Shared};
use crate::capture::{Event, GapCause, Link, Medium, Side, Time};
use crate::protocol::words::count;
use crate::protocol::{Code, Finding, Role};

/// This many gaps in a row, with no byte between, show that a direction is not captured.
const GAPS_LIMIT: u8 = 3;

pub struct Follower {
    pub link: Arc<Link>,
    /// The session's alarm for this link.
    pub alarm: Option<Time>,
    pub replies: Tracker,
    lifecycle: Lifecycle,
    framer: Framer,
    /// For each side, the gaps since its last byte.
    gaps: [u8; 2],
    is_reported_clipped: bool,
}

impl Follower {
    pub fn new(link: &Arc<Link>, device: SharedDevice) -> Self {
        Self {
            link: link.clone(),
            alarm: None,
            replies: Tracker::new(link, device),
            lifecycle: Lifecycle::default(),
            framer: Framer::new(link),
            gaps: [0; 2],
            is_reported_clipped: false,
        }
    }

    pub fn is_over(&self) -> bool {
        self.lifecycle.is_over
    }

    /// The next time at which silence means something.
    #[inline]
    pub fn deadline(&self, rules: &Rules) -> Option<Time> {
        let [first, second] = Side::BOTH.map(|side| self.framer.deadline(side));
        let timeout = rules.reply_timeout;
        [first, second, self.replies.deadline(timeout), self.lifecycle.deadline(timeout)]
            .into_iter()
            .flatten()
            .min()
    }

    pub fn wake(&mut self, now: Time, shared: &mut Shared) {
        for side in self.framer.by_age() {
            while self.framer.deadline(side).is_some_and(|due| due <= now) {
                self.cut(side, Cutting::Closed, shared);
                while self.cut(side, Cutting::Open, shared) {}
            }
        }
        let timeout = shared.rules.reply_timeout;
        self.replies.give_up(
            |open| open.since.is_some_and(|since| since + timeout <= now),
            Lapse::TimedOut,
            Some(now),
            shared,
        );
        if self.lifecycle.deadline(timeout).is_some_and(|due| due <= now) {
            let report = self.lifecycle.unanswered(&self.link);
            self.report(report, Some(now), None, shared);
        }
    }

    pub fn receive(
        &mut self,
        side: Side,
        bytes: &[u8],
        time: Option<Time>,
        line: Option<u32>,
        shared: &mut Shared,
    ) {
        if side == Side::Controller {
            self.lifecycle.note_activity(&self.link, time, &mut self.replies.device.borrow_mut());
        }
        self.gaps[side as usize] = 0;
        if self.framer.is_overtaken(side.other(), time) {
            self.flush(side.other(), Cutting::Closed, shared);
        }
        self.framer.push(side, bytes, Stamp { time, line });
        while self.framer.has_pending(side) && self.cut(side, Cutting::Open, shared) {}
    }

    pub fn happen(&mut self, event: Event, time: Option<Time>, shared: &mut Shared) {
        match event {
            Event::Gap { side, len, cause } => return self.gap(side, len, cause, time, shared),
            Event::Connecting => {}
            Event::Replugged => self.replies.note_adapter(true, time),
            Event::Unplugged => {
                self.flush_both(Cutting::AtEdge, shared);
                self.replies.note_adapter(false, time);
            }
            Event::Opened => {
                self.replies.is_in_step = true;
                Side::BOTH.into_iter().for_each(|side| self.framer.set_edge(side, false));
            }
            Event::Closed(side) => self.flush(side, Cutting::Closed, shared),
            Event::Reset(_) | Event::Refused | Event::Unreachable => {
                self.flush_both(Cutting::Closed, shared)
            }
            Event::Ended | Event::Evicted => {
                self.flush_both(Cutting::AtEdge, shared);
                self.replies.excuse_all(time);
            }
        }
        let report = self.lifecycle.happen(
            event,
            &self.link,
            self.framer.protocol(),
            time,
            &mut self.replies.device.borrow_mut(),
        );
        // After a half-close by the controller, the display may still answer.
        if self.is_over() || event == Event::Closed(Side::Display) {
            self.flush(Side::Controller, Cutting::Closed, shared);
            self.replies.give_up(|_| true, Lapse::Closed, time, shared);
        }
        let from =
            if let Event::Closed(side) | Event::Reset(side) = event { Some(side) } else { None };
        self.report(report, time, from, shared);
    }

    /// The input goes on, after a time in which nobody listened.
    pub fn resume(&mut self, shared: &mut Shared) {
        self.finish(shared);
        self.replies.lose_track();
        self.lifecycle.forget_attempts();
        self.replies.device.borrow_mut().connections.clear();
    }

    pub fn finish(&mut self, shared: &mut Shared) {
        self.flush_both(Cutting::AtEdge, shared);
        self.replies.finish(shared);
        if let Some(last_attempt) = self.lifecycle.is_hopeless() {
            let report = self.lifecycle.unanswered(&self.link);
            self.report(report, Some(last_attempt), None, shared);
        }
    }

    fn gap(
        &mut self,
        side: Side,
        len: u64,
        cause: GapCause,
        time: Option<Time>,
        shared: &mut Shared,
    ) {
        self.flush(side, Cutting::AtEdge, shared);
        let gaps = &mut self.gaps[side as usize];
        *gaps = gaps.saturating_add(u8::from(cause == GapCause::Missed));
        let speaker = self.framer.speaker(side);
        let is_unheard =
            cause == GapCause::Unseen || *gaps >= GAPS_LIMIT || self.replies.is_deaf_to(side);
        match speaker {
            Some(speaker) if matches!(self.link.medium, Medium::Tcp { .. }) => {
                self.replies.excuse(speaker, time)
            }
            _ => self.replies.excuse_all(time),
        }
        let (cause, why) = match cause {
            _ if is_unheard => return self.replies.report_deafness(side, time, shared),
            // A logger that does not say how much it has cut may have cut nothing.
            GapCause::Clipped if len == 0 => return,
            GapCause::Clipped if std::mem::replace(&mut self.is_reported_clipped, true) => return,
            GapCause::Clipped if self.link.medium == Medium::Log => {
                ("cut by the logger", "the logger prints only the start of long buffers")
            }
            GapCause::Clipped => (
                "short snapshot length",
                "the capture's snapshot length cuts packets short, here and from now on; capture with -s 0",
            ),
            GapCause::Overflow => (
                "output too slow",
                "they were passed on, but the output was too slow for them to be kept",
            ),
            GapCause::Missed | GapCause::Unseen => (
                "packets missed",
                "TCP's numbering shows that they were sent, so the devices are not at fault",
            ),
        };
        let what = format!(
            "{}{}",
            count(len, "byte"),
            speaker.map(|side| format!(" from the {}", side.name())).unwrap_or_default()
        );
        let finding = Finding::new(Code::CaptureGap, format!("the capture lacks {what}: {why}"))
            .because(cause);
        self.report(Some((format!("Gap of {what}"), Some(finding))), time, speaker, shared);
    }

    fn report(
        &self,
        report: Option<Report>,
        time: Option<Time>,
        from: Option<Side>,
        shared: &mut Shared,
    ) {
        if let Some((summary, finding)) = report {
            shared.add(Record {
                from,
                ..Record::event(&self.link, self.framer.protocol(), time, summary, finding)
            });
        }
    }

    fn flush_both(&mut self, cutting: Cutting, shared: &mut Shared) {
        self.framer.by_age().into_iter().for_each(|side| self.flush(side, cutting, shared));
    }

    fn flush(&mut self, side: Side, cutting: Cutting, shared: &mut Shared) {
        while self.cut(side, Cutting::Open, shared) || self.cut(side, cutting, shared) {}
        if cutting == Cutting::AtEdge {
            self.framer.set_edge(side, true);
        }
    }

    /// Makes a record of the next piece from `side`, and says whether there was one.
    #[inline(never)]
    fn cut(&mut self, side: Side, cutting: Cutting, shared: &mut Shared) -> bool {
        let Some(record) = self.framer.next(side, cutting, shared) else {
            return false;
        };
        let is_unexpected =
            || record.message.role == Some(Role::Reply) && !self.replies.expects(&record.message);
        if self.framer.is_preceded(&record, is_unexpected) {
            self.flush(side.other(), Cutting::Closed, shared);
        }
        match record.message.role {
            Some(Role::Request) => self.replies.request(record, shared),
            Some(Role::Reply) => self.replies.reply(record, shared),
            None => {
                let is_followed = self.framer.has_pending(record.side);
                self.replies.noise(record, is_followed, shared)
            }
        }
        true
    }
}
