//! The times at which a kernel has data beneath it.

use crate::step::StepCurve;

/// Which ends of the data are corrected for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// The start of observation, any time with nobody at risk, and the last
    /// observed time.
    Both,
    /// All but the last.
    Left,
    /// None: the estimate at the start is then about half the truth.
    None,
}

/// The stretches of time that a kernel is confined to: one or more, in order.
#[derive(Clone, Debug)]
pub struct Exposure(Vec<(f64, f64)>);

impl Exposure {
    /// The stretches in which `steps` has anyone at risk, left open at the ends
    /// that `boundary` does not correct.
    pub fn new(steps: &StepCurve, boundary: Boundary) -> Self {
        if boundary == Boundary::None {
            return Self(vec![(f64::NEG_INFINITY, f64::INFINITY)]);
        }
        let (mut stretches, mut start) = (Vec::new(), steps.entry);
        for [from, to] in steps.empty_risk_sets() {
            stretches.extend((from > start).then_some((start, from)));
            start = to;
        }
        let end = last_cell_end(steps);
        let is_closed = boundary == Boundary::Both && end > start;
        stretches.push((start, if is_closed { end } else { f64::INFINITY }));
        Self(stretches)
    }

    /// The start of the first stretch.
    pub(super) fn start(&self) -> f64 {
        self.0[0].0
    }

    /// The end of the last.
    pub(super) fn end(&self) -> f64 {
        self.0[self.0.len() - 1].1
    }

    /// The stretches that overlap the time from `from` to `to`.
    pub(super) fn within(&self, from: f64, to: f64) -> &[(f64, f64)] {
        let later = &self.0[self.0.partition_point(|stretch| stretch.1 < from)..];
        &later[..later.partition_point(|stretch| stretch.0 <= to)]
    }

    /// The time in a stretch that is nearest to `time`.
    pub(super) fn nearest(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|stretch| stretch.1 < time);
        let [before, after] = [next.saturating_sub(1), next.min(self.0.len() - 1)]
            .map(|k| time.clamp(self.0[k].0, self.0[k].1));
        if time - before < after - time { before } else { after }
    }

    /// The share of the time from `from` to `to` that lies in a stretch.
    pub(super) fn share(&self, from: f64, to: f64) -> f64 {
        let inside = |stretch: &(f64, f64)| stretch.1.min(to) - stretch.0.max(from);
        if to > from {
            self.within(from, to).iter().map(inside).sum::<f64>() / (to - from)
        } else {
            1.0
        }
    }
}

/// The last observed time, unless events are tied there. Those were rounded, and
/// stand for half a gap beyond it too.
fn last_cell_end(steps: &StepCurve) -> f64 {
    /// Between one event and two, as sampling weights allow.
    const TIED: f64 = 1.5;
    match (steps.risk.time, steps.risk.events, steps.count_variances().events) {
        (&[.., before, last], &[.., events], &[.., variance])
            if events * events > TIED * variance =>
        {
            last + 0.5 * (last - before)
        }
        _ => steps.risk.last_time(),
    }
}
