//! What R asks to have read from a smooth fit.

use crate::convert::curves::{Subject, on_steps};
use crate::convert::input::Fields;
use crate::failure::Outcome;
use crate::memory::headroom;
use saddlesurv_core::parallel::threads_for;
use saddlesurv_core::smooth::{Function, Measure};

/// A measure, and the points at which it is wanted.
pub struct Request<'a> {
    pub measure: Measure,
    pub subject: Subject,
    pub points: &'a [f64],
}

impl<'a> Request<'a> {
    /// Reads `type` and `points`; and for `"rmst"`, `from` and `discount`.
    pub fn read(args: &Fields<'a>) -> Outcome<Self> {
        /// The most memory for the fixed draws of one cause, for each spline, in one thread.
        const SPLINE_BYTES: usize = 40_000;
        let function = |function, subject| Some((Measure::Function(function), subject));
        let types = [
            ("survival", function(Function::Survival, Subject::Any)),
            ("cdf", function(Function::Cdf, Subject::Incidences)),
            ("cumhaz", function(Function::Cumhaz, Subject::Hazards)),
            ("density", function(Function::Density, Subject::Incidences)),
            ("hazard", function(Function::Hazard, Subject::Hazards)),
            ("quantile", Some((Measure::Quantile, Subject::Incidences))),
            ("rmst", None),
        ];
        let fit = args.list("fit")?;
        let causes = fit.optional("hazards", Fields::lists)?;
        // With competing risks, the restricted mean is the time lost to each.
        let under = if causes.is_some() { Function::Cdf } else { Function::Survival };
        let (measure, subject) = match args.choice("type", &types)? {
            Some(both) => both,
            None => (Measure::Area(args.horizon()?(0.0), under), Subject::Incidences),
        };
        let mut together = 0;
        for fit in causes.unwrap_or_else(|| vec![fit]) {
            let parts = fit.optional("parts", Fields::lists)?.unwrap_or_default();
            let knots = parts.iter().filter_map(|part| Some(part.find("knots")?.length() + 20));
            let threads = if parts.len() > 1 { threads_for(usize::MAX) } else { 1 };
            let splines = knots.max().unwrap_or(0) * threads;
            // Two groups that are tied have all their pairings at once, before and after mixing.
            let is_tied = fit.find("subjects").or(fit.find("waning")).is_some();
            headroom::declare(splines, SPLINE_BYTES * if is_tied { 10 } else { 1 });
            together += fit.find("subjects").map_or(0, |_| 3 * splines);
        }
        headroom::declare(together * together, size_of::<f64>());
        Ok(Self { measure, subject, points: args.reals("points")? })
    }

    /// The rough cost of one row.
    pub fn nanos(&self) -> usize {
        match self.measure {
            Measure::Function(Function::Density) => 5000,
            Measure::Function(
                Function::Survival | Function::Cdf | Function::Cumhaz | Function::Hazard,
            ) => 100 + 100_000 / self.points.len().max(1),
            Measure::Quantile | Measure::Area(..) => 200_000,
        }
    }
}

/// For each curve of `fit`, the times of its first and last events after zero, or after
/// its time `given`.
pub fn event_ranges(fit: &Fields, subject: Subject) -> Outcome<Vec<Option<[f64; 2]>>> {
    let start = fit.given()?.max(0.0);
    let ranges = |fit: &Fields| {
        on_steps(fit, 1, |_, steps| {
            let rows = steps.risk.time.iter().zip(steps.risk.events);
            let mut times = rows.filter(|row| *row.0 > start && *row.1 > 0.0).map(|row| *row.0);
            Ok(times.next().map(|first| [first, times.next_back().unwrap_or(first)]))
        })
    };
    let causes = fit.optional("hazards", Fields::lists)?.filter(|_| subject != Subject::Any);
    let Some(causes) = causes else { return ranges(fit) };
    let causes = causes.iter().map(ranges).collect::<Outcome<Vec<_>>>()?;
    let strata = causes.iter().map(Vec::len).min().unwrap_or(0);
    Ok((0..strata).flat_map(|k| causes.iter().map(move |cause| cause[k])).collect())
}
