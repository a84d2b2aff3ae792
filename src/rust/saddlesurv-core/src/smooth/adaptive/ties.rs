//! The stretch of time that each tie stands for.

use crate::step::StepCurve;

/// A small tie reaches no further on one side than this many times the gap on its other,
/// so that an outlying neighbour does not drag it away. After the first, a large tie
/// suggests a schedule of visits, and may go the square root of its size.
const LOPSIDED: f64 = 2.0;
/// Events were found late if that reading has less than this share of the other's deviance,
/// and less by this much, over at least this many pairs of neighbouring times.
const LATE: (f64, f64, usize) = (0.7, 10.0, 5);

/// The time within which the events of one row of a step curve occurred.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub row: usize,
    pub from: f64,
    pub to: f64,
}

/// The cells that have a width, in order.
#[derive(Default)]
pub(super) struct Ties {
    pub cells: Vec<Cell>,
    /// Whether each time stands for all the time since the one before.
    pub is_late: bool,
}

/// The deviance of one rate for two counts, each with its time at risk.
pub(super) fn deviance(a: [f64; 2], b: [f64; 2]) -> f64 {
    let pooled = (a[0] + b[0]) / (a[1] + b[1]);
    [a, b].map(|[events, exposure]| 2.0 * events * (events / exposure / pooled).ln()).iter().sum()
}

impl Ties {
    /// The ties of `steps` after `origin`, whose subjects are worth `information`. A tie
    /// reaches half-way to the falls beside it. A fall that came with a cell keeps it.
    pub fn new(steps: &StepCurve, information: f64, origin: f64) -> Self {
        let risk = steps.risk;
        let rows = risk.rows_through(origin)..risk.rows();
        // Between one event and two, as weights allow, a cell opens gradually.
        let events = |j: usize| information * steps.hazard(j) * risk.at_risk[j];
        let is_tie = |j: usize| events(j) > 1.0 + 1e-6;
        if steps.cells[0].is_empty() && !rows.clone().any(is_tie) {
            return Self::default();
        }
        let cell = |row: usize| Cell { row, from: steps.cell(row)[0], to: steps.cell(row)[1] };
        let falls: Vec<Cell> = rows.filter(|&j| steps.hazard(j) > 0.0).map(cell).collect();
        let gap = |k: usize| falls[k].from - k.checked_sub(1).map_or(origin, |k| falls[k].to);
        let rates = |k: usize, share_after: f64| {
            let (row, width) = (falls[k].row, gap(k) + share_after * (gap(k + 1) - gap(k)));
            [events(row), width * (information * risk.at_risk[row] - 0.5 * events(row))]
        };
        // At uneven times, the sizes of the ties show which gap each was gathered in.
        let is_late = steps.cells[0].is_empty() && falls.len() >= LATE.2 + 3 && {
            let pairs = (1..falls.len() - 2).step_by(falls.len().div_ceil(1000));
            let [late, nearest] = [0.0, 0.5].map(|share| {
                let pair = |k: usize| deviance(rates(k, share), rates(k + 1, share));
                pairs.clone().map(pair).sum::<f64>()
            });
            late < (LATE.0 * nearest).min(nearest - LATE.1)
        };
        let open = |(k, &cell): (usize, &Cell)| {
            let (events, before) = (events(cell.row), gap(k).max(0.0));
            if is_late {
                return Cell { from: k.checked_sub(1).map_or(origin, |k| falls[k].to), ..cell };
            } else if cell.from < cell.to || !is_tie(cell.row) {
                return cell;
            }
            let after = match k {
                _ if k + 1 < falls.len() => gap(k + 1).max(0.0),
                0 | 1 => before,
                _ => before.min(gap(k - 1).max(0.0)),
            };
            let lopsided = if k == 0 { LOPSIDED } else { LOPSIDED.max(events.sqrt()) };
            let opening = (events - 1.0).min(1.0);
            let reach = |gap: f64| 0.5 * opening * gap.min(lopsided * before.min(after));
            // Times rounded to one unit, with none rounded to zero, cover everything from zero on.
            let from_zero = k == 0 && before <= after * (1.0 + 1e-6);
            let from = cell.from - if from_zero { opening * before } else { reach(before) };
            Cell { from, to: cell.to + reach(after), ..cell }
        };
        let cells = falls.iter().enumerate().map(open).filter(|cell| cell.from < cell.to);
        Self { cells: cells.collect(), is_late }
    }
}
