#' @include fit-estimators.R fit-quantities.R fit-steps.R fit-smooth.R
NULL

#' A smooth survival curve, density and hazard
#'
#' Estimates a smooth survival curve, with its density and hazard, from censored
#' data or from a step curve. There is nothing to tune, and no random numbers
#' are used. The default is a Bayesian penalised spline for the log hazard.
#' `method = "saddlepoint"` gives the published saddlepoint curve.
#'
#' @section The default method:
#' This method is the package's own, and has not been peer reviewed. It gives
#' one distribution over whole curves. Every confidence limit is a quantile of
#' that distribution, but for the joint hazard ratio of [surv_compare()], and
#' [surv_draws()] samples from it. A paragraph for a methods section:
#'
#' "Survival and hazard were estimated with the R package saddlesurv. The log
#' hazard was a cubic spline in log time, whose coefficients followed a local
#' linear trend. The two variances of the trend were integrated out by
#' Laplace's approximation, and the posterior mean was smoothed once more.
#' Intervals are quantiles of an approximate posterior distribution of the
#' whole curve, which allows for the bias of smoothing."
#'
#' A jump, peak or trough that is too sharp for the sample is smoothed over,
#' and the limits of the hazard there fall short. With sampling weights that
#' depend on the outcome, the limits of the hazard are right on average over
#' time, but not at each time. If the curve misses its steps by more than
#' chance, fitting warns. The last section states the model in full.
#'
#' @section How the times were recorded:
#' The data cannot say whether a pile of events at day 56 is a scan or a guess.
#' So the curve describes the times as they were recorded, down to one
#' resolution that all groups and causes share. `print()` shows it. It is the
#' usual gap between tied times, or about the standard error of the median if
#' that is more. Ties are taken as rounded to the nearest time with events, so
#' the curve passes through the middle of each step. Anything else is yours to
#' declare:
#'
#' | The times are | Give |
#' | --- | --- |
#' | Recalled weeks, which pile up at multiples of 4 | `resolution = 4` |
#' | Days to progression at 8-weekly scans, for the trend | `resolution = 56` |
#' | Completed years | `rounding = "down"` |
#' | Fixed visits at which events were found | `rounding = "up"` |
#' | Such visits, about every 56 days | `resolution = 56, rounding = "up"` |
#' | Read off a published figure at a few times | `rounding = "up"` |
#'
#' A `resolution` that you give groups the data as in a life table with
#' intervals of that width, so nothing finer shows in the curve. Give one before
#' you extrapolate from data with scans. Otherwise the tail starts from the top
#' or the bottom of the last wave.
#'
#' Fitting warns if events pile up at a regular spacing, or if ties grow with
#' the gaps before them, and names the argument to give. The warning never
#' changes the fit. Giving either argument ends it, and `rounding = "nearest"`
#' does so with no other effect.
#'
#' Interval-censored data are fitted by their own likelihood. For them,
#' `resolution` only keeps the spline's knots that far apart.
#'
#' With delayed entry the curve is conditional on survival to the earliest
#' entry. Earlier times are marked `extrapolated`, and so are later ones at
#' which nobody was at risk. The curve bridges the hazard across those, whereas
#' a step curve assumes that it is zero.
#'
#' @section Past the data:
#' Values past a group's last observed time are marked `extrapolated`. They rest
#' on an assumption, which `tail` chooses.
#'
#' | `tail` | The hazard past the data | The hazard's limits |
#' | --- | --- | --- |
#' | `"auto"` | Follows part of its recent trend | Widen with time |
#' | `"level"` | Stays at its last value | Stay at their last values |
#' | `"cure"` | Is zero | Are zero |
#'
#' A `background` raises any of these that would fall below it. The limits of
#' survival accumulate those of the hazard, so they go on changing under
#' `"level"`.
#'
#' Under `"auto"`, the slope of the log hazard against log time is measured over
#' the last 40% of follow-up, and shrunk towards zero if few events support it.
#' Past the data the slope starts at half that value minus 0.3, with a standard
#' deviation of at least 0.6, and fades to zero. Those constants come from real
#' series that were cut short and then predicted.
#'
#' A short study cannot foresee the mortality of old age. For a lifetime
#' horizon, give the population's hazard as `background`. Past the data, neither
#' the hazard nor its limits then fall below it. With a `ratetable`, each group
#' gets the hazard of its own subjects' mean expected survival, in yearly steps.
#' That is Ederer's method in [survival::survexp()], which follows age and
#' calendar year together. On an age scale time zero is birth, so give
#' `rmap = list(age = 0, year = birth.date)`.
#'
#' Tails that are fitted apart can drift apart on very few events. With `waning
#' = c(a, b)`, each group's log hazard ratio against the `reference` falls
#' linearly from its value at `a` to 0 at `b`, in the estimate and in every
#' draw. From `b` on, every group has the reference's hazard, background
#' included. While it wanes, a hazard falls below its own background only if the
#' reference's is lower still. See `vignette("extrapolation")`.
#'
#' @section The saddlepoint method:
#' This is the Lugannani-Rice curve of Jeganathan, Paige and Trindade (2019), as
#' in [saddle_approx()]. It is changed only near its two ends and where it
#' rises, by patches that keep the density continuous. The density is minus its
#' slope, and not Daniels' formula.
#'
#' **It is not consistent, and its intervals do not cover its bias.** With more
#' data it tends to the saddlepoint approximation of the truth, which is far
#' from a skewed or two-peaked truth. Fitting warns when it departs from the
#' step curve by more than chance. See also the limits on standard errors in
#' [saddle_cgf()].
#'
#' It takes no `tail`, `background` or `waning`. Its tail is the published one,
#' whose hazard is the mean hazard since time zero. If everyone enters late, as
#' on an age scale, that is too low and bends the whole curve: subtract the
#' earliest entry from the times first.
#'
#' @section Smoothing a step curve:
#' In place of a formula, give a step fit, such as one from [surv_km()] or
#' [surv_slud()], or a `survfit` object. A fit from `surv_km()` or
#' [surv_incidence()] brings its subjects with it. For the others, and for the
#' saddlepoint method, the intervals are rescaled by the ratio of the steps'
#' standard errors to Greenwood's, and are `NA` if there are none.
#' The object's own curve is followed, and not the one that its counts give. A
#' curve that rises, as net survival can, is refused.
#'
#' A `survfit` object records neither delayed entries nor censoring intervals,
#' so its falls are taken as exact times. For such data give a fit from
#' `surv_km()` or `surv_turnbull()`. To smooth from a `start.time`, give that
#' argument to `surv_km()` first. For competing risks, give a fit from
#' [surv_incidence()].
#'
#' @section The model in full:
#' Let \eqn{h} be the hazard and \eqn{H} its integral. There are \eqn{D}
#' events, the first at \eqn{t_1}, and follow-up ends at \eqn{z}. Under delayed
#' entry, time is counted from the earliest entry \eqn{e}, which is otherwise 0.
#'
#' **Likelihood.** All data become spans of time \eqn{(a, b]}, in which
#' \eqn{d} subjects fail and \eqn{s} are at risk throughout. A span adds
#' \eqn{d \log(1 - e^{-\Delta}) - s \Delta}{d log(1 - exp(-Delta)) - s Delta}
#' to the log likelihood, where
#' \eqn{\Delta = H(b) - H(a)}. Events at an exact time add
#' \eqn{d \log h(a)}{d log h(a)}.
#' Weighted counts are scaled to Kish's effective number of events. For a step
#' curve that comes without its subjects, they are divided by the design effect,
#' which is its variance over Greenwood's.
#'
#' **Spline.** The log hazard is a cubic B-spline in
#' \eqn{x = \log(1 + t / (e + t_1 / 10))}{x = log(1 + t / (e + t_1 / 10))},
#' with the coefficients \eqn{\beta_k}. Its
#' knots fall at equal steps of
#' \eqn{0.55 p + 0.3 x / x(z) + 0.15 t / z}, where \eqn{p} is the share of the
#' events by \eqn{t}. There are \eqn{4 + 4 D^{0.28}} intervals, or 100 if that
#' is fewer. They are doubled, up to 400, while the fit's degrees of freedom
#' exceed 0.3 times the number of coefficients. After the earliest times, knots
#' are about the resolution apart at least, or less among heavy ties.
#'
#' **Prior.** Let \eqn{u} be \eqn{x} standardised by the mean and standard
#' deviation of the events. The coefficient \eqn{\beta_k} stands at \eqn{u_k},
#' the value of \eqn{u} at its Greville abscissa. Then
#' \deqn{\beta_{k+1} = \beta_k + \gamma_k (u_{k+1} - u_k) + \epsilon_k,}
#' \deqn{\gamma_k = \gamma_{k-1} + \eta_k.}
#' The shifts \eqn{\epsilon_k} and the bends \eqn{\eta_k} are independent and
#' normal, with mean 0 and the variances \eqn{q^2 w (u_{k+1} - u_k)} and
#' \eqn{r^2 w^3 (u_{k+1} - u_{k-1}) / 2}. The factor \eqn{w = (1 + u^2 /
#' 2.5^2)^{-1/2}} shrinks them far from the events. The overall level of the
#' coefficients has a flat prior, and the slope \eqn{\gamma} at \eqn{u = 0} is
#' normal with mean 0 and variance \eqn{(1 + r^2) / 4}. So at \eqn{q = r = 0}
#' the hazard is close to a Weibull one. Each of \eqn{q} and \eqn{r} exceeds
#' \eqn{y} with probability \eqn{1 / (1 + y)}.
#'
#' **Estimate.** The posterior means of \eqn{\beta}, \eqn{q} and \eqn{r} come
#' from Laplace's approximation on a grid of \eqn{(q, r)}. Let \eqn{I} be the
#' information at that mean, and \eqn{A(q, r)} the inverse of \eqn{I} plus the
#' prior's precision. Shifts leave ripples, so the mean is multiplied by
#' \eqn{A(q / 10, r + 1.5 q^2 \sqrt{D}) I}. Its level is then fitted again.
#'
#' **Distribution.** With \eqn{A = A(3 q / 4, r)} and \eqn{M = A I}, the error
#' of the coefficients is normal with the covariance \eqn{A + 28 (M^4 - M^5)
#' A}. The second term allows for smoothing bias. Let \eqn{\delta(t)} be the
#' resulting error of the spline, and \eqn{\sigma^2} its variance. A curve's
#' hazard is the estimate times \eqn{g(\delta - \sigma^2 / (2.5 + \sigma^2))},
#' where \eqn{g(y)} is \eqn{e^y} below 0 and \eqn{(1 + y / 3)^3} above, as
#' suits a Poisson count. Past \eqn{z} the log hazard gains \eqn{3 b (1 - (t /
#' z)^{-1/3})}. The mean of the slope \eqn{b} enters the estimate, and its
#' normal error is added to \eqn{\delta}. Let \eqn{m} be half the recent slope,
#' kept within 2, and then divided by \eqn{1 + v / 4}, where \eqn{v} is the
#' variance of that slope. Then \eqn{b} has the mean \eqn{m - 0.3} and the
#' variance \eqn{0.6^2 + (0.4 m)^2}.
#'
#' **Robust covariance.** With sampling weights, clusters or `adjust`, a
#' subject's influence on the coefficients is \eqn{A} times its score. The share
#' of the covariance that independent subjects of equal weight would give is
#' replaced by the sandwich of those influences, as [saddlesurv-adjustment]
#' describes. The prior's share and the allowance for bias stay.
#'
#' The comments in the package's Rust source add the rules for ties, a further
#' allowance for wide spans, and two refinements of \eqn{g}.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(time, status) ~ group`, a `Surv`
#'   object, or a step fit. Times may be right-, left- or interval-censored, or
#'   have delayed entry, and must not be negative.
#' @param method String: `"adaptive"` for the spline, or `"saddlepoint"`.
#' @param robust Logical: use the robust variance? Set it if whole-number
#'   weights are sampling weights, and not frequencies. By default it is used if
#'   a weight is fractional, an `id` has several events, or with `cluster`.
#' @param resolution Number or `difftime`: the width of time that a recorded
#'   time stands for. By default it is estimated from the data.
#' @param rounding String: the side on which the true times lie. With `"up"` a
#'   time of 3 stands for 2 to 3, and with `"down"` for 3 to 4. The unit is the
#'   `resolution`, or else the largest number of which nearly all times are
#'   multiples; `print()` shows it. At uneven times, the default method lets a
#'   tie fill the gap before or after it.
#' @param tail String: what is assumed of the hazard past the data.
#' @param background The hazard of the general population. A `ratetable`, such
#'   as [survival::survexp.us], gives each group its own. Anything else serves
#'   all groups, and is per unit of the data's time and on its scale: a number,
#'   a function of time, or a data frame with the columns `time` and `hazard`,
#'   in which each hazard holds until the next time. Where a function or a table
#'   ends, its last hazard holds.
#' @param rmap List: each subject's place in the `ratetable` at time zero, as in
#'   [survival::survexp()]. It is looked up in `data`, and an age is in days. If
#'   `surv_smooth()` is given a fit, the default for `data` is the one in that
#'   fit's call.
#' @param time.unit String: the unit of the data's times, which a `ratetable`
#'   needs unless they are a `difftime`: `"days"`, `"months"` or `"years"`.
#' @param waning Numeric or `difftime`: the two times between which the groups'
#'   differences wane. The first must not lie within any group's follow-up.
#' @param reference String or number: the group towards which the others wane,
#'   by its label, its value or its position. The default is the first, which
#'   for text is the first in the alphabet.
#' @param cause String or number: with competing risks, the cause that has the
#'   `background`. Give both or neither.
#' @param scale String: the scale on which the saddlepoint formulas are applied.
#'   `"log1p"` is \eqn{\log(1 + t)}, as in the ESPA package of the method's
#'   authors. Its result depends on the unit of time; that of `"identity"` does
#'   not. The default method's curve does not depend on it.
#' @inherit surv_km return
#' @references Jeganathan, Paige and Trindade (2019). An empirical saddlepoint
#'   approximation based method for smoothing survival functions under right
#'   censoring. *Canadian Journal of Statistics*.
#' @family fitters
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ x, data = survival::aml)
#' summary(fit)
#' plot(fit)
#' predict(fit, times = c(12, 24), type = "hazard")
#'
#' # Mean survival, with the population's mortality and an effect that wanes
#' entered <- as.Date("1987-01-01")
#' arms <- surv_smooth(
#'   Surv(rfstime / 365.25, status) ~ hormon, survival::gbsg,
#'   background = survival::survexp.us, time.unit = "years",
#'   rmap = list(age = age * 365.25, sex = "female", year = entered),
#'   waning = c(8, 12)
#' )
#' surv_compare(arms, times = 40, type = "rmst")
#'
#' # Deaths that were mostly dated to the month, in days
#' months <- surv_smooth(Surv(futime, death) ~ 1, survival::myeloma,
#'   resolution = 30.4
#' )
#' plot(months, type = "hazard", xlim = c(0, 1000))
#'
#' # Smooth a curve that allows for dependent censoring
#' steps <- surv_slud(Surv(time, status) ~ 1, survival::stanford2, rho = 2)
#' surv_smooth(steps)
surv_smooth <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  method = c("adaptive", "saddlepoint"),
  scale = c("identity", "log1p"),
  conf.int = 0.95,
  robust = NULL,
  id,
  cluster,
  resolution = NULL,
  rounding = c("nearest", "up", "down"),
  tail = c("auto", "level", "cure"),
  background = NULL,
  rmap = NULL,
  time.unit = NULL,
  waning = NULL,
  cause = NULL,
  adjust = NULL,
  target = NULL,
  reference = NULL
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_smooth))
  method <- check_choice(method, "method", c("adaptive", "saddlepoint"))
  background <- read_background(environment(), call)
  terms <- background$terms
  # With a fit, `data` holds the subjects for a rate table.
  of_fit <- if (is.null(terms)) call else call[names(call) != "data"]
  given <- given_fit(of_fit, environment())
  options <- list(
    method = method,
    scale = check_choice(scale, "scale", c("identity", "log1p")),
    tail = check_tail(tail, background, waning, method),
    background = background,
    waning = waning,
    conf.int = level_of(given, call, check_level(conf.int)),
    refitted = !is.null(given)
  )
  warn_of_lost_tail(given, call)
  if (!is.null(given) && !is.null(terms)) {
    fit <- as_fit(given, "formula")
    options$subjects <- subjects_of_fit(fit, terms, call, parent.frame())
  }
  if (has_causes(given)) {
    source <- as_fit(given, "formula")
    source$subjects <- known_subjects(source)
    source <- with_scores(source, method)
    options <- c(options, read_recording(resolution, rounding, source, method))
    options$reference <- waning_reference(reference, waning, source)
    return(smooth_causes(source, call, options, cause))
  }
  if (!is.null(cause)) {
    abort("`cause` needs competing risks. Fit them with `surv_incidence()`.")
  }
  source <- if (is.null(given)) {
    obs <- read_observations(
      call,
      environment(),
      parent.frame(),
      c("right", "counting", "interval"),
      population = terms
    )
    steps_to_smooth(obs, options$conf.int, robust, method)
  } else {
    as_step_source(given, "formula")
  }
  source <- with_scores(source, method)
  warn_of_few_events(list(source$steps), source)
  options <- c(options, read_recording(resolution, rounding, source, method))
  options$reference <- waning_reference(reference, waning, source)
  fit <- smooth_fit(source, call, options)
  warn_of_departure(fit)
  warn_of_limits(fit)
  fit
}

estimators$saddlesurv_smooth <- smooth_estimator(
  title = function(fit) {
    paste0(
      "Smooth survival curve (",
      smoother_name(fit),
      if (fit$scale == "log1p") ", log1p scale",
      paste0(", from ", fit$basis, " steps)")
    )
  },
  notes = function(fit) c(marks_line(fit), smoothing_lines(fit))
)

estimators$saddlesurv_smooth_incidence <- smooth_estimator(
  title = function(fit) {
    paste0("Smooth cumulative incidence (", smoother_name(fit), ")")
  },
  notes = function(fit) {
    lines <- Map(smoothing_lines, fit$hazards, fit$causes)
    c(unique(unlist(lines)), censoring_line(fit))
  },
  types = union("cdf", all_types),
  steps = incidence_steps,
  restart = function(fit) {
    fit$hazards <- lapply(fit$hazards, replace, "given", fit$given)
    restart_incidences(fit)
  },
  overview = incidence_overview
)
