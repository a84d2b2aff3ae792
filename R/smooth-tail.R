# What a smooth fit assumes past its data: a tail, a background and waning.

#' Check a fitter's `background`, and the arguments that go with a rate table
#'
#' @param frame Environment: the fitter's frame.
#' @param call Its matched call.
#' @return `NULL`, or a list: the `value`; and for a rate table its `terms` and
#'   `time.unit`.
#' @noRd
read_background <- function(frame, call) {
  if (!any(c("background", "rmap", "time.unit") %in% names(call))) {
    return(NULL)
  }
  advice <- paste(
    "is not looked up in `data`. For each subject's own rates, give it a",
    "`ratetable` such as `survival::survexp.us`, and name the columns in `rmap`"
  )
  value <- explaining(frame$background, paste("`background`", advice))
  if (inherits(value, "ratetable")) {
    terms <- population_terms(value, frame)
    return(list(value = value, terms = terms, time.unit = frame$time.unit))
  }
  if (is.numeric(value) && length(value) > 1L) {
    abort("`background` serves a whole group, and ", advice, ".")
  }
  stray <- names(Filter(length, as.list(call)[c("rmap", "time.unit")]))
  if (length(stray) > 0L) {
    abort(
      sprintf("`%s` applies only if `background` is a ", stray[1L]),
      "`ratetable`, such as `survival::survexp.us`."
    )
  }
  if (!is.null(value)) list(value = value)
}

#' Check what is to be assumed past the data
#'
#' @param tail,background,waning The user's arguments, of any type.
#' @param method String.
#' @noRd
check_tail <- function(tail, background, waning, method) {
  tail <- check_choice(tail, "tail", c("auto", "level", "cure"))
  is_asked <- tail != "auto" || !is.null(background) || !is.null(waning)
  if (method != "adaptive" && is_asked) {
    abort(
      "The saddlepoint method has the published tail, and takes no `tail`, ",
      "`background` or `waning`. Use `method = \"adaptive\"`."
    )
  }
  tail
}

#' A single-event fit, with one `background` or each stratum's `backgrounds`
#'
#' @param fit A fit.
#' @param background List from `read_background()`, or `NULL`.
#' @param obs List: the observations, which a rate table needs.
#' @noRd
with_background <- function(fit, background, obs) {
  if (!is.null(background$terms)) {
    days <- days_in_unit(background$time.unit, fit$unit)
    fit$backgrounds <- population_hazards(background$value, obs, fit, days)
  } else if (!is.null(background)) {
    fit$background <- tabulate_background(background$value, fit)
    warn_of_background(fit, is.function(background$value))
  }
  fit
}

has_background <- function(fit) {
  !is.null(fit[["background"]] %||% fit[["backgrounds"]])
}

#' A single-event fit whose other groups wane towards the `reference`
#'
#' It keeps that group as its `leader`, so that `fit[i]` may leave it out.
#'
#' @param fit A fit.
#' @param waning The user's `waning`, of any type.
#' @param reference Number or `NULL`: that group's place, if it is not first.
#' @noRd
with_waning <- function(fit, waning, reference) {
  if (is.null(waning)) {
    return(fit)
  }
  if (length(fit$strata) < 2L) {
    abort("`waning` needs two or more groups.")
  }
  waning <- check_times(
    waning,
    "waning",
    fit$unit,
    "two finite times, at which it starts and ends",
    function(x) is.finite(x) & x[1L] <= x[2L],
    size = 2L
  )
  last <- last_times(fit)
  if (waning[1L] < max(last) * (1 - rounding_error)) {
    abort(
      "`waning` starts at ",
      format(waning[1L]),
      ", but group ",
      listing(fit$strata[which.max(last)]),
      " is followed to ",
      format(max(last)),
      ", and until then the data show the effect. Start it no earlier."
    )
  }
  reference <- reference %||% 1L
  fit$leader <- fit[reference]
  fit$waning <- waning
  fit$leads <- as.integer(seq_along(fit$strata) == reference)
  fit
}

#' The place of the group towards which the others wane, or `NULL`
#'
#' @param reference,waning The user's arguments, of any type.
#' @param source List: observations, or a fit.
#' @noRd
waning_reference <- function(reference, waning, source) {
  if (!is.null(reference) && is.null(waning)) {
    abort("`reference` applies only to `waning`. Give it to `surv_compare()`.")
  }
  if (!is.null(reference)) one_stratum(reference, "reference", source)
}

#' @param fit A single-event smooth fit.
#' @param cause String or `NULL`: the competing risk that it is of.
#' @return Character: a sentence for each assumption that is not the usual.
#' @noRd
tail_lines <- function(fit, cause = NULL) {
  tail <- fit[["tail"]] %||% "auto"
  c(
    if (tail != "auto") {
      paste0("Past the data, the curve follows `tail = ", listing(tail), "`.")
    },
    if (has_background(fit)) {
      paste0(
        "Past the data, ",
        if (is.null(cause)) "the curve" else paste("cause", listing(cause)),
        " allows for a background hazard",
        if (!is.null(fit[["backgrounds"]])) ", from each group's own subjects",
        "."
      )
    },
    if (!is.null(fit[["waning"]])) {
      sprintf(
        "The hazard ratio against %s wanes to 1, from time %s to %s.",
        fit$leader$strata,
        format(fit$waning[1L]),
        format(fit$waning[2L])
      )
    }
  )
}

#' Warn if smoothing a smooth fit again loses what it assumed past the data
#'
#' @param given A fit, a `survfit` object, or `NULL`.
#' @param call The matched call of `surv_smooth()`.
#' @noRd
warn_of_lost_tail <- function(given, call) {
  if (
    inherits(given, "saddlesurv_fit") &&
      !any(c("tail", "background", "waning") %in% names(call)) &&
      length(unlist(lapply(hazards_of(given), tail_lines))) > 0L
  ) {
    warn(
      "Only the steps of the fit in `formula` are smoothed again, without its ",
      "`tail`, `background` or `waning`. To keep those, use `update()`."
    )
  }
}
