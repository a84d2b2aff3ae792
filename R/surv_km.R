#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Kaplan-Meier and Nelson-Aalen estimates
#'
#' The product-limit estimate of survival and the Nelson-Aalen estimate of the
#' cumulative hazard, with the arguments, defaults and results of
#' [survival::survfit()].
#'
#' @section Beta-product limits:
#' The usual limits rest on a normal approximation, which fails where events or
#' survivors are few. `conf.type = "beta"` gives the limits of Fay, Brittain and
#' Proschan (2013), which keep their level there. With no censoring they are
#' Clopper and Pearson's. See `vignette("small-samples")`.
#'
#' Each event up to time \eqn{t} gives an exponential variable whose rate is the
#' number then at risk; \eqn{d} tied events among \eqn{n} give the rates \eqn{n,
#' \dots, n - d + 1}. Let \eqn{X} be their sum. Let \eqn{X^+} have one more
#' term, whose rate is the number at risk just after \eqn{t}. The upper 95%
#' limit is \eqn{e^{-x}} at the 2.5% point of \eqn{X}, and the lower limit is
#' \eqn{e^{-x}} at the 97.5% point of \eqn{X^+}. These points are found by
#' saddlepoint inversion, to within 0.001 and with no random numbers.
#' `"beta-mid"` takes both from the equal mixture of \eqn{X} and \eqn{X^+} (Fay
#' and Brittain 2016). It is narrower, and keeps its level only on average.
#'
#' The lower limit is below 1 from the start, falls at censorings too, and is 0
#' once nobody is at risk. So if a study closes at one time for everyone, ask
#' for a time just before it. With delayed entry it can rise as subjects enter.
#' [surv_compare()] gives melded limits for such a fit. Its restricted means
#' have the usual limits, and it has no simultaneous band. Sampling weights and
#' clusters are refused. A `survfit` object cannot hold limits before its first
#' time, so [as_survfit()] has them only from then on.
#'
#' @section Where it differs from survfit:
#' Where versions of survival disagree, `surv_km()` follows version 3.8. So
#' log-log and logit limits are 1 while the curve is 1, and with `id` there is
#' no row for a time at which subjects merely go on to their next row of data.
#'
#' Three results of `survfit()` are not reproduced, because they are wrong.
#' * With the robust variance and `stype` different from `ctype`, it confuses
#'   the standard errors of \eqn{S} and \eqn{\log S} when it forms limits.
#'   `surv_km()` has the same variance, and the limits that follow from it.
#' * With `id`, groups and `Surv(start, stop, event)` together, its rows or its
#'   `n.censor` can differ from those of the same groups fitted one at a time.
#'   `surv_km()` gives the latter.
#' * Once a curve with robust variance has reached 0, version 3.8 may give the
#'   limits (0, 0). `surv_km()` gives `NA`, as with Greenwood's variance.
#'
#' @param formula A formula such as `Surv(time, status) ~ group`, or a `Surv`
#'   object. Join grouping variables with `+`; `~ 1` gives one curve. The status
#'   is 0/1, 1/2 or logical, with the larger value for an event.
#' @param data A data frame that holds the variables, or a lazy 'dbplyr' table
#'   (see [saddlesurv-databases]).
#' @param weights Numeric: non-negative case weights, looked up in `data`. Whole
#'   numbers count as frequencies. If any is fractional, all count as sampling
#'   weights, and standard errors are robust.
#' @param subset A logical condition or row numbers, looked up in `data`.
#' @param na.action A function that drops incomplete rows, or its name. The
#'   default is `getOption("na.action")`.
#' @param ... Must be empty. The arguments after it need their full names.
#' @param conf.int Number: the confidence level, such as 0.95.
#' @param conf.type String: the transformation of survival on which the
#'   confidence limits are symmetric, as in `survfit()`. `"plain"` uses survival
#'   itself, and `"none"` gives no limits. For small samples, `surv_km()` also
#'   has `"beta"` and `"beta-mid"`.
#' @param stype Number: 1 for the product-limit estimate of survival, 2 for
#'   `exp(-cumhaz)`.
#' @param ctype Number: 1 for the Nelson-Aalen cumulative hazard, 2 for the
#'   Fleming-Harrington correction for ties.
#' @param robust Logical: use the infinitesimal jackknife variance? By default,
#'   yes with `cluster`, or if a weight is fractional or an `id` has more than
#'   one event. Any weights are then sampling weights, even whole numbers.
#' @param id Vector, looked up in `data`: the subject to whom each row belongs.
#'   Give it when a subject has more than one row.
#' @param cluster Vector, looked up in `data`: groups of rows, such as litters
#'   or matched pairs, that may be correlated. It implies the robust variance. A
#'   cluster, like an `id`, may have rows in several groups.
#' @param start.time Number or `difftime`: estimate survival given survival to
#'   this time.
#' @param timefix Logical: treat times that differ by rounding only as tied? The
#'   tolerance is partly absolute, so turn it off for times below about 1e-6.
#' @param cumhaz.var String: the variance of the cumulative hazard. `"aalen"` is
#'   \eqn{\sum d/n^2}; `"greenwood"` is \eqn{\sum d/(n(n-d))}.
#' @param adjust A one-sided formula of baseline covariates, looked up in
#'   `data`, such as `~ age + sex`. Every group is weighted to the same means of
#'   them. See [saddlesurv-adjustment].
#' @param target The population to which `adjust` weights the groups: `NULL` for
#'   all the subjects; the label or value of one group; or a named numeric
#'   vector, with a mean for each column of the model matrix.
#' @return A fit. Draw it with [plot()][plot.saddlesurv_fit], and get tables
#'   from it with [summary()][summary.saddlesurv_fit] and
#'   [predict()][predict.saddlesurv_fit]. [saddlesurv-package] lists the other
#'   functions that take a fit.
#' @references Fay, Brittain and Proschan (2013). Pointwise confidence intervals
#'   for a survival distribution with small samples or heavy censoring.
#'   *Biostatistics* 14, 723-736.
#'
#'   Fay and Brittain (2016). Finite sample pointwise confidence intervals for a
#'   survival distribution with right-censored data. *Statistics in Medicine*
#'   35, 2726-2740.
#' @family fitters
#' @export
#' @examples
#' fit <- surv_km(Surv(time, status) ~ x, data = survival::aml)
#' fit
#' predict(fit, times = c(12, 24))
#'
#' # Limits that hold in groups as small as these
#' predict(update(fit, conf.type = "beta"), times = c(12, 24))
#'
#' # Delayed entry
#' surv_km(Surv(start, stop, event) ~ transplant, data = survival::heart)
surv_km <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  conf.int = 0.95,
  conf.type = c(
    "log",
    "log-log",
    "plain",
    "none",
    "logit",
    "arcsin",
    "beta",
    "beta-mid"
  ),
  stype = 1,
  ctype = 1,
  robust = NULL,
  id,
  cluster,
  start.time = NULL,
  timefix = TRUE,
  cumhaz.var = c("aalen", "greenwood"),
  adjust = NULL,
  target = NULL
) {
  check_no_dots(...)
  # Matching and checking a lone argument would cost as much as a small fit.
  alone <- nargs() == 1L && !missing(formula)
  call <- if (alone && is.symbol(substitute(formula))) {
    call("surv_km", formula = substitute(formula))
  } else {
    own_call(match.call(), quote(surv_km))
  }
  settings <- if (alone) {
    default_km_settings
  } else {
    km_settings(
      conf.int,
      conf.type,
      stype,
      ctype,
      timefix,
      cumhaz.var,
      c(conf_types, beta_types)
    )
  }
  obs <- read_observations(
    call,
    environment(),
    parent.frame(),
    c("right", "counting"),
    like_survfit = TRUE,
    from = start.time
  )
  obs <- with_variance(obs, robust)
  robust <- obs$robust
  if (robust && settings$cumhaz.var == "greenwood") {
    abort(
      "`cumhaz.var = \"greenwood\"` does not go with the robust variance. ",
      "Drop it, or set `robust = FALSE`."
    )
  }
  fitted <- core(
    "kaplan_meier",
    observations = obs,
    settings = settings,
    robust = robust,
    with.parts = TRUE
  )
  warn_of_thin_start(fitted$steps, obs)
  fit <- new_fit(
    c("saddlesurv_km", "saddlesurv_step"),
    call,
    obs,
    fitted$steps,
    settings$conf.int,
    conf.type = settings$conf.type,
    stype = settings$stype,
    ctype = settings$ctype,
    cumhaz.var = settings$cumhaz.var,
    robust = robust,
    start.time = obs[["from"]],
    parts = fitted$parts
  )
  if (robust) {
    warn_of_few_clusters(fit)
  }
  if (any(settings$conf.type == beta_types)) beta_fit(fit, obs) else fit
}

