# A fit's curves beside its counts, by the names and rules of `survfit()`.

#' The curves and the counts at chosen times
#'
#' Events and censorings are counted since the next smaller time.
#'
#' @param fit A fit.
#' @param type String: its default type, or `"survival"`.
#' @param times Double.
#' @noRd
life_table_at <- function(fit, type, times) {
  curves <- curves_of(fit, type)
  steps <- curve_steps(fit, type)
  increasing <- order(times)
  rows <- core("step_rows", steps = steps, times = times[increasing])$row
  exits <- lapply(steps[c("n.event", "n.censor")], function(exits) {
    curve <- rep.int(seq_along(steps$size), steps$size)
    so_far <- stats::ave(exits, curve, FUN = cumsum)[rows]
    so_far <- matrix(replace(so_far, is.na(rows), 0), ncol = length(steps$size))
    since <- so_far - rbind(0, so_far)[seq_along(times), , drop = FALSE]
    c(since[order(increasing), ])
  })
  at_risk <- lapply(risk_counts(fit), count_at, "n.risk", times)
  grid_table(
    curves,
    "time",
    times,
    list(n.risk = unlist(at_risk[curves$stratum])),
    exits,
    survfit_columns(fit, type, function(type) {
      prediction_table(fit, times, type, extend = TRUE)
    })
  )
}

#' The estimate and its limits, and for the default type the cumulative hazard
#'
#' @param table Function of a type: gives a table of its estimates.
#' @inheritParams life_table_at
#' @noRd
survfit_columns <- function(fit, type, table) {
  columns <- as.list(table(type))[estimate_columns]
  names(columns) <- c(quantities[[type]]$column, "std.err", "lower", "upper")
  offered <- estimator_of(fit)$types
  if (type == offered[1L] && "cumhaz" %in% offered) {
    columns[c("cumhaz", "std.chaz")] <- table("cumhaz")[estimate_columns[1:2]]
  }
  columns
}

#' The curves and the counts at each stratum's observed times
#'
#' @param fine Logical: give a curve that has no steps a fine grid too?
#' @inheritParams life_table_at
#' @noRd
observed_life_table <- function(fit, type, fine = FALSE) {
  curves <- curves_of(fit, type)
  if (is_stepped(fit, type)) {
    steps <- curve_steps(fit, type)
    columns <- survfit_columns(fit, type, function(type) step_curve(fit, type))
    return(curve_table(curves, steps$size, steps[count_elements], columns))
  }
  tables <- lapply(seq_along(fit$strata), function(k) {
    one <- fit[k]
    grid <- seq(one$steps$entry, last_times(one), length.out = grid_points)
    times <- c(one$steps$time, if (fine) snap_times(grid[-1L], one$steps$time))
    life_table_at(one, type, sort(unique(times)))
  })
  new_table(stacked(tables))
}

#' The rows of such a table at which a stratum has events
#'
#' Each row takes the censorings of those that are left out before it.
#'
#' @param table Data frame, from `observed_life_table()`.
#' @inheritParams life_table_at
#' @noRd
at_event_times <- function(table, fit, type) {
  rows <- rows_of_strata(fit, curves_of(fit, type)$stratum)
  kept <- fit$steps$n.event[rows] > 0
  curve <- curve_numbers(table)
  so_far <- stats::ave(table$n.censor, curve, FUN = cumsum)[kept]
  table <- take(table, kept)
  table$n.censor <- stats::ave(so_far, curve[kept], FUN = function(x) {
    diff(c(0, x))
  })
  table
}
