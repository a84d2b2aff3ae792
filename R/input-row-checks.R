# Checks of the observations, `obs`, once their rows are chosen.

#' @param keep_zero Logical: keep rows of no weight, which change no estimate
#'   but would count as observed times?
#' @noRd
check_weights <- function(obs, keep_zero) {
  weights <- obs$weights
  label <- obs$labels[["weights"]]
  scan <- core("scan", x = list(weights))
  if (scan$min < 0 || scan$max == Inf) {
    abort(
      "`",
      label,
      "` must be finite and not negative, but include ",
      listing(unique(weights[weights < 0 | weights == Inf])),
      ". Correct or remove those rows."
    )
  }
  if (scan$max == 0) {
    abort("`", label, "` are all zero. Give some rows a positive weight.")
  }
  check_magnitude(scan$max, label)
  obs$fractional <- scan$fractional > 0
  if (scan$min > 0 || keep_zero) obs else take_rows(obs, which(weights > 0))
}

#' Refuse a column whose squares and products would overflow or vanish
#'
#' @param largest Number: its largest value.
#' @param name String: its name.
#' @noRd
check_magnitude <- function(largest, name) {
  if (largest > 1e100 || largest > 0 && largest < 1e-100) {
    abort(
      "The largest value of `",
      name,
      "` is ",
      format(largest),
      ", outside the ",
      "limits of 1e-100 to 1e100. Change its unit."
    )
  }
}

#' @param where String: which rows were wanted.
#' @noRd
check_some_rows <- function(obs, where = "") {
  if (row_count(obs) == 0L) {
    abort(
      "There are no rows to fit",
      where,
      ". Check `data` and `subset`, and ",
      "whether a column is all missing."
    )
  }
}

#' @param allow_negative Logical.
#' @noRd
check_time_range <- function(obs, allow_negative) {
  least <- obs$scan$min
  most <- obs$scan$max
  if (obs$type == "interval") {
    # Here an infinite end stands for censoring.
    ends <- obs$response
    least <- c(min(ends[[1L]][ends[[1L]] > -Inf], most[1L], Inf), least[2L])
    least[1L] <- if (least[1L] == -Inf) 0 else least[1L]
    most <- c(most[1L], 0)
  }
  for (k in seq_len(if (obs$type == "right") 1L else 2L)) {
    if (least[k] == -Inf || most[k] == Inf) {
      abort(
        "The time `",
        obs$names[[k]],
        "` has infinite values. For a subject ",
        "with no event, give the last time seen, and a censored status."
      )
    }
    if (least[k] < 0 && !allow_negative) {
      abort(
        "The time `",
        obs$names[[k]],
        "` has negative values, down to ",
        format(least[k]),
        ". Measure time from the start of follow-up."
      )
    }
    check_magnitude(most[k], obs$names[[k]])
  }
}

#' @param type String: the kind of censoring found.
#' @param call The fitter's matched call.
#' @noRd
refuse_censoring <- function(type, call) {
  fitter <- as.character(call[[1L]])
  if (type == "interval") {
    abort(
      "`",
      fitter,
      "()` cannot use interval- or left-censored data. Use ",
      "`surv_turnbull()`, `surv_smooth()` or `surv_parametric()`."
    )
  }
  reason <- switch(
    fitter,
    surv_copula = ,
    surv_slud = ,
    slud_bounds = ,
    slud_tipping = paste(
      "its formulas follow a whole cohort from time zero, and nothing is known",
      "of those who failed before they could enter"
    ),
    surv_parametric = "`survreg()` does not allow for it",
    "its estimator counts everyone from time zero"
  )
  abort(
    "`",
    fitter,
    "()` cannot use delayed entry, `Surv(start, stop, event)`: ",
    reason,
    ". Use `surv_km()` or `surv_smooth()`."
  )
}
