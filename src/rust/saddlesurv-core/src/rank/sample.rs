//! Groups of observations, and the weights of a test.

use crate::error::{Result, require};
use crate::risk::{Record, RiskTable, SortedObservations};
use std::sync::OnceLock;

/// The weights W(t) of a test.
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// S(t-)^rho (1 - S(t-))^gamma, where S is the Kaplan-Meier estimate from all groups of a
    /// stratum. Zeros give the log-rank test.
    FlemingHarrington {
        /// The stress on early times.
        rho: f64,
        /// The stress on late times.
        gamma: f64,
    },
    /// The number at risk.
    Gehan,
    /// Its square root.
    TaroneWare,
}

impl Family {
    /// W = 1.
    pub const LOG_RANK: Self = Self::FlemingHarrington { rho: 0.0, gamma: 0.0 };

    /// W at each row of the pooled `table`.
    pub(super) fn weights(self, table: &RiskTable) -> Vec<f64> {
        let (rho, gamma) = match self {
            Self::Gehan => return table.at_risk.to_vec(),
            Self::TaroneWare => return table.at_risk.iter().map(|n| n.sqrt()).collect(),
            Self::FlemingHarrington { rho, gamma } => (rho, gamma),
        };
        let power =
            |base: f64, exponent: f64| if exponent == 0.0 { 1.0 } else { base.powf(exponent) };
        let (mut survival, mut failed) = (1.0, 0.0);
        let weight = |(&at_risk, &events): (&f64, &f64)| {
            let weight = power(survival, rho) * power(failed, gamma);
            if events > 0.0 {
                failed += survival * events / at_risk;
                survival *= ((at_risk - events) / at_risk).max(0.0);
            }
            weight
        };
        table.at_risk.iter().zip(table.events).map(weight).collect()
    }
}

/// Observations in groups, which are compared within each stratum.
pub struct Sample<'a> {
    pub(super) sorted: &'a SortedObservations<'a>,
    pub(super) groups: usize,
    pub(super) family: Family,
    group: &'a [i32],
    /// The pooled risk tables, end to end. The plain log-rank test never asks for them.
    pooled: OnceLock<[Vec<f64>; 4]>,
    /// The row at which each begins.
    starts: Vec<usize>,
}

impl<'a> Sample<'a> {
    /// `group` holds each row's group, counted from 1 to `groups`.
    ///
    /// # Errors
    /// If these do not fit together, or `sorted` did not keep its rows.
    pub fn new(
        sorted: &'a SortedObservations<'a>,
        group: &'a [i32],
        groups: usize,
        family: Family,
    ) -> Result<Self> {
        require(sorted.records(0).is_some(), "a rank test needs the rows")?;
        require(group.len() == sorted.observations().time.len(), "columns differ in length")?;
        let known = |&code: &i32| code >= 1 && code as usize <= groups;
        require(group.iter().all(known), "a group code is out of range")?;
        let start = |rows: &mut usize, size: &usize| Some(std::mem::replace(rows, *rows + size));
        let starts = sorted.sizes().iter().scan(0, start).collect();
        Ok(Self { sorted, groups, family, group, pooled: OnceLock::new(), starts })
    }

    /// The number of strata.
    pub fn strata(&self) -> usize {
        self.starts.len()
    }

    /// A stratum's risk table, with the groups pooled.
    ///
    /// # Errors
    /// If interrupted.
    pub fn table(&self, stratum: usize) -> Result<RiskTable<'_>> {
        let fresh = self.pooled.get().is_none().then(|| self.sorted.to_columns()).transpose()?;
        let columns = self.pooled.get_or_init(|| fresh.unwrap_or_default()).each_ref();
        let (start, size) = (self.starts[stratum], self.sorted.sizes()[stratum]);
        Ok(RiskTable::from_columns(columns.map(|column| &column[start..][..size])))
    }

    /// The group of `row`, counted from 0.
    pub(super) fn group(&self, row: usize) -> usize {
        self.group[row] as usize - 1
    }

    /// A stratum's records, in runs of one time.
    pub(super) fn times(&self, stratum: usize) -> impl DoubleEndedIterator<Item = &'a [Record]> {
        Record::by_time(self.sorted.records(stratum).unwrap_or_default())
    }
}
