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
  check_type(fit, "survival")
  table <- observed_life_table(fit, "survival", fine = TRUE)
  conf.type <- if (estimator_of(fit)$smooth) "log-log" else fit$conf.type
  curve <- if (has_causes(fit)) {
    multi_state_curves(fit, table)
  } else {
    single_event_curves(fit, table)
  }
  curve <- c(list(n = fit$n), curve)
  if (!is.null(fit$groups) || length(fit$strata) > 1L) {
    curve$strata <- stats::setNames(tabulate(table$strata), fit$strata)
  }
  curve$conf.int <- fit$conf.int
  curve$conf.type <- if (conf.type %in% conf_types) conf.type else "plain"
  if (conf.type == "none") {
    curve[c("lower", "upper")] <- NULL
  }
  curve$n.id <- fit[["n.id"]]
  # survival 3.5 reads `start.time`, and current versions `t0`.
  curve$start.time <- fit$start.time
  curve$na.action <- if (length(fit$na.action) > 0L) fit$na.action
  curve$overlap <- if (dependence_of(fit) != "independent") TRUE
  curve$call <- fit$call
  # survminer reads the groups from the formula in the call.
  curve$call$formula <- fit_formula(fit)
  structure(curve, class = c(if (has_causes(fit)) "survfitms", "survfit"))
}

#' The elements of a `survfit` object that depend on its kind
#'
#' @param fit A fit.
#' @param table Data frame: the life table of its survival.
#' @noRd
single_event_curves <- function(fit, table) {
  curve <- as.list(table)[-1L]
  # survfit holds the standard error of log S.
  is_known <- table$surv == 0 & table$std.err %in% 0
  relative <- replace(table$std.err / table$surv, table$surv == 0, Inf)
  curve$std.err <- replace(relative, is_known, 0)
  type <- if (fit$type == "counting") "counting" else "right"
  c(curve, list(type = type, logse = TRUE, t0 = time_origin(fit)))
}

#' @inheritParams single_event_curves
#' @noRd
multi_state_curves <- function(fit, table) {
  causes <- observed_life_table(fit, "cdf", fine = TRUE)
  causes <- lapply(take(causes, order(causes$cause)), matrix, nrow(table))
  states <- c("(s0)", fit$causes)
  nobody <- 0 * causes$n.event
  # Versions of survival differ in the shape of `n.censor` and in some names.
  like <- survival::survfit(Surv(1:2, factor(0:1)) ~ 1)
  moves <- paste0(sub("2$", "", colnames(like$cumhaz)), seq_along(states)[-1L])
  by_state <- function(...) `colnames<-`(cbind(...), states)
  by_move <- function(columns) `colnames<-`(columns, moves)
  start <- by_state(1, matrix(0, length(fit$strata), length(fit$causes)))
  rownames(start) <- fit$strata
  labels <- list(from = states, to = c(fit$causes, "(censored)"))
  transitions <- matrix(0, length(states), length(states), dimnames = labels)
  transitions[1L, ] <- c(colSums(causes$n.event), sum(table$n.censor))
  list(
    time = table$time,
    n.risk = by_state(table$n.risk, nobody),
    n.event = by_state(0, causes$n.event),
    n.censor = if (is.matrix(like$n.censor)) {
      by_state(table$n.censor, nobody)
    } else {
      table$n.censor
    },
    pstate = by_state(table$surv, causes$incidence),
    n.transition = by_move(causes$n.event),
    cumhaz = by_move(causes$cumhaz),
    std.chaz = by_move(causes$std.chaz),
    p0 = if (is.null(fit$groups) && nrow(start) == 1L) start[1L, ] else start,
    std.err = cbind(table$std.err, causes$std.err),
    lower = by_state(table$lower, causes$lower),
    upper = by_state(table$upper, causes$upper),
    logse = FALSE,
    transitions = as.table(transitions),
    states = states,
    type = paste0("m", fit$type),
    t0 = fit$start.time %||% min(start_times(fit))
  )
}
