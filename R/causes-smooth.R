#' `surv_smooth()` of a competing-risks fit
#'
#' @param source A fit from `surv_incidence()`, or its smooth version.
#' @param cause The user's `cause`, of any type.
#' @inheritParams smooth_fit
#' @noRd
smooth_causes <- function(source, call, options, cause) {
  if (is.null(options$background) != is.null(cause)) {
    abort(
      "With competing risks, `background` and `cause` go together: `cause` ",
      "names the one that has it, of ",
      listing(source$causes),
      "."
    )
  }
  floored <- if (!is.null(cause)) match_cause(cause, source)
  source$formula <- fit_formula(source)
  source$conf.int <- options$conf.int
  specific <- lapply(seq_along(source$causes), function(k) {
    own <- as_step_source(single_event_fit(k, source), "formula")
    with_scores(own, options$method)
  })
  warn_of_few_events(lapply(specific, `[[`, "steps"), source)
  hazards <- lapply(seq_along(specific), function(k) {
    options$background <- if (k %in% floored) options$background
    smooth_fit(specific[[k]], call, options)
  })
  Map(warn_of_departure, hazards, source$causes)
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
    method = options$method,
    refitted = TRUE,
    hazards = hazards
  )
  fit$steps$entry <- hazards[[1L]]$steps$entry
  warn_of_limits(fit)
  if (isTRUE(source$robust) && is.null(source[["subjects"]])) {
    warn_of_linked_causes(fit, source)
  }
  fit
}

#' Warn if taking the causes as independent loses much of the variance
#'
#' @param fit A smooth competing-risks fit.
#' @param source The step fit behind it, which has a robust variance but
#'   does not know its subjects.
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
