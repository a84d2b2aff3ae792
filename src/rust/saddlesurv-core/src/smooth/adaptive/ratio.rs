//! The hazard ratio of two groups as a smooth function of time.
//!
//! Given an event in a short panel of time, it is in the second group with odds
//! T_2 exp(beta) / T_1, where T is a group's time at risk there: Cox's (1972) partial likelihood.
//! The log ratio beta has the prior of the adaptive curve, and one more under which it is
//! constant. The shape that the two hazards share drops out, so it costs no precision and leaves
//! no smoothing bias. Events are spread over the spans that the groups' own curves give them.
//!
//! There are three panels to each interval between knots, and a ratio that changes within a wide
//! span is flattened there. The knots, prior, estimate and covariance are those of `?surv_smooth`
//! for the pooled events, except that the prior medians of q and r are 0.5, and the constant fit
//! has the prior odds 0.15. The limits are normal on the log scale, and a simultaneous band uses
//! the tube formula.

use super::data::{Counts, Grouped, Profile, Span, Spans};
use super::model::knots::{Panels, first_count, place_knots};
use super::model::posterior::{Grid, Likelihood, Model};
use super::model::prior::{Prior, Roughness};
use super::model::spline::{Coefficients, Frame};
use super::uncertainty::sandwich::{Scores, allow_for_subjects};
use crate::error::Result;
use crate::influence::Residuals;
use crate::measure::Calibration;
use crate::numeric::bspline::{Splines, WIDTH, add_window};
use crate::numeric::midpoint;
use crate::numeric::normal::tube_critical_value;
use crate::numeric::skyline::{Outline, Skyline};
use crate::smooth::constants::{PROPORTIONAL_ODDS, RATIO_ROUGHNESS};
use crate::smooth::recording::Recording;
use crate::step::{Estimate, StepCurve};

/// The log hazard ratio of a group against a reference group.
pub struct HazardRatio {
    frame: Frame,
    panels: Panels,
    fit: Coefficients,
    /// The first and last times at which both groups are at risk.
    pub range: [f64; 2],
}

/// The running count of both groups' events, from the `origin` to the `end`.
fn pooled_profile(
    groups: [&StepCurve; 2],
    efficiencies: [f64; 2],
    [origin, end]: [f64; 2],
) -> Option<Profile> {
    let mut falls = Vec::new();
    for (steps @ StepCurve { risk, .. }, efficiency) in groups.into_iter().zip(efficiencies) {
        let fall = |j: usize| (risk.time[j], efficiency * steps.hazard(j) * risk.at_risk[j]);
        let rows = risk.rows_through(origin)..risk.rows_through(end);
        falls.extend(rows.map(fall).filter(|fall| fall.1 > 0.0));
    }
    falls.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut profile = Profile::new(origin, falls.len());
    for tie in falls.chunk_by(|a, b| a.0 == b.0) {
        profile.add([tie[0].0; 2], tie.iter().map(|fall| fall.1).sum());
    }
    profile.finish()
}

/// What one group has in one panel.
#[derive(Clone, Copy, Default)]
struct Sums {
    events: f64,
    /// The sum of their times.
    times: f64,
    at_risk: f64,
}

/// The sums of some `counts` in each of the `panels`.
fn sums(counts: &impl Spans, panels: &Panels) -> Vec<Sums> {
    let (edges, count) = (&panels.edges, panels.splines.len());
    // The change in the number who are at risk throughout a panel, from the one before.
    let (mut sums, mut through) = (vec![Sums::default(); count], vec![0.0; count + 1]);
    counts.for_each(edges, |Span { from, to, survivors, events, scale }| {
        let [start, end] = [from, to].map(|time| time.clamp(edges[0], edges[count]));
        let [first, last] = [start, end].map(|time| panels.find(time, 0));
        for (k, time, change) in [(first, start, survivors), (last, end, -survivors)] {
            sums[k].at_risk += change * (edges[k + 1] - time);
            through[k + 1] += change;
        }
        for k in (first..=last).filter(|_| events > 0.0) {
            let [a, b] = [start.max(edges[k]), end.min(edges[k + 1])];
            let share = if from < to { (b - a) / (to - from) } else { f64::from(end == to) };
            sums[k].events += share * events;
            sums[k].times += share * events * midpoint(a, b);
            sums[k].at_risk += share * events * scale * (to - midpoint(a, b));
        }
    });
    let mut present = 0.0;
    for (k, sums) in sums.iter_mut().enumerate() {
        present += through[k];
        sums.at_risk += present * (edges[k + 1] - edges[k]);
    }
    sums
}

/// How the events fall between the groups.
struct Shares {
    /// For each panel with events while both are at risk: the splines at their mean; their
    /// number; those of the second group; and its log odds if the hazards are equal.
    panels: Vec<Option<(Splines, [f64; 3])>>,
    outline: Outline,
}

