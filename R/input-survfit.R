# Reads a `survfit` object as one of our step fits.

#' @param x A `survfit` object.
#' @noRd
from_survfit <- function(x) {
  if (inherits(x, "survexp")) {
    abort(
      "A `survexp` object holds expected survival, and no observations. To ",
      "allow for a population's mortality, give its rate table to ",
      "`surv_smooth()` as `background`."
    )
  }
  if (inherits(x, "survfitms") || !is.numeric(x$surv) || NCOL(x$surv) != 1L) {
    abort(
      "The `survfit` object has several states or columns of curves. Give one ",
      "for a single event, or pick a column with `[`."
    )
  }
  column <- function(values) as.double(values %||% rep(NA, length(x$time)))
  surv <- column(x$surv)
  size <- unname(x$strata %||% length(surv))
  stratum <- rep(seq_along(size), size)
  falls <- 1 - surv / survival_before(surv, size)
  if (any(falls < -sqrt(.Machine$double.eps), na.rm = TRUE)) {
    abort(
      "The curve of the `survfit` object rises in places, as an estimate of ",
      "net survival can, so it is not the distribution of an event time. ",
      "Report it as it is, or use the methods of the package that made it."
    )
  }
  steps <- list(
    size = as.integer(size),
    entry = numeric(length(size)),
    time = column(x$time),
    n.risk = column(x$n.risk),
    n.event = column(x$n.event),
    n.censor = column(x$n.censor),
    surv = surv,
    std.err = column(x$std.err),
    lower = column(x$lower),
    upper = column(x$upper),
    cumhaz = column(x$cumhaz %||% -log(surv)),
    std.chaz = column(x$std.chaz)
  )
  curves <- new_table(steps[c("n.risk", "surv", "std.err", "std.chaz")])
  of_log <- vapply(split(curves, stratum), holds_log_error, NA, x$logse)
  steps$std.err <- steps$std.err * ifelse(unname(of_log)[stratum], surv, 1)
  if (identical(x$type, "counting")) {
    steps$entry <- unname(vapply(
      split(steps$time, stratum),
      guess_entry,
      0
    ))
  }
  source <- list(
    strata = names(x$strata) %||% "all",
    n = x$n[x$n > 0],
    n.id = x[["n.id"]][x$n > 0],
    na.action = x$na.action,
    type = x$type %||% "right",
    overlap = if (asked_for(x, c("id", "cluster"))) TRUE else x[["overlap"]]
  )
  new_fit(
    c("saddlesurv_km", "saddlesurv_step"),
    x$call,
    source,
    steps,
    x$conf.int %||% 0.95,
    conf.type = x$conf.type %||% "none",
    robust = survfit_is_robust(x),
    start.time = survfit_start(x),
    basis = if (inherits(x, "survfitcox")) {
      "Cox model"
    } else if (identical(x$type, "interval")) {
      "Turnbull"
    } else {
      counts_basis(falls, steps)
    }
  )
}

#' Survival just before each step
#'
#' @param surv Double: the curves, one after another.
#' @param size Integer: the number of steps of each.
#' @noRd
survival_before <- function(surv, size) {
  replace(c(1, surv[-length(surv)]), cumsum(size) - size + 1L, 1)
}

#' The estimator by which the falls of a curve follow from its counts
#'
#' @param falls Double: the share of the survivors that each step takes.
#' @param steps List: `n.event` and `n.risk`.
#' @return `NULL` for Kaplan-Meier's, or `"survfit"` if no rule of `stype` and
#'   `ctype` gives them.
#' @noRd
counts_basis <- function(falls, steps) {
  share <- steps$n.event / steps$n.risk
  if (any(falls > share + 1e-8, falls < -expm1(-share) - 1e-8, na.rm = TRUE)) {
    "survfit"
  } else if (any(falls < share - 1e-8, na.rm = TRUE)) {
    "Nelson-Aalen"
  }
}

#' Was a `survfit` object made with a value for any of these arguments?
#'
#' Its numbers cannot show that two groups share a subject, nor always that they
#' differ in weight. So its call is read, but only as a reason for more caution.
#'
#' @param x A `survfit` object.
#' @param names Character: the arguments, or terms of its formula.
#' @noRd
asked_for <- function(x, names) {
  terms <- c(deparse1(x$call[["formula"]]), names(x$strata)[1L])
  length(unlist(as.list(x$call)[names])) > 0L ||
    "cluster" %in% names && any(grepl("\\bcluster\\(", terms))
}

#' May the rows of a `survfit` object be other than independent subjects?
#'
#' `logse` alone does not tell whether its variance is robust.
#'
#' @param x A `survfit` object.
#' @noRd
survfit_is_robust <- function(x) {
  asked <- asked_for(x, c("id", "cluster", "robust"))
  isFALSE(x$logse) || asked && !isFALSE(x$call[["robust"]])
}

#' The `start.time` of a `survfit` object, if it was given one
#'
#' Current versions of survival keep it as `t0`, which is otherwise zero or the
#' earliest negative time.
#'
#' @param x A `survfit` object.
#' @noRd
survfit_start <- function(x) {
  x[["start.time"]] %||% if (isTRUE(x[["t0"]] > 0)) x[["t0"]]
}

