//! A point in time, to the microsecond.

use std::num::NonZeroU64;
use std::ops::Add;
use std::time::{Duration, SystemTime};

use jiff::Timestamp;

/// Held as microseconds since 1970 plus one, so that `Option<Time>` needs no extra room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(NonZeroU64);

impl Time {
    /// Late in the year 9999, beyond which RFC 3339 has no dates.
    const LAST: i128 = 253_370_764_799_000_000;

    /// A time that a corrupt file puts out of range is moved to the range's nearer end.
    pub fn from_micros(micros: impl Into<i128>) -> Self {
        Self(NonZeroU64::MIN.saturating_add(micros.into().clamp(0, Self::LAST) as u64))
    }

    pub fn now() -> Self {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::from_micros(since_1970.as_micros() as u64)
    }

    pub fn micros(self) -> u64 {
        self.0.get() - 1
    }

    /// Zero if `earlier` is later.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_micros(self.micros().saturating_sub(earlier.micros()))
    }

    pub fn timestamp(self) -> Timestamp {
        Timestamp::from_microsecond(self.micros() as i64).unwrap_or(Timestamp::MAX)
    }
}

impl From<Timestamp> for Time {
    fn from(timestamp: Timestamp) -> Self {
        Self::from_micros(timestamp.as_microsecond())
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    /// Not held to the year 9999, so that a deadline always lies after what it is counted from.
    fn add(self, duration: Duration) -> Self {
        let micros = duration.as_secs().saturating_mul(1_000_000);
        Self(self.0.saturating_add(micros).saturating_add(duration.subsec_micros().into()))
    }
}