# With the robust variance, or if groups share subjects, `parts` say who was at
# risk when. Formats 1 and 2 have none.
estimators$saddlesurv_km <- new_estimator(
  name = function(fit) {
    if (identical(fit$stype, 2)) "Nelson-Aalen" else "Kaplan-Meier"
  },
  area = function(fit, horizon) {
    if (!horizon$robust || !fit$robust) {
      fit$parts <- NULL
    } else if (is.null(fit$parts)) {
      return(core_within("step_rmst", horizon, fit = fit))
    }
    core_within("kaplan_meier_rmst", horizon, fit = fit)
  },
  band = function(fit, type) {
    has_subjects <- fit$robust && !is.null(fit$parts)
    step_band(
      fit,
      type,
      if (has_subjects) core("kaplan_meier_critical", fit = fit)
    )
  },
  subjects = function(fit) fit[["parts"]],
  shared = function(fit, request, band) {
    errors <- do.call(core, c("kaplan_meier_errors", list(fit = fit), request))
    if (band == "simultaneous") {
      errors$critical <- do.call(
        core,
        c("kaplan_meier_critical", list(fit = fit), request)
      )
    }
    errors
  },
  restart = function(fit) {
    if (fit$robust && is.null(fit$parts)) {
      abort(
        "This fit was saved by an earlier version, without what its robust ",
        "variance needs for `given`. Fit it again."
      )
    }
    counted <- if (fit$robust) fit else replace(fit, "parts", list(NULL))
    with_curve(fit, core("kaplan_meier_curve", fit = counted))
  },
  own.cumhaz = TRUE
)

