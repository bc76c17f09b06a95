//! Controllers poll, so most frames have been seen before. A memo keeps what was worked out about
//! those that come again.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// Enough for a dozen polls and their answers at each of a hundred monitor IDs.
const SLOTS: usize = 4096;
/// Polls and their answers are short.
const LONGEST: usize = 64;

/// A frame has one slot, which it takes from whichever had it before. Its user must check that
/// what a slot holds is about the frame in hand.
pub struct Memo<T> {
    slots: Vec<Option<Box<T>>>,
    /// For each slot, the hash of the frame that came last. Short and apart, they stay in the cache.
    hashes: Vec<u16>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        let slots = std::iter::repeat_with(|| None).take(SLOTS).collect();
        Self { slots, hashes: vec![0; SLOTS] }
    }
}

impl<T> Memo<T> {
    /// `None` at first sight, so that frames which never come again cost next to nothing.
    #[inline]
    pub fn slot(&mut self, frame: &[u8]) -> Option<&mut Option<Box<T>>> {
        let hash = (1..=LONGEST).contains(&frame.len()).then(|| FxBuildHasher.hash_one(frame))?;
        let (place, rest) = (hash as usize % SLOTS, (hash / SLOTS as u64) as u16);
        (std::mem::replace(&mut self.hashes[place], rest) == rest).then(|| &mut self.slots[place])
    }
}
