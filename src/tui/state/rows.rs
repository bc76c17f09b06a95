//! Which records the list shows. The filter runs in slices, so a large history never blocks a key.

use std::collections::VecDeque;
use std::time::Instant;

use super::History;
use super::folding::Folding;
use crate::session::filter::Filter;

/// Records filtered between looks at the clock.
const STRIDE: u64 = 512;

#[derive(Default)]
pub struct Rows {
    pub filter: Filter,
    folding: Option<Folding>,
    /// Positions in the history, ascending.
    positions: VecDeque<u64>,
    /// The position up to which the history has been filtered.
    scanned: u64,
}

impl Rows {
    pub fn new(filter: Filter, is_folded: bool) -> Self {
        Self { filter, folding: is_folded.then(Folding::default), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn is_folded(&self) -> bool {
        self.folding.is_some()
    }

    pub fn position(&self, index: usize) -> Option<u64> {
        self.positions.get(index).copied()
    }

    /// The index of the first row at or after `position`.
    pub fn index_of(&self, position: u64) -> usize {
        self.positions.partition_point(|&shown| shown < position)
    }

    /// Whether the record at `position` has been found not to belong in the list.
    pub fn hides(&self, position: u64) -> bool {
        self.position(self.index_of(position)) != Some(position)
            && (self.is_folded() || !self.filter.is_empty())
    }

    /// How many identical polls are folded into the row at `position`.
    pub fn repeats(&self, position: u64) -> u32 {
        self.folding.as_ref().map_or(0, |folding| folding.repeats(position))
    }

    pub fn is_behind(&self, history: &History) -> bool {
        self.scanned < history.end()
    }

    /// Percent of the history filtered, while a noticeable part remains.
    pub fn progress(&self, history: &History) -> Option<u64> {
        (history.end() - self.scanned > 50_000).then(|| self.scanned * 100 / history.end())
    }

    /// Filters on until `deadline`, and says whether any remains.
    pub fn catch_up(&mut self, history: &History, deadline: Instant) -> bool {
        for dropped in self.positions.drain(..self.index_of(history.dropped)) {
            self.folding.iter_mut().for_each(|folding| folding.forget(dropped));
        }
        self.scanned = self.scanned.max(history.dropped);
        while self.is_behind(history) {
            let stride = self.scanned..history.end().min(self.scanned + STRIDE);
            self.scanned = stride.end;
            stride.for_each(|position| self.consider(position, history));
            if Instant::now() >= deadline {
                break;
            }
        }
        self.is_behind(history)
    }

    #[inline]
    fn consider(&mut self, position: u64, history: &History) {
        let Some(record) = history.get(position) else { return };
        let (is_shown, revealed) = self
            .folding
            .as_mut()
            .map_or((true, None), |folding| folding.consider(position, record));
        if let Some(request) = revealed.filter(|&request| {
            history.get(request).is_some_and(|request| self.filter.matches(request))
        }) {
            self.positions.insert(self.index_of(request), request);
        }
        if is_shown && self.filter.matches(record) {
            self.positions.push_back(position);
        }
    }
}
