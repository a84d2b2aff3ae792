#' Restricted mean survival time
#'
#' The mean time lived between `from` and `tau`, which is the area under the
#' survival curve: \eqn{\int_{from}^{\tau} S(t) e^{-r (t - from)} dt}, where
#' \eqn{r} is `discount`. Past its last time a step curve is taken as flat, as
#' in [survival::print.survfit()], and a smooth curve is extrapolated.
#'
#' With competing risks it gives the mean time lost to each cause, which is the
#' area under its cumulative incidence, and the table has a column `cause`. The
#' standard error of a step fit's area is then the infinitesimal jackknife's.
#'
#' @section Standard errors:
#' For a [surv_km()] fit, the standard error is the one that `survfit()` gives,
#' unless the curve has the robust variance. It is then the infinitesimal
#' jackknife's, which allows for sampling weights, clusters and `adjust` as that
#' of the curve does. The standard error of `survfit()` does not, and can be
#' only a third as large.
#'
#' For the default of [surv_smooth()], the limits are quantiles of the area
#' under the posterior's curves, and the standard error is the width of the 95%
#' interval over 3.92. It comes from the bootstrap for [surv_turnbull()], and
#' from the delta method for the other fits.
#'
#' @section Agreement with the survival package:
#' By default the area starts at time 0, as in survival 3.5. Current versions of
#' survival start it at the fit's `start.time`, or at its earliest time if that
#' is negative. To reproduce their result, give that time as `from`.
#'
#' @param fit A fit from any of the package's fitters but [surv_hazard()].
#' @param tau Numeric or `difftime`: one or more horizons. The default is the
#'   latest time to which every group was followed. For a smooth fit, `Inf`
#'   gives the mean survival time, which rests on the fit's `tail` and
#'   `background`. It or its upper limit is infinite if survival may level off.
#'   Except with competing risks, there is a warning if over half of a smooth
#'   fit's mean lies past the data, or with a `background` over nine tenths.
#' @param from Number or `difftime`: the time at which the area starts. The
#'   result is not conditional on survival to that time; `given` makes it so.
#' @param discount Number: a continuous discount rate per unit of time. For 3.5%
#'   a year with times in days, it is `log(1.035) / 365.25`.
#' @param robust Logical: `FALSE` gives a `surv_km()` fit the standard error of
#'   `survfit()`, even if its curve has the robust variance. Other fits have
#'   only one standard error.
#' @param given Number, `difftime` or `NULL`: a time to which survival is known,
#'   as in [predict()][predict.saddlesurv_fit]. The area starts there, unless
#'   you give a later `from`. An earlier one, other than 0, is an error.
#' @return A data frame with `strata`, `tau`, `estimate`, `std.error`,
#'   `conf.low`, `conf.high` and `extrapolated`, which is `TRUE` where `tau`
#'   lies past the group's last observed time.
#' @param ... Must be empty.
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ sex, data = survival::lung)
#' surv_rmst(fit, tau = 365)
#'
#' # The days lived in the second year, by those who survive the first
#' surv_rmst(fit, tau = 730, given = 365)
surv_rmst <- function(
  fit,
  tau = NULL,
  from = 0,
  discount = 0,
  ...,
  robust = TRUE,
  given = NULL
) {
  check_no_dots(...)
  fit <- check_fit(if (!missing(fit)) fit)
  check_type(fit, "survival")
  fit <- with_given(fit, given)
  curves <- curves_of(fit, "rmst")
  check_result_size(length(curves$stratum), length(tau), "tau")
  horizon <- check_horizon(fit, tau, from, discount)
  horizon$robust <- check_flag(robust %||% TRUE, "robust")
  beyond <- list(extrapolated = is_extrapolated(fit, curves, horizon$tau))
  columns <- estimator_of(fit)$area(fit, horizon)
  table <- grid_table(curves, "tau", horizon$tau, columns, beyond)
  warn_of_early_discount(fit, horizon)
  if (estimator_of(fit)$smooth && !has_causes(fit) && any(table$extrapolated)) {
    warn_of_guessed_mean(fit, table, horizon)
  }
  table
}

#' Warn if over 1% is discounted away before any curve starts
#'
#' @param fit A fit.
#' @param horizon List, from `check_horizon()`.
#' @noRd
warn_of_early_discount <- function(fit, horizon) {
  start <- if (horizon$discount > 0) min(start_times(fit)) else 0
  if (horizon$discount * (start - horizon$from) > 0.01) {
    warn(
      sprintf("Discounting starts at time %s, but ", format(horizon$from)),
      sprintf("the curve starts at %s, as on an age scale. ", format(start)),
      sprintf("To count and discount from there, give `from = %s`.", start)
    )
  }
}

#' Warn if most of a mean lies past the data, or with a background nearly all
#'
#' @param table Data frame: the restricted means of a single-event smooth fit.
#' @inheritParams warn_of_early_discount
#' @noRd
warn_of_guessed_mean <- function(fit, table, horizon) {
  means <- tapply(table$estimate, table$strata, max)
  seen <- vapply(seq_along(means), FUN.VALUE = 0, function(k) {
    one <- fit[k]
    horizon$tau <- max(last_times(one), horizon$from)
    estimator_of(one)$area(one, horizon)$estimate
  })
  shares <- 1 - seen / means
  guessed <- which(shares > if (has_background(fit)) 0.9 else 0.5)
  if (length(guessed) > 0L) {
    warn(
      "Most of the mean",
      if (length(means) > 1L) paste(" of group", listing(fit$strata[guessed])),
      if (length(guessed) > 1L) " (up to " else " (",
      sprintf("%d%%) lies past ", floor(100 * max(shares[guessed]))),
      "the data, so it rests on the assumed tail. Choose an earlier `tau`, or ",
      "compare several tails",
      if (!has_background(fit)) " with the population's hazard as `background`",
      "."
    )
  }
}

#' Check the user's `tau`, `from` and `discount`, which may be of any type
#'
#' @param fit A fit.
#' @return A list of the three, as doubles.
#' @noRd
check_horizon <- function(fit, tau, from = 0, discount = 0) {
  from <- check_times(from, "from", fit$unit, "a finite time", is.finite, 1L)
  given <- fit[["given"]]
  if (!is.null(given)) {
    if (from != 0 && from < given * (1 - sign(given) * rounding_error)) {
      reject(from, "from", "no earlier than `given`")
    }
    from <- max(given, if (from != 0) from)
  }
  origin <- max(time_origin(fit), if (from != 0) from)
  # The time lost to a cause grows without end.
  endless <- estimator_of(fit)$smooth && !has_causes(fit)
  if (is.null(tau) && common_follow_up(fit) < origin) {
    abort(
      sprintf("The mean would start at time %s, after the ", format(origin)),
      sprintf("follow-up of a group ends at %s. ", common_follow_up(fit)),
      "Start earlier, or give a `tau` to extrapolate to."
    )
  }
  list(
    tau = check_times(
      tau %||% common_follow_up(fit),
      "tau",
      fit$unit,
      paste(if (endless) "times" else "finite times", "from", origin, "on"),
      function(x) (endless | is.finite(x)) & x >= origin
    ),
    from = from,
    discount = check_number(
      discount,
      "discount",
      "a rate of 0 or more",
      function(x) is.finite(x) && x >= 0
    )
  )
}

#' The latest time to which every group that has any weight was followed
#'
#' @param fit A fit.
#' @noRd
common_follow_up <- function(fit) {
  weighed <- tabulate(step_strata(fit)[fit$steps$n.risk > 0], length(fit$n))
  min(last_times(fit)[weighed > 0L | all(weighed == 0L)])
}
