//! The statistical constants of the default curve, and what each buys.
//!
//! A figure says what happens when that one correction is taken out. It is a mean over one set
//! of the designs in `docs/accuracy.md`: the smooth, the hard, or those with coarse times, which
//! are seen at visits or rounded up. "Error" is mean integrated squared error, and "score" is
//! the interval score of the 95% limits. Numerical tolerances stay beside their algorithms.
//!
//! The constants were set on the six smooth and the six hard models of `docs/accuracy.md`, and
//! those of the tail on twelve real series, which `scripts/study-series.R` lists. The mean
//! integrated squared error of survival is insensitive to them. The allowance for bias trades the
//! width of the limits against their coverage at a jump.

// How times are read.

/// The resolution is at least this times the events' interquartile range, over the square root
/// of their number in a group. That is about the standard error of their median. Without it, the
/// near-ties that digitising leaves give one real trial's hazard 81 peaks.
pub const FINEST_RESOLUTION: f64 = 0.6;
/// The usual gap is the mean gap of the events between these ranks: a median that cannot jump.
pub const MIDDLE_RANKS: [f64; 2] = [0.4, 0.6];
/// Events that number under this share of a tie's are odd values beside it, and do not narrow it.
pub const ODD_SHARE: f64 = 0.1;
/// A lone event counts with a tie that is nearby, at the cost of this many times their distance
/// from the tie's gap. It keeps the resolution of a small sample from jumping.
pub const NEAR_TIE: f64 = 5.0;
/// A tie reaches no further on one side than this many times its gap on the other, so that an
/// outlying neighbour does not drag it away. A large tie with neighbours on both sides suggests
/// a schedule of visits, and may go the square root of its size.
pub const LOPSIDED: f64 = 2.0;
/// The spans of two ties overlap less as the smaller grows, and not at all from this many events.
/// The likelihood would otherwise explain both ties by one spike in the overlap.
pub const SEPARATE_TIES: f64 = 3.0;
/// If nobody outlives the last span of events, this much of a subject does. Without that, the
/// likelihood has no maximum, and the limits stay wide after everyone has failed.
pub const LAST_SURVIVOR: f64 = 0.5;

// The knots.

/// Log time turns linear below this share of the first event's time: early enough to fit a power
/// of time, and late enough to keep the hazard finite at zero.
pub const LOG_TIME_OFFSET: f64 = 0.1;
/// The shares of the knots that follow the events, and log time. The rest follow time.
pub const KNOT_SHARES: (f64, f64) = (0.55, 0.3);
/// Knots are at least the resolution apart, less this share of the usual gap. The spline can then
/// give each of a row of heavy ties its own share of the events, with the binomial variance.
pub const KNOTS_WITHIN_TIES: f64 = 0.8;
/// Ties of this many events halve that distance, unless the resolution was declared. Knots too
/// far apart to fit such ties would make the spline swing wildly between them.
pub const HEAVY_TIE: f64 = 100.0;
/// With D events there are at first a (1 + D^b) intervals between knots, up to a limit.
pub const FIRST_INTERVALS: (f64, f64, f64) = (4.0, 0.28, 100.0);
/// The knots are doubled while the fit has more degrees of freedom than this share of them.
/// Without doubling, the hazard's score on the hard models is 16% worse.
pub const DOUBLING_SHARE: f64 = 0.3;
/// The most intervals, which bounds the time taken: for a step curve, and for censoring intervals.
pub const MOST_INTERVALS: (f64, f64) = (400.0, 96.0);
/// An interval is split if it is more than this many times as wide as its neighbour. Without
/// that, one far outlier takes the coverage of survival to nearly zero.
pub const KNOT_GRADING: f64 = 6.0;

// The prior.

