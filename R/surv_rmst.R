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
#' For a [surv_km()] fit, the standard error is the one that `survfit()` gives.
#' For the default of [surv_smooth()], the limits are quantiles of the area
#' under the posterior's curves, and the standard error is the width of the 95%
#' interval over 3.92. It comes from the bootstrap for [surv_turnbull()], and
#' from the delta method for the other fits.
#'
#' The formula of `survfit()` treats every weight as a frequency and every row
#' as a separate subject, even when the curve has a robust variance. With
#' sampling weights or clusters, therefore, give `robust = TRUE`. The standard
#' error is then derived from the robust variance of the curve, treating its
#' steps as uncorrelated. That is only approximate if the weights depend on the
#' outcome. In that case use [surv_slud()] with `rho = 1`, which gives the same
#' curve and a standard error that remains valid.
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
#' @param from Number or `difftime`: the time at which the area starts. The
#'   result is not conditional on survival to that time; `start.time` in
#'   [surv_km()] makes it so.
#' @param discount Number: a continuous discount rate per unit of time. For 3.5%
#'   a year with times in days, it is `log(1.035) / 365.25`.
#' @param robust Logical: for a `surv_km()` fit with the robust variance, should
#'   the standard error use it? If you do not say, the standard error is that of
#'   `survfit()`, with a warning.
#' @return A data frame with `strata`, `tau`, `estimate`, `std.error`,
#'   `conf.low`, `conf.high` and `extrapolated`, which is `TRUE` where `tau`
#'   lies past the group's last observed time.
#' @param ... Must be empty.
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ sex, data = survival::lung)
#' surv_rmst(fit, tau = 365)
surv_rmst <- function(
  fit,
  tau = NULL,
  from = 0,
  discount = 0,
  ...,
  robust = NULL
) {
  check_no_dots(...)
  fit <- check_fit(if (!missing(fit)) fit)
  if (inherits(fit, "saddlesurv_causes")) {
    return(time_lost(fit, check_horizon(fit, tau, from, discount)))
  }
  check_type(fit, "survival")
  check_result_size(length(fit$strata), length(tau), "tau")
  horizon <- check_horizon(fit, tau, from, discount)
  if (!is.null(robust)) {
    fit$robust <- check_flag(robust, "robust") && isTRUE(fit$robust)
  } else if (isTRUE(fit$robust) && inherits(fit, "saddlesurv_km")) {
    warn(
      "The curve has a robust variance, but the standard error of its ",
      "restricted mean follows `survfit()`, which treats weights as ",
      "frequencies and rows as independent. Set `robust = TRUE` to allow for ",
      "sampling weights and clusters, or `robust = FALSE` to keep this one."
    )
    fit$robust <- FALSE
  }
  beyond <- list(extrapolated = is_extrapolated(fit, horizon$tau))
  columns <- restricted_mean(fit, horizon)
  grid_table(fit$strata, "tau", horizon$tau, columns, beyond)
}

#' Check the user's `tau`, `from` and `discount`, which may be of any type
#'
#' @param fit A fit.
#' @return A list of the three, as doubles.
#' @noRd
check_horizon <- function(fit, tau, from = 0, discount = 0) {
  from <- check_times(from, "from", fit$unit, "a finite time", is.finite, 1L)
  origin <- max(time_origin(fit), if (from != 0) from)
  is_smooth <- inherits(fit, "saddlesurv_curve")
  list(
    tau = check_times(
      tau %||% common_follow_up(fit),
      "tau",
      fit$unit,
      paste(if (is_smooth) "times" else "finite times", "from", origin, "on"),
      function(x) (is_smooth | is.finite(x)) & x >= origin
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

#' The columns `estimate` to `conf.high`, for each stratum and horizon
#'
#' @param fit A fit.
#' @param horizon List, from `check_horizon()`.
#' @noRd
restricted_mean <- function(fit, horizon) UseMethod("restricted_mean")

#' Run a routine of the core that takes a horizon
#'
#' @param routine String: its name.
#' @param ... Its other arguments.
#' @inheritParams restricted_mean
#' @noRd
core_within <- function(routine, horizon, ...) {
  core(
    routine,
    tau = horizon$tau,
    from = horizon$from,
    discount = horizon$discount,
    ...
  )
}

#' @export
restricted_mean.saddlesurv_curve <- function(fit, horizon) {
  columns <- core_within(
    "smooth_estimate",
    horizon,
    fit = fit,
    type = "rmst",
    points = horizon$tau
  )
  without_blind_limits(columns, fit, is_extrapolated(fit, horizon$tau))
}

#' @export
restricted_mean.saddlesurv_step <- function(fit, horizon) {
  core_within(
    "step_rmst",
    horizon,
    steps = fit$steps,
    conf.int = fit$conf.int,
    from.errors = isTRUE(fit$robust) || inherits(fit, "saddlesurv_presmooth")
  )
}

#' @export
restricted_mean.saddlesurv_ecdf <- function(fit, horizon) {
  core_within(
    "empirical_rmst",
    horizon,
    parts = fit$parts,
    conf.int = fit$conf.int
  )
}

#' @export
restricted_mean.saddlesurv_slud <- function(fit, horizon) {
  core_within(
    "slud_rmst",
    horizon,
    steps = fit$steps,
    method = fit$method,
    conf.int = fit$conf.int
  )
}

#' @export
restricted_mean.saddlesurv_turnbull <- function(fit, horizon) {
  errors <- core_within(
    "turnbull_rmst_errors",
    horizon,
    parts = fit$parts,
    boot = fit$boot,
    seed = fit$seed
  )
  columns <- NextMethod()
  columns$std.error <- errors$std.error
  margin <- stats::qnorm((1 + fit$conf.int) / 2) * columns$std.error
  # Only negative times can take the area below zero.
  floor <- if (time_origin(fit) < 0) -Inf else 0
  columns$conf.low <- pmax(columns$estimate - margin, floor)
  columns$conf.high <- columns$estimate + margin
  columns
}
