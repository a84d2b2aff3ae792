# What is read from the steps of a fit.

#' The steps of each curve that a quantity has, end to end
#'
#' @param fit A fit.
#' @param type String: one of `step_types`.
#' @noRd
curve_steps <- function(fit, type) estimator_of(fit)$steps(fit, type)

#' The columns `estimate` to `conf.high` of a quantity
#'
#' @param column Function: gives the wanted rows of a named column of the steps.
#' @inheritParams curve_steps
#' @noRd
step_columns <- function(fit, type, column) {
  stats::setNames(quantities[[type]]$from_steps(column, fit), estimate_columns)
}

#' @inheritParams step_columns
#' @noRd
cumhaz_columns <- function(column, fit) {
  estimate <- column("cumhaz")
  limits <- if (estimator_of(fit)$own.cumhaz && is.null(fit[["critical"]])) {
    core(
      "step_limits",
      estimate = estimate,
      std.error = column("std.chaz"),
      conf.int = fit$conf.int,
      conf.type = fit$conf.type
    )
  } else {
    list(pmin(0 - log(column("upper")), estimate), 0 - log(column("lower")))
  }
  c(list(estimate, column("std.chaz")), limits)
}

#' Those columns at some times
#'
#' @param times Double.
#' @param own List: columns of the steps that are already known at those times.
#' @inheritParams curve_steps
#' @noRd
step_values <- function(fit, times, type, own = NULL) {
  steps <- curve_steps(fit, type)
  rows <- core("step_rows", steps = steps, times = times)$row
  limit <- if (identical(fit$conf.type, "none")) NA else 1
  start <- stats::setNames(c(1, 0, limit, limit, 0, 0), curve_elements)
  step_columns(fit, type, function(name) {
    own[[name]] %||% replace(steps[[name]][rows], is.na(rows), start[[name]])
  })
}

#' The steps of any fit, as a table
#'
#' @inheritParams curve_steps
#' @noRd
step_curve <- function(fit, type) {
  steps <- curve_steps(fit, type)
  table <- curve_table(
    curves_of(fit, type),
    steps$size,
    steps["time"],
    step_columns(fit, type, function(name) steps[[name]]),
    list(extrapolated = logical(length(steps$time))),
    steps[count_elements[-1L]]
  )
  if (is.null(fit[["given"]])) table else take(table, table$time > fit$given)
}

#' @param fit A fit.
#' @param probs Double.
#' @noRd
step_quantiles <- function(fit, probs) {
  columns <- core(
    "step_quantile",
    steps = curve_steps(fit, "cdf"),
    probs = probs,
    origin = fit[["given"]] %||% fit$start.time %||% 0
  )
  if (identical(fit$conf.type, "none")) {
    columns$conf.low[] <- columns$conf.high[] <- NA_real_
  }
  columns
}

#' Events and medians as `print.survfit()` has them, for `glance()`
#'
#' @param fit A fit.
#' @param settings List: columns of what the estimator chose or was given.
#' @noRd
step_overview <- function(fit, settings = NULL) {
  overview <- core("step_overview", steps = fit$steps)
  names(overview)[2L] <- "median"
  c(overview, settings, list(extrapolated = logical(length(fit$strata))))
}

#' The `band` of a step curve whose logarithm has nearly independent steps
#'
#' @param critical Double or `NULL`: each curve's critical value, if its
#'   subjects give a better one.
#' @inheritParams curve_steps
#' @noRd
step_band <- function(fit, type, critical = NULL) {
  band <- core("step_band", fit = fit, critical = critical)
  # The band holds the pointwise intervals, whichever their scale.
  fit$steps$lower <- pmin(band$lower, fit$steps$lower, na.rm = TRUE)
  fit$steps$upper <- pmax(band$upper, fit$steps$upper, na.rm = TRUE)
  fit$critical <- band$critical
  fit
}

#' A fit with another curve on its steps
#'
#' @param fit A fit.
#' @param columns Named list: columns of the steps.
#' @noRd
with_curve <- function(fit, columns) {
  fit$steps[names(columns)] <- columns
  fit
}
