# Fits a smooth curve to steps, and says what there is to say of it.

#' @param source List: a step fit, or observations with their `steps`.
#' @param call The matched call of `surv_smooth()`.
#' @param options List: its checked options, whether it is `refitted`, the
#'   result of `read_recording()`, and the `subjects` that a rate table needs.
#' @noRd
smooth_fit <- function(source, call, options) {
  if (options$refitted) {
    source$basis <- steps_name(source)
    source$intervals <- if (!is.null(source[["support"]])) source$parts
  }
  fit <- new_fit(
    c("saddlesurv_smooth", "saddlesurv_curve"),
    call,
    source,
    source$steps,
    options$conf.int,
    method = options$method,
    scale = options$scale,
    basis = source$basis,
    refitted = options$refitted,
    robust = isTRUE(source[["robust"]]),
    start.time = source[["start.time"]],
    rounded.by = options$rounded.by,
    recording = options$recording,
    tail = options$tail,
    subjects = source[["subjects"]],
    cause = source[["cause"]],
    parts = if (options$method == "adaptive") {
      core(
        "adaptive_fit",
        steps = source$steps,
        rounded.by = options$rounded.by,
        recording = options$recording,
        intervals = source[["intervals"]],
        subjects = source[["subjects"]],
        cause = source[["cause"]]
      )
    }
  )
  fit <- with_background(fit, options$background, options$subjects %||% source)
  with_waning(fit, options$waning, options$reference)
}

#' Make a source's `subjects` ready for the spline, and drop them otherwise
#'
#' @param method String.
#' @inheritParams smooth_fit
#' @noRd
with_scores <- function(source, method) {
  source$steps$efficiency <- NULL
  if (method != "adaptive" || is.null(source[["subjects"]])) {
    source$subjects <- NULL
    return(source)
  }
  # Formats 3 and 4 do not number their groups.
  numbers <- seq_along(source$subjects) - 1L
  source$subjects <- Map(replace, source$subjects, "group", numbers)
  source$steps$efficiency <- core(
    "adaptive_efficiency",
    steps = source$steps,
    subjects = source$subjects,
    cause = source[["cause"]]
  )
  source
}

#' Add to the observations their `steps`, and what else the smoother needs
#'
#' @param obs List: observations.
#' @param conf.int Number: the confidence level.
#' @param robust The user's `robust`, of any type.
#' @param method String.
#' @noRd
steps_to_smooth <- function(obs, conf.int, robust, method) {
  if (obs$type == "interval" && !is.null(obs[["adjust"]])) {
    abort("`adjust` does not take interval- or left-censored data. Drop it.")
  }
  obs <- with_variance(obs, robust)
  if (obs$type != "interval") {
    obs$basis <- "Kaplan-Meier"
    fitted <- standard_km(obs, conf.int, "relative", method == "adaptive")
    obs$steps <- fitted$steps
    obs$subjects <- fitted$parts
    warn_of_thin_start(obs$steps, obs)
    return(obs)
  }
  if (anyDuplicated(obs[["independent"]]) > 0L) {
    abort(
      "With interval-censored data, each `id` can have only one row. Keep one ",
      "row for each subject."
    )
  }
  obs$basis <- "Turnbull"
  obs$intervals <- interval_parts(obs)
  # The spline takes its standard errors from the likelihood of the intervals.
  boot <- if (method == "adaptive") 0 else 100
  obs$steps <- turnbull(obs$intervals, conf.int, boot, seed = 1)$steps
  obs
}

#' Warn if a fit knows too little of its subjects for its limits
#'
#' @param fit A smooth fit.
#' @noRd
warn_of_limits <- function(fit) {
  warn_of_few_clusters(fit)
  if (!is.null(hazards_of(fit)[[1L]][["waning"]])) {
    warn_of_unknown_dependence(
      fit,
      "The limits under `waning` take the groups as independent."
    )
  }
}

#' The last defence: warn if a curve misses its steps by more than chance
#'
#' @param fit A single-event smooth fit.
#' @param cause String or `NULL`: the competing risk that it is of.
#' @noRd
warn_of_departure <- function(fit, cause = NULL) {
  gaps <- core("smooth_departure", fit = fit)
  # The level holds for all groups together.
  strays <- which(gaps$p.value < 0.01 / length(gaps$p.value))
  if (length(strays) == 0L) {
    return(invisible())
  }
  worst <- strays[which.max(gaps$miss[strays])]
  empty <- core("step_unobserved", steps = fit$steps)
  before <- which(empty$stratum == worst & empty$from <= gaps$time[worst])
  widest <- before[which.max(empty$to[before] - empty$from[before])]
  warn(
    if (!is.null(cause)) paste0("For cause ", listing(cause), ": "),
    "The smooth curve",
    if (length(fit$strata) > 1L) {
      paste(" of group", listing(fit$strata[strays]))
    },
    " departs from its ",
    fit$basis,
    " curve by more than chance: by ",
    signif(gaps$miss[worst], 2),
    " at time ",
    signif(gaps$time[worst], 4),
    ". ",
    if (fit$method != "adaptive") {
      paste(
        "Its confidence limits do not allow for that bias. Use the default,",
        "`method = \"adaptive\"`."
      )
    } else if (length(widest) > 0L) {
      paste0(
        "Nobody was observed from ",
        signif(empty$from[widest], 4),
        " to ",
        signif(empty$to[widest], 4),
        ", where the steps assume that nobody failed and the smooth curve ",
        "bridges the hazard. Later survival rests on that assumption: to ",
        "avoid it, condition on the later time with `given`."
      )
    } else {
      paste(
        "Its confidence limits do not allow for that bias. Compare the two",
        "with `plot()`, and give a finer `resolution` or report the step curve",
        "there."
      )
    }
  )
}

#' @param steps List: the step curves of each cause, or of the one event.
#' @param source List: the fit or the observations that they are of.
#' @noRd
warn_of_few_events <- function(steps, source) {
  count <- function(own) core("step_event_times", steps = own)
  counts <- unlist(lapply(steps, count))
  if (all(counts > 1L) || !is.na(continuous_variable(source$groups))) {
    return(invisible())
  }
  curves <- encodeString(source$strata, quote = "\"")
  words <- c("Group", "survival is 1", "small groups", "surv_km")
  if (has_causes(source)) {
    within <- if (!identical(source$strata, "all")) paste(" in group", curves)
    causes <- encodeString(source$causes, quote = "\"")
    curves <- paste0(rep(causes, each = length(curves)), within)
    rare <- "rare causes or small groups"
    words <- c("Cause", "incidence is 0", rare, "surv_incidence")
  }
  say <- function(count, ...) {
    if (any(counts == count)) {
      paste(words[1L], listing(curves[counts == count], quote = FALSE), ...)
    }
  }
  warn(
    say(0L, "has no events, so its", words[2L], "within the data. "),
    say(1L, "has one distinct event time, so its shape is a guess. "),
    sprintf("Merge %s, or report `%s()` for them.", words[3L], words[4L])
  )
}

#' @param fit A smooth fit.
#' @noRd
smoother_name <- function(fit) {
  if (fit$method == "adaptive") "penalised spline" else fit$method
}

#' What a smooth fit assumed of the recorded times, and of the time after them
#'
#' @inheritParams tail_lines
#' @return Character: a sentence for each assumption that is not the usual.
#' @noRd
smoothing_lines <- function(fit, cause = NULL) {
  c(recording_lines(fit), tail_lines(fit, cause))
}
