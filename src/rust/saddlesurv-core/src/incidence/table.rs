//! The risk table as one cause sees it.

use crate::risk::RiskTable;

/// One stratum's counts, with the events of one cause told apart from the rest.
#[derive(Clone, Copy, Debug)]
pub struct CauseTable<'a> {
    /// The times and counts, with events of any cause.
    pub risk: RiskTable<'a>,
    /// The Kaplan-Meier estimate of freedom from any event.
    pub survival: &'a [f64],
    /// The cause's number, counted from 1.
    pub cause: i32,
    /// d_jk.
    pub events: &'a [f64],
    /// The events of so many first rows do not count: estimates are conditional on having none.
    pub skipped: usize,
}

/// The derivatives of an estimate in the two hazards of one row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slope {
    /// In d_jk / n_j.
    pub own: f64,
    /// In d_j / n_j.
    pub any: f64,
}

/// The shares of one row's risk set that meet each of three fates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fates {
    /// 1 / n_j.
    pub unit: f64,
    /// Failure from the cause.
    pub own: f64,
    /// Failure from another.
    pub other: f64,
    /// Neither.
    pub spared: f64,
}

impl CauseTable<'_> {
    /// S just before row `j`.
    #[inline]
    pub fn before(&self, j: usize) -> f64 {
        if j == 0 { 1.0 } else { self.survival[j - 1] }
    }

    /// The fates at row `j`.
    #[inline(always)]
    pub(super) fn fates(&self, j: usize) -> Fates {
        let (n, d, own) = (self.risk.at_risk[j], self.risk.events[j], self.events[j]);
        if n <= 0.0 || j < self.skipped {
            return Fates { unit: 0.0, own: 0.0, other: 0.0, spared: 1.0 };
        }
        let unit = 1.0 / n;
        let (other, spared) = ((d - own).max(0.0) * unit, (n - d) * unit);
        Fates { unit, own: if own == n { 1.0 } else { own * unit }, other, spared }
    }
}

impl Fates {
    /// The derivative of -log S in d_j / n_j. Where all fail, that hazard is 1 whatever
    /// the weights are, so the derivative is never used.
    #[inline]
    pub fn log_slope(&self) -> f64 {
        if self.spared > 0.0 { 1.0 / self.spared } else { 0.0 }
    }

    /// This row's term in the variance of an estimate, if its counts are multinomial.
    /// It is a sum over pairs of fates, so that it cannot come out negative.
    #[inline]
    pub fn variance(&self, Slope { own, any }: Slope) -> f64 {
        let failed = self.own * (own + any) * (own + any) + self.other * any * any;
        self.unit * (self.own * self.other * own * own + self.spared * failed)
    }

    /// What an estimate loses for each unit of weight at risk.
    #[inline]
    pub fn drift(&self, slope: Slope) -> f64 {
        self.unit * (self.own * (slope.own + slope.any) + self.other * slope.any)
    }

    /// What it gains for each unit of weight that fails, from the cause or from another.
    #[inline]
    pub fn jump(&self, slope: Slope, is_own: bool) -> f64 {
        self.unit * if is_own { slope.own + slope.any } else { slope.any }
    }
}
