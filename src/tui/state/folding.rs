//! Folds away polls that repeat both the request and the reply of an earlier one.
//!
//! A repeated request is hidden at once, and brought back if its reply turns out to be news.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::protocol::Severity;
use crate::session::{Kind, Record};

/// Past this many different polls, or polls without an answer, folding starts afresh.
const MAX_POLLS: usize = 65_536;

/// The last time that a poll was shown.
struct Shown {
    position: u64,
    reply: Option<u64>,
}

struct Asked {
    poll: u64,
    position: u64,
    is_hidden: bool,
}

#[derive(Default)]
pub struct Folding {
    /// By a hash of the device and the request.
    polls: FxHashMap<u64, Shown>,
    /// By the request's number.
    asked: FxHashMap<u64, Asked>,
    repeats: FxHashMap<u64, u32>,
}

fn is_plain(record: &Record) -> bool {
    record.message.severity() < Some(Severity::Warning)
}

impl Folding {
    /// Whether to show the record, and the position of a hidden request to show after all.
    pub fn consider(&mut self, position: u64, record: &Record) -> (bool, Option<u64>) {
        if record.kind() == Kind::Request && record.message.is_query() && is_plain(record) {
            if self.polls.len().max(self.asked.len()) >= MAX_POLLS {
                self.polls.clear();
                self.asked.clear();
            }
            let poll = FxBuildHasher.hash_one((&record.link.device, record.bytes()));
            let is_hidden =
                self.polls.entry(poll).or_insert(Shown { position, reply: None }).reply.is_some();
            self.asked.insert(record.n, Asked { poll, position, is_hidden });
            return (!is_hidden, None);
        }
        let Some(asked) = record.request().and_then(|request| self.asked.remove(&request)) else {
            return (true, None);
        };
        let reply = (record.kind() == Kind::Reply && is_plain(record))
            .then(|| FxBuildHasher.hash_one(record.bytes()));
        match self.polls.get(&asked.poll) {
            Some(shown) if asked.is_hidden && reply.is_some() && shown.reply == reply => {
                *self.repeats.entry(shown.position).or_default() += 1;
                (false, None)
            }
            _ => {
                self.polls.insert(asked.poll, Shown { position: asked.position, reply });
                (true, asked.is_hidden.then_some(asked.position))
            }
        }
    }

    pub fn repeats(&self, position: u64) -> u32 {
        self.repeats.get(&position).copied().unwrap_or(0)
    }

    /// The row has left the history, so its poll is shown again when it next comes.
    pub fn forget(&mut self, position: u64) {
        if self.repeats.remove(&position).is_some() {
            self.polls.retain(|_, shown| shown.position != position);
        }
    }
}