#' Is a `survfit` curve's `std.err` that of log S, and not of S itself?
#'
#' Its `logse` should say, but is absent for interval censoring, and wrong when
#' a robust variance meets `stype` and `ctype` that differ. So the numbers say.
#'
#' @param curve Data frame: one stratum's rows, as `survfit()` gave them.
#' @param logse Logical, or `NULL`.
#' @noRd
holds_log_error <- function(curve, logse) {
  before <- c(1, curve$surv[-nrow(curve)])
  greenwood <- sqrt(pmax(cumsum((before / curve$surv - 1) / curve$n.risk), 0))
  distance <- function(from) {
    apart <- abs(log(curve$std.err / from))
    mean(apart[is.finite(apart)])
  }
  if (isTRUE(distance(greenwood) < 1e-6 | distance(curve$std.chaz) < 1e-6)) {
    return(TRUE)
  }
  isTRUE(logse) &&
    !isTRUE(distance(curve$surv * curve$std.chaz) < distance(curve$std.chaz))
}

#' When observation began, which a `survfit` object does not say: at zero,
#' unless the exits start far later than their spacing explains, as on an age
#' scale
#'
#' @param exits Double: one stratum's increasing times.
#' @noRd
guess_entry <- function(exits) {
  spacing <- mean(diff(utils::head(exits, 10L)))
  if (isTRUE(exits[1L] > 30 * spacing)) exits[1L] - spacing else 0
}

#' The Aalen-Johansen fit with the curves of a multi-state `survfit` object
#'
#' It has no record of its subjects, so it serves for smoothing and tests only.
#'
#' @param x A `survfitms` object.
#' @noRd
from_multi_state <- function(x) {
  start <- initial_state(x)
  free <- unclass(x)
  # Rounding can take it below zero.
  free$surv <- pmax(x$pstate[, start], 0)
  free$n.risk <- x$n.risk[, start]
  states <- seq_along(x$states)[-start]
  events <- events_of_states(x, states, free)
  free$n.event <- rowSums(events)
  free$n.censor <- rowSums(as.matrix(x$n.censor))
  free$type <- sub("^m", "", x$type)
  unstored <- c("lower", "upper", "cumhaz", "std.chaz")
  free[c("std.err", unstored)] <- NULL
  fit <- from_survfit(free)
  fit$steps[unstored] <- NULL
  fit$steps$std.err[] <- x$std.err[, start] %||% NA_real_
  class(fit) <- c("saddlesurv_incidence", "saddlesurv_causes", "saddlesurv_fit")
  fit$causes <- x$states[-start]
  fit$by.cause <- apply(events, 2L, function(own) list(n.event = own))
  counted <- lapply(seq_along(states), function(k) {
    core("incidence_from_counts", fit = fit, cause = k)
  })
  gaps <- unlist(lapply(counted, `[[`, "std.err")) - x$std.err[, states]
  fit$robust <- asked_for(x, c("weights", "cluster")) ||
    !has_whole_counts(fit$steps) ||
    fit$type == "right" && any(abs(gaps) > 1e-7, na.rm = TRUE)
  fit$by.cause <- lapply(seq_along(states), function(k) {
    own <- counted[[k]]
    if (fit$robust) {
      # Older versions give no standard error for the cumulative hazard, so it
      # takes the design effect of the incidence.
      error <- x$std.err[, states[k]] %||% NA_real_
      own$inflation <- ifelse(own$std.err > 0, error / own$std.err, 1)
      own$std.err[] <- error
    }
    c(fit$by.cause[[k]], own)
  })
  fit
}

#' The events of each cause that give the object's own incidences
#'
#' Survival 3.5 weights the curves, but not the counts.
#'
#' @param states Integer: the places of the causes among the states.
#' @param free List: the `surv` and `n.risk` of the initial state.
#' @inheritParams from_multi_state
#' @noRd
events_of_states <- function(x, states, free) {
  size <- x$strata %||% length(x$time)
  left <- survival_before(free$surv, size)
  events <- vapply(states, FUN.VALUE = left, function(state) {
    spared <- 1 - x$pstate[, state]
    share <- (survival_before(spared, size) - spared) / left
    ifelse(x$n.event[, state] > 0 & left > 0, share * free$n.risk, 0)
  })
  events <- matrix(events, ncol = length(states))
  counts <- matrix(as.double(x$n.event[, states]), ncol = length(states))
  if (all(abs(events - counts) <= 1e-7 * free$n.risk)) counts else events
}

#' The place of the one state that subjects start in and leave
#'
#' @inheritParams from_multi_state
#' @noRd
initial_state <- function(x) {
  tables <- unclass(x)[c("pstate", "n.risk", "n.event")]
  shape <- c(length(x$time), length(x$states))
  has_shape <- function(table) identical(dim(table), shape)
  start <- if (all(vapply(tables, has_shape, NA))) which(colSums(x$n.risk) > 0)
  is_whole <- length(start) == 1L &&
    shape[2L] > 1L &&
    all(x$n.event[, start] == 0, abs(rowSums(x$pstate) - 1) < 1e-8) &&
    all(matrix(x$p0, ncol = shape[2L])[, start] == 1)
  if (!is_whole || inherits(x, "survfitcoxms")) {
    abort(
      "The `survfit` object has several states, but is not a whole ",
      "competing-risks estimate, in which all start in one state and have at ",
      "most one event. Fit the first events with `surv_incidence()`."
    )
  }
  start
}
