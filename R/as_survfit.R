#' Convert a fit to a survfit object
#'
#' Converts a fit for functions that need a real `survfit` object, such as
#' `survminer::ggsurvplot()`. A smooth curve becomes a step curve with many
#' small steps, at the observed times and on a fine grid. Its numbers of events
#' and at risk remain those of the data.
#'
#' The survival package computes the standard error of a restricted mean from
#' those numbers, as if the curve were a Kaplan-Meier estimate. For the standard
#' error that belongs to the fit, use [surv_rmst()].
#'
#' A competing-risks fit becomes a multi-state `survfit` object, in the layout
#' of the installed version of survival. Its first state, `"(s0)"`, is freedom
#' from any event. It has no standard errors for the mean time lost to each
#' cause, which [surv_rmst()] gives.
#'
#' @param fit A fit from any of the package's fitters but [surv_hazard()].
#' @param ... Must be empty.
#' @return A [survival::survfit.object].
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ x, data = survival::aml)
#' summary(as_survfit(fit), times = c(12, 24))
as_survfit <- function(fit, ...) {
  check_no_dots(...)
  fit <- check_fit(if (!missing(fit)) fit)
  if (inherits(fit, "saddlesurv_causes")) {
    return(finish_survfit(multi_state_curves(fit), fit, "survfitms"))
  }
  check_type(fit, "survival")
  steps <- if (inherits(fit, "saddlesurv_curve")) fine_steps(fit) else fit$steps
  # survfit holds the standard error of log S.
  relative <- steps$std.err / steps$surv
  relative[steps$surv == 0] <- ifelse(
    steps$std.err[steps$surv == 0] %in% 0,
    0,
    Inf
  )
  conf.type <- fit$conf.type %||% "log-log"
  curve <- c(
    list(n = fit$n),
    steps[c("time", "n.risk", "n.event", "n.censor", "surv")],
    list(std.err = relative),
    steps[c("cumhaz", "std.chaz")],
    survfit_strata(fit, steps$size),
    list(
      type = if (fit$type == "counting") "counting" else "right",
      logse = TRUE,
      conf.int = fit$conf.int,
      conf.type = if (conf.type %in% conf_types) conf.type else "plain"
    ),
    if (conf.type != "none") steps[c("lower", "upper")]
  )
  finish_survfit(curve, fit)
}

#' A list with the element `strata` of a `survfit` object, if it has one
#'
#' @param fit A fit.
#' @param size Integer: each stratum's rows.
#' @noRd
survfit_strata <- function(fit, size) {
  if (!is.null(fit$groups) || length(fit$strata) > 1L) {
    list(strata = stats::setNames(size, fit$strata))
  }
}

#' Add what every `survfit` object says of its origin
#'
#' @param curve List: its other elements.
#' @param fit The fit that it is made from.
#' @param class Character: its classes before `"survfit"`.
#' @noRd
finish_survfit <- function(curve, fit, class = NULL) {
  curve$n.id <- fit[["n.id"]]
  # survival 3.5 reads the first, and current versions the second.
  curve$start.time <- fit$start.time
  curve$t0 <- time_origin(fit)
  curve$na.action <- if (length(fit$na.action) > 0L) fit$na.action
  curve$call <- fit$call
  # survminer reads the groups from the formula in the call.
  curve$call$formula <- fit_formula(fit)
  structure(curve, class = c(class, "survfit"))
}

#' A smooth fit's curve, in the layout of steps
#'
#' @param fit A smooth or parametric fit.
#' @noRd
fine_steps <- function(fit) {
  strata <- lapply(seq_along(fit$strata), function(k) {
    one <- fit[k]
    counts <- fine_counts(one)
    survival <- estimate_at(one, counts$time, "survival")
    cumhaz <- estimate_at(one, counts$time, "cumhaz")
    curve <- list(
      surv = survival$estimate,
      std.err = survival$std.error,
      lower = survival$conf.low,
      upper = survival$conf.high,
      cumhaz = cumhaz$estimate,
      std.chaz = cumhaz$std.error
    )
    c(counts, curve)
  })
  do.call(Map, c(list(c), strata))
}

#' The counts of the data, at the observed times and on a fine grid
#'
#' @param fit A fit with one stratum.
#' @noRd
fine_counts <- function(fit) {
  steps <- fit$steps
  grid <- seq(steps$entry, last_times(fit), length.out = grid_points)
  times <- sort(unique(c(steps$time, grid[-c(1L, grid_points)])))
  list(
    size = length(times),
    time = times,
    n.risk = steps$n.risk[
      findInterval(times, steps$time, left.open = TRUE) + 1L
    ],
    n.event = counts_at(times, steps$time, steps$n.event),
    n.censor = counts_at(times, steps$time, steps$n.censor)
  )
}

#' @param times Double: increasing times that include all those `observed`.
#' @param observed,counts Double: the observed times, and a count at each.
#' @noRd
counts_at <- function(times, observed, counts) {
  replace(numeric(length(times)), match(observed, times), counts)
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
