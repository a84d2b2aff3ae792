//! The likelihood of [`Spans`], with the hazard level within each panel.

use super::knots::{PANELS_PER_INTERVAL, Panels};
use super::pools::{Pool, Pools};
use super::posterior::Likelihood;
use crate::numeric::bspline::{WIDTH, add_window};
use crate::numeric::skyline::{Outline, Skyline};
use crate::numeric::vector::exp_in_place;
use crate::smooth::adaptive::data::{Span, Spans};
use crate::smooth::constants::LAST_SURVIVOR;
use std::collections::BTreeMap;

/// Data, summed within panels. Times are shares of the whole span, and so the spline is
/// the logarithm of that span times the hazard.
pub struct Tally<'a> {
    panels: &'a Panels,
    /// For each panel, the time known to be spent at risk, and the events at exact times.
    exposure: Vec<f64>,
    exact: Vec<f64>,
    pools: Pools,
    outline: Outline,
    /// A constant spline that is near the data.
    pub level: f64,
    /// The whole time at risk.
    pub time: f64,
}

impl<'a> Tally<'a> {
    pub fn new(panels: &'a Panels, data: &(impl Spans + ?Sized)) -> Self {
        let (edges, count) = (&panels.edges, panels.splines.len());
        let (mut exposure, mut exact) = (vec![0.0; count], vec![0.0; count]);
        // The change in the number who are at risk throughout a panel, from the next one.
        let (mut through, mut sums) = (vec![0.0; count], BTreeMap::<_, [f64; 4]>::new());
        let mut last = 0;
        let mut add = |Span { from, to, survivors, events, scale }| {
            if to <= edges[0] {
                return;
            }
            let (from, first) = (from.max(edges[0]), panels.find(from, last));
            last = panels.find(to, first);
            if first == last {
                exposure[first] += survivors * (to - from);
            } else {
                exposure[first] += survivors * (edges[first + 1] - from);
                exposure[last] += survivors * (to - edges[last]);
                through[last - 1] += survivors;
                through[first] -= survivors;
            }
            if from >= to {
                exact[last] += events;
            } else if events > 0.0 {
                // A span within one panel is known by its width alone.
                let start = if first == last { from } else { edges[first + 1] };
                let tail = to - if first == last { from } else { edges[last] };
                let terms = [1.0, scale, scale * (start - from), scale * tail];
                let sum = sums.entry((first, last)).or_default();
                *sum = std::array::from_fn(|k| sum[k] + events * terms[k]);
            }
        };
        let (mut lived, mut failed) = (0.0, 0.0);
        data.for_each(edges, |span| {
            lived = if span.survivors > 0.0 && span.to > lived { span.to } else { lived };
            failed =
                if span.events > 0.0 && span.from < span.to { span.to.max(failed) } else { failed };
            add(span);
        });
        add(Span::at_risk([f64::min(lived, failed), failed], LAST_SURVIVOR));
        let (span, mut present) = (edges[count] - edges[0], 0.0);
        let width = |panel: usize| (edges[panel + 1] - edges[panel]) / span;
        for panel in (0..count).rev() {
            present += through[panel];
            exposure[panel] = (exposure[panel] / span + present * width(panel)).max(0.0);
        }
        let mut starts: Vec<_> =
            (0..panels.basis.size()).map(|i| i.saturating_sub(WIDTH - 1)).collect();
        let pool = |((first, last), [events, scale, head, tail]): ((usize, usize), [f64; 4])| {
            let [from, to] = [first, last].map(|panel| panels.splines[panel].interval);
            starts[from..to + WIDTH].iter_mut().for_each(|start| *start = from.min(*start));
            let [head, scale, tail] = [head / span, scale, tail / span].map(|sum| sum / events);
            Pool { first, last, head, scale, tail, events }
        };
        let pools = Pools {
            all: sums.into_iter().map(pool).collect(),
            widths: (0..count).map(width).collect(),
        };
        let (mut events, mut time) = (exact.iter().sum::<f64>(), exposure.iter().sum::<f64>());
        for (pool, width) in pools.all.iter().zip(pools.integrals(|_| 1.0)) {
            events += pool.events;
            time += 0.5 * pool.events * width;
        }
        let outline = Outline::new(starts.into_iter());
        Self { panels, exposure, exact, pools, outline, level: (events / time).ln(), time }
    }
}

impl Likelihood for Tally<'_> {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    /// The observed information is that of exact times, less what is missing because an event
    /// may lie anywhere in its span. Far from the mode, the missing part is capped so that the
    /// information stays positive.
    fn evaluate(&self, coefficients: &[f64], gradient: &mut [f64], info: &mut Skyline) -> f64 {
        let splines = &self.panels.splines;
        let mut hazards: Vec<f64> = splines.iter().map(|at| at.of(coefficients)).collect();
        let mut sum: f64 = hazards.iter().zip(&self.exact).map(|(log, events)| log * events).sum();
        exp_in_place(&mut hazards);
        let (pools, rises) = (&self.pools, self.pools.integrals(|panel| hazards[panel]));
        let chances: Vec<f64> = rises.iter().map(|rise| -(-rise).exp_m1()).collect();
        let slope = |p: usize| pools.all[p].events * (1.0 - chances[p]) / chances[p];
        sum += pools.all.iter().zip(&chances).map(|(pool, p)| pool.events * p.ln()).sum::<f64>();
        // In the gradient, a pool acts on each of its panels as a negative time at risk.
        let pulls = pools.spread(slope);
        for (panel, (at, hazard)) in splines.iter().zip(&hazards).enumerate() {
            let net = hazard * (self.exposure[panel] - pulls.get(panel).unwrap_or(&0.0));
            sum -= hazard * self.exposure[panel];
            add_window(&mut gradient[at.interval..], self.exact[panel] - net, &at.values);
            info.add_outer(at.interval, net.max(0.0), &at.values);
        }
        let unmet = pools.integrals(|k| hazards[k] * (1.0 - self.exposure[k] / pulls[k]).max(0.0));
        let weight = |p: usize| slope(p) * (rises[p] * rises[p] / chances[p] - unmet[p]);
        pools.add_outers(splines, (&hazards, &rises), weight, info);
        sum
    }

    /// A pool's missing information is its events times the covariance of the splines at one
    /// event's unknown time. That is negligible unless it is as wide as an interval between knots.
    fn complete<'a>(&self, coefficients: &[f64], info: &Skyline<'a>) -> Option<Skyline<'a>> {
        let (pools, splines) = (&self.pools, &self.panels.splines);
        let is_wide = |pool: &Pool| pool.last - pool.first >= PANELS_PER_INTERVAL;
        let mut info = pools.all.iter().any(is_wide).then(|| info.clone())?;
        let hazards: Vec<f64> = splines.iter().map(|at| at.of(coefficients).exp()).collect();
        let rises = pools.integrals(|panel| hazards[panel]);
        let times = pools.spread(|p| pools.all[p].events / rises[p]);
        for ((at, hazard), time) in splines.iter().zip(&hazards).zip(times) {
            info.add_outer(at.interval, (hazard * time).max(0.0), &at.values);
        }
        pools.add_outers(splines, (&hazards, &rises), |p| -pools.all[p].events, &mut info);
        Some(info)
    }
}
