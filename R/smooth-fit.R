#' Add to the observations their `steps`, and what else the smoother needs
#'
#' @param found List: observations.
#' @param conf.int Number: the confidence level.
#' @param robust The user's `robust`, of any type.
#' @param method String.
#' @noRd
steps_to_smooth <- function(found, conf.int, robust, method) {
  found <- with_variance(found, robust)
  if (found$type != "interval") {
    found$basis <- "Kaplan-Meier"
    found$steps <- standard_steps(found, conf.int, "relative", found$robust)
    warn_of_thin_start(found$steps, found)
    return(found)
  }
  if (anyDuplicated(found[["id"]]) > 0L) {
    abort(
      "With interval-censored data, each `id` can have only one row. Keep one ",
      "row for each subject."
    )
  }
  found$basis <- "Turnbull"
  found$intervals <- interval_parts(found)
  # The spline takes its standard errors from the likelihood of the intervals.
  boot <- if (method == "adaptive") 0 else 100
  found$steps <- turnbull(found$intervals, conf.int, boot, seed = 1)$steps
  found
}

#' The last defence: warn if a curve misses its steps by more than chance
#'
#' @param fit A smooth fit.
#' @noRd
warn_of_departure <- function(fit) {
  found <- core("smooth_departure", fit = fit, correction = FALSE)
  # The level holds for all groups together.
  strays <- which(found$p.value < 0.01 / length(found$p.value))
  if (length(strays) == 0L) {
    return(invisible())
  }
  worst <- strays[which.max(found$gap[strays])]
  warn(
    "The smooth curve",
    if (length(fit$strata) > 1L) {
      paste(" of group", listing(fit$strata[strays]))
    },
    " departs from its ",
    fit$basis,
    " curve by more than chance: by ",
    signif(found$gap[worst], 2),
    " at time ",
    signif(found$gap.time[worst], 4),
    ". Its confidence limits do not allow for that bias. ",
    if (fit$method == "adaptive") {
      "Compare the two with `plot()`, and report the step curve there."
    } else {
      "Use the default, `method = \"adaptive\"`."
    }
  )
}

any_censoring <- c("right", "counting", "interval")

#' The step curve that suits the censoring
#'
#' @param found List: observations.
#' @param conf.int Number: the confidence level.
#' @param boot Number: replicates, if a bootstrap is needed.
#' @noRd
nonparametric_steps <- function(found, conf.int, boot = 100) {
  if (found$type == "interval") {
    turnbull(interval_parts(found), conf.int, boot, seed = 1)$steps
  } else {
    standard_steps(found, conf.int, "relative")
  }
}

#' @param steps List: step curves.
#' @param strata Character: their labels.
#' @noRd
warn_of_few_events <- function(steps, strata) {
  counts <- core("step_event_times", steps = steps)
  if (all(counts > 1L)) {
    return(invisible())
  }
  say <- function(count, text) {
    if (any(counts == count)) sprintf(text, listing(strata[counts == count]))
  }
  warn(paste(
    collapse = " ",
    c(
      say(0L, "Group %s has no events, so its survival is 1 throughout."),
      say(1L, "Group %s has one distinct event time, so its shape is a guess."),
      "Merge small groups, or report `surv_km()` for them."
    )
  ))
}