/// The standard deviation of the slope at the mean event. Weibull shapes from 1/2 to infinity
/// span slopes within 1.3.
pub const SLOPE_SD: f64 = 0.5;
/// A rough curve's slope at one point strays from its trend, by this many times r. Without that,
/// the standard errors of survival at heavy ties can be three times the binomial ones.
pub const SLOPE_PER_BEND: f64 = 0.5;
/// The prior median of both r and q.
pub const ROUGHNESS: f64 = 1.0;
/// The grids of r and q begin at these over the square root of the events' number, below which
/// the data cannot tell them from zero.
pub const LEAST_ROUGHNESS: [f64; 2] = [0.7, 0.3];
/// The grid is also searched from this q, since the posterior may have a second peak there.
/// Without it, survival's error with coarse times is 4% greater.
pub const ROUGH_START: f64 = 1.5;
/// Shifts and bends taper off this many standard deviations from the mean event, where few data
/// could check them. Without it, the hazard's score with coarse times is 4% worse.
pub const TAPER: f64 = 2.5;
/// The spread of D events in log time is at least this over D. A single event would have none.
pub const LEAST_SPREAD: f64 = 0.5;

// The last smoothing. Without it, the hazard's error on the smooth models is 8% greater.

/// The bends gain this times q^2 sqrt(D), which resolves as much as the shifts did. Without it,
/// survival's error on the hard models is 80% greater.
pub const BENDS_FOR_SHIFTS: f64 = 1.5;
/// The share of the shifts that is left.
pub const SHIFTS_LEFT: f64 = 0.1;
/// Each coefficient has this much more information, which holds it where no data do. Without it,
/// survival's error with coarse times is 5% greater.
pub const RIDGE: f64 = 0.05;

// The limits. Those from `CENTRING` on act when a fit is read, so they must not change.

/// The weight and the power of the allowance for bias. Without it, the hazard's score on the
/// smooth models is 10% better, but on the hard ones survival's coverage falls from 96% to 92%.
pub const BIAS_ALLOWANCE: (f64, usize) = (28.0, 4);
/// The covariance is taken at this share of q. At 1, the hazard's score on the smooth models is
/// 5% worse.
pub const SHIFTS_KEPT: f64 = 0.75;
/// The weight of the allowance for a jump within a wide span. Without it, the least coverage of
/// survival with coarse times falls from 91% to 86%.
pub const SPAN_ALLOWANCE: f64 = 3.0;
/// That allowance is placed where the fit has shifts, and has at least this share of its mean
/// anywhere. Spread evenly, it makes the hazard's score with coarse times 11% worse.
pub const LEAST_SHIFT_SHARE: f64 = 0.01;
/// With this many clusters, half of what their sum falls short of independent subjects' is made
/// up. That share fades by the second number's power of the clusters, to 2% at 30. Without it, a
/// single cluster gives the level of the hazard no variance.
pub const FEW_CLUSTERS: (f64, i32) = (15.0, 6);
/// An error of variance v is centred on -v / (this + v), so that the mean hazard is the estimate.
/// Without that, survival's score on the smooth models is 5% worse; without the cube-root link
/// that it belongs to, 27% worse.
pub const CENTRING: f64 = 2.5;
/// A dip in the variance of the cumulative hazard marks a visit, if the variance has been this
/// many times as large since the last. Without visits, survival's score with coarse times is 37%
/// worse.
pub const VISIT_DIP: f64 = 1.05;

// The joint hazard ratio.

/// The prior odds of proportional hazards.
pub const PROPORTIONAL_ODDS: f64 = 0.15;
/// The prior median of r and q, which is less than for a hazard.
pub const RATIO_ROUGHNESS: f64 = 0.5;

/// The curve past the data. These were chosen on real series that were cut short.
pub mod tail {
    /// In all, the trend moves the log hazard by this many times its first slope.
    pub const FADING: f64 = 3.0;
    /// The recent trend is the slope of log h in log time, from this share of follow-up to its end.
    pub const RECENT: f64 = 0.6;
    /// The steepest recent trend that is believed.
    pub const STEEPEST: f64 = 4.0;
    /// The prior standard deviation of that trend, which shrinks a noisy estimate of it. Without
    /// that, the extrapolated medians of equal groups with few events can differ in 20% of samples.
    pub const TREND_SD: f64 = 2.0;
    /// The mean of the slope is this share of the recent trend, less the drift.
    pub const TREND_KEPT: f64 = 0.5;
    /// Hazards slow down as the frailest subjects leave.
    pub const DRIFT: f64 = 0.3;
    /// The slope's standard deviation: a constant and a share of the trend kept, added in squares.
    /// Without the second, the score of later survival is 2% worse.
    pub const SLOPE_SD: (f64, f64) = (0.6, 0.4);
}
