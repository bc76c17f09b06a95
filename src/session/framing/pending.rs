//! The bytes of one stream that do not make a whole piece yet, and when each of them came.

use std::collections::VecDeque;
use std::time::Duration;

use crate::capture::Time;
use crate::protocol::{Cutter, Memo, Message};

/// The silence that closes a frame which may yet turn out right. It outlasts a TCP retransmission.
pub const PATIENCE: Duration = Duration::from_secs(5);
/// The silence that closes noise, or a frame that is wrong already.
pub const BRIEF_PATIENCE: Duration = Duration::from_millis(500);

/// When, and on which line of a log, some bytes came.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Stamp {
    pub time: Option<Time>,
    pub line: Option<u32>,
}

#[derive(Default)]
pub struct Pending {
    bytes: Vec<u8>,
    /// How many of `bytes` have been cut off.
    taken: usize,
    /// Each chunk's end in `bytes`.
    stamps: VecDeque<(usize, Stamp)>,
}

impl Pending {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.taken..]
    }

    pub fn push(&mut self, bytes: &[u8], stamp: Stamp) {
        self.compact();
        if !bytes.is_empty() {
            self.bytes.extend_from_slice(bytes);
            self.stamps.push_back((self.bytes.len(), stamp));
        }
    }

    fn compact(&mut self) {
        let taken = std::mem::take(&mut self.taken);
        self.bytes.drain(..taken);
        self.stamps.iter_mut().for_each(|(end, _)| *end -= taken);
    }

    /// The next piece with the stamp of its last byte. With `closed`, any bytes at all give one.
    #[inline]
    pub fn next(
        &mut self,
        cutter: &mut Cutter,
        closed: bool,
        memo: &mut Memo<Message>,
    ) -> Option<(Message, Stamp)> {
        let Some(message) = cutter.next(self.bytes(), closed, memo) else {
            self.release_room();
            return None;
        };
        self.taken += message.bytes.len();
        while self.stamps.pop_front_if(|(end, _)| *end < self.taken).is_some() {}
        let stamp = self.stamps.front().map(|&(_, stamp)| stamp).unwrap_or_default();
        self.stamps.pop_front_if(|(end, _)| *end == self.taken);
        if self.bytes().is_empty() {
            self.release_room();
        }
        Some((message, stamp))
    }

    /// One large segment must not cost its size for as long as the link lives.
    fn release_room(&mut self) {
        if self.bytes.capacity() > 256 && self.taken > 0 {
            self.compact();
            self.bytes.shrink_to_fit();
            self.stamps.shrink_to(4);
        }
    }

    pub fn last_stamp(&self) -> Stamp {
        self.stamps.back().map(|&(_, stamp)| stamp).unwrap_or_default()
    }

    /// When silence closes what is pending.
    #[inline]
    pub fn deadline(&self, cutter: &Cutter) -> Option<Time> {
        Some(
            self.stamps.back()?.1.time?
                + if cutter.is_promising(self.bytes()) { PATIENCE } else { BRIEF_PATIENCE },
        )
    }
}
