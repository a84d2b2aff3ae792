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
  # One cause's steps count the events of the other causes apart.
  has_exits <- function(rows) {
    others <- steps[["n.competing"]][rows] %||% 0
    steps$n.event[rows] + steps$n.censor[rows] + others > 0
  }
  if (all(has_exits(last))) {
    return(steps$time[last])
  }
  exits <- which(has_exits(TRUE))
  replace(start_times(fit), step_strata(fit)[exits], steps$time[exits])
}

#' For each stratum and each of `times`, is the time outside the data?
#'
#' @param times Double.
#' @noRd
is_extrapolated <- function(fit, times) {
  last <- last_times(fit)
  times > rep(last + rounding_error * abs(last), each = length(times))
}

# A time that is off by this share of itself is the same time, as 3 * 0.1 is
# 0.3. The core's `step_rows` has the same value.
rounding_error <- 1e-12

#' When each stratum's curve begins
#' @noRd
start_times <- function(fit) {
  first <- fit$steps$time[last_rows(fit) - fit$steps$size + 1L]
  pmin(pmax(fit$steps$entry, fit$start.time %||% -Inf), first)
}

#' The time at which every curve is 1: `start.time`, zero, or a negative time
#' @noRd
time_origin <- function(fit) fit$start.time %||% min(0, start_times(fit))

#' The stratum of each row of the steps
#' @noRd
step_strata <- function(fit) rep.int(seq_along(fit$strata), fit$steps$size)

#' A data frame, without the checks that make `data.frame()` slow
#'
#' @param columns Named list of vectors of one length.
#' @noRd
new_table <- function(columns) {
  attributes(columns) <- list(
    names = names(columns),
    class = "data.frame",
    row.names = .set_row_names(length(columns[[1L]]))
  )
  columns
}

#' @param table A data frame.
#' @param rows Integer or logical: the rows to keep.
#' @noRd
take <- function(table, rows) new_table(lapply(table, `[`, rows))

#' A result table, with `strata` first
#'
#' @param strata Character: the labels.
#' @param each Integer: the rows of every stratum, or of each.
#' @param ... Named lists of columns.
#' @noRd
strata_table <- function(strata, each, ...) {
  codes <- rep.int(seq_along(strata), rep_len(each, length(strata)))
  attributes(codes) <- list(levels = strata, class = "factor")
  new_table(c(list(strata = codes), ...))
}

#' A result table with every stratum at every point
#'
#' @param strata Character: the labels.
#' @param name String: the column of the points.
#' @param points Numeric.
#' @param ... Named lists of columns.
#' @noRd
grid_table <- function(strata, name, points, ...) {
  column <- list(rep.int(points, length(strata)))
  names(column) <- name
  strata_table(strata, length(points), column, ...)
}

#' Some rows of the steps, in some strata
#'
#' @param steps List: step curves.
#' @param rows,strata Integer or logical.
#' @noRd
take_steps <- function(steps, rows, strata) {
  by_stratum <- names(steps) %in% c("size", "entry", "entries")
  Map(`[`, steps, list(rows, strata)[by_stratum + 1L])
}
