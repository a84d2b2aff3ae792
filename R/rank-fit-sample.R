# The rows of a log-rank test, rebuilt from a fit. A fit keeps no data, but
# rows that give the same risk sets give the same test.

#' @param given One of our fits, or a `survfit` object.
#' @param call The matched call of `surv_test()` or `surv_hr()`.
#' @param settings List: its checked options.
#' @param ... For `ignored_parameter()`.
#' @noRd
fit_test_sample <- function(given, call, settings, ...) {
  fit <- tested_fit(given, call, settings)
  obstacle <- fit_test_obstacle(fit, independent = isFALSE(settings$robust))
  if (!is.null(obstacle)) {
    abort(
      "The fit in `formula` cannot be tested, because ",
      obstacle[1L],
      ". ",
      sub("surv_test", label_of(call[[1L]]), obstacle[2L], fixed = TRUE)
    )
  }
  lapply(ignored_parameter(fit, ...), warn)
  counted_sample(fit, test_layout(fit, fit$call))
}

#' The fit that `surv_test()` was given, as one of ours
#'
#' @inheritParams fit_test_sample
#' @noRd
tested_fit <- function(given, call, settings) {
  stray <- c(
    intersect(names(call), c("id", "cluster", "timefix", "censored")),
    if (!is.null(call[["subgroups"]])) "subgroups",
    if (isTRUE(settings$robust)) "robust = TRUE"
  )
  if (length(stray) > 0L) {
    abort(
      "`",
      stray[1L],
      "` needs the rows, which a fit does not keep. Give the formula and the ",
      "data in place of the fit."
    )
  }
  fit <- as_fit(given, "formula")
  if (has_strata_term(fit) && inherits(given, "survfit")) {
    abort(
      "The `survfit` object in `formula` has a `strata()` term, but does not ",
      "keep its values. Give the formula and the data in its place."
    )
  }
  fit
}

#' Why a fit's steps cannot give the log-rank test
#'
#' @param fit A fit.
#' @param independent Logical: may its rows be taken as independent?
#' @return Character: the reason and the remedy; or `NULL` if they can.
#' @noRd
fit_test_obstacle <- function(fit, independent) {
  steps <- fit$steps
  use_rows <- "Give `surv_test()` the formula and the data."
  # A curve that was refitted from one with an `id` may not say which it was.
  robust <- fit[["robust"]] %||% !is.null(fit[["n.id"]])
  if (!kind_of(fit)$tested) {
    kind_of(fit)$untested
  } else if (has_causes(fit)) {
    c(
      "it has competing risks and no `cause` was given",
      paste0("For Gray's test, name one of ", listing(fit$causes), ".")
    )
  } else if (!fit$type %in% c("right", "counting")) {
    c(
      "the log-rank test takes no interval or left censoring",
      "Compare the curves at chosen times."
    )
  } else if (!is.null(fit[["adjustment"]])) {
    c(
      "it is adjusted",
      paste(
        "Give `surv_test()` the formula, the data and `adjust`. A plot's",
        "`pval` takes the result."
      )
    )
  } else if (!has_whole_counts(steps)) {
    c("it has fractional weights, which need a robust variance", use_rows)
  } else if (robust && !independent) {
    c("it has clusters or a robust variance, but keeps no rows", use_rows)
  } else if (fit$type == "counting" && is.null(steps[["entries"]])) {
    c("it does not keep the times of delayed entry", use_rows)
  }
}

#' @param steps List: step curves.
#' @noRd
has_whole_counts <- function(steps) {
  # Turnbull's counts are expectations, whole only to the solver's precision.
  counts <- c(steps$n.event, steps$n.censor)
  is.null(steps$event.squares) &&
    all(abs(counts - round(counts)) <= 1e-6 * counts)
}

#' @param fit A fit with no obstacle.
#' @param layout List, from `test_layout()`.
#' @noRd
counted_sample <- function(fit, layout) {
  count <- if (fit$type == "counting") counted_periods else counted_exits
  rows <- count(fit)
  rows <- as.list(take(rows, rows$copies > 0))
  obs <- list(
    response = unname(rows[setdiff(names(rows), c("curve", "copies"))]),
    event = 1,
    copies = rows$copies,
    stratum = rows$curve
  )
  # The fit has merged its near-ties already, if it was asked to.
  sample <- new_test_sample(obs, layout, "hypergeometric", timefix = FALSE)
  sample$counts <- group_counts(obs, layout)
  if (is.null(fit$weighting)) {
    sample$counts$n <- c(rowsum(as.double(fit$n.id %||% fit$n), layout$group))
  }
  sample
}

#' A row for the events at each step, and one for the censorings
#'
#' @param fit A fit.
#' @noRd
counted_exits <- function(fit) {
  steps <- fit$steps
  list(
    time = rep.int(steps$time, 2L),
    status = rep(1:0, each = length(steps$time)),
    curve = rep.int(step_strata(fit), 2L),
    copies = round(c(steps$n.event, steps$n.censor))
  )
}

#' As `counted_exits()`, with the time of entry first
#'
#' @param fit A fit with delayed entry.
#' @noRd
counted_periods <- function(fit) {
  steps <- fit$steps[c("time", "n.risk", "n.event")]
  rows <- split(seq_along(steps$time), step_strata(fit))
  curves <- lapply(seq_along(rows), function(k) {
    periods <- paired_periods(take(steps, rows[[k]]), fit$steps$entries[[k]])
    c(periods, list(curve = rep.int(k, length(periods$copies))))
  })
  stacked(curves)
}

#' Join one curve's entries to its exits, first in first out
#'
#' @param steps Data frame: its risk table.
#' @param entries List: each `time` of entry, and the `weight` that enters. That
#'   is negative where a subject goes on with less weight than before.
#' @noRd
paired_periods <- function(steps, entries) {
  entered <- c(0, cumsum(entries$weight))
  earlier <- findInterval(steps$time, entries$time, left.open = TRUE)
  # `n.censor` leaves out the rows that a subject's next row continues.
  leaving <- diff(c(entered[earlier + 1L] - steps$n.risk, sum(entries$weight)))
  exits <- list(
    time = c(steps$time, steps$time, entries$time),
    status = rep(c(1L, 0L, 0L), lengths(list(leaving, leaving, entries$time))),
    count = c(steps$n.event, leaving - steps$n.event, pmax(-entries$weight, 0))
  )
  exits <- take(exits, order(exits$time))
  ins <- cumsum(round(pmax(entries$weight, 0)))
  outs <- cumsum(round(exits$count))
  ends <- sort(unique(c(ins, outs)))
  ends <- ends[ends > 0]
  reaching <- function(totals) findInterval(ends, totals, left.open = TRUE) + 1L
  list(
    start = entries$time[reaching(ins)],
    time = exits$time[reaching(outs)],
    status = exits$status[reaching(outs)],
    copies = diff(c(0, ends))
  )
}
