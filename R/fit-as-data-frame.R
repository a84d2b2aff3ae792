#' A fit's curve as a data frame
#'
#' The curve on the fit's own grid, ready to plot. A step curve has a row for
#' each observed time, as in [survival::survfit()]. A smooth curve has 401
#' equally spaced times up to the last observed in any group. A kernel estimate
#' stops where too few remain at risk (see [surv_hazard()]).
#'
#' @param x A fit from any of the package's fitters.
#' @param row.names,optional Ignored; the generic requires them.
#' @param type,band,given As in [predict()][predict.saddlesurv_fit].
#' @param ... Must be empty.
#' @return A data frame with the columns of [predict()][predict.saddlesurv_fit];
#'   then `n.risk`, `n.event` and `n.censor` for a step curve; then the grouping
#'   variables. One whose name is taken gets the suffix `.1`. With competing
#'   risks, `n.event` counts the events of that row's cause.
#' @export
#' @examples
#' fit <- surv_km(Surv(time, status) ~ x, data = survival::aml)
#' head(as.data.frame(fit))
#' head(tidy(fit, type = "cumhaz"))
as.data.frame.saddlesurv_fit <- function(
  x,
  row.names = NULL,
  optional = FALSE,
  ...,
  type = NULL,
  band = c("pointwise", "simultaneous"),
  given = NULL
) {
  # data.frame() passes stringsAsFactors to every method.
  if (!identical(...names(), "stringsAsFactors")) {
    check_no_dots(...)
  }
  fit <- check_fit(x, "x")
  type <- check_type(fit, type)
  table <- own_curve(with_band(with_given(fit, given), type, band), type)
  columns <- c(table, lapply(fit$groups, `[`, as.integer(table$strata)))
  names(columns) <- make.unique(names(columns))
  new_table(columns)
}

#' @rdname as.data.frame.saddlesurv_fit
#' @export
tidy.saddlesurv_fit <- function(
  x,
  ...,
  type = NULL,
  band = c("pointwise", "simultaneous"),
  given = NULL
) {
  check_no_dots(...)
  as.data.frame(x, type = type, band = band, given = given)
}

grid_points <- 401L

#' @inheritParams is_stepped
#' @noRd
own_curve <- function(fit, type) {
  if (is_stepped(fit, type)) step_curve(fit, type) else gridded_curve(fit, type)
}

#' @inheritParams is_stepped
#' @param span Numeric or `NULL`: the range of times, if not the fit's own.
#' @param extra Double: further times to put on the grid.
#' @noRd
gridded_curve <- function(fit, type, span = NULL, extra = NULL) {
  ends <- if (is.null(span)) fit$reliable.to
  span <- span %||% own_span(fit, type)
  times <- c(seq(span[1L], span[2L], length.out = grid_points), extra)
  times <- sort(unique(times[is_within(times, span)]))
  table <- prediction_table(fit, times, type)
  stratum <- as.integer(table$strata)
  keep <- table$time >= pmin(fit$steps$entry, span[2L])[stratum]
  if (!is.null(ends)) {
    keep <- keep & table$time <= ends[stratum]
  }
  take(table, keep)
}

#' The range of times that a fit shows by default
#'
#' @inheritParams is_stepped
#' @noRd
own_span <- function(fit, type) {
  reliable <- if (!is_stepped(fit, type)) fit$reliable.to
  c(min(start_times(fit)), max(reliable %||% last_times(fit), fit[["given"]]))
}
