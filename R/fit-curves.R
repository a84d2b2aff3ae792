# A fit is a set of curves: one for each stratum, and with competing risks one
# for each cause within it. Every table runs by curve, in that order.

#' Is this a fit with competing risks, ours or survival's?
#'
#' @param x Any object.
#' @noRd
has_causes <- function(x) inherits(x, c("saddlesurv_causes", "survfitms"))

#' The curves that a quantity has
#'
#' @param fit A fit, or any list with `strata`.
#' @param type String: the name of a quantity.
#' @return A list: the labels of the `strata`, those of the `causes` or `NULL`,
#'   and each curve's `stratum`.
#' @noRd
curves_of <- function(fit, type = "survival") {
  causes <- if (has_causes(fit)) {
    if (identical(quantities[[type]][["causes"]], "any")) "any" else fit$causes
  }
  strata <- fit$strata
  stratum <- rep(seq_along(strata), each = max(length(causes), 1L))
  list(strata = strata, causes = causes, stratum = stratum)
}

#' A result table, with `strata` and any `cause` first
#'
#' @param curves List, from `curves_of()`.
#' @param each Integer: the rows of every curve, or of each.
#' @param ... Named lists of columns.
#' @noRd
curve_table <- function(curves, each, ...) {
  each <- rep_len(each, length(curves$stratum))
  key <- list(strata = coded(rep.int(curves$stratum, each), curves$strata))
  if (!is.null(curves$causes)) {
    cause <- rep_len(seq_along(curves$causes), length(each))
    key$cause <- coded(rep.int(cause, each), curves$causes)
  }
  new_table(c(key, ...))
}

#' A result table with every curve at every point
#'
#' @param name String: the column of the points.
#' @param points Numeric.
#' @inheritParams curve_table
#' @noRd
grid_table <- function(curves, name, points, ...) {
  column <- list(rep.int(points, length(curves$stratum)))
  names(column) <- name
  curve_table(curves, length(points), column, ...)
}

#' The number of the curve that each row of a result table is on
#'
#' @param table Data frame, from `curve_table()`.
#' @param causes Character or `NULL`: those to count, in the order wanted.
#' @noRd
curve_numbers <- function(table, causes = levels(table[["cause"]])) {
  if (is.null(causes)) {
    return(as.integer(table$strata))
  }
  place <- match(levels(table$cause), causes)[table$cause]
  (as.integer(table$strata) - 1L) * length(causes) + place
}

#' For each curve and each of `times`, is the time past the data?
#'
#' @param fit A fit.
#' @param curves List, from `curves_of()`.
#' @param times Double.
#' @noRd
is_extrapolated <- function(fit, curves, times) {
  last <- last_times(fit)[curves$stratum]
  times > rep(last + rounding_error * abs(last), each = length(times))
}

#' For each curve and each of `times`, was nobody at risk or inspected then,
#' although the data go on?
#'
#' @inheritParams is_extrapolated
#' @param each Logical: does every curve have all `times`, or its own in turn?
#' @noRd
is_unobserved <- function(fit, curves, times, each = TRUE) {
  steps <- fit$steps
  is_plain <- is.null(steps[["entries"]] %||% steps[["cell.from"]])
  if (is_plain && !any(steps$entry > 0)) {
    return(FALSE)
  }
  count <- length(curves$stratum)
  times <- if (each) rep.int(times, count) else times
  stratum <- rep(curves$stratum, each = length(times) / count)
  found <- times < steps$entry[stratum] & steps$entry[stratum] > 0
  empty <- core("step_unobserved", steps = steps)
  rows <- split(seq_along(times), factor(stratum, seq_along(fit$strata)))
  for (own in split(seq_along(empty$stratum), empty$stratum)) {
    at <- rows[[empty$stratum[own[1L]]]]
    last <- findInterval(times[at], empty$from[own], left.open = TRUE)
    found[at] <- found[at] | times[at] < c(-Inf, empty$to[own])[last + 1L]
  }
  found
}

# A time that is off by this share of itself is the same time, as 3 * 0.1 is
# 0.3. The core's `step_rows` has the same value.
rounding_error <- 1e-12

#' Each stratum's last row in the steps
#' @param fit A fit.
#' @noRd
last_rows <- function(fit) cumsum(fit$steps$size)

#' The end of each stratum's follow-up
#'
#' As in `survfit()`, an observation of weight zero has a row in the steps, but
#' nobody is followed to its time.
#' @noRd
last_times <- function(fit) {
  steps <- fit$steps
  last <- cumsum(steps$size)
  if (all(steps$n.event[last] + steps$n.censor[last] > 0)) {
    return(steps$time[last])
  }
  exits <- which(steps$n.event + steps$n.censor > 0)
  replace(start_times(fit), step_strata(fit)[exits], steps$time[exits])
}

#' When each stratum's curve begins
#' @noRd
start_times <- function(fit) {
  first <- fit$steps$time[last_rows(fit) - fit$steps$size + 1L]
  start <- pmin(pmax(fit$steps$entry, fit$start.time %||% -Inf), first)
  pmax(start, fit[["given"]] %||% -Inf)
}

#' The time at which every curve is 1: `given`, `start.time`, zero, or a
#' negative time
#' @noRd
time_origin <- function(fit) {
  fit[["given"]] %||% fit$start.time %||% min(0, start_times(fit))
}

#' The stratum of each row of the steps
#' @noRd
step_strata <- function(fit) rep.int(seq_along(fit$strata), fit$steps$size)

#' The rows of the steps that belong to some strata
#'
#' @param strata Integer: their numbers, in the order wanted.
#' @noRd
rows_of_strata <- function(fit, strata) {
  size <- fit$steps$size[strata]
  sequence(size, from = last_rows(fit)[strata] - size + 1L)
}

#' Some rows of the steps, in some strata
#'
#' @param steps List: step curves.
#' @param rows,strata Integer or logical.
#' @noRd
take_steps <- function(steps, rows, strata) {
  by_stratum <- names(steps) %in% c("size", "entry", "entries", "efficiency")
  Map(`[`, steps, list(rows, strata)[by_stratum + 1L])
}
