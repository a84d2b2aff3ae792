# A competing-risks fit has the class `saddlesurv_causes`, and these elements
# besides those of every fit:
#   steps     the counts, with `surv` and `std.err` for freedom from any event
#   causes    the labels of the causes; `censored` has those of censoring
#   by.cause  for each cause, `n.event`, `cdf` and `std.err` on the rows of the
#             steps; from a weighted `survfit` object, also `inflation`
#   parts     with delayed entry or sampling weights, each stratum's subjects
#   hazards   if it is smooth, a single-event smooth fit for each cause

#' @param fit A fit.
#' @noRd
is_smooth_causes <- function(fit) inherits(fit, "saddlesurv_smooth_incidence")

#' Find a cause by its label
#'
#' @param cause The user's `cause`, of any type. A number is a code of the
#'   status, and never a position.
#' @param fit A competing-risks fit.
#' @return Its number.
#' @noRd
match_cause <- function(cause, fit) {
  place <- if (is.atomic(cause)) match(as.character(cause), fit$causes)
  if (length(place) != 1L || is.na(place)) {
    reject(cause, "cause", paste("one of", listing(fit$causes, most = 12L)))
  }
  place
}

#' A single-event step fit on the risk sets of a competing-risks fit
#'
#' @param fit A competing-risks fit.
#' @param columns Named list: columns to add to its steps, or to replace.
#' @noRd
single_event_fit <- function(fit, columns) {
  steps <- fit$steps
  steps[names(columns)] <- columns
  new_fit(
    c("saddlesurv_km", "saddlesurv_step"),
    fit$call,
    fit,
    steps,
    fit$conf.int,
    conf.type = fit$conf.type,
    robust = fit$robust,
    start.time = fit$start.time
  )
}

#' Freedom from any event, as a single-event step fit with no cumulative hazard
#'
#' @param fit A competing-risks fit, smooth or not.
#' @noRd
event_free_steps <- function(fit) {
  limits <- probability_limits(fit$steps$surv, fit$steps$std.err, fit)
  single_event_fit(fit, limits)
}

#' One cause's Aalen-Johansen estimate, as a single-event step fit
#'
#' Its `"cdf"` is the incidence and its `"cumhaz"` the cause-specific cumulative
#' hazard. It serves for reading those off, and not for new standard errors.
#'
#' @param cause Integer: the cause's number.
#' @inheritParams event_free_steps
#' @noRd
incidence_steps <- function(cause, fit) {
  own <- fit$by.cause[[cause]]
  limits <- probability_limits(own$cdf, own$std.err, fit)
  curve <- list(
    n.event = own$n.event,
    n.competing = fit$steps$n.event - own$n.event,
    surv = 1 - own$cdf,
    std.err = own$std.err,
    lower = 1 - limits$upper,
    upper = 1 - limits$lower
  )
  single_event_fit(fit, c(curve, cause_cumhaz(cause, fit)))
}

#' The columns `cumhaz` and `std.chaz` of one cause
#'
#' @inheritParams incidence_steps
#' @noRd
cause_cumhaz <- function(cause, fit) {
  columns <- core("incidence_cumhaz", fit = fit, cause = cause)
  inflation <- fit$by.cause[[cause]]$inflation %||% 1
  columns$std.chaz <- columns$std.chaz * inflation
  columns
}

#' The columns `lower` and `upper`
#'
#' @param estimate,std.error Double.
#' @param fit The fit whose rule for limits applies.
#' @noRd
probability_limits <- function(estimate, std.error, fit) {
  limits <- core(
    "incidence_limits",
    estimate = estimate,
    std.error = std.error,
    conf.int = fit$conf.int,
    conf.type = fit$conf.type
  )
  if (fit$conf.type == "none") {
    return(limits)
  }
  # As in current survival, on whatever scale the other limits are formed.
  lapply(limits, replace, estimate == 0, 0)
}

#' Join a table for each cause into one, by stratum and then by cause
#'
#' @param tables List of data frames with `strata` first.
#' @param causes Character: their labels.
#' @noRd
stack_causes <- function(tables, causes) {
  column <- function(name) {
    unlist(lapply(tables, .subset2, name), use.names = FALSE)
  }
  rest <- names(tables[[1L]])[-1L]
  cause <- rep.int(seq_along(causes), vapply(tables, nrow, 0L))
  table <- c(
    list(strata = column("strata"), cause = cause_factor(cause, causes)),
    sapply(rest, column, simplify = FALSE)
  )
  take(table, order(table$strata, method = "radix"))
}

#' A result table with every stratum and cause at every point
#'
#' @param fit A competing-risks fit.
#' @param name String: the column of the points.
#' @param points Numeric.
#' @param ... Named lists of columns, by stratum, cause and point.
#' @param causes Character: the labels.
#' @noRd
cause_grid <- function(fit, name, points, ..., causes = fit$causes) {
  cause <- rep(seq_along(causes), each = length(points))
  labels <- list(cause = cause_factor(rep(cause, length(fit$strata)), causes))
  labels[[name]] <- rep.int(points, length(fit$strata) * length(causes))
  strata_table(fit$strata, length(cause), labels, ...)
}

#' Repeat, for each cause, values that run by stratum and point
#'
#' @param values A vector.
#' @inheritParams cause_grid
#' @noRd
for_each_cause <- function(values, fit) {
  strata <- seq_along(fit$strata)
  by_stratum <- matrix(values, ncol = length(strata))
  c(by_stratum[, rep(strata, each = length(fit$causes))])
}

#' @param points Number: how many rows each curve has.
#' @inheritParams cause_grid
#' @noRd
check_cause_rows <- function(fit, points, name) {
  each <- as.double(points) * length(fit$causes)
  check_result_size(length(fit$strata), each, paste(name, "* causes"))
}
