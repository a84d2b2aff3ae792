#' Is this a fit with competing risks, ours or survival's?
#'
#' @param x Any object.
#' @noRd
has_causes <- function(x) inherits(x, c("saddlesurv_causes", "survfitms"))

#' `surv_smooth()` of a competing-risks fit
#'
#' @param given A fit from `surv_incidence()`, its smooth version, or a
#'   competing-risks `survfit` object.
#' @param call The matched call of `surv_smooth()`.
#' @param ... Its options, which apply to each cause.
#' @param conf.int Number: its `conf.int`, used only if the call gives one.
#' @noRd
smooth_causes <- function(given, call, ..., conf.int = 0.95) {
  if (!is.null(call$background)) {
    abort(
      "`background` cannot apply to competing risks, where the other causes ",
      "have hazards of their own. Drop it."
    )
  }
  source <- if (inherits(given, "survfit")) {
    from_multi_state(given)
  } else {
    check_fit(given, "formula")
  }
  source$formula <- fit_formula(source)
  source$conf.int <- level_of(source, call, conf.int)
  specific <- lapply(seq_along(source$causes), cause_specific_fit, source)
  warn_of_rare_causes(specific, source)
  hazards <- list()
  for (k in seq_along(specific)) {
    steps <- specific[[k]]
    hazards[[k]] <- about_cause(surv_smooth(steps, ...), source$causes[k])
  }
  fit <- new_fit(
    c("saddlesurv_smooth_incidence", "saddlesurv_causes"),
    call,
    source,
    source$steps,
    source$conf.int,
    conf.type = source$conf.type,
    robust = source$robust,
    start.time = source$start.time,
    causes = source$causes,
    censored = source$censored,
    by.cause = source$by.cause,
    parts = source$parts,
    method = hazards[[1L]]$method,
    refitted = TRUE,
    hazards = hazards
  )
  fit$steps$entry <- hazards[[1L]]$steps$entry
  if (isTRUE(source$robust)) {
    warn_of_linked_causes(fit, source)
  }
  fit
}

#' Warn if taking the causes as independent loses much of the variance
#'
#' @param fit A smooth competing-risks fit.
#' @param source The step fit behind it, which has a robust variance.
#' @noRd
warn_of_linked_causes <- function(fit, source) {
  falls <- source$steps$time[source$steps$n.event > 0]
  if (length(falls) == 0L || !identical(fit$method, "adaptive")) {
    return(invisible())
  }
  times <- stats::quantile(falls, c(0.25, 0.5, 0.75), names = FALSE)
  ratios <- unlist(lapply(c("cdf", "survival"), function(type) {
    ours <- predict(fit, times, type)$std.error
    steps <- predict(source, times, type)
    # A proportion of next to nothing has too rough a standard error.
    steps$std.error[pmin(steps$estimate, 1 - steps$estimate) < 0.05] <- NA
    colMeans(matrix(ours / steps$std.error, length(times)))
  }))
  if (any(ratios < 0.8, na.rm = TRUE)) {
    warn(
      "The smooth fit takes the causes as independent, but the clusters or ",
      "weights link them. Its standard errors are as little as ",
      round(100 * min(ratios, na.rm = TRUE)),
      "% of the step estimate's. Report the limits of `surv_incidence()`."
    )
  }
}

#' The step fit of one cause, with the other causes as censoring
#'
#' @inheritParams incidence_steps
#' @noRd
cause_specific_fit <- function(cause, fit) {
  steps <- fit$steps
  robust <- if (fit$robust) cause_cumhaz(cause, fit)$std.chaz
  own <- core("incidence_specific", fit = fit, cause = cause, robust = robust)
  own$n.event <- fit$by.cause[[cause]]$n.event
  own$n.censor <- steps$n.censor + pmax(steps$n.event - own$n.event, 0)
  if (!is.null(steps$event.squares)) {
    others <- pmax(steps$event.squares - own$event.squares, 0)
    own$censor.squares <- steps$censor.squares + others
  }
  single_event_fit(fit, own)
}

#' @param specific List: the step fit of each cause.
#' @param fit The competing-risks fit that they came from.
#' @noRd
warn_of_rare_causes <- function(specific, fit) {
  counts <- unlist(lapply(specific, function(one) {
    core("step_event_times", steps = one$steps)
  }))
  if (all(counts > 1L)) {
    return(invisible())
  }
  cells <- rep(encodeString(fit$causes, quote = "\""), each = length(fit$n))
  if (!identical(fit$strata, "all")) {
    cells <- paste(cells, "in group", encodeString(fit$strata, quote = "\""))
  }
  say <- function(count, text) {
    if (any(counts == count)) {
      sprintf(text, listing(cells[counts == count], quote = FALSE))
    }
  }
  warn(
    say(0L, "Cause %s has no events, so its incidence is 0 throughout. "),
    say(1L, "Cause %s has one distinct event time, so its shape is a guess. "),
    "Merge rare causes or small groups, or report `surv_incidence()` for them."
  )
}

#' Name the cause in the warnings of a single-event fit
#'
#' Those about too few events are dropped: `warn_of_rare_causes()` gave them.
#'
#' @param code Any expression.
#' @param cause String: the label.
#' @noRd
about_cause <- function(code, cause) {
  withCallingHandlers(code, saddlesurv_warning = function(warning) {
    text <- conditionMessage(warning)
    if (!grepl("has no events|one distinct event time", text)) {
      warn("For cause ", listing(cause), ": ", text)
    }
    invokeRestart("muffleWarning")
  })
}
