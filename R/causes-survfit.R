# Competing-risks fits to and from the multi-state objects of `survfit()`.

#' The Aalen-Johansen fit with the counts of a multi-state `survfit` object
#'
#' It has no record of its subjects, so it serves for smoothing only.
#'
#' @param x A `survfitms` object.
#' @noRd
from_multi_state <- function(x) {
  start <- initial_state(x)
  free <- unclass(x)
  # Rounding can take it below zero.
  free$surv <- pmax(x$pstate[, start], 0)
  free$n.risk <- x$n.risk[, start]
  free$n.event <- rowSums(x$n.event)
  free$n.censor <- rowSums(as.matrix(x$n.censor))
  free$type <- sub("^m", "", x$type)
  unstored <- c("lower", "upper", "cumhaz", "std.chaz")
  free[c("std.err", unstored)] <- NULL
  fit <- from_survfit(free)
  fit$steps[unstored] <- NULL
  fit$steps$std.err[] <- x$std.err[, start] %||% NA_real_
  class(fit) <- c("saddlesurv_incidence", "saddlesurv_causes", "saddlesurv_fit")
  fit$causes <- x$states[-start]
  fit$robust <- any(c("weights", "cluster") %in% names(x$call)) ||
    grepl("\\bcluster\\(", deparse1(x$call$formula))
  states <- seq_along(x$states)[-start]
  fit$by.cause <- lapply(states, function(state) {
    list(n.event = as.double(x$n.event[, state]))
  })
  fit$by.cause <- lapply(seq_along(states), function(k) {
    own <- core("incidence_from_counts", fit = fit, cause = k)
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

#' The elements of a multi-state `survfit` object
#'
#' @param fit A competing-risks fit.
#' @noRd
multi_state_curves <- function(fit) {
  curves <- if (is_smooth_causes(fit)) {
    strata <- lapply(seq_along(fit$strata), function(k) fine_states(fit[k]))
    do.call(Map, c(list(rbind), strata))
  } else {
    step_states(fit)
  }
  states <- c("(s0)", fit$causes)
  nobody <- 0 * curves$events
  # Versions of survival differ in the shape of `n.censor` and in some names.
  like <- survival::survfit(Surv(1:2, factor(0:1)) ~ 1)
  moves <- paste0(sub("2$", "", colnames(like$cumhaz)), seq_along(states)[-1L])
  by_state <- function(...) `colnames<-`(cbind(...), states)
  by_move <- function(columns) `colnames<-`(columns, moves)
  start <- by_state(1, matrix(0, length(fit$strata), length(fit$causes)))
  rownames(start) <- fit$strata
  strata <- survfit_strata(fit, c(curves$size))
  conf.type <- if (is_smooth_causes(fit)) "log-log" else fit$conf.type
  c(
    list(
      n = fit$n,
      time = c(curves$time),
      n.risk = by_state(curves$n.risk, nobody),
      n.event = by_state(0, curves$events),
      n.censor = if (is.matrix(like$n.censor)) {
        by_state(curves$n.censor, nobody)
      } else {
        c(curves$n.censor)
      },
      pstate = by_state(curves$estimate),
      n.transition = by_move(curves$events),
      cumhaz = by_move(curves$cumhaz),
      std.chaz = by_move(curves$std.chaz),
      p0 = if (is.null(strata)) start[1L, ] else start,
      std.err = unname(curves$std.error),
      logse = FALSE,
      transitions = transition_counts(curves, states),
      conf.int = fit$conf.int,
      conf.type = conf.type,
      states = states,
      type = paste0("m", fit$type)
    ),
    strata,
    if (conf.type != "none") {
      lapply(list(lower = curves$conf.low, upper = curves$conf.high), by_state)
    }
  )
}

#' @param curves List, from `step_states()` or `fine_states()`.
#' @param states Character: their labels.
#' @noRd
transition_counts <- function(curves, states) {
  labels <- list(from = states, to = c(states[-1L], "(censored)"))
  counts <- matrix(0, length(states), length(states), dimnames = labels)
  counts[1L, ] <- c(colSums(curves$events), sum(curves$n.censor))
  as.table(counts)
}

#' The counts of a fit, with matrices that have a column for each state or cause
#'
#' @param fit An Aalen-Johansen fit.
#' @noRd
step_states <- function(fit) {
  steps <- fit$steps
  cumhazes <- lapply(seq_along(fit$causes), cause_cumhaz, fit)
  columns <- function(name, causes = fit$by.cause) {
    do.call(cbind, lapply(causes, .subset2, name))
  }
  estimate <- cbind(steps$surv, columns("cdf"))
  error <- cbind(steps$std.err, columns("std.err"))
  limits <- lapply(probability_limits(estimate, error, fit), array, dim(error))
  c(
    steps[c("size", "time", "n.risk", "n.censor")],
    list(
      events = columns("n.event"),
      cumhaz = columns("cumhaz", cumhazes),
      std.chaz = columns("std.chaz", cumhazes),
      estimate = estimate,
      std.error = error,
      conf.low = limits$lower,
      conf.high = limits$upper
    )
  )
}

#' As `step_states()`, on a fine grid, and with every element a matrix
#'
#' @param fit A smooth competing-risks fit with one stratum.
#' @noRd
fine_states <- function(fit) {
  counts <- fine_counts(fit)
  times <- counts$time
  at <- function(type) {
    table <- cause_predictions(fit, times, type)
    lapply(table[estimate_columns], matrix, nrow = length(times))
  }
  events <- lapply(fit$by.cause, function(own) {
    counts_at(times, fit$steps$time, own$n.event)
  })
  cumhaz <- at("cumhaz")
  c(
    lapply(counts, as.matrix),
    list(
      events = do.call(cbind, events),
      cumhaz = cumhaz$estimate,
      std.chaz = cumhaz$std.error
    ),
    Map(cbind, at("survival"), at("cdf"))
  )
}