conf_types <- c("log", "log-log", "plain", "none", "logit", "arcsin")

#' Check the options of `surv_km()`, which may be of any type
#'
#' @param offered Character: the values that `conf.type` may have.
#' @noRd
km_settings <- function(
  conf.int,
  conf.type,
  stype,
  ctype,
  timefix,
  cumhaz.var,
  offered = conf_types
) {
  # A caller may pass on the default that it copied from any of the fitters.
  conf.type <- if (identical(conf.type, conf_types)) "log" else conf.type
  conf.type <- check_choice(conf.type, "conf.type", offered)
  if (isTRUE(conf.int) || isFALSE(conf.int)) {
    conf.type <- if (conf.int) conf.type else "none"
    conf.int <- 0.95
  }
  one_or_two <- function(x, name) {
    if (identical(x, 1)) 1 else check_count(x, name, most = 2)
  }
  list(
    conf.int = check_level(conf.int),
    conf.type = conf.type,
    stype = one_or_two(stype, "stype"),
    ctype = one_or_two(ctype, "ctype"),
    ties = if (check_flag(timefix, "timefix")) "survfit" else "exact",
    cumhaz.var = check_choice(cumhaz.var, "cumhaz.var", c("aalen", "greenwood"))
  )
}

# Checked once, when the package is built.
default_km_settings <- km_settings(0.95, "log", 1, 1, TRUE, "aalen")

#' The Kaplan-Meier `steps` that the other fitters start from
#'
#' @param obs List: observations.
#' @param conf.int Number: the confidence level.
#' @param ties String: `"guarded"` merges near-ties as `survfit()` does wherever
#'   that is safe; `"relative"` does not depend on the unit of time.
#' @param with.parts Logical: give the subjects too, where they matter?
#' @return A list of the `steps` and the `parts`.
#' @noRd
standard_km <- function(obs, conf.int, ties = "guarded", with.parts = FALSE) {
  settings <- default_km_settings
  settings[c("conf.int", "ties")] <- list(conf.int, ties)
  core(
    "kaplan_meier",
    observations = obs,
    settings = settings,
    robust = obs[["robust"]] %||% needs_robust(obs),
    with.parts = with.parts
  )
}

#' Warn if, under delayed entry, one early event takes much of a curve
#'
#' @param steps List: step curves.
#' @param obs List: the observations behind them.
#' @param name,fitter Strings: the curve, and what takes `start.time` for it.
#' @noRd
warn_of_thin_start <- function(
  steps,
  obs,
  name = "Kaplan-Meier",
  fitter = "surv_km"
) {
  if (obs$type != "counting") {
    return(invisible())
  }
  subject <- if (isTRUE(obs$fractional)) mean(obs$weights) else 1
  thin <- which(steps$n.event > 0 & steps$n.risk <= 4.5 * subject)
  ends <- cumsum(steps$size)
  stratum <- findInterval(thin - 1L, ends) + 1L
  is_costly <- function(i) {
    row <- thin[i]
    share <- steps$n.event[row] / steps$n.risk[row]
    later <- max(steps$n.risk[row:ends[stratum[i]]]) / steps$n.risk[row]
    later >= if (share >= 0.5) 2 else 10
  }
  first <- Position(is_costly, seq_along(thin))
  if (!is.na(first)) {
    row <- thin[first]
    warn(
      "At time ",
      signif(steps$time[row], 6),
      if (length(ends) > 1L) {
        paste0(" in group ", listing(obs$strata[stratum[first]]))
      },
      ", only ",
      signif(steps$n.risk[row], 3),
      " had entered and were at risk, so an event there takes ",
      round(100 * steps$n.event[row] / steps$n.risk[row]),
      sprintf("%% off the whole %s curve. Give `%s()` a later ", name, fitter),
      "`start.time`, to estimate survival from when more are at risk."
    )
  }
}
