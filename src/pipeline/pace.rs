//! Plays records at the pace at which they were captured.

use std::thread;
use std::time::{Duration, Instant};

use crate::capture::Time;
use crate::session::Record;

/// How soon a long wait notices that it should end.
const GLANCE: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub struct Pace {
    pub speed: f64,
    /// The last record's time in the capture, and when it was due.
    last: (Option<Time>, Instant),
}

impl Pace {
    pub fn new(speed: f64, now: Instant) -> Self {
        Self { speed, last: (None, now) }
    }

    /// When `record` is due. One without a time is due at once.
    pub fn due(&self, record: &Record) -> Instant {
        const LONGEST: Duration = Duration::from_secs(365 * 24 * 3600);
        let pause =
            record.time.zip(self.last.0).map_or(Duration::ZERO, |(time, last)| time.since(last));
        self.last.1 + pause.min(LONGEST).div_f64(self.speed).min(LONGEST)
    }

    /// Counts the next pause from `record`, as if it had been due `at` that moment.
    pub fn played(&mut self, record: &Record, at: Instant) {
        self.last = (record.time.or(self.last.0), at);
    }

    /// Starts the present pause again, after a halt.
    pub fn resume(&mut self, now: Instant) {
        self.last.1 = now;
    }

    pub fn wait_for(&mut self, record: &Record, is_interrupted: impl Fn() -> bool) {
        let due = self.due(record);
        while !is_interrupted() && Instant::now() < due {
            thread::sleep(due.saturating_duration_since(Instant::now()).min(GLANCE));
        }
        self.played(record, due);
    }
}
