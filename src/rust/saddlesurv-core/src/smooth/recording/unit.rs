//! The unit to which times were rounded.

use crate::step::StepCurve;

/// A time is a multiple of a unit if it is within this share of the unit of one.
const TOLERANCE: f64 = 0.01;
/// This share of the subjects may have times that are no multiples, and one more from this
/// many subjects on.
const ODD: (f64, f64) = (0.02, 10.0);
/// In a small sample, a typical gap between times may be as many units as this.
const MOST_UNITS: usize = 200;

/// The largest number of which the times of these `groups` are multiples, but for a few odd ones.
pub fn recording_unit(groups: &[StepCurve]) -> Option<f64> {
    let rows = groups.iter().flat_map(|StepCurve { risk, .. }| {
        (0..risk.rows()).map(|j| (risk.time[j], risk.events[j] + risk.censored[j]))
    });
    let mut exits: Vec<(f64, f64)> = rows.filter(|exit| exit.0 > 0.0 && exit.1 > 0.0).collect();
    exits.sort_by(|a, b| a.0.total_cmp(&b.0));
    exits.dedup_by(|next, exit| {
        let is_same = next.0 - exit.0 <= 1e-10 * next.0;
        exit.1 += if is_same { next.1 } else { 0.0 };
        is_same
    });
    let (total, least) =
        exits.iter().fold((0.0, f64::MAX), |a, exit| (a.0 + exit.1, exit.1.min(a.1)));
    let allowed = ODD.0 * total + if total >= ODD.1 * least { least } else { 0.0 };
    // A gap counts for as many as the lesser of its ends holds, so odd times count for little.
    let before = [(0.0, f64::MAX)].into_iter().chain(exits.iter().copied());
    let mut gaps: Vec<_> = before.zip(&exits).map(|(a, b)| (b.0 - a.0, a.1.min(b.1))).collect();
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = 0.5 * gaps.iter().map(|gap| gap.1).sum::<f64>();
    let typical = gaps.iter().find(|gap| {
        rest -= gap.1;
        rest <= 0.0
    })?;
    (1..=MOST_UNITS).find_map(|units| {
        let (mut unit, mut odd) = (typical.0 / units as f64, 0.0);
        let mut held = 0.0;
        for &(time, count) in &exits {
            let multiple = (time / unit).round();
            if multiple < 1.0 || (time / unit - multiple).abs() > TOLERANCE {
                odd += count;
            } else if multiple * count > held {
                // A late time that many share gives the unit to the most digits.
                (unit, held) = (time / multiple, multiple * count);
            }
            if odd > allowed {
                return None;
            }
        }
        Some(unit)
    })
}
