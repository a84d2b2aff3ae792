//! Both smooth methods must give a true distribution on any data.

use saddlesurv_core::measure::Scale;
use saddlesurv_core::numeric::quadrature::adapted_rule;
use saddlesurv_core::numeric::random::Stream;
use saddlesurv_core::risk::Observations;
use saddlesurv_core::smooth::recording::Recording;
use saddlesurv_core::smooth::{
    Bounded, Function, Measure, SmoothCurve, adaptive, area, estimates, saddlepoint_curve,
};
use saddlesurv_core::step::{Horizon, Interval, StepTable, Transform};
use saddlesurv_core::study::Sample;

/// An emulator is far slower, so `scripts/platforms` asks for fewer cases.
const CASES: usize = if option_env!("SADDLESURV_EMULATED").is_some() { 50 } else { 1500 };

fn pick<T: Copy>(stream: &mut Stream, options: &[T]) -> T {
    options[(stream.uniform() * options.len() as f64) as usize]
}

/// A sample with ties, heavy censoring, outliers and zeros, as the seed decides.
fn awkward_sample(case: usize) -> Sample {
    let stream = &mut Stream::new(1, case);
    let size = if case % 50 == 0 { 10_000 } else { pick(stream, &[1, 2, 3, 5, 10, 30, 100, 700]) };
    let (power, shift) =
        (pick(stream, &[0.1, 0.5, 1.0, 2.0, 4.0]), pick(stream, &[0.0, 0.0, 0.0, 1.0, 100.0]));
    let (grid, censoring) =
        (pick(stream, &[0.0, 0.0, 0.05, 0.5, 2.0]), pick(stream, &[0.0, 0.3, 0.7, 0.95]));
    let round = |time: f64| if grid > 0.0 { (time / grid).round() * grid } else { time };
    let mut time: Vec<f64> =
        (0..size).map(|_| shift + round(stream.exponential().powf(power))).collect();
    let status: Vec<f64> = (0..size).map(|_| f64::from(stream.uniform() > censoring)).collect();
    time[0] *= pick(stream, &[1.0, 1.0, 1.0, 1e-6, 1e3, 1e9]);
    // As frequency weights would make them: heavy ties at uneven spacing.
    let copies = if size <= 100 { pick(stream, &[1, 1, 1, 20, 300]) } else { 1 };
    let (mut time, mut status, size) = (time.repeat(copies), status.repeat(copies), size * copies);
    let last = time.iter().copied().fold(0.0, f64::max);
    match pick(stream, &["plain", "plain", "tie at the end", "plateau"]) {
        "tie at the end" => {
            time.extend([last, last]);
            status.extend([0.0, 1.0]);
        }
        "plateau" => {
            time.resize(4 * size, 3.0 * last);
            status.resize(4 * size, 0.0);
        }
        _ => {}
    }
    Sample { time, status }
}

fn table(sample: &Sample, unit: f64) -> StepTable {
    let time: Vec<f64> = sample.time.iter().map(|time| time * unit).collect();
    StepTable::kaplan_meier(
        Observations::new(&time, &sample.status),
        Interval::new(Transform::Log, 0.95),
    )
    .unwrap()
}

