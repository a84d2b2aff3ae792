#' One of our fits, or a `survfit` object as one of ours
#'
#' @inheritParams as_step_source
#' @noRd
as_fit <- function(x, name) {
  if (!inherits(x, "survfit")) {
    return(check_fit(x, name))
  }
  if (has_causes(x)) from_multi_state(x) else from_survfit(x)
}

#' A fit whose steps can be made into a measure
#'
#' @param x Any object. One of our fits or a `survfit` object will do.
#' @param name String: the argument that it came in.
#' @noRd
as_step_source <- function(x, name) {
  fit <- as_fit(x, name)
  if (has_causes(fit)) {
    abort(
      "The fit in `",
      name,
      "` has competing risks, but a single kind of event is needed here."
    )
  }
  # An interval that holds some of a Turnbull curve's mass may start below zero.
  lefts <- unlist(lapply(fit[["support"]], `[[`, "left"), use.names = FALSE)
  least <- min(fit$steps$time, lefts[is.finite(lefts)])
  if (least < 0) {
    abort(
      "The curve in `",
      name,
      "` has negative times, down to ",
      format(least),
      ". Measure time from the start of follow-up."
    )
  }
  if (inherits(fit, "saddlesurv_ecdf")) {
    # A reduced-sample estimate can rise, and a measure has no negative mass.
    fit$steps$surv <- stats::ave(fit$steps$surv, step_strata(fit), FUN = cummin)
  }
  fit$formula <- fit_formula(fit)
  fit$subjects <- known_subjects(fit)
  # Rows with nobody at risk come from weights of zero, and are no observations.
  empty <- which(fit$steps$n.risk == 0)
  empty <- setdiff(empty, last_rows(fit) - fit$steps$size + 1L)
  if (length(empty) > 0L) {
    if (!is.null(fit[["subjects"]])) {
      kept <- split(!seq_along(fit$steps$time) %in% empty, step_strata(fit))
      fit$subjects <- Map(on_kept_rows, fit$subjects, kept)
    }
    fit$steps$size <- tabulate(step_strata(fit)[-empty])
    fit$steps <- take_steps(fit$steps, -empty, TRUE)
  }
  fit$steps$entry <- pmax(start_times(fit), 0)
  fit
}

#' One stratum's subjects, once some rows of its steps are dropped
#'
#' @param subjects List: an element of `known_subjects()`.
#' @param kept Logical: for each row. Nobody has any weight on the others.
#' @noRd
on_kept_rows <- function(subjects, kept) {
  passed <- c(0L, cumsum(kept))
  subjects$end <- passed[subjects$end + 1L]
  subjects$first <- pmin(passed[subjects$first + 1L], subjects$end - 1L)
  subjects
}

#' The fit that a function was given in place of a formula, if it was
#'
#' @param call The function's matched call.
#' @param frame Environment: its frame.
#' @noRd
given_fit <- function(call, frame) {
  written <- call[["formula"]]
  if (is.null(written) || is_call_to(written, c("~", "Surv"))) {
    return(NULL)
  }
  fit <- first_argument(frame)
  if (!inherits(fit, c("saddlesurv_fit", "survfit"))) {
    return(NULL)
  }
  of_rows <- c("data", "weights", "subset", "na.action", "id", "cluster")
  stray <- intersect(names(call), c(of_rows, "robust", "adjust", "target"))
  if (length(stray) > 0L) {
    abort(
      "`",
      stray[1L],
      "` cannot apply to a curve that is already fitted. Give ",
      "it to the first fit, or give a formula here."
    )
  }
  fit
}

#' The confidence level that the caller asked for, or else that of a given fit
#'
#' @param source List: a fit, or observations.
#' @param call The function's matched call.
#' @param conf.int Number: its argument.
#' @noRd
level_of <- function(source, call, conf.int) {
  if (is.null(call$conf.int)) source$conf.int %||% conf.int else conf.int
}
