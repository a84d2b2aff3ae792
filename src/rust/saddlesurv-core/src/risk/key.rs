//! Observations packed into integers, which sort fastest.

use crate::numeric::root::{from_ordered_bits, ordered_bits};

/// What happens to a row at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It leaves the risk set alive.
    Censored,
    /// It fails.
    Event,
    /// It ends, and the subject's next row begins.
    Continued,
    /// It joins the risk set.
    Entry,
}

impl Kind {
    /// Whether the subject leaves. Only such a time has a row in the risk table.
    pub fn is_exit(self) -> bool {
        matches!(self, Self::Censored | Self::Event)
    }

    /// 1 if it is `kind`, or else 0. A table is quicker than a branch that chance decides.
    #[inline(always)]
    pub fn is(self, kind: Self) -> f64 {
        static ONE_HOT: [f64; 7] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0];
        ONE_HOT[3 + self as usize - kind as usize]
    }
}

/// An integer whose order is that of the time that it holds.
pub(super) trait Key: Copy + Ord + Send + Sync {
    fn time(self) -> f64;
    fn kind(self) -> Kind;
    fn row(self) -> usize;
    fn with_time(self, time: f64) -> Self;
    fn is_tied(self, other: Self) -> bool;
}

/// A non-negative time and a status, in the 63 + 1 bits of a word. It serves
/// data in which nothing else tells rows apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Compact(u64);

impl Compact {
    pub fn new(time: f64, event: bool) -> Self {
        Self(time.to_bits() << 1 | u64::from(event))
    }
}

impl Key for Compact {
    fn time(self) -> f64 {
        f64::from_bits(self.0 >> 1)
    }

    fn kind(self) -> Kind {
        if self.0 & 1 == 1 { Kind::Event } else { Kind::Censored }
    }

    fn row(self) -> usize {
        0
    }

    fn with_time(self, time: f64) -> Self {
        Self::new(time, self.0 & 1 == 1)
    }

    fn is_tied(self, other: Self) -> bool {
        self.0 >> 1 == other.0 >> 1
    }
}

/// A time, a kind, a stratum and a row, in 64 + 2 + 30 + 32 bits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Record(u128);

impl Record {
    pub(super) fn new(time: f64, kind: Kind, stratum: usize, row: usize) -> Self {
        Self((kind as u128) << 62 | (stratum as u128) << 32 | row as u128).with_time(time)
    }

    pub(super) fn stratum(self) -> usize {
        (self.0 >> 32) as usize & ((1 << 30) - 1)
    }

    /// Sorted `records`, in runs of one time.
    pub fn by_time(records: &[Self]) -> impl DoubleEndedIterator<Item = &[Self]> {
        records.chunk_by(|a, b| a.is_tied(*b))
    }

    /// The time, the kind and the row of the observations.
    pub fn parts(self) -> (f64, Kind, usize) {
        (self.time(), self.kind(), self.row())
    }
}

impl Key for Record {
    fn time(self) -> f64 {
        from_ordered_bits((self.0 >> 64) as u64)
    }

    fn kind(self) -> Kind {
        // A `match` would branch on what chance decides.
        static KINDS: [Kind; 4] = [Kind::Censored, Kind::Event, Kind::Continued, Kind::Entry];
        KINDS[(self.0 >> 62) as usize & 3]
    }

    fn row(self) -> usize {
        self.0 as u32 as usize
    }

    fn with_time(self, time: f64) -> Self {
        Self(u128::from(ordered_bits(time)) << 64 | u128::from(self.0 as u64))
    }

    fn is_tied(self, other: Self) -> bool {
        self.0 >> 64 == other.0 >> 64
    }
}