fn curves(table: &StepTable, scale: Scale) -> [(&'static str, Box<dyn SmoothCurve>); 2] {
    let steps = table.steps();
    let adaptive = Box::new(adaptive::curve(&steps).unwrap());
    [("saddlepoint", saddlepoint_curve(&steps, scale).unwrap()), ("adaptive", adaptive)]
}

/// Times that follow the curve's own detail, and go far beyond it both ways.
fn grid(curve: &dyn SmoothCurve, last: f64) -> Vec<f64> {
    let mut marks = curve.landmarks();
    marks.insert(0, 0.0);
    let between = marks
        .windows(2)
        .flat_map(|ends| (1..=7).map(|k| ends[0] + (ends[1] - ends[0]) * f64::from(k) / 7.0));
    let mut times: Vec<f64> = between.chain((-60..40).map(|k| last * 1.7_f64.powi(k))).collect();
    times.sort_by(f64::total_cmp);
    times
}

fn check_distribution(curve: &dyn SmoothCurve, table: &StepTable, scale: Scale, label: &str) {
    let (steps, survival) = (table.steps(), |time: f64| (-curve.at(time).cumhaz).exp());
    assert!((survival(0.0) - steps.at(0.0)).abs() < 1e-12, "{label}: start");
    let (mut before, times) = (survival(0.0), grid(curve, steps.risk.last_time()));
    let rows = estimates(curve, Measure::Function(Function::Survival), &times, 2.0);
    for (time, Bounded { estimate: now, std_error: error, lower, upper }) in
        times.into_iter().zip(rows)
    {
        let density = Function::Density.of(curve.at(time), time);
        assert!(density.is_finite() && density >= 0.0, "{label}: density {density} at {time}");
        assert!((0.0..=before + 1e-11).contains(&now), "{label}: {before} to {now} at {time}");
        let ordered = 0.0 <= lower && lower <= now && now <= upper && upper <= 1.0 && error >= 0.0;
        assert!(ordered, "{label}: band {lower} {now} {upper} {error} at {time}");
        before = now;
    }
    if steps.before(steps.risk.rows()) < steps.at(0.0) && scale == Scale::Identity {
        // After a plateau the hazard stays tiny, so zero is reached only in the limit.
        assert_eq!(survival(f64::MAX), 0.0, "{label}: ends above zero");
    }
}

fn check_density(curve: &dyn SmoothCurve, label: &str) {
    let survival = |time: f64| (-curve.at(time).cumhaz).exp();
    let density = |time: f64| curve.at(time).hazard * survival(time);
    let marks = curve.landmarks();
    for ends in marks.windows(2).filter(|ends| survival(ends[1]) > 1e-100) {
        let area: f64 = adapted_rule(ends[0], ends[1], 1e-9, density)
            .iter()
            .map(|(time, weight)| weight * density(*time))
            .sum();
        let fall = survival(ends[0]) - survival(ends[1]);
        assert!((area - fall).abs() < 1e-6, "{label}: area {area}, fall {fall} over {ends:?}");
        let [left, right] = [-4.0, 4.0].map(|side| density(ends[0] * (1.0 + side * f64::EPSILON)));
        assert!(
            (left - right).abs() <= 1e-3 * left + 1e-12 / ends[0],
            "{label}: density {left:e} to {right:e} at {}",
            ends[0]
        );
    }
}

#[test]
fn curves_are_distributions() {
    for case in 0..CASES {
        let stream = &mut Stream::new(2, case);
        let (unit, scale) = (
            pick(stream, &[1e-9, 1.0, 365.25, 1e12]),
            pick(stream, &[Scale::Identity, Scale::Identity, Scale::Log1p]),
        );
        let table = table(&awkward_sample(case), unit);
        for (method, curve) in curves(&table, scale) {
            let label = format!("case {case}, {method}, {scale:?}, unit {unit}");
            check_distribution(curve.as_ref(), &table, scale, &label);
            check_density(curve.as_ref(), &label);
        }
    }
}

#[test]
fn the_adaptive_curve_stays_with_the_steps() {
    for case in 0..CASES {
        let table = table(&awkward_sample(case), 1.0);
        let (steps, [_, (_, curve)]) = (table.steps(), curves(&table, Scale::Identity));
        let resolution = Recording::of(&[steps]).resolution;
        for j in (0..steps.risk.rows())
            .filter(|&j| steps.risk.events[j] > 0.0 && steps.survival[j] > 0.0)
        {
            // Where the steps are steep, a shift of 1% or of the resolution is no departure.
            let (time, shift) = (steps.risk.time[j], resolution.max(0.01 * steps.risk.time[j]));
            let [early, smooth] =
                [time - shift, time + shift].map(|time| (-curve.at(time.max(0.0)).cumhaz).exp());
            let early = if time < shift { 1.0 } else { early };
            let gap = (smooth - steps.before(j)).max(steps.survival[j] - early);
            let allowed = 0.1 + 4.0 * steps.std_error[j].max(1.0 / steps.risk.at_risk[j]);
            assert!(
                gap < allowed,
                "case {case}, adaptive: {smooth} at row {j}, whose step ends at {}",
                steps.survival[j]
            );
        }
    }
}

#[test]
fn the_unit_of_time_changes_nothing() {
    for case in 0..CASES {
        let (sample, unit) = (awkward_sample(case), [1e-9, 7.0, 1e12][case % 3]);
        let [plain, scaled] =
            [1.0, unit].map(|unit| curves(&table(&sample, unit), Scale::Identity));
        for ((method, plain), (_, scaled)) in plain.iter().zip(&scaled) {
            for time in sample.time.iter().take(20).map(|time| 1.01 * time) {
                let [a, b] = [(plain, time), (scaled, time * unit)]
                    .map(|(curve, time)| (-curve.at(time).cumhaz).exp());
                assert!((a - b).abs() < 1e-7, "case {case}, {method}: {a:?} and {b:?} at {time}");
            }
        }
    }
}

#[test]
fn many_times_at_once_give_what_each_gives_alone() {
    for case in 0..CASES / 5 {
        let table = table(&awkward_sample(case), 1.0);
        for (method, curve) in curves(&table, Scale::Identity) {
            let mut times = grid(curve.as_ref(), table.steps().risk.last_time());
            times.extend([-1.0, 0.0, f64::INFINITY]);
            for function in [Function::Survival, Function::Hazard] {
                let measure = Measure::Function(function);
                let together = estimates(curve.as_ref(), measure, &times, 2.0);
                assert_eq!(together.len(), times.len());
                for (&time, row) in times.iter().zip(together).step_by(151) {
                    let bits = |row: Bounded| <[f64; 4]>::from(row).map(f64::to_bits);
                    assert_eq!(
                        bits(row),
                        bits(estimates(curve.as_ref(), measure, &[time], 2.0)[0]),
                        "case {case}, {method}, at {time}"
                    );
                }
            }
        }
    }
}

#[test]
fn quantiles_and_means_agree_with_the_curve() {
    for case in 0..CASES / 5 {
        let table = table(&awkward_sample(case), 1.0);
        for (method, curve) in curves(&table, Scale::Identity) {
            let survival = |time: f64| (-curve.at(time).cumhaz).exp();
            let Bounded { estimate: median, lower, upper, .. } =
                estimates(curve.as_ref(), Measure::Quantile, &[0.5], 2.0)[0];
            if median > 0.0 && median.is_finite() {
                assert!((survival(median) - 0.5).abs() < 1e-7, "case {case}, {method}");
                assert!(!(lower > median || upper < median), "case {case}, {method}");
            }
            // A falling function lies between its left and right Riemann sums.
            let tau = table.steps().risk.last_time();
            let inner: f64 = (1..500).map(|k| survival(tau * f64::from(k) / 500.0)).sum();
            let range =
                [survival(tau) - 1e-6, survival(0.0) + 1e-6].map(|end| (inner + end) * tau / 500.0);
            assert!(
                (range[0]..=range[1]).contains(&area(
                    curve.as_ref(),
                    Horizon::until(tau),
                    Function::Survival
                )),
                "case {case}, {method}"
            );
        }
    }
}
