# A competing-risks fit has the class `saddlesurv_causes`, and these elements
# besides those of every fit:
#   steps     the counts, with `surv` and `std.err` for freedom from any event
#   causes    the labels of the causes; `censored` has those of censoring
#   by.cause  for each cause, `n.event`, `cdf` and `std.err` on the rows of the
#             steps; with sampling weights, `unweighted.event`; from a weighted
#             `survfit` object, also `inflation`
#   parts     with delayed entry or a robust variance, each stratum's subjects
#   hazards   if it is smooth, a single-event smooth fit for each cause

#' The Aalen-Johansen steps of each curve, in the layout of a single event
#'
#' For each cause, `surv` is one minus its incidence, and `cumhaz` its own
#' cumulative hazard.
#'
#' @inheritParams curve_steps
#' @noRd
incidence_steps <- function(fit, type) {
  curves <- curves_of(fit, type)
  steps <- fit$steps
  if (quantities[[type]]$causes == "any") {
    return(c(steps, probability_limits(steps$surv, steps$std.err, fit)))
  }
  causes <- fit$by.cause
  if (type == "cumhaz") {
    causes <- Map(c, causes, lapply(seq_along(causes), cause_cumhaz, fit))
  }
  by_curve <- order(rep(step_strata(fit), length(causes)), method = "radix")
  own <- take(stacked(causes), by_curve)
  limits <- probability_limits(own$cdf, own$std.err, fit)
  shared <- steps[c("size", "time", "n.risk", "n.censor")]
  c(
    take_steps(shared, rows_of_strata(fit, curves$stratum), curves$stratum),
    own,
    list(surv = 1 - own$cdf, lower = 1 - limits$upper, upper = 1 - limits$lower)
  )
}

#' The `shared` errors of a step fit, from those of each cause
#'
#' @param fit A competing-risks fit.
#' @param request List: the core's arguments, with `points` for every curve.
#' @param band String.
#' @noRd
shared_incidence_errors <- function(fit, request, band) {
  # This refuses a simultaneous band, which the curves themselves lack.
  with_band(fit, request$type, band)
  count <- length(curves_of(fit, request$type)$causes)
  rows <- length(request$points)
  each <- rows / count / length(fit$strata)
  cause <- rep_len(rep(seq_len(count), each = each), rows)
  errors <- lapply(seq_len(count), function(k) {
    request$points <- request$points[cause == k]
    do.call(core, c("incidence_errors", list(fit = fit, cause = k), request))
  })
  take(stacked(errors), order(order(cause)))
}

#' The columns `cumhaz` and `std.chaz` of one cause
#'
#' @param cause Integer: the cause's number.
#' @param fit A competing-risks fit.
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
  core(
    "incidence_limits",
    estimate = estimate,
    std.error = std.error,
    fit = fit
  )
}

#' Estimate the incidences again from the counts, from any time `given`
#'
#' @param fit A competing-risks fit.
#' @noRd
restart_incidences <- function(fit) {
  fit <- with_curve(fit, core("incidence_event_free", fit = fit, cause = 1L))
  for (k in seq_along(fit$causes)) {
    own <- core("incidence_from_counts", fit = fit, cause = k)
    fit$by.cause[[k]][names(own)] <- own
  }
  fit
}

#' Each curve's events, and its incidence at the last time at which every group
#' has a tenth of its largest risk set. Later on, one event can move it far.
#'
#' @param fit A competing-risks fit.
#' @noRd
incidence_overview <- function(fit) {
  stratum <- step_strata(fit)
  at_risk <- fit$steps$n.risk
  enough <- 10 * at_risk >= tapply(at_risk, stratum, max)[stratum]
  ends <- fit$steps$time[enough][!duplicated(stratum[enough], fromLast = TRUE)]
  late <- prediction_table(fit, min(ends), "cdf")
  events <- lapply(fit$by.cause, function(own) rowsum(own$n.event, stratum))
  c(
    list(events = c(t(do.call(cbind, events))), time = late$time),
    list(incidence = late$estimate),
    late[c("conf.low", "conf.high")]
  )
}

#' @param fit A competing-risks fit.
#' @noRd
censoring_line <- function(fit) {
  if (length(fit$censored) > 0L) {
    paste("Censoring is status", listing(fit$censored))
  }
}

#' A Kaplan-Meier fit on the risk sets of a competing-risks fit
#'
#' @param cause Integer: the cause whose events count, with the others as
#'   censoring. With `NULL` all events count, and only the counts hold.
#' @inheritParams cause_cumhaz
#' @noRd
single_event_fit <- function(cause, fit) {
  steps <- fit$steps
  if (!is.null(cause)) {
    robust <- if (fit$robust) cause_cumhaz(cause, fit)$std.chaz
    own <- core("incidence_specific", fit = fit, cause = cause, robust = robust)
    own$n.event <- fit$by.cause[[cause]]$n.event
    competing <- pmax(steps$n.event - own$n.event, 0)
    own$n.censor <- steps$n.censor + competing
    own$n.competing <- if (!is.null(fit[["subjects"]])) competing
    if (!is.null(steps$event.squares)) {
      others <- pmax(steps$event.squares - own$event.squares, 0)
      own$censor.squares <- steps$censor.squares + others
    }
    steps[names(own)] <- own
  }
  new_fit(
    c("saddlesurv_km", "saddlesurv_step"),
    fit$call,
    fit,
    steps,
    fit$conf.int,
    conf.type = fit$conf.type,
    robust = fit$robust,
    start.time = fit$start.time,
    parts = fit[["subjects"]],
    cause = cause
  )
}

#' The number of one cause. A number is a code of the status, never a position.
#'
#' @param cause The user's `cause`, of any type.
#' @param fit A competing-risks fit.
#' @noRd
match_cause <- function(cause, fit) {
  place <- if (is.atomic(cause)) match(as.character(cause), fit$causes)
  if (length(place) != 1L || is.na(place)) {
    reject(cause, "cause", paste("one of", listing(fit$causes, most = 12L)))
  }
  place
}
