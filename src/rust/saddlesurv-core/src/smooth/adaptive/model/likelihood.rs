//! The likelihood of [`Spans`], with the hazard level within each panel.

use super::knots::{PANELS_PER_INTERVAL, Panels};
use super::posterior::Likelihood;
use crate::numeric::bspline::{Splines, WIDTH, add_window};
use crate::numeric::skyline::{Outline, Skyline};
use crate::numeric::vector::exp_in_place;
use crate::smooth::adaptive::data::{Span, Spans};
use crate::smooth::constants::LAST_SURVIVOR;
use std::collections::BTreeMap;

/// The events whose spans begin in one panel and end in one panel, at their mean ends.
struct Pool {
    first: usize,
    /// The time that they cover in each panel from the first on.
    widths: Vec<f64>,
    events: f64,
}

/// Data, summed within panels. Times are shares of the whole span, and so the spline is
/// the logarithm of that span times the hazard.
pub struct Tally<'a> {
    panels: &'a Panels,
    /// For each panel, the time known to be spent at risk, and the events at exact times.
    exposure: Vec<f64>,
    exact: Vec<f64>,
    pools: Vec<Pool>,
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
            let mut widths: Vec<f64> = (first..=last).map(|k| width(k) * scale / events).collect();
            widths[0] = head / events / span;
            widths[last - first] = tail / events / span;
            Pool { first, widths, events }
        };
        let pools: Vec<Pool> = sums.into_iter().map(pool).collect();
        let (mut events, mut time) = (exact.iter().sum::<f64>(), exposure.iter().sum::<f64>());
        for pool in &pools {
            events += pool.events;
            time += 0.5 * pool.events * pool.widths.iter().sum::<f64>();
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
        // In the gradient, a pool acts on each of its panels as a negative time at risk.
        let mut pulls = vec![0.0; if self.pools.is_empty() { 0 } else { splines.len() }];
        let mut rises = Vec::with_capacity(self.pools.len());
        for Pool { first, widths, events } in &self.pools {
            let rise: f64 = widths.iter().zip(&hazards[*first..]).map(|(a, b)| a * b).sum();
            let chance = -(-rise).exp_m1();
            let slope = events * (1.0 - chance) / chance;
            sum += events * chance.ln();
            pulls[*first..].iter_mut().zip(widths).for_each(|(pull, width)| *pull += slope * width);
            rises.push((rise, slope, chance));
        }
        for (panel, (at, hazard)) in splines.iter().zip(&hazards).enumerate() {
            let net = hazard * (self.exposure[panel] - pulls.get(panel).unwrap_or(&0.0));
            sum -= hazard * self.exposure[panel];
            add_window(&mut gradient[at.interval..], self.exact[panel] - net, &at.values);
            info.add_outer(at.interval, net.max(0.0), &at.values);
        }
        let mut of_rise = Vec::new();
        for (Pool { first, widths, .. }, (rise, slope, chance)) in self.pools.iter().zip(rises) {
            let (start, mut unmet) = (splines[*first].interval, 0.0);
            of_rise.clear();
            of_rise.resize(splines[first + widths.len() - 1].interval + WIDTH - start, 0.0);
            for (panel, width) in (*first..).zip(widths) {
                let (at, share) = (&splines[panel], width * hazards[panel] / rise);
                add_window(&mut of_rise[at.interval - start..], share, &at.values);
                unmet += share * (1.0 - self.exposure[panel] / pulls[panel]).max(0.0);
            }
            info.add_outer(start, slope * rise * (rise / chance - unmet), &of_rise);
        }
        sum
    }

    /// A pool's missing information is its events times the covariance of the splines at one
    /// event's unknown time. That is negligible unless it is as wide as an interval between knots.
    fn complete<'a>(&self, coefficients: &[f64], info: &Skyline<'a>) -> Option<Skyline<'a>> {
        let mut info = self
            .pools
            .iter()
            .any(|pool| pool.widths.len() > PANELS_PER_INTERVAL)
            .then(|| info.clone())?;
        for Pool { first, widths, events } in &self.pools {
            let splines = &self.panels.splines[*first..][..widths.len()];
            let rise = |(at, width): (&Splines, &f64)| width * at.of(coefficients).exp();
            let rises: Vec<f64> = splines.iter().zip(widths).map(rise).collect();
            let (start, whole) = (splines[0].interval, rises.iter().sum::<f64>());
            let mut mean = vec![0.0; splines[splines.len() - 1].interval + WIDTH - start];
            for (at, rise) in splines.iter().zip(rises).filter(|part| part.1 > 0.0) {
                add_window(&mut mean[at.interval - start..], rise / whole, &at.values);
                info.add_outer(at.interval, events * rise / whole, &at.values);
            }
            info.add_outer(start, -events, &mean);
        }
        Some(info)
    }
}
