//! What all links share: the rules that the user chose, and the numbering of the records.

use std::time::Duration;

use super::read_back::ReadBacks;
use super::record::Record;
use crate::protocol::words::count;
use crate::protocol::{Memo, Message};

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub reply_timeout: Duration,
    pub redact: bool,
}

impl Default for Rules {
    fn default() -> Self {
        Self { reply_timeout: Duration::from_secs(10), redact: false }
    }
}

pub struct Shared {
    pub rules: Rules,
    pub records: Vec<Record>,
    pub last_number: u64,
    /// What the numbers of the export being read are raised by.
    offset: u64,
    /// Of all links together.
    pub open_requests: usize,
    pub frames: Memo<Message>,
    read_backs: ReadBacks,
}

impl Shared {
    pub fn new(rules: Rules) -> Self {
        let (records, read_backs) = (Vec::new(), ReadBacks::default());
        Self {
            rules,
            records,
            last_number: 0,
            offset: 0,
            open_requests: 0,
            frames: Memo::default(),
            read_backs,
        }
    }

    /// Returns the record's number.
    #[inline(always)]
    pub fn add(&mut self, mut record: Record) -> u64 {
        self.last_number = self.last_number.saturating_add(1);
        record.n = self.last_number;
        self.read_backs.inspect(&mut record);
        self.records.push(record);
        self.last_number
    }

    /// Nobody was listening for a while, so any command may have been missed.
    pub fn lose_track(&mut self) {
        self.read_backs = ReadBacks::default();
    }

    pub fn begin_input(&mut self) {
        self.offset = self.last_number;
    }

    pub fn add_numbered(&mut self, mut record: Record) {
        // Exports that were joined with `cat` start again from 1.
        if record.n.saturating_add(self.offset) <= self.last_number {
            self.offset = self.last_number.saturating_add(u64::from(record.n == 0));
        }
        record.n = record.n.saturating_add(self.offset);
        record.request = record.request.map(|request| request.saturating_add(self.offset));
        self.last_number = record.n;
        self.records.push(record);
    }
}

/// `40 ms`, `2.5 s`, `15 min`, `8 h 20 min`, `2 days 3 h`
pub fn span(duration: Duration) -> String {
    let millis = duration.as_millis();
    let (minutes, hours) = ((millis + 30_000) / 60_000, (millis + 1_800_000) / 3_600_000);
    let rest = |amount, unit| if amount == 0 { String::new() } else { format!(" {amount} {unit}") };
    match (millis, minutes) {
        (..1000, _) => format!("{millis} ms"),
        (..120_000, _) => format!("{} s", ((millis + 50) / 100) as f64 / 10.0),
        (_, ..60) => format!("{minutes} min"),
        (_, ..1440) => format!("{} h{}", minutes / 60, rest(minutes % 60, "min")),
        _ => count(hours / 24, "day") + &rest(hours % 24, "h"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_given_in_the_units_that_suit_it() {
        let spans = [119, 900, 3590, 30_000, 86_390, 172_800, 183_600];
        assert_eq!(
            spans.map(|seconds| span(Duration::from_secs(seconds))),
            ["119 s", "15 min", "1 h", "8 h 20 min", "1 day", "2 days", "2 days 3 h"]
        );
    }
}
