# What is read from a smooth fit, with or without competing risks.

#' Declare an estimator that the core's smooth curves serve
#'
#' @param types,steps,restart,overview,... As in `new_estimator()`.
#' @noRd
smooth_estimator <- function(
  types = all_types,
  steps = steps_beneath,
  restart = identity,
  overview = smooth_overview,
  ...
) {
  new_estimator(
    name = "Kaplan-Meier",
    types = types,
    smooth = TRUE,
    steps = steps,
    at = smooth_values,
    quantile = smooth_quantiles,
    area = function(fit, horizon) {
      smooth_values(fit, horizon$tau, "rmst", horizon)
    },
    band = function(fit, type) {
      fit$critical <-
        core("smooth_critical", fit = fit, type = type, points = 0)
      fit
    },
    restart = restart,
    overview = overview,
    subjects = function(fit) hazards_of(fit)[[1L]][["subjects"]],
    by.stratum = c("backgrounds", "leads", "subjects"),
    ...
  )
}

#' The single-event fit of each cause, or the fit itself, in a list
#'
#' @param fit A smooth fit.
#' @noRd
hazards_of <- function(fit) fit[["hazards"]] %||% list(fit)

#' @param fit A smooth fit.
#' @param points Double: times or horizons.
#' @param type String: the name of a quantity.
#' @param horizon List, from `check_horizon()`; or `NULL`.
#' @noRd
smooth_values <- function(fit, points, type, horizon = NULL) {
  columns <- core_within(
    "smooth_estimate",
    horizon,
    fit = fit,
    type = type,
    points = points
  )
  # Without events, nothing says how high a hazard may go past the data.
  is_flat <- lapply(hazards_of(fit), lacks_spline)
  is_own <- identical(quantities[[type]][["causes"]], "hazard")
  if (any(unlist(is_flat)) && (is_own || !has_causes(fit))) {
    unknown <- rep(do.call(rbind, is_flat), each = length(points)) &
      is_extrapolated(fit, curves_of(fit, type), points)
    columns[-1L] <- lapply(columns[-1L], replace, unknown, NA_real_)
  }
  columns
}

#' For each stratum, is it a default smooth curve that stays above zero for
#' want of events?
#'
#' @param fit A single-event smooth fit.
#' @noRd
lacks_spline <- function(fit) {
  if (fit$method != "adaptive") {
    return(logical(length(fit$strata)))
  }
  lengths(fit$parts) == 0L & fit$steps$surv[last_rows(fit)] > 0
}

#' @param fit A smooth fit.
#' @param probs Double.
#' @noRd
smooth_quantiles <- function(fit, probs) {
  columns <-
    core("smooth_estimate", fit = fit, type = "quantile", points = probs)
  times <- lapply(columns[-2L], function(time) {
    pmax(replace(time, time == Inf, NA), fit[["given"]] %||% 0)
  })
  # Survival reaches 0 only in the limit.
  is_last <- rep_len(probs == 1, length(times$estimate))
  times$estimate[is_last] <- columns$estimate[is_last]
  times
}

#' @inheritParams step_overview
#' @noRd
smooth_overview <- function(fit, settings = NULL) {
  overview <- step_overview(fit, settings)
  columns <- c("conf.low", "conf.high", "extrapolated")
  overview[c("median", columns)] <- quantile(fit, 0.5)[c("estimate", columns)]
  overview
}

#' The steps that a curve was smoothed from, for its plot
#'
#' From a time `given`, only their estimates hold.
#'
#' @inheritParams curve_steps
#' @noRd
steps_beneath <- function(fit, type) {
  steps <- fit$steps
  if (!is.null(fit[["given"]])) {
    row <- core("step_rows", steps = steps, times = fit$given)$row
    row <- row[step_strata(fit)]
    steps$surv <- steps$surv / replace(steps$surv[row], is.na(row), 1)
    steps$cumhaz <- steps$cumhaz - replace(steps$cumhaz[row], is.na(row), 0)
  }
  steps
}

#' How far a curve lies from its steps
#'
#' @param fit A fit.
#' @return Data frame, or `NULL` unless it has one smooth curve for each group.
#' @noRd
departure <- function(fit) {
  if (estimator_of(fit)$smooth && !has_causes(fit)) {
    columns <- core("smooth_distances", fit = fit)
    test <- core("smooth_departure", fit = fit)
    columns <- append(columns, test["p.value"], 2L)
    kept <- seq_len(if (fit$method == "adaptive") 4L else 3L)
    curve_table(curves_of(fit), 1L, columns[kept])
  }
}
