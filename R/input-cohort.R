# The data of an analysis of dependent censoring: a cohort from time zero.

#' Observations, or a fit, whose `steps` are a risk table with no curve
#'
#' If the censorings were marked, `steps$n.informative` is the marked part of
#' `steps$n.censor`.
#'
#' @inheritParams read_observations
#' @noRd
read_cohort <- function(call, frame, caller) {
  fit <- given_fit(call, frame)
  if (!is.null(fit)) {
    return(cohort_of_fit(fit, call))
  }
  obs <- read_observations(call, frame, caller, "right")
  if (!is.null(call[["informative"]])) {
    check_marks_read(obs, call, frame, caller)
  }
  obs$steps <- core("slud_risk_table", observations = obs)
  if (any(obs$informative) && only_events_marked(obs$steps)) {
    warn(
      "`informative` is TRUE only in rows that end in an event, so `rho` has ",
      "no effect. It should mark the censored rows that are dropouts."
    )
  }
  obs
}

only_events_marked <- function(steps) {
  all(steps$n.informative == 0) && any(steps$n.censor > 0)
}

#' @param fit A fit, or a `survfit` object.
#' @inheritParams read_observations
#' @noRd
cohort_of_fit <- function(fit, call) {
  kinds <- c("saddlesurv_km", "saddlesurv_slud", "saddlesurv_copula")
  if (!inherits(fit, kinds) || isTRUE(fit$robust)) {
    abort(
      "`formula` is a kind of fit that cannot be used here. Give a formula, a ",
      "fit from `surv_slud()` or `surv_copula()`, or a `surv_km()` fit that ",
      "does not use the robust variance."
    )
  }
  if (check_fit(fit)$type != "right") {
    refuse_censoring(fit$type, call)
  }
  if (!is.null(call[["informative"]])) {
    abort(
      "`informative` cannot apply to a curve that is already fitted, because ",
      "a fit does not keep its rows. Give a formula and `data` instead."
    )
  }
  kept <- names(fit$steps) %in% cohort_columns
  fit$steps <- as_step_source(fit, "formula")$steps[kept]
  fit
}

cohort_columns <- c(
  "size",
  "entry",
  "time",
  "n.risk",
  "n.event",
  "n.censor",
  "n.informative",
  "event.squares",
  "censor.squares",
  "informative.squares"
)

#' Refuse an `informative` that cost any rows
#'
#' A reason for leaving is usually recorded only for those who left, so dropping
#' the rows that lack one would remove the events.
#'
#' @param obs List: observations.
#' @inheritParams read_observations
#' @noRd
check_marks_read <- function(obs, call, frame, caller) {
  if (is.null(obs$na.action)) {
    return(invisible())
  }
  call$informative <- NULL
  unmarked <- suppressWarnings(read_observations(call, frame, caller, "right"))
  lost <- sum(unmarked$n) - sum(obs$n)
  if (lost > 0) {
    abort(
      "`informative` is missing in ",
      big(lost),
      " otherwise complete row(s), and dropping them could bias the estimate. ",
      "Make it TRUE or FALSE in every row: `reason %in% \"dropout\"` is FALSE ",
      "where `reason` is missing."
    )
  }
}