impl Shares {
    /// `None` unless each group has an event while the other is at risk.
    fn new(frame: &Frame, panels: &Panels, [first, second]: [Vec<Sums>; 2]) -> Option<Self> {
        // Less time at risk than this is rounding error.
        let least =
            [&first, &second].map(|all| 1e-12 * all.iter().map(|at| at.at_risk).sum::<f64>());
        let is_shared = |(a, b): &(&Sums, &Sums)| {
            a.events + b.events > 0.0 && a.at_risk > least[0] && b.at_risk > least[1]
        };
        let shared = || first.iter().zip(&second).filter(is_shared);
        let panel = |(a, b): (&Sums, &Sums)| {
            let events = a.events + b.events;
            let at = panels.basis.splines(frame.position((a.times + b.times) / events).0);
            (at, [events, b.events, (b.at_risk / a.at_risk).ln()])
        };
        let starts = (0..panels.basis.size()).map(|i| i.saturating_sub(WIDTH - 1));
        let panels = first.iter().zip(&second).map(|both| is_shared(&both).then(|| panel(both)));
        (shared().any(|at| at.0.events > 0.0) && shared().any(|at| at.1.events > 0.0))
            .then(|| Self { panels: panels.collect(), outline: Outline::new(starts) })
    }

    /// The score of an event of the first `group` or the second, in panel `k`.
    fn score(&self, group: usize, k: usize, coefficients: &[f64]) -> Splines {
        let Some((at, [_, _, log_odds])) = self.panels[k] else { return Splines::default() };
        let residual = group as f64 - 1.0 / (1.0 + (-log_odds - at.of(coefficients)).exp());
        Splines { values: at.values.map(|value| residual * value), ..at }
    }
}

impl Likelihood for Shares {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn evaluate(&self, coefficients: &[f64], gradient: &mut [f64], info: &mut Skyline) -> f64 {
        let mut sum = 0.0;
        for &(at, [events, second, log_odds]) in self.panels.iter().flatten() {
            let log_odds = log_odds + at.of(coefficients);
            let chance = 1.0 / (1.0 + (-log_odds).exp());
            sum +=
                second * log_odds - events * (log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p());
            add_window(&mut gradient[at.interval..], second - events * chance, &at.values);
            info.add_outer(at.interval, events * chance * (1.0 - chance), &at.values);
        }
        sum
    }
}

impl HazardRatio {
    /// `None` unless each group has an event while the other is at risk. With the
    /// `subjects` of the group and of the reference, the covariance comes from their scores.
    ///
    /// # Errors
    /// If the data are too extreme for any spline to be fitted.
    pub fn fit(
        [group, reference]: [&StepCurve; 2],
        subjects: Option<[Residuals; 2]>,
        recording: &Recording,
    ) -> Result<Option<Self>> {
        let range = [
            group.entry.max(reference.entry),
            group.risk.last_time().min(reference.risk.last_time()),
        ];
        let (both, declared) = ([reference, group], recording.declared());
        let calibrations = both.map(Calibration::for_spline);
        let efficiencies = calibrations.each_ref().map(|own| own.information);
        let Some(profile) = pooled_profile(both, efficiencies, range) else { return Ok(None) };
        let frame =
            place_knots(&profile, range[1], first_count(profile.events), recording.knot_spacing());
        let panels = Panels::new(&frame);
        // Both groups are read from the first edge on, so that their first ties reach back alike.
        let stretches = [0, 1].map(|g| calibrations[g].stretches(both[g]));
        let counts =
            [0, 1].map(|g| Counts::new(both[g], panels.edges[0], &stretches[g], recording));
        let sums = counts
            .each_ref()
            .map(|data| sums(&Grouped { data, declared, ends: data.ends() }, &panels));
        let Some(shares) = Shares::new(&frame, &panels, sums) else { return Ok(None) };
        let (model, prior) = (Model::new(&shares), Prior::new(&frame, &panels.basis, &profile));
        let grids = Grid::pair(profile.events, RATIO_ROUGHNESS);
        let mut modes = model.explore(&prior, grids, &model.constant(0.0))?;
        // So little roughness and slope leave a constant.
        let (mut flat, least) = (prior.clone(), 0.01 * grids[0].least);
        flat.slope = least;
        let level = Roughness { bends: least, shifts: least };
        if let Some(mut constant) = model.maximise(&flat, level, &model.constant(0.0)) {
            constant.score += PROPORTIONAL_ODDS.ln();
            modes.push(constant);
        }
        let (mut fit, smoother) =
            model.with_covariance(&prior, model.estimate(&prior, &modes, profile.events)?)?;
        if let Some(subjects) = subjects {
            let scores = |g: usize| {
                let data = &counts[g].bins(&panels.edges)[..];
                let bins = Grouped { data, declared, ends: counts[g].ends() };
                let in_panel = |k: usize| (1.0, shares.score(g, k, &fit.mean));
                Scores::new((subjects[1 - g], efficiencies[g]), bins, &panels, in_panel)
            };
            let mut scores = [scores(0)?, scores(1)?];
            allow_for_subjects(&mut fit.covariance, &smoother.covariance, &mut scores);
        }
        Ok(Some(Self { frame, panels, fit, range }))
    }

    /// The hazard ratio at a `time` within the range, and its standard error.
    pub fn at(&self, time: f64) -> Estimate {
        let at = self.panels.basis.splines(self.frame.position(time).0);
        let value = at.of(&self.fit.mean).exp();
        Estimate { value, std_error: value * at.covariance(&at, &self.fit.covariance).sqrt() }
    }

    /// The critical value of a band that holds over the whole range, at the level of `z`.
    pub fn simultaneous_critical_value(&self, z: f64) -> f64 {
        let angle = |pair: &[Splines]| {
            let of = |i: usize, j: usize| pair[i].covariance(&pair[j], &self.fit.covariance);
            (of(0, 1) / (of(0, 0) * of(1, 1)).sqrt()).clamp(-1.0, 1.0).acos()
        };
        tube_critical_value(self.panels.splines.windows(2).map(angle).sum(), z)
    }
}
